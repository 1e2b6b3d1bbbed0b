"""The lines that a terminal shows of one plan, or of why there is none."""

from collections import Counter
from collections.abc import Iterator

from loopwright.report.narrative.decision import timetable
from loopwright.report.narrative.echelons import find_echelons
from loopwright.report.narrative.money import penalty_note
from loopwright.report.narrative.options import has_periods, upgrades
from loopwright.report.narrative.overview import (
    buyback_prices,
    capacity_name,
    exceeded_limits,
    machines_bought,
    options_taken,
    scenario_costs,
    service,
    shares_reached,
    site_choices,
)
from loopwright.report.narrative.timeline import outset_of, timeline_of
from loopwright.report.narrative.wording import explanation, headline, totals
from loopwright.report.terminal.layout import aligned, few, first_lines, paragraphs, section, verdict
from loopwright.results.phrases import amount_text, counted, figure, figure_range, in_period, percentage, share_text
from loopwright.results.result import PlanResult, Result, unit_of
from loopwright.study.network import Network


def summary_text(result: Result, network: Network | None) -> str:
    """The outcome, and the first plan's totals, design and service. Warnings are left to the caller."""
    if result.plans:
        plan = result.plans[0]
        parts = [
            [verdict(result, f"{headline(result)}{', verified' if plan.verified else ''}")],
            aligned(list(total_lines(result, plan))),
            *plan_parts(result, plan, network),
        ]
    else:
        reasons = [cause["message"] for cause in result.causes] + [str(problem) for problem in result.problems]
        parts = [
            [f"{headline(result)}. {explanation(result)}".rstrip()],
            first_lines([f"  {line}" for line in reasons]),
        ]
    return paragraphs(parts)


def plan_parts(result: Result, plan: PlanResult, network: Network | None) -> list[list[str]]:
    """A plan's design and service, as paragraphs of lines."""
    return [
        _site_lines(plan, network),
        *_design_lines(result, plan, network),
        _scenario_lines(result, plan),
        section("Shares reached", list(shares_reached(plan).items())),
        list(_service_lines(result, plan, network)),
        *_insight_lines(plan),
    ]


def total_lines(result: Result, plan: PlanResult) -> Iterator[tuple[str, str]]:
    for position, (name, value) in enumerate(totals(plan).items()):
        text = amount_text(value, unit_of(result, name))
        if position == 0 and plan.bound is not None:
            gap = "" if plan.gap is None else f", gap {percentage(plan.gap)}"
            text += f"  (bound {figure(plan.bound)}{gap})"
        yield name, text


def _site_lines(plan: PlanResult, network: Network | None) -> list[str]:
    choices = site_choices(plan, find_echelons(network) if network else [])
    lines = [
        (choice.echelon, f"{len(choice.opened)} of {choice.among}{': ' if choice.opened else ''}{few(choice.opened)}")
        for choice in choices
    ]
    return section("Open sites", lines)


def _design_lines(result: Result, plan: PlanResult, network: Network | None) -> list[list[str]]:
    changes = upgrades(plan, network)
    machines = [
        (machine, f"{sites.total():,}: {_by_site(sites)}{_bought_in(plan, machine)}")
        for machine, sites in machines_bought(plan).items()
    ]
    prices = [
        (offer.item, f"{figure_range(offer.lowest, offer.highest)} a unit, to {counted(offer.customers, 'customer')}")
        for offer in buyback_prices(plan)
    ]
    steps = [f"  {sentence}" for sentence in timetable(timeline_of(plan, outset_of(result, network)))]
    return [
        ["Timetable", *first_lines(steps)] if steps else [],
        section(
            "Options at the end" if changes else "Options",
            [(option, few(sites)) for option, sites in options_taken(plan).items()],
        ),
        section("Changes of option", [(change.site, change.words) for change in changes]),
        section("Machines bought", machines),
        section("Buy-back prices", prices),
    ]


def _by_site(counts: Counter[str]) -> str:
    return few([f"{site} ({count:,})" for site, count in counts.most_common()])


def _bought_in(plan: PlanResult, machine: str) -> str:
    rows = plan.tables["machines"]
    buying = {row["period"] for row in rows if row["machine"] == machine and round(row["added"])}
    periods = [period for period in dict.fromkeys(row["period"] for row in plan.tables["sites"]) if period in buying]
    if not has_periods(plan):
        return ""
    return (
        f",{in_period(periods[0])}"
        if len(periods) == 1
        else f", the first{in_period(periods[0])} and the last{in_period(periods[-1])}"
    )


def _scenario_lines(result: Result, plan: PlanResult) -> list[str]:
    unit = f" {unit_of(result, 'cost') or ''}".rstrip()
    lines = [
        (row["scenario"], f"{figure(row['amount'])}{unit}  (probability {figure(row['probability'])})")
        for row in scenario_costs(plan)
    ]
    return section("Cost by scenario (other figures are expected values)", lines)


def _insight_lines(plan: PlanResult) -> list[list[str]]:
    stages = [row for row in plan.tables.get("loop", ()) if row["stage"] != "sold" and row["share"]]
    shares = ", ".join(f"{share_text(row['share'])} {row['stage']}" for row in stages)
    valued = sorted((row for row in plan.tables.get("utilisation", ()) if row["worth"]), key=lambda row: -row["worth"])
    worth = [f"  {figure(row['worth']):>12}  {capacity_name(row)}" for row in valued]
    return [
        [f"Of the weight sold: {shares}."] if stages else [],
        [f"What one more unit of capacity is worth, in {next(iter(plan.objectives))}", *first_lines(worth)]
        if worth
        else [],
    ]


def _service_lines(result: Result, plan: PlanResult, network: Network | None) -> Iterator[str]:
    units = service(plan, network)
    if units.delivered or units.short:
        yield f"Demand: {figure(units.delivered)} units delivered, {figure(units.short)} short."
    if units.collected or units.uncollected:
        yield f"Returns: {figure(units.collected)} units collected, {figure(units.uncollected)} left uncollected."
    if units.owed:
        yield f"Still owed: {figure(units.owed)} units of returns fall due after the last period."
    if exceeded := exceeded_limits(result, plan):
        yield f"Soft limits not kept: {few(exceeded)}."
    if note := penalty_note(result, plan):
        yield note
