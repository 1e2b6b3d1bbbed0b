"""The lines that a terminal shows of savings against a baseline, of what-ifs and of a tornado."""

from loopwright.plans.reporting.comparison import base_plan, ranked_swings, side_outcome
from loopwright.report.narrative.certainty import gap_text
from loopwright.report.narrative.money import money, payback_words, penalty_change
from loopwright.report.narrative.today import (
    baseline_basis,
    baseline_name,
    breach_lines,
    site_changes,
    total_savings,
    uncertain_saving,
)
from loopwright.report.narrative.tornado import effect_cell, step_text
from loopwright.report.narrative.whatifs import (
    UNPROVED,
    ComparedCase,
    compared_case,
    compared_names,
    compared_unit,
    design_held,
    findings,
    first_reason,
)
from loopwright.report.narrative.wording import headline
from loopwright.report.terminal.layout import (
    aligned,
    clipped,
    few,
    figure_table,
    first_lines,
    labelled,
    verdict,
)
from loopwright.results.phrases import amount_text, change_words, counted, figure
from loopwright.results.result import Result, unit_of
from loopwright.study.network import Network

_MOST_ROWS = 60


def today_parts(result: Result, network: Network | None) -> list[list[str]]:
    """The recommended plan's savings and changes of sites, and the rules that today's network breaks."""
    if not result.baseline:
        return []
    broken = [
        f"  {line}" for line in breach_lines(each for each in result.baseline["breaches"] if each not in result.causes)
    ]
    return [
        _differences(result, network) if result.plans and result.kind != "baseline" else [],
        [baseline_basis(result.baseline)],
        ["Rules that the baseline breaks", *first_lines(broken)] if broken else [],
    ]


def _differences(result: Result, network: Network | None) -> list[str]:
    plan = result.plans[result.lead]
    doubt = uncertain_saving(result, plan)
    lines = [doubt] if doubt else []
    for row in (row for row in total_savings(plan) if not doubt or row["measure"] != result.objectives[0].name):
        unit = unit_of(result, row["measure"])
        change, was = change_words(row["today"], row["amount"], unit), amount_text(row["today"], unit)
        lines.append((row["measure"], f"{change}{':' if change == 'is the same' else ', from'} {was}"))
    if case := plan.investment:
        if case["penalties_today"] or case["penalties"]:
            change = penalty_change(result, case["penalties_today"], case["penalties"])
            lines.append(("penalties", f"{change} (not cash, and not in the cost above)"))
        if payback := payback_words(plan):
            worth = money(result, case["net_present_value"]) + (" (the baseline is not proved)" if doubt else "")
            lines += [("net present value", worth), ("payback", payback)]
    changes = site_changes(result, plan, network)
    sites = [
        (verb, f"{len(names):,}: {few(changes.dated(names))}")
        for verb, names in (("open", changes.opened), ("close", changes.closed))
        if names
    ]
    sites += [("change", str(change)) for change in changes.options]
    shown = aligned([*lines, *(sites or [("sites", "the same")])])
    return [f"Against {baseline_name(result)}", *shown[: len(lines)], *first_lines(shown[len(lines) :])]


def whatif_parts(result: Result) -> list[list[str]]:
    """The comparison as a table, the reasons for any missing plan, the tornado, and the findings."""
    why = [f"  {clipped(row['name'])}: {first_reason(row)}" for row in result.comparison if row["causes"]]
    return [
        [verdict(result, f"{headline(result)}, {counted(len(result.plans), 'verified plan')}")],
        _comparison(result),
        ["Why this design cannot cope" if design_held(result) else "Why there is no plan", *first_lines(why)]
        if why
        else [],
        _tornado(result),
        list(findings(result)),
    ]


def _comparison(result: Result) -> list[str]:
    names, shown = compared_names(result), result.comparison[:_MOST_ROWS]
    titles = [
        f"{clipped(name)} ({clipped(unit)})" if (unit := compared_unit(result, name)) else clipped(name)
        for name in names
    ]
    header = ("", *(each for title in titles for each in (title, "change")), "flow moved", "gap", "status")
    cases = [compared_case(result, row) for row in shown]
    cells = [(clipped(row["name"]), *_cells(case, names)) for row, case in zip(shown, cases, strict=True)]
    heading, *lines = figure_table([header, *cells])
    designs = ["; ".join(f"{verb} {few(sites)}" for verb, sites in case.design) for case in cases]
    table = [heading, *(f"{line}  {design}".rstrip() for line, design in zip(lines, designs, strict=True))]
    notes = [f"  {UNPROVED}"] if any(row["status"] == "feasible" for row in shown) else []
    return [*table, *_rest(len(result.comparison)), *notes]


def _cells(case: ComparedCase, names: list[str]) -> list[str]:
    cells = []
    for name in names:
        cells += [figure(case.values[name]) if name in case.values else "", case.changes.get(name, "")]
    return [*cells, case.moved, case.gap, case.status]


def _rest(count: int) -> list[str]:
    return [f"  and {count - _MOST_ROWS:,} more"] if count > _MOST_ROWS else []


def _tornado(result: Result) -> list[str]:
    if base_plan(result) is None or not result.tornado:
        return []
    lines = []
    for swing in ranked_swings(result)[:_MOST_ROWS]:
        cells = [clipped(swing.row["input"]), step_text(swing)]
        for side, effect in swing.sides:
            gap = gap_text(side_outcome(result, swing.row, side))
            cells += [effect_cell(effect, held=design_held(result)), gap]
        lines.append(cells)
    title = f"Change in {labelled(result, result.objectives[0].name)} when one input is lower or higher"
    return [title, *figure_table([("", "step", "lower", "gap", "higher", "gap"), *lines]), *_rest(len(result.tornado))]
