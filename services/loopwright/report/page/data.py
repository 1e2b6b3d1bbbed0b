"""The data that the page's scripts draw from: the sites once, and figures and tables for each plan."""

import base64
import json
import math
import zlib
from collections.abc import Iterator
from itertools import islice
from typing import Any

from loopwright.report.narrative.echelons import Echelon, find_echelons, return_items
from loopwright.report.narrative.money import investment_sentence, payback_words
from loopwright.report.narrative.overview import (
    buyback_prices,
    exceeded_limits,
    machines_bought,
    scenario_costs,
    service,
    shares_reached,
    site_choices,
)
from loopwright.report.narrative.today import baseline_name, site_changes
from loopwright.report.narrative.whatifs import case_proof_of, difference_sentences, flows_left_out
from loopwright.report.narrative.wording import totals
from loopwright.report.page.choices import chart_data
from loopwright.results.phrases import counted, figure, figure_range, percentage
from loopwright.results.records import NUMBER_COLUMNS, TABLE_COLUMNS, Row, measure_columns
from loopwright.results.result import PlanResult, Result, unit_of
from loopwright.study.network import Network
from loopwright.study.schema.tables import QUANTITIES

_MOST_SHARES = 8
_CAPTIONS = {
    "sites": "Every site in every period. Throughput is the volume that leaves it.",
    "machines": "How many machines each site has and adds, and the hours that they work together.",
    "flows": "What is shipped on each lane.",
    "loads": "The whole loads on each pair of sites, and the weight that they carry.",
    "supply": "What is bought at each site.",
    "processes": "How much each process runs.",
    "yields": "What a process uses and makes, where its recipe leaves a choice.",
    "deliveries": "Demand that is met.",
    "shortages": "Demand that is not met.",
    "returns": "Returns that are collected (quantity), and those that are left.",
    "owed": "Returns that fall due after the last period, and how many periods after it. They cost nothing here.",
    "buyback": "The offer that each customer takes: it hands over this share of its returns, at this price a unit.",
    "outlets": "What leaves the network: disposal, second markets, sale as material.",
    "stock": "What is held at the end of each period.",
    "used": "Lanes, supplies and processes whose fixed charge is paid.",
    "tiers": "The tier that each quantity reaches, and what it pays by its tariff.",
    "limits": "Where the plan stands against each limit. Where there is a share, min and max are shares too.",
    "scenarios": "Each measure in each scenario, with all that the design counts.",
    "breakdown": "Each measure by kind of charge.",
    "cash_flow": "Money by period, as paid and discounted. Residual value has no period, and penalties are not cash.",
    "savings": "Each measure today and in this plan (amount). A row without a kind is the total, without penalties.",
    "serving": "What it takes to serve each customer. A row without a site is what no customer causes.",
    "utilisation": "How much of each capacity is used. Worth is what one more unit gains on the first objective.",
    "loop": "The weight that reaches each stage of the loop, and its share of what is sold.",
}
_COLUMN_UNITS = {"throughput": "volume", "lag": "periods", "due": "periods", "distance": "km"} | dict.fromkeys(
    ("quantity", "uncollected", "used", "made", "delivered"), "units"
)
_OWN_UNITS = {("loop", "quantity"): "weight", ("utilisation", "used"): None, ("machines", "hours"): "hours"}
_COUNTED_IN_UNITS = ("flow", *QUANTITIES, "fill_rate")
_ROW_UNITS = dict.fromkeys(("breakdown", "cash_flow", "scenarios", "savings", "serving"), "measure") | {
    "limits": "what"
}
"""Tables whose unit differs by row, and the column that decides it."""


def page_data(result: Result, network: Network | None) -> dict[str, Any]:
    echelons = find_echelons(network) if network else []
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
        "plans": [_packed(_plan_data(result, position, network, echelons)) for position in range(len(result.plans))],
    }


def _plan_data(result: Result, position: int, network: Network | None, echelons: list[Echelon]) -> Row:
    plan = result.plans[position]
    return {
        "difference": _difference(result, position, network),
        "figures": list(_figures(result, plan, network, echelons)),
        "measures": [
            {"name": name, "unit": result.units.get(name), "total": total} for name, total in plan.measures.items()
        ],
        "tables": [_table(result, plan, name) for name in TABLE_COLUMNS],
    }


def _difference(result: Result, position: int, network: Network | None) -> Row | None:
    """How the plan differs from the base of the what-ifs, or from the baseline."""
    for row in result.comparison[1:]:
        if row["plan"] == position and (sentences := difference_sentences(result, row)):
            sentences += filter(None, [flows_left_out(row)])
            return {"title": f"What changes with “{row['name']}”", "sentences": sentences, "flows": row["flows"]}
    if not result.baseline or result.kind == "baseline":
        return None
    changes = site_changes(result, result.plans[position], network)
    sites = [("Open", changes.dated(changes.opened)), ("Close", changes.dated(changes.closed)), ("Keep", changes.kept)]
    if changes.options:
        sites.append(("Change", list(map(str, changes.options))))
    sentences = list(filter(None, [investment_sentence(result, result.plans[position])]))
    return {"title": f"Against {baseline_name(result)}", "sentences": sentences, "sites": sites}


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


def _figures(result: Result, plan: PlanResult, network: Network | None, echelons: list[Echelon]) -> Iterator[Row]:
    """The cards at the head of the page."""

    def card(label: str, value: str, unit: str | None, note: str) -> Row:
        return {"label": label, "value": value, "unit": unit, "note": note}

    aims = {objective.name: f"{objective.sense}imised" for objective in result.objectives}
    traded = result.kind == "front" or plan.satisfaction is not None
    for position, (name, value) in enumerate(totals(plan).items()):
        if name not in aims or result.kind == "baseline":
            note = "measure"
        else:
            note = aims[name] if position == 0 or traded else "breaks ties"
        yield card(name, figure(value), unit_of(result, name), note)
    if plan.bound is not None and plan.gap is not None:
        yield card("Proved gap", percentage(plan.gap), None, f"bound {figure(plan.bound)}")
    elif (held := case_proof_of(result, plan)) is not None:
        yield card("Proved gap", percentage(held[1]), None, held[0])
    elif not traded and result.kind != "baseline":
        yield card("Proved gap", "unknown", None, "no bound" if plan.bound is None else f"bound {figure(plan.bound)}")
    if plan.investment and (payback := payback_words(plan)):
        worth = figure(plan.investment["net_present_value"])
        yield card("Net present value", worth, unit_of(result, "cost"), f"payback {payback}")
    if choices := site_choices(plan, echelons):
        opened, among = sum(len(choice.opened) for choice in choices), sum(choice.among for choice in choices)
        yield card("Open sites", f"{opened:,}", f"of {among:,}", "besides customers")
    if bought := machines_bought(plan):
        total = sum(sites.total() for sites in bought.values())
        yield card("Machines bought", f"{total:,}", None, f"at {counted(len(set().union(*bought.values())), 'site')}")
    if offers := buyback_prices(plan):
        prices = figure_range(min(offer.lowest for offer in offers), max(offer.highest for offer in offers))
        yield card("Buy-back prices", prices, unit_of(result, "cost"), "for each unit")
    if costs := [row["amount"] for row in scenario_costs(plan)]:
        note = f"{counted(len(costs), 'scenario')}; other figures are expected"
        yield card("Cost by scenario", figure_range(min(costs), max(costs)), unit_of(result, "cost"), note)
    units = service(plan, network)
    if units.delivered or units.short:
        yield card("Delivered", figure(units.delivered), "units", f"{figure(units.short)} short")
    if units.collected or units.uncollected:
        yield card("Returns collected", figure(units.collected), "units", f"{figure(units.uncollected)} left")
    if units.owed:
        yield card("Returns still owed", figure(units.owed), "units", "after the last period")
    for name, words in islice(shares_reached(plan).items(), _MOST_SHARES):
        share, _, note = words.partition(" ")
        yield card(name, share, None, note)
    if exceeded := exceeded_limits(result, plan):
        yield card("Soft limits not kept", str(len(exceeded)), None, "see the table of limits")


def _table(result: Result, plan: PlanResult, name: str) -> Row:
    """By column, which keeps a long table's page small."""
    rows = plan.tables.get(name, [])
    measures = dict(zip(measure_columns(plan.measures), plan.measures, strict=True)) if name == "flows" else {}
    added = [column for column in measures if any(row.get(column) for row in rows)]
    columns = [
        {
            "name": column,
            "unit": unit_of(result, measures[column]) if column in added else _column_unit(result, name, column),
            "percent": column == "share",
            "numeric": column in NUMBER_COLUMNS or column in added,
            "cells": [_options_text(row[column]) if column == "options" else row.get(column) for row in rows],
        }
        for column in (*TABLE_COLUMNS[name], *added)
    ]
    if name in _ROW_UNITS:
        units = {**dict.fromkeys(_COUNTED_IN_UNITS, "units"), "open_sites": "sites", **result.units}
        cells = [units.get(row[_ROW_UNITS[name]]) for row in rows]
        columns.append({"name": "unit", "unit": None, "numeric": False, "cells": cells})
    return {"name": name, "caption": _CAPTIONS.get(name, ""), "length": len(rows), "columns": columns}


def _column_unit(result: Result, table: str, column: str) -> str | None:
    if column in ("price", "penalty", "cost"):
        return unit_of(result, "cost")
    if column == "worth" and result.objectives:
        return unit_of(result, result.objectives[0].name)
    return _OWN_UNITS.get((table, column), _COLUMN_UNITS.get(column))


def _options_text(options: dict[str, str]) -> str | None:
    return "; ".join(f"{choice}: {option}" for choice, option in options.items()) or None
