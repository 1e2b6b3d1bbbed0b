"""The data that the page's scripts draw from: the sites once, and figures and tables for each plan."""

import base64
import json
import math
import zlib
from collections.abc import Iterator
from typing import Any

from loopwright.report.narrative.echelons import Echelon, find_echelons, return_items
from loopwright.report.narrative.promises import Promise, promises_of
from loopwright.report.narrative.timeline import Outset, outset_of, timeline_of
from loopwright.report.narrative.today import baseline_name, site_changes
from loopwright.report.narrative.whatifs import difference_sentences, flows_left_out
from loopwright.report.page.cards import plan_cards
from loopwright.report.page.cash import cash_parts
from loopwright.report.page.choices import chart_data
from loopwright.report.page.distance import distance_bands
from loopwright.report.page.recommendation import plan_sentences
from loopwright.report.page.tables import table_data
from loopwright.report.page.timeline import timeline_rows
from loopwright.results.records import TABLE_COLUMNS, Row
from loopwright.results.result import Result, unit_of
from loopwright.study.network import Network

_MOST_READINGS = 60


def page_data(result: Result, network: Network | None) -> dict[str, Any]:
    echelons, outset = find_echelons(network) if network else [], outset_of(result, network)
    site_rows = result.plans[0].tables.get("sites", [])
    site_names = tuple(dict.fromkeys(row["site"] for row in site_rows))
    drawn = echelons or [Echelon("sites", site_names, customers=False)]
    return {
        "echelons": [{"name": echelon.name, "customers": echelon.customers} for echelon in drawn],
        "sites": list(_sites(drawn, network)),
        "periods": list(network.periods if network else dict.fromkeys(row["period"] for row in site_rows)),
        "returnItems": return_items(network) if network else [],
        "weights": list(zip(network.items.names, network.items.weight.tolist(), strict=True)) if network else [],
        "chances": list(zip(network.scenarios, network.probability.tolist(), strict=True)) if network else [],
        "chart": chart_data(result),
        "plans": [_packed(_plan_data(result, at, network, echelons, outset)) for at in range(len(result.plans))],
    }


def _plan_data(result: Result, position: int, network: Network | None, echelons: list[Echelon], outset: Outset) -> Row:
    plan = result.plans[position]
    timeline, promises = timeline_of(plan, outset), promises_of(result, plan, network)
    return {
        # A lone plan's sentences head the page.
        "decision": plan_sentences(result, plan, network, timeline, echelons) if len(result.plans) > 1 else [],
        "timeline": timeline_rows(timeline, echelons),
        "cash": cash_parts(result, plan, timeline.periods),
        "promises": list(map(_promise, promises)),
        "distances": distance_bands(plan, promises, network),
        "difference": _difference(result, position, network),
        "figures": plan_cards(result, plan, network, echelons, promises),
        "measures": [
            {"name": name, "unit": unit_of(result, name), "total": total} for name, total in plan.measures.items()
        ],
        "tables": [table_data(result, plan, name) for name in TABLE_COLUMNS],
    }


def _promise(promise: Promise) -> Row:
    """Of very many readings, those that miss are shown first."""
    readings, worst = promise.readings if len(promise.readings) > 1 else [], promise.worst
    rest = max(len(readings) - _MOST_READINGS, 0)
    if rest:
        readings = sorted(readings, key=lambda reading: not reading.missed)[:_MOST_READINGS]
    return {
        **{name: getattr(promise, name) for name in ("name", "what", "promised", "verdict")},
        "reached": worst.reached,
        "where": f"at worst,{worst.where}" if readings and worst.where else worst.where,
        "missed": bool(promise.misses),
        "readings": [[reading.label, reading.reached, reading.missed] for reading in readings],
        "rest": f"and {rest:,} more, which are in the table limits" if rest else "",
    }


def _difference(result: Result, position: int, network: Network | None) -> Row | None:
    """How the plan differs from the base of the what-ifs, or from the baseline."""
    for row in result.comparison[1:]:
        if row["plan"] == position and (sentences := difference_sentences(result, row)):
            sentences += filter(None, [flows_left_out(row)])
            return {"title": f"What changes with “{row['name']}”", "sentences": sentences, "flows": row["flows"]}
    if not result.baseline or result.kind == "baseline":
        return None
    title = f"Against {baseline_name(result)}"
    if result.baseline["source"] == "today":
        return {"title": title} if result.baseline["held"] else None
    changes = site_changes(result, result.plans[position], network)
    sites = [("Open", changes.dated(changes.opened)), ("Close", changes.dated(changes.closed)), ("Keep", changes.kept)]
    if changes.options:
        sites.append(("Change", list(map(str, changes.options))))
    return {"title": title, "sites": sites}


def _packed(content: Row) -> str:
    """Compressed, so that a page of a hundred plans can still be mailed, and opens as quickly as a page of one."""
    text = json.dumps(content, allow_nan=False, separators=(",", ":"))
    return base64.b64encode(zlib.compress(text.encode(), level=3)).decode()


def _sites(echelons: list[Echelon], network: Network | None) -> Iterator[Row]:
    places: dict[str, tuple[float, float]] = {}
    if network:
        coordinates = zip(network.sites.latitude.tolist(), network.sites.longitude.tolist(), strict=True)
        places = {
            name: place
            for name, place in zip(network.sites.names, coordinates, strict=True)
            if all(map(math.isfinite, place))
        }
    for position, echelon in enumerate(echelons):
        for name in echelon.sites:
            latitude, longitude = places.get(name, (None, None))
            yield {"name": name, "echelon": position, "latitude": latitude, "longitude": longitude}
