"""The lines that a terminal shows of what-ifs."""

from loopwright.plans.result import Result, Row
from loopwright.report.layout import clipped, few, figure_table, first_lines, labelled
from loopwright.report.whatif_words import base_plan, first_reason, status_text
from loopwright.report.wording import counted, explanation, figure, headline, signed

_MOST_ROWS = 60


def whatif_parts(result: Result) -> list[list[str]]:
    """The comparison as a table, the reasons for any missing plan, and the tornado."""
    verdict = f"{headline(result)}, {counted(len(result.plans), 'verified plan')} ({result.seconds:.1f} s)."
    why = [f"  {clipped(row['name'])}: {first_reason(row)}" for row in result.comparison if row["causes"]]
    return [
        [verdict if result.status == "optimal" else f"{verdict} {explanation(result)}"],
        _comparison(result),
        ["Why there is no plan", *first_lines(why)] if why else [],
        _tornado(result),
    ]


def _comparison(result: Result) -> list[str]:
    names, shown = [objective.name for objective in result.objectives], result.comparison[:_MOST_ROWS]
    header = ("", *(title for name in names for title in (labelled(result, name), "change")), "flow moved", "status")
    heading, *lines = figure_table([header, *(_cells(result, row, names) for row in shown)])
    designs = [
        "; ".join(f"{verb} {few(row[key])}" for key, verb in (("opened", "opens"), ("closed", "closes")) if row[key])
        for row in shown
    ]
    table = [heading, *(f"{line}  {design}".rstrip() for line, design in zip(lines, designs, strict=True))]
    rest = len(result.comparison) - len(shown)
    return [*table, f"  and {rest:,} more"] if rest else table


def _cells(result: Result, row: Row, names: list[str]) -> tuple[str, ...]:
    values = {} if row["plan"] is None else result.plans[row["plan"]].objectives
    changes = {} if row["group"] == "base" else row["changes"] or {}
    cells = []
    for name in names:
        cells += [figure(values[name]) if name in values else "", signed(changes[name]) if name in changes else ""]
    moved = "" if row["moved"] is None or row["group"] == "base" else f"{row['moved']:.1%}"
    return (clipped(row["name"]), *cells, moved, status_text(row))


def _tornado(result: Result) -> list[str]:
    base = base_plan(result)
    if base is None or not result.tornado:
        return []
    name = result.objectives[0].name
    lines = [
        (
            clipped(row["input"]),
            f"{figure(100 * row['step'])}%",
            *("no plan" if row[end] is None else signed(row[end] - base.objectives[name]) for end in ("low", "high")),
        )
        for row in result.tornado[:_MOST_ROWS]
    ]
    title = f"Change in {labelled(result, name)} when one input is lower or higher"
    return [title, *figure_table([("", "step", "lower", "higher"), *lines])]
