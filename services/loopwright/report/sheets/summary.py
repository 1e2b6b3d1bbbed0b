"""A result's summary, as a fact to a row."""

from collections.abc import Iterator

from loopwright.report.narrative.whatifs import HELD, design_held
from loopwright.results.records import Row
from loopwright.results.result import Result, unit_of


def summary_rows(result: Result) -> Iterator[Row]:
    def fact(kind: str, name: str | None, value: object, unit: str | None = None, plan: int | None = None) -> Row:
        row = {"kind": kind, "name": name, "value": value, "unit": unit}
        return {**row, "plan": plan} if len(result.plans) > 1 else row

    yield fact("run", "status", result.status)
    yield fact("run", "stop_reason", result.stop_reason)
    yield fact("run", "seconds", result.seconds)
    if result.complete is not None:
        yield fact("run", "complete", result.complete)
    if result.comparison:
        yield fact("run", "design_held", design_held(result))
    if design_held(result):
        yield fact("note", None, HELD)
    if cut := [row for row in result.comparison if (row.get("flows_changed") or 0) > len(row["flows"])]:
        most = len(cut[0]["flows"])
        yield fact("note", None, f"moved_flows has each case's {most} largest changes. comparison counts them all.")
    if result.front:
        front = {"method": result.front["method"], "distance": result.front["distance"], **result.front["metrics"]}
        yield from (fact("front", name, value) for name, value in front.items())
    if result.compromise:
        for name in ("method", "gamma", "score", "bound"):
            yield fact("compromise", name, result.compromise.get(name))
    if result.baseline:
        for name in ("source", "held", "status", "bound", "gap"):
            yield fact("baseline", name, result.baseline.get(name))
        for name, value in result.baseline["measures"].items():
            yield fact("baseline measure", name, value, unit_of(result, name))
    for number, plan in enumerate(result.plans, 1):
        for kind, values in (("objective", plan.objectives), ("measure", plan.measures)):
            for name, value in values.items():
                yield fact(kind, name, value, unit_of(result, name), number)
        for name, worth in (plan.investment or {}).items():
            yield fact("investment", name, worth, None if name == "payback_period" else unit_of(result, "cost"), number)
        yield fact("proof", "bound", plan.bound, unit_of(result, next(iter(plan.objectives), "")), number)
        yield fact("proof", "gap", plan.gap, plan=number)
        yield fact("proof", "verified", plan.verified, plan=number)
    for name, setting in result.settings.items():
        yield fact("setting", name, setting)
    for warning in result.warnings:
        yield fact("warning", None, warning)
