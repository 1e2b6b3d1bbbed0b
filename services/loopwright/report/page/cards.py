"""The cards at the head of a plan: each a rounded figure, with the exact one in its small line."""

from collections.abc import Iterator, Sequence

from loopwright.report.narrative.echelons import Echelon
from loopwright.report.narrative.money import payback_words
from loopwright.report.narrative.overview import buyback_prices, machines_bought, scenario_costs, service, site_choices
from loopwright.report.narrative.promises import Promise
from loopwright.report.narrative.today import uncertain_saving
from loopwright.report.narrative.whatifs import case_proof_of
from loopwright.report.narrative.wording import is_share, totals
from loopwright.results.phrases import (
    amount_text,
    counted,
    figure,
    figure_range,
    percentage,
    rounded_amounts,
    share_text,
)
from loopwright.results.result import PlanResult, Result, Row, unit_of
from loopwright.study.network import Network


def plan_cards(
    result: Result, plan: PlanResult, network: Network | None, echelons: list[Echelon], promises: Sequence[Promise]
) -> list[Row]:
    return [*_totals(result, plan), *_design(result, plan, echelons), *_service(plan, network, promises)]


def _card(label: str, value: str, note: str, *, unit: str | None = None, exact: str | None = None) -> Row:
    return {"label": label, "value": value, "unit": unit, "exact": exact, "note": note}


def _amount_card(label: str, values: Sequence[float], unit: str | None, note: str) -> Row:
    """Of one value, or of the range of several."""
    low, high = min(values), max(values)
    exact = f"{figure_range(low, high)} {unit or ''}".rstrip()
    rounded = list(dict.fromkeys(rounded_amounts([low, high], unit)))
    if set(rounded) <= {amount_text(low, unit), amount_text(high, unit)}:
        return _card(label, figure_range(low, high), note, unit=unit)
    if unit and all(text.endswith(f" {unit}") for text in rounded):
        return _card(
            label, " to ".join(text.removesuffix(f" {unit}") for text in rounded), note, unit=unit, exact=exact
        )
    return _card(label, " to ".join(rounded), note, exact=exact)


def _totals(result: Result, plan: PlanResult) -> Iterator[Row]:
    aims = {objective.name: f"{objective.sense}imised" for objective in result.objectives}
    traded = result.kind == "front" or plan.satisfaction is not None
    for position, (name, value) in enumerate(totals(plan).items()):
        if name not in aims or result.kind == "baseline":
            note = "measure"
        else:
            note = aims[name] if position == 0 or traded else "breaks ties"
        if is_share(plan, name):
            yield _card(name, share_text(value), note)
        else:
            yield _amount_card(name, [value], unit_of(result, name), note)
    bound = "no bound" if plan.bound is None else f"bound {figure(plan.bound)}"
    if plan.bound is not None and plan.gap is not None:
        yield _card("Proved gap", percentage(plan.gap), bound)
    elif (held := case_proof_of(result, plan)) is not None:
        yield _card("Proved gap", percentage(held[1]), held[0])
    elif not traded and result.kind != "baseline":
        yield _card("Proved gap", "unknown", bound)
    money = unit_of(result, "cost")
    if plan.investment and (payback := payback_words(plan)):
        note = f"payback {payback}{'; baseline not proved' if uncertain_saving(result, plan) else ''}"
        yield _amount_card("Net present value", [plan.investment["net_present_value"]], money, note)
    if costs := [row["amount"] for row in scenario_costs(plan)]:
        note = f"{counted(len(costs), 'scenario')}; other figures are expected"
        yield _amount_card("Cost by scenario", costs, money, note)


def _design(result: Result, plan: PlanResult, echelons: list[Echelon]) -> Iterator[Row]:
    if choices := site_choices(plan, echelons):
        opened, among = sum(len(choice.opened) for choice in choices), sum(choice.among for choice in choices)
        yield _card("Open sites", f"{opened:,}", "besides customers", unit=f"of {among:,}")
    if bought := machines_bought(plan):
        total = sum(sites.total() for sites in bought.values())
        yield _card("Machines bought", f"{total:,}", f"at {counted(len(set().union(*bought.values())), 'site')}")
    if offers := buyback_prices(plan):
        prices = figure_range(min(offer.lowest for offer in offers), max(offer.highest for offer in offers))
        yield _card("Buy-back prices", prices, "for each unit", unit=unit_of(result, "cost"))


def _service(plan: PlanResult, network: Network | None, promises: Sequence[Promise]) -> Iterator[Row]:
    units = service(plan, network)
    if units.delivered or units.short:
        yield _amount_card("Delivered", [units.delivered], "units", f"{figure(units.short)} short")
    if units.collected or units.uncollected:
        yield _amount_card("Returns collected", [units.collected], "units", f"{figure(units.uncollected)} left")
    if units.owed:
        yield _amount_card("Returns still owed", [units.owed], "units", "after the last period")
    if promises:
        missed = sum(bool(promise.misses) for promise in promises)
        note = f"{missed:,} missed" if missed else "none missed"
        yield _card("Promises kept", f"{len(promises) - missed:,}", note, unit=f"of {len(promises):,}")
