"""The page's tables that span plans: a front's plans, a sweep's cases, the payoff table and what-ifs."""

from collections.abc import Sequence
from dataclasses import dataclass

from loopwright.plans.reporting.comparison import outcome_of
from loopwright.report.narrative import fronts
from loopwright.report.narrative.certainty import compromise_doubts, gap_text, payoff_lines, payoff_status, status_words
from loopwright.report.narrative.sweeps import compared_totals, setting_text, varied_names
from loopwright.report.narrative.whatifs import (
    UNPROVED,
    ComparedCase,
    compared_case,
    compared_names,
    compared_unit,
    design_held,
    first_reason,
)
from loopwright.report.narrative.wording import method_name
from loopwright.results.phrases import counted, figure, listed, percentage, share_text
from loopwright.results.records import FrontSummary, ResultObjective
from loopwright.results.result import Result, unit_of

_MOST_NAMES = 4
_MOST_PANELS = 6
"""As in sweep.js."""
_MARKS = {"above the hull": "†", "serves less": "×"}


@dataclass(frozen=True)
class Heading:
    name: str
    unit: str | None = None
    numeric: bool = True


@dataclass(frozen=True)
class PageRow:
    cells: Sequence[str]
    plan: int | None = None
    """The position of the plan that a click on the line shows."""
    share: float | None = None
    """Drawn as a bar after the cells."""


@dataclass(frozen=True)
class PageTable:
    headings: list[Heading]
    lines: list[PageRow]
    note: str


def choices_grid(result: Result) -> PageTable | None:
    if result.kind == "sweep" and result.cases:
        return _cases(result)
    return _front(result, result.front) if result.front and len(result.plans) > 1 else None


def designs_grid(result: Result) -> PageTable | None:
    """The main designs of a front. A click on one shows its lead plan."""
    if not (front := result.front) or len(designs := front.get("designs", [])) < 2:
        return None
    names, shown = [objective.name for objective in result.objectives], fronts.main_designs(front)
    headings = [Heading("design", numeric=False), Heading("plans", numeric=False)]
    headings += [Heading(name, unit_of(result, name)) for name in names]
    lines = []
    for at in shown:
        design = designs[at]
        name = fronts.design_name(at) + (" ★" if front["knee"] in design["plans"] else "")
        ranges = [fronts.design_range(result, design, objective) for objective in names]
        cells = [name, fronts.plan_numbers(design["plans"]), *ranges, fronts.design_difference(front, design)]
        lines.append(PageRow(cells, design["lead"]))
    note = "The plans of one design share their sites, options and machines, so you can move between them later."
    if len(shown) < len(designs):
        note += f" These are {len(shown)} of {counted(len(designs), 'design')}. The workbook has all."
    return PageTable([*headings, Heading("against the recommended design", numeric=False)], lines, note)


def payoff_grid(result: Result) -> PageTable | None:
    if not result.payoff:
        return None
    names = [objective.name for objective in result.objectives]
    headings = [Heading("best on", numeric=False), *(Heading(name, unit_of(result, name)) for name in names)]
    rows = payoff_lines(result)
    columns = [column_figures([row and row["values"].get(name) for _, row in rows]) for name in names]
    lines = []
    for (name, row), *cells in zip(rows, *columns, strict=True):
        proof = [*column_figures([row and row.get("bound")]), gap_text(row) if row else ""]
        lines.append(PageRow([name, *cells, *proof, status_words(payoff_status(row))]))
    note = "Each row is the best plan found for one objective, with ties broken by the others."
    if not all(row and row["proved"] for _, row in rows):
        note += " Its bound, gap and status are on that objective alone: the other figures are not proved."
    return PageTable([*headings, Heading("bound"), Heading("gap"), Heading("status", numeric=False)], lines, note)


def satisfaction_grid(result: Result) -> PageTable | None:
    if not (result.kind == "compromise" and result.compromise and result.plans):
        return None
    terms, plan = result.compromise, result.plans[0]
    lines = []
    for name, share in (plan.satisfaction or {}).items():
        unit, weight = unit_of(result, name), (terms.get("weights") or {}).get(name)
        levels = column_figures([terms["anti_ideal"][name], plan.objectives[name], terms["ideal"][name]])
        cells = [f"{name} ({unit})" if unit else name, *column_figures([weight]), *levels, f"{share:.4f}"]
        lines.append(PageRow(cells, share=min(max(share, 0), 1)))
    headings = map(Heading, ("weight", "anti-ideal", "this plan", "ideal", "satisfaction"))
    gamma = "" if terms.get("gamma") is None else f", with gamma = {setting_text(terms['gamma'])}"
    method = method_name(terms["method"])
    note = f"Satisfaction is 0 at the anti-ideal and 1 at the ideal. The plan was chosen by {method}{gamma}."
    note = " ".join([note, *compromise_doubts(result)])
    return PageTable([Heading("objective", numeric=False), *headings, Heading("")], lines, note)


def _front(result: Result, front: FrontSummary) -> PageTable:
    values, (first, *others) = compared_totals(result), result.objectives
    steps = {step["to"]: step for step in front["steps"]}
    arrivals = [steps.get(position) for position in range(len(result.plans))]
    headings = [Heading("plan", numeric=False), *(Heading(name, unit_of(result, name)) for name in values)]
    columns = [column_figures(own) for own in values.values()]
    if designs := fronts.design_names(front):
        headings.insert(1, Heading("design", numeric=False))
        columns.insert(0, [designs[plan] for plan in range(len(result.plans))])
    for other in others:
        headings.append(_rate_heading(result, first, other))
        columns.append(column_figures([step["rates"].get(other.name) if step else None for step in arrivals]))
    for heading, shares in fronts.service_columns(front).items():
        headings.append(Heading(heading))
        columns.append(list(map(share_text, shares)))
    remarks = fronts.plan_remarks(front)
    marks = {plan: _MARKS[remark] for plan, remark in remarks.items()} | {front["knee"]: "★"}
    lines = [
        PageRow([f"{plan + 1} {marks.get(plan, '')}".rstrip(), *cells], plan)
        for plan, cells in enumerate(zip(*columns, strict=True))
    ]
    notes = [
        f"A price is the {first.name} {'added' if first.sense == 'min' else 'lost'} for each unit gained on another",
        "objective, along the front's convex hull." if designs else "objective.",
        *(f"{mark} {fronts.REMARKS[remark]}" for remark, mark in _MARKS.items() if remark in remarks.values()),
        _distance(front["distance"]),
    ]
    if front.get("bound"):
        notes.append("No plan lies beyond the dashed line.")
    return PageTable(headings, lines, " ".join(notes))


def _rate_heading(result: Result, first: ResultObjective, other: ResultObjective) -> Heading:
    paid = unit_of(result, first.name) or first.name
    gain = "saved" if other.sense == "min" else "gained"
    return Heading(f"price of {other.name}", f"{paid} per {unit_of(result, other.name) or 'unit'} {gain}")


def _distance(distance: float | None) -> str:
    if distance is None:
        return "No distance from the true front is proved."
    return f"Proved distance from the true front: {percentage(distance)} of each objective's range, at most."


def _cases(result: Result) -> PageTable:
    varied, values = varied_names(result), compared_totals(result)
    headings = [Heading(name, numeric=False) for name in ("plan", *varied, "status")] + [Heading("gap")]
    headings += [Heading(name, unit_of(result, name)) for name in values]
    columns = [column_figures(own) for own in values.values()]
    for name in dict.fromkeys(name for plan in result.plans for name in plan.satisfaction or ()):
        shares = [(plan.satisfaction or {}).get(name) for plan in result.plans]
        headings.append(Heading(name, "satisfaction"))
        columns.append(["" if share is None else f"{share:.4f}" for share in shares])
    lines = []
    for case in result.cases:
        plan = case["plan"]
        settings = [setting_text(case["varied"].get(name)) for name in varied]
        figures = ["" if plan is None else column[plan] for column in columns]
        number = "" if plan is None else str(plan + 1)
        proof = [status_words(case["status"]), gap_text(outcome_of(result, case))]
        lines.append(PageRow([number, *settings, *proof, *figures], plan))
    notes = ["The gap is that of the compromise's score."] if any(plan.satisfaction for plan in result.plans) else []
    if len(values) > _MOST_PANELS:
        notes.append(f"The chart has the first {_MOST_PANELS} of the table's {len(values)} totals.")
    return PageTable(headings, lines, " ".join(notes))


def column_figures(values: Sequence[float | None]) -> list[str]:
    """With the same decimals down a column, so that the digits line up."""
    texts = ["" if value is None else figure(value) for value in values]
    if any(abs(value or 0) >= 1e5 for value in values):
        return [
            f"{value:,.0f}" if value and abs(value) >= 100 else text for value, text in zip(values, texts, strict=True)
        ]
    decimals = min(2, max((len(text.partition(".")[2]) for text in texts), default=0))
    return [
        f"{value:,.{decimals}f}" if value and abs(value) >= 1 else text
        for value, text in zip(values, texts, strict=True)
    ]


def comparison_grid(result: Result) -> PageTable | None:
    if len(result.comparison) < 2:
        return None
    rows = result.comparison
    cases = [compared_case(result, row) for row in rows]
    headings, columns = [Heading("case", numeric=False)], [[row["name"] for row in rows]]
    for name in compared_names(result):
        headings += [Heading(title, compared_unit(result, name)) for title in (name, "change")]
        columns.append(column_figures([case.values.get(name) for case in cases]))
        columns.append([case.changes.get(name, "") for case in cases])
    headings += [Heading("flow moved"), Heading("gap")]
    headings += [Heading("status", numeric=False), Heading("what changes", numeric=False)]
    columns += [[case.moved for case in cases], [case.gap for case in cases], [case.status for case in cases]]
    columns.append([_design(case) or first_reason(row) for case, row in zip(cases, rows, strict=True)])
    lines = [PageRow(cells, row["plan"]) for row, *cells in zip(rows, *columns, strict=True)]
    notes = ["Changes are against the study as it stands."]
    if design_held(result):
        notes.append("Its design is held, and each status and gap speaks of that design alone.")
    if any(row["status"] == "feasible" for row in rows):
        notes.append(UNPROVED)
    return PageTable(headings, lines, " ".join(notes))


def _design(case: ComparedCase) -> str:
    return " ".join(f"{verb.capitalize()} {listed(names, _MOST_NAMES)}." for verb, names in case.design)
