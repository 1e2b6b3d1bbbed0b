"""A sweep in words, for the terminal and the page alike."""

from collections.abc import Iterator, Mapping

from loopwright.report.narrative.wording import totals
from loopwright.results.phrases import amount_text, counted, figure
from loopwright.results.result import PlanResult, Result, unit_of


def compared_totals(result: Result) -> dict[str, list[float | None]]:
    """Each objective in each plan. A sweep adds the measures that differ, such as the emissions that a price cuts."""
    values: dict[str, list[float | None]] = {}
    for name in dict.fromkeys(name for plan in result.plans for name in totals(plan)):
        own = [_total(plan, name) for plan in result.plans]
        differs = len({figure(value or 0) for value in own}) > 1
        if name in result.plans[0].objectives or (result.kind == "sweep" and differs):
            values[name] = own
    return values


def varied_names(result: Result) -> list[str]:
    return list(dict.fromkeys(name for case in result.cases for name in case["varied"]))


def setting_text(value: object) -> str:
    if isinstance(value, Mapping):
        value = list(value.values())
    if isinstance(value, list | tuple):
        return "/".join(map(setting_text, value))
    return f"{value:.10g}" if isinstance(value, float) else "" if value is None else str(value)


def sweep_findings(result: Result) -> Iterator[str]:
    for name, values in compared_totals(result).items():
        known = [value for value in values if value is not None]
        low, high = figure(min(known)), amount_text(max(known), unit_of(result, name))
        yield f"Over the cases, {name} " + (
            f"stays at {high}." if low == figure(max(known)) else f"runs from {low} to {high}."
        )
    if failed := sum(case["plan"] is None for case in result.cases):
        yield f"There is no plan in {failed:,} of {counted(len(result.cases), 'case')}."


def _total(plan: PlanResult, name: str) -> float | None:
    return plan.objectives.get(name, plan.measures.get(name))
