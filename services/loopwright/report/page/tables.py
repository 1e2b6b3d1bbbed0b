"""A plan's tables as the page lists them, with their captions and units."""

from loopwright.results.records import NUMBER_COLUMNS, TABLE_COLUMNS, Row, measure_columns
from loopwright.results.result import PlanResult, Result, unit_of
from loopwright.study.schema.tables import QUANTITIES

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


def table_data(result: Result, plan: PlanResult, name: str) -> Row:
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
        units: dict[str, str | None] = {**dict.fromkeys(_COUNTED_IN_UNITS, "units"), "open_sites": "sites"}
        units |= {measure: unit_of(result, measure) for measure in result.units}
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
