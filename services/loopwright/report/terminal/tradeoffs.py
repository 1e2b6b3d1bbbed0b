"""The lines that a terminal shows of a Pareto front, a compromise or a sweep."""

from collections.abc import Mapping, Sequence
from itertools import pairwise

from loopwright.plans.reporting.comparison import outcome_of
from loopwright.report.narrative import fronts
from loopwright.report.narrative.certainty import compromise_doubts, gap_text, payoff_lines, payoff_status, status_words
from loopwright.report.narrative.sweeps import sweep_findings
from loopwright.report.narrative.wording import explanation, headline, method_name
from loopwright.report.terminal.layout import (
    aligned,
    clipped,
    few,
    figure_table,
    labelled,
    paragraphs,
    section,
    verdict,
)
from loopwright.report.terminal.plan import plan_parts, total_lines
from loopwright.results.phrases import counted, figure, percentage, share_text
from loopwright.results.records import CompromiseTerms, FrontSummary, PayoffRow, SiteUsage, SweepCase
from loopwright.results.result import PlanResult, Result, open_sites, unit_of
from loopwright.study.network import Network

_MOST_ROWS = 15
_SITE_USE: Mapping[SiteUsage, str] = {"always": "in all plans", "sometimes": "in some", "never": "in none"}
_MOST_CASES = 60
_MOST_MEASURES = 3


def front_text(result: Result, front: FrontSummary, network: Network | None) -> str:
    """The designs and the plans as tables, the sites that they share, and the knee's plan in full."""
    knee = result.plans[front["knee"]]
    sites = [
        (label, f"{len(names):,}: {few(names)}") for use, label in _SITE_USE.items() if (names := front["sites"][use])
    ]
    return paragraphs(
        [
            _front_verdict(result, front),
            _design_table(result, front),
            _plan_table(result, front),
            section("Sites that are open", sites) if len(result.plans) > 1 else [],
            [_recommendation(result, front["knee"]), *aligned(list(total_lines(result, knee)))],
            *plan_parts(result, knee, network),
        ]
    )


def compromise_text(result: Result, compromise: CompromiseTerms, network: Network | None) -> str:
    """How well the plan satisfies each objective, the payoff table, and the plan's design."""
    plan, names = result.plans[0], [objective.name for objective in result.objectives]
    method = method_name(compromise["method"])
    gamma = "" if (level := compromise.get("gamma")) is None else f" with gamma {figure(level)}"
    columns = {"plan": plan.objectives, "ideal": compromise["ideal"], "anti-ideal": compromise["anti_ideal"]}
    columns |= {"weight": compromise["weights"], "satisfaction": plan.satisfaction or {}}
    standing = [[labelled(result, name), *(_cell(values, name) for values in columns.values())] for name in names]
    payoff = [_payoff_cells(name, row, names) for name, row in payoff_lines(result)]
    doubt = "" if all(row["proved"] for row in result.payoff) else ", not proved"
    header = ["", *map(clipped, names), "bound", "gap", "status"]
    return paragraphs(
        [
            [verdict(result, f"Compromise by {method}{gamma}{', verified' if plan.verified else ''}")],
            figure_table([["", *columns], *standing]),
            [f"Payoff table (each objective put first{doubt})", *figure_table([header, *payoff])] if payoff else [],
            compromise_doubts(result),
            *plan_parts(result, plan, network),
        ]
    )


def _payoff_cells(name: str, row: PayoffRow | None, names: Sequence[str]) -> list[str]:
    values, bound = (row["values"], row.get("bound")) if row else ({}, None)
    proof = ["" if bound is None else figure(bound), gap_text(row) if row else "", status_words(payoff_status(row))]
    return [clipped(name), *(_cell(values, each) for each in names), *proof]


def _front_verdict(result: Result, front: FrontSummary) -> list[str]:
    lines = [f"{headline(result)}, verified ({front['method']}, {result.seconds:.1f} s). {explanation(result)}"]
    if "generations" in front:
        lines.append(f"Generations bred: {front['generations']:,}.")
    if front["distance"] is not None and len(result.plans) > 1:
        reach = percentage(front["distance"])
        lines.append(f"Proved distance from the true front: {reach} of each objective's range, at most.")
    return lines


def _recommendation(result: Result, knee: int) -> str:
    if len(result.plans) == 1:
        return "No other plan is better on any objective" if result.complete else "The one plan found"
    if knee == 0:
        return "Recommended: plan 1"
    first, plan = result.plans[0].objectives, result.plans[knee].objectives
    changes = [
        f"{clipped(name)} {(plan[name] - value) / abs(value):+.1%}"
        if value
        else f"{clipped(name)} {figure(plan[name])} for 0"
        for name, value in first.items()
    ]
    return f"Recommended: plan {knee + 1}, the knee. Against plan 1: {', '.join(changes)}."


def _design_table(result: Result, front: FrontSummary) -> list[str]:
    """Left out where it would only repeat a short list of plans."""
    if not fronts.shares_plans(front) and len(result.plans) <= _MOST_ROWS:
        return []
    if len(designs := front.get("designs", [])) < 2:
        return ["All plans share one design: the same sites, options and machines."] if designs else []
    names, shown = [objective.name for objective in result.objectives], fronts.main_designs(front)
    rows = [
        [
            fronts.design_name(at) + (" *" if front["knee"] in designs[at]["plans"] else ""),
            fronts.plan_numbers(designs[at]["plans"]),
            *(fronts.design_range(result, designs[at], name) for name in names),
        ]
        for at in shown
    ]
    lines = figure_table([["design", "plans", *(labelled(result, name) for name in names)], *rows])
    differences = [
        (fronts.design_name(at), fronts.design_difference(front, designs[at]))
        for at in shown
        if front["knee"] not in designs[at]["plans"]
    ]
    some = f"{len(shown)} of " if len(shown) < len(designs) else ""
    title = f"{some}{counted(len(designs), 'design')}. The plans of one share their sites, options and machines."
    return [title, *lines, "", *section(f"Against design {fronts.design_names(front)[front['knee']]}", differences)]


def _plan_table(result: Result, front: FrontSummary) -> list[str]:
    count, knee = len(result.plans), front["knee"]
    if count == 1:
        return []
    shown, names = _plans_to_show(front, count), [objective.name for objective in result.objectives]
    columns = [("plan", [f"{place + 1}{' *' if place == knee else ''}" for place in shown])]
    if designs := fronts.design_names(front) if fronts.shares_plans(front) or count > _MOST_ROWS else {}:
        columns.append(("design", [designs[place] for place in shown]))
    columns += [(labelled(result, name), [_cell(result.plans[at].objectives, name) for at in shown]) for name in names]
    notes = ["* is the knee."]
    if len(names) == 2:
        rates = {step["to"]: step["rates"] for step in front["steps"]}
        heading = f"{clipped(names[0])} per {clipped(unit_of(result, names[1]) or 'unit')}"
        columns.append((heading, [_cell(rates.get(place, {}), names[1]) for place in shown]))
        notes = [f'* is the knee. "{heading}" is the marginal price of better {clipped(names[1])}.']
    for heading, shares in fronts.service_columns(front).items():
        columns.append((heading, [share_text(shares[place]) for place in shown]))
    remarks = fronts.plan_remarks(front)
    columns.append(("", [remarks.get(place, "") for place in shown]))
    notes += [meaning for remark, meaning in fronts.REMARKS.items() if remark in columns[-1][1]]
    if len(shown) < count:
        notes.append(f"These are {len(shown)} of {counted(count, 'plan')}.")
    rows = list(zip(*([heading, *cells] for heading, cells in columns), strict=True))
    return [*figure_table(rows), *(f"  {note}" for note in notes)]


def _plans_to_show(front: FrontSummary, count: int) -> list[int]:
    """The ends, the knee and a plan of each main design, and then always the plan in the middle of the widest gap."""
    shown = {0, count - 1, front["knee"], *(front["designs"][at]["lead"] for at in fronts.main_designs(front))}
    while len(shown) < min(count, _MOST_ROWS):
        shown.add(sum(max(pairwise(sorted(shown)), key=lambda gap: gap[1] - gap[0])) // 2)
    return sorted(shown)


def _cell(values: Mapping[str, float | None], name: str) -> str:
    value = values.get(name)
    return "" if value is None else figure(value)


def sweep_text(result: Result) -> str:
    """A row for each case: what was varied, each objective with its satisfaction, and the measures that differ."""
    cases, quantities = result.cases[:_MOST_CASES], _quantities(result)
    shown = quantities[: len(result.objectives) + _MOST_MEASURES]
    varied = list(cases[0]["varied"]) if cases else []
    rated = any(plan.satisfaction for plan in result.plans)
    header = ["case", *map(clipped, varied), *(labelled(result, name) for name in shown), "gap", "status", ""]
    designs = _designs(result.plans)
    header[-1] = "open, of the sites that differ" if any(designs) else ""
    rows = [[str(number), *_row(result, case, shown, designs)] for number, case in enumerate(cases, 1)]
    subject = f"Sweep of {counted(len(result.cases), 'case')}, {counted(len(result.plans), 'verified plan')}"
    lines = [verdict(result, subject), "", *_table([header, *rows])]
    if rated:
        lines.append(
            "  In brackets: satisfaction, from 0 at the anti-ideal to 1 at the ideal. The gap is on the score."
        )
    if len(cases) < len(result.cases):
        lines.append(f"  These are the first {len(cases)} of {counted(len(result.cases), 'case')}.")
    if rest := quantities[len(shown) :]:
        lines.append(f"  These differ too, and are in cases.csv: {few(rest)}.")
    return paragraphs([lines, list(sweep_findings(result))])


def _quantities(result: Result) -> list[str]:
    objectives = [objective.name for objective in result.objectives]
    measures = [
        name
        for name in (result.plans[0].measures if result.plans else ())
        if name not in objectives and len({figure(plan.measures.get(name, 0.0)) for plan in result.plans}) > 1
    ]
    return [*objectives, *measures]


def _designs(plans: Sequence[PlanResult]) -> list[str]:
    opened = [open_sites(plan) for plan in plans]
    always = set(opened[0]).intersection(*opened) if opened else set()
    return [few([site for site in sites if site not in always]) for sites in opened]


def _row(result: Result, case: SweepCase, quantities: Sequence[str], designs: Sequence[str]) -> list[str]:
    varied = [value if isinstance(value, str) else f"{value:.10g}" for value in case["varied"].values()]
    status = status_words(case["status"])
    if case["plan"] is None:
        return [*varied, *[""] * len(quantities), "", status, ""]
    plan = result.plans[case["plan"]]
    return [
        *varied,
        *(_case_cell(plan, name) for name in quantities),
        gap_text(outcome_of(result, case)),
        status,
        designs[case["plan"]],
    ]


def _case_cell(plan: PlanResult, name: str) -> str:
    value = figure({**plan.measures, **plan.objectives}.get(name, 0.0))
    return f"{value} ({plan.satisfaction[name]:.4f})" if plan.satisfaction and name in plan.satisfaction else value


def _table(rows: Sequence[Sequence[str]]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  " + "  ".join([*map(str.rjust, row[:-1], widths), row[-1]]).rstrip() for row in rows]
