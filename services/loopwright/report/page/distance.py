"""Delivered demand in bands of distance, with the promises that name a distance."""

import math
from collections.abc import Mapping
from itertools import accumulate

from loopwright.plans.insight.distance import delivered_by_distance
from loopwright.plans.tolerance import NOISE
from loopwright.report.narrative.promises import Promise, may_reach_otherwise
from loopwright.results.phrases import figure, listed, share_text
from loopwright.results.result import PlanResult, Row
from loopwright.study.network import Limit, Network

_BANDS = 7
_BULK = 0.95
"""The bands are fitted to this share of demand, so that one far customer does not put all others in the first."""


def distance_bands(plan: PlanResult, promises: list[Promise], network: Network | None) -> Row | None:
    """None unless some demand travels a known distance."""
    if all(row.get("distance") is None for row in plan.tables.get("flows", ())):
        return None
    units = delivered_by_distance(plan)
    known = dict(sorted((km, quantity) for km, quantity in units.items() if km is not None))
    if not any(known):
        return None
    total, marks = sum(units.values()), _marks(plan, promises, network)
    bands, before = [], 0.0
    for edge in sorted({*_edges(known), *marks}):
        within = sum(quantity for km, quantity in known.items() if km <= edge * (1 + NOISE)) / total
        words = {"within": f"{figure(edge)} km", "band": share_text(within - before), "total": share_text(within)}
        bands.append({**words, "before": before, "share": within, "promises": marks.get(edge, [])})
        before = within
    mean = sum(km * quantity for km, quantity in known.items()) / sum(known.values())
    notes = [f"The last leg of all that is delivered: {_km(mean)} on average, {_km(max(known))} at most."]
    if None in units:
        notes.append(f"{share_text(units[None] / total)} comes by lanes that have no distance, and is in no band.")
    if marks:
        notes.append("A promise counts only its own periods, items and sites, so its share may differ from this one.")
    return {"bands": bands, "note": " ".join(notes)}


def _km(distance: float) -> str:
    return f"{figure(round(distance, 0 if distance >= 10 else 2))} km"


def _edges(units: Mapping[float, float]) -> list[float]:
    """Round steps over the bulk, and then one to the farthest. `units` is in order of distance."""
    most = _BULK * sum(units.values())
    bulk = next(km for km, within in zip(units, accumulate(units.values()), strict=True) if km and within >= most)
    power = 10.0 ** math.floor(math.log10(bulk / _BANDS))
    step = next(power * times for times in (1, 2, 5, 10) if power * times * _BANDS >= bulk * (1 - NOISE))
    counts = {*range(1, math.ceil(bulk / step - NOISE) + 1), math.ceil(max(units) / step - NOISE)}
    return [round(count * step, 9) for count in counts]


def _marks(plan: PlanResult, promises: list[Promise], network: Network | None) -> dict[float, list[Row]]:
    """By distance."""
    marks: dict[float, list[Row]] = {}
    if network is None or may_reach_otherwise(plan):
        return marks
    least = {row["limit"]: row["min"] for row in plan.tables.get("limits", ())}
    limits, demand = {limit.name: limit for limit in network.limits}, network.demand
    for promise in promises:
        limit = limits.get(promise.name)
        if limit is None or limit.within_km is None or limit.what != "flow":
            continue
        if (limit.destination is None or limit.destination[demand.site].any()) and (
            limit.item is None or limit.item[demand.item].any()
        ):
            words = f"Promise “{promise.name}”: {promise.promised}{_while(limit, network)}, {promise.verdict}"
            share = least[promise.name] if limit.total is not None else None
            marks.setdefault(limit.within_km, []).append({"words": words, "share": share})
    return marks


def _while(limit: Limit, network: Network) -> str:
    """Empty for a promise about the whole horizon. Another may be kept although the bar falls short of it."""
    held = sorted({period for span in limit.spans for period in span})
    if len(held) == len(network.periods):
        return ""
    if len(held) > 1 and held[-1] - held[0] == len(held) - 1:
        return f" for {network.periods[held[0]]} to {network.periods[held[-1]]} only"
    return f" for {listed([network.periods[period] for period in held], 4)} only"
