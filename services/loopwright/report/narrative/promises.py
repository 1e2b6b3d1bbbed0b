"""Each limit of the study as a promise, against what a plan reached."""

import math
from dataclasses import dataclass

from loopwright.report.narrative.options import has_periods
from loopwright.results.phrases import amount_text, counted, figure, in_period
from loopwright.results.result import PlanResult, Result, Row, unit_of
from loopwright.study.network import Limit, Network
from loopwright.study.schema.tables import QUANTITIES


@dataclass(frozen=True)
class Reading:
    """What was reached in one period and scenario."""

    where: str
    """Such as " in 2029 in scenario dry". Empty if there is only one."""
    label: str
    reached: str
    missed: bool


@dataclass(frozen=True)
class Promise:
    name: str
    what: str
    promised: str
    readings: list[Reading]
    worst: Reading
    """The one with the least room."""

    @property
    def misses(self) -> int:
        return sum(reading.missed for reading in self.readings)

    @property
    def verdict(self) -> str:
        if len(self.readings) == 1:
            return "missed" if self.misses else "kept"
        return f"missed {self.misses:,} of {counted(len(self.readings), 'time')}" if self.misses else "always kept"


def promises_of(result: Result, plan: PlanResult, network: Network | None) -> list[Promise]:
    """Those that are missed come first. A limit without bounds only counts for another, and promises nothing."""
    alike: dict[tuple[object, ...], list[Row]] = {}
    for row in plan.tables.get("limits", ()):
        if (row["min"], row["max"]) != (None, None):
            alike.setdefault((row["limit"], row["what"], row["min"], row["max"]), []).append(row)
    if not alike:
        return []
    limits, dated = {limit.name: limit for limit in network.limits} if network else {}, has_periods(plan)
    promises = [
        _promise(result, rows, limits.get(rows[0]["limit"]), dated, may_reach_otherwise(plan))
        for rows in alike.values()
    ]
    return sorted(promises, key=lambda promise: not promise.misses)


def may_reach_otherwise(plan: PlanResult) -> bool:
    """Whether its case may have changed a limit's distance or days. The page has only the first case's network."""
    return any(name == "whatif" or "within_" in name for name in plan.case or ())


def _promise(result: Result, rows: list[Row], limit: Limit | None, dated: bool, varied: bool) -> Promise:
    first, total = rows[0], limit.total if limit else None
    is_share = total is not None or any(row.get("share") is not None for row in rows)
    unit = "units" if first["what"] in ("flow", *QUANTITIES) else unit_of(result, first["what"])
    # A cost for each unit that another limit counts is no percentage.
    is_ratio = total is not None and first["what"] in result.units and total.what != first["what"]
    bounds = [bound for bound in (first["min"], first["max"]) if bound is not None]

    def written(value: float | None, missed: bool = False) -> str:
        if value is None:
            return "nothing to count"
        if is_ratio:
            return f"{amount_text(value, unit)} each"
        if not is_share:
            return amount_text(value, unit)
        # As many decimals as the bounds have, and enough that a miss never reads as the bound itself.
        least = max(1, *(len(figure(100 * bound).partition(".")[2]) for bound in bounds))
        places = next((at for at in range(least, 8) if not missed or _apart(value, bounds, at + 2)), 8)
        return f"{100 * value:z.{places}f}%"

    def bound_words(bound: float) -> str:
        return f"{figure(100 * bound)}%" if is_share and not is_ratio else written(bound)

    def reached(row: Row) -> float | None:
        value: float | None = row.get("share") if is_share else row["value"]
        return value

    def room(row: Row) -> tuple[bool, float]:
        value, ends = reached(row), ((1, row["min"]), (-1, row["max"]))
        spare = (sign * (value - bound) for sign, bound in ends if bound is not None and value is not None)
        return not row["beyond"], min(spare, default=math.inf)

    readings = []
    for row in rows:
        period, scenario, missed = row["period"] if dated else None, row["scenario"], bool(row["beyond"])
        where = in_period(period) + (f" in scenario {scenario}" if scenario else "")
        label = ", ".join(filter(None, (period, scenario)))
        readings.append(Reading(where, label, written(reached(row), missed), missed))
    if len(bounds) == 2:
        promised = " to ".join(map(bound_words, bounds)) if bounds[0] != bounds[1] else bound_words(bounds[0])
    else:
        promised = f"{'at most' if first['min'] is None else 'at least'} {bound_words(bounds[0])}"
    worst = readings[min(range(len(rows)), key=lambda at: room(rows[at]))]
    what = _counted(first["what"], limit, is_share and not is_ratio, varied)
    return Promise(first["limit"], what, promised, readings, worst)


def _apart(value: float, bounds: list[float], decimals: int) -> bool:
    return all(round(value, decimals) != round(bound, decimals) for bound in bounds)


def _counted(what: str, limit: Limit | None, is_share: bool, varied: bool) -> str:
    words = what.replace("_", " ")
    if limit is None:
        return words
    if limit.within_km is not None:
        words += " within this case's distance" if varied else f" within {figure(limit.within_km)} km"
    if limit.within_days is not None:
        days = f"{figure(limit.within_days)} {'day' if limit.within_days == 1 else 'days'}"
        words += " within this case's days" if varied else f" within {days}"
    return f"{words}, as a share" if is_share and what != "fill_rate" else words
