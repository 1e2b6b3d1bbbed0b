"""An order in the form whose digest names its journal.

The form is that of release 0.1.0, and stays so: any other would hide the journals that users have. An option that it
has no place for is added only when it is not at its default, so declaring a new one needs no change here.
"""

from dataclasses import replace
from typing import Any

from loopwright.evolver.settings import METHODS as EVOLVERS
from loopwright.execution.serialization import Record
from loopwright.options import OptionSet
from loopwright.orchestrator.orders import Order
from loopwright.results.result import TABLE_COLUMNS, Result, Row
from loopwright.workflows import options as own

_REQUEST = "objective solver gap time_limit threads seed fuzzy_method alpha objectives"
_COMPROMISE = "method gamma weights ideals anti_ideals"
_WHATIF = "outages next_best tornado keep_design"
_EVOLUTION = "generations population crossover mutation islands checkpoint"
_LATER_TABLES = ("loads", "owed", "tiers", "cash_flow")
_LAST_COLUMNS = {"flows": "quantity", "limits": "penalty"}


def identity(order: Order) -> Record:
    """Time, threads and any checkpoint are left out, so that a run can be resumed with more of the first two."""
    request = replace(
        order.request, time_limit=1.0, threads=None, baseline=None, start=_as_released(order.request.start)
    )
    form: dict[str, Any] = {
        "workflow": order.workflow,
        "source": order.source,
        "request": Record("Request", _parts(request, _REQUEST) | _later(request, _REQUEST)),
    }
    form |= {"choice": None, "vary": (), "earlier": None, "draws": 200, "method": "fis", "rules": ()}
    form |= {"against": order.request.baseline, "plan": None, "sites": 0, "group": "candidates"}
    parts, placed = _released(order.options)
    later = _later(order.options, placed)
    form |= parts | ({"later": later} if later else {})
    return Record("Order", form | {name: _as_released(form[name]) for name in ("against", "earlier")})


def _as_released(result: Any) -> Any:
    """Without the tables and columns that plans have gained, all of which follow from the others."""
    if not isinstance(result, Result):
        return result

    def rows(name: str, table: list[Row]) -> list[Row]:
        if name not in _LAST_COLUMNS:
            return table
        columns = TABLE_COLUMNS[name][: TABLE_COLUMNS[name].index(_LAST_COLUMNS[name]) + 1]
        return [{column: row.get(column) for column in columns} for row in table]

    plans = (
        replace(plan, tables={name: rows(name, own) for name, own in plan.tables.items() if name not in _LATER_TABLES})
        for plan in result.plans
    )
    return replace(result, plans=tuple(plans))


def _released(options: OptionSet) -> tuple[dict[str, Any], str]:
    """What the options change in the form, and the names of those that this accounts for."""
    match options:
        case own.CompromiseOptions():
            return _choice("Compromising", _parts(options, _COMPROMISE)), _COMPROMISE
        case own.SweepOptions(compromise=each):
            return {"vary": options.vary, **(_released(each)[0] if each else {})}, f"vary {_COMPROMISE}"
        case own.WhatIfOptions():
            return _choice("Questions", _parts(options, _WHATIF)), _WHATIF
        case own.FrontOptions():
            evolution = replace(options.evolution, checkpoint=None) if options.method in EVOLVERS else None
            parts = _parts(options, "method points") | {"evolution": evolution}
            return _choice("Tracing", parts), f"method points {_EVOLUTION}"
        case own.CompareOptions():
            return _choice(
                "Comparing", _parts(options, "methods seeds points evolution")
            ), f"methods seeds points {_EVOLUTION}"
        case own.TuneOptions():
            parts = _parts(options, "seeds points evolution") | {"levels": options.levels or {}}
            return _choice("Tuning", parts), f"method seeds points levels {_EVOLUTION}"
        case own.BaselineOptions():
            return {"against": options.result}, "result"
        case own.StressOptions():
            return {"earlier": options.result, "draws": options.draws}, "result draws"
    return {}, ""


def _choice(kind: str, parts: dict[str, Any]) -> dict[str, Any]:
    return {"choice": Record(kind, parts)}


def _parts(options: OptionSet, names: str) -> dict[str, Any]:
    return {name: getattr(options, name) for name in names.split()}


def _later(options: OptionSet, placed: str) -> dict[str, Any]:
    specs = {name: spec for name, spec in options.specs().items() if name not in placed.split()}
    return {name: value for name, spec in specs.items() if (value := getattr(options, name)) != spec.default}
