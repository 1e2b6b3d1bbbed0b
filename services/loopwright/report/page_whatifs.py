"""What the page shows of what-ifs: the comparison's table and the tornado chart."""

from dataclasses import dataclass

from loopwright.plans.result import Result, Row
from loopwright.report.page_grids import Grid, Heading, Line, column_figures
from loopwright.report.whatif_words import base_plan, first_reason, status_text
from loopwright.report.wording import amount_text, figure, listed, signed, unit_of

_MOST_NAMES = 4


@dataclass(frozen=True)
class Bar:
    """Its ends are percentages of the chart's width, with the base at 50."""

    end: str
    text: str
    left: float
    width: float


@dataclass(frozen=True)
class Tornado:
    note: str
    swings: list[tuple[str, str, list[Bar]]]
    """An input, its step, and its two bars."""


def comparison_grid(result: Result) -> Grid | None:
    if len(result.comparison) < 2:
        return None
    rows = result.comparison
    values = [{} if row["plan"] is None else result.plans[row["plan"]].objectives for row in rows]
    changes = [{} if row["group"] == "base" else row["changes"] or {} for row in rows]
    headings, columns = [Heading("case", numeric=False)], [[row["name"] for row in rows]]
    for name in (objective.name for objective in result.objectives):
        headings += [Heading(name, unit_of(result, name)), Heading("change", unit_of(result, name))]
        columns.append(column_figures([own.get(name) for own in values]))
        columns.append([signed(own[name]) if name in own else "" for own in changes])
    headings += [Heading("flow moved"), Heading("status", numeric=False), Heading("what changes", numeric=False)]
    columns.append(["" if row["moved"] is None or row["group"] == "base" else f"{row['moved']:.1%}" for row in rows])
    columns += [[status_text(row) for row in rows], [_design(row) for row in rows]]
    lines = [Line(cells, row["plan"]) for row, *cells in zip(rows, *columns, strict=True)]
    return Grid(headings, lines, "Changes are against the study as it stands.")


def tornado(result: Result) -> Tornado | None:
    base = base_plan(result)
    if base is None or not result.tornado:
        return None
    name = result.objectives[0].name
    middle = base.objectives[name]
    ends = [row[end] for row in result.tornado for end in ("low", "high") if row[end] is not None]
    reach = max((abs(value - middle) for value in ends), default=0) or 1

    def bar(end: str, value: float | None) -> Bar:
        if value is None:
            return Bar(end, "no plan", 50, 0)
        width = 50 * (value - middle) / reach
        return Bar(end, signed(value - middle), round(50 + min(width, 0), 2), round(abs(width), 2))

    return Tornado(
        f"The change in {name} from {amount_text(middle, unit_of(result, name))}, when one input is lower or higher.",
        [
            (row["input"], f"{figure(100 * row['step'])}%", [bar("low", row["low"]), bar("high", row["high"])])
            for row in result.tornado
        ],
    )


def _design(row: Row) -> str:
    verbs = (("opened", "Opens"), ("closed", "Closes"))
    sites = " ".join(f"{verb} {listed(row[key], _MOST_NAMES)}." for key, verb in verbs if row[key])
    return sites or first_reason(row)
