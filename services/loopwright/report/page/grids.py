"""The page's tables that span plans: a front's plans, a sweep's cases, the payoff table, what-ifs and the tornado."""

from collections.abc import Sequence
from dataclasses import dataclass

from loopwright.plans.reporting.cash import in_cash
from loopwright.report.narrative import fronts
from loopwright.report.narrative.sweeps import compared_totals, setting_text, varied_names
from loopwright.report.narrative.whatifs import (
    base_plan,
    compared_figures,
    compared_names,
    compared_unit,
    design_changes,
    first_reason,
    status_text,
)
from loopwright.report.narrative.wording import method_name
from loopwright.results.phrases import amount_text, counted, figure, listed, percentage, share_text, signed
from loopwright.results.records import ComparisonRow, FrontSummary, ResultObjective
from loopwright.results.result import Result, unit_of

_MOST_NAMES = 4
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
    columns = [column_figures([row["values"].get(name) for row in result.payoff]) for name in names]
    lines = [
        PageRow([row["objective"], *cells, "yes" if row["proved"] else "no"])
        for row, *cells in zip(result.payoff, *columns, strict=True)
    ]
    note = "Each row is the best plan found for one objective, with ties broken by the others."
    return PageTable([*headings, Heading("proved", numeric=False)], lines, note)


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
    headings = [Heading(name, numeric=False) for name in ("plan", *varied, "status")]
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
        lines.append(PageRow([number, *settings, case["status"].replace("_", " "), *figures], plan))
    return PageTable(headings, lines, "")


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
    values, changes = zip(*(compared_figures(result, row) for row in rows), strict=True)
    changes = tuple({} if row["group"] == "base" else own for row, own in zip(rows, changes, strict=True))
    headings, columns = [Heading("case", numeric=False)], [[row["name"] for row in rows]]
    for name in compared_names(result):
        headings += [Heading(title, compared_unit(result, name)) for title in (name, "change")]
        columns.append(column_figures([own.get(name) for own in values]))
        columns.append([signed(own[name]) if name in own else "" for own in changes])
    headings += [Heading("flow moved"), Heading("status", numeric=False), Heading("what changes", numeric=False)]
    columns.append(["" if row["moved"] is None or row["group"] == "base" else f"{row['moved']:.1%}" for row in rows])
    columns += [[status_text(row) for row in rows], [_design(result, row) for row in rows]]
    lines = [PageRow(cells, row["plan"]) for row, *cells in zip(rows, *columns, strict=True)]
    return PageTable(headings, lines, "Changes are against the study as it stands.")


def tornado(result: Result) -> Tornado | None:
    base = base_plan(result)
    if base is None or not result.tornado:
        return None
    name = result.objectives[0].name
    middle = in_cash(base, name)
    ends = [end for row in result.tornado for end in (row["low"], row["high"]) if end is not None]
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


def _design(result: Result, row: ComparisonRow) -> str:
    sites = " ".join(
        f"{verb.capitalize()} {listed(names, _MOST_NAMES)}." for verb, names in design_changes(result, row)
    )
    return sites or first_reason(row)
