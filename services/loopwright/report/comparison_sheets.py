"""The tables that compare plans with today's network, or what-ifs with the study as it stands."""

from collections.abc import Iterator, Mapping

from loopwright.plans.result import Result, Row
from loopwright.report.today import site_changes
from loopwright.report.whatif_words import base_plan, reasons
from loopwright.study.network import Network

COMPARISON_COLUMNS: Mapping[str, tuple[str, ...]] = {
    "comparison": ("name", "group", "status", "plan"),
    "moved_flows": ("name", "from", "to", "item", "before", "after", "change"),
    "tornado": ("input", "step", "low", "base", "high"),
    "site_changes": ("site", "change", "plan"),
    "breaches": ("message", "table", "amount"),
}
"""How each header starts."""


def comparison_tables(result: Result, network: Network | None) -> dict[str, list[Row]]:
    """Those that have rows. Plans are numbered from 1, as in the other tables."""
    base = base_plan(result)
    middle = next(iter(base.objectives.values()), None) if base else None
    tables = {
        "comparison": [_comparison_row(result, row) for row in result.comparison],
        "moved_flows": [
            {"name": row["name"], **flow, "change": flow["after"] - flow["before"]}
            for row in result.comparison
            for flow in row["flows"]
        ],
        "tornado": [{**row, "base": middle} for row in result.tornado],
        "site_changes": list(_site_rows(result, network)),
        "breaches": list(result.baseline["breaches"]) if result.baseline else [],
    }
    return {name: rows for name, rows in tables.items() if rows}


def _comparison_row(result: Result, row: Row) -> Row:
    position = row["plan"]
    keys = {"name": row["name"], "group": row["group"], "status": row["status"]}
    keys["plan"] = None if position is None else position + 1
    design = {"opened": "; ".join(row["opened"]) or None, "closed": "; ".join(row["closed"]) or None}
    design |= {"moved": row["moved"], "causes": reasons(row) or None}
    values = {} if position is None else result.plans[position].objectives
    for name in (objective.name for objective in result.objectives):
        keys[f"{name} (objective)" if name in keys or name in design else name] = values.get(name)
        keys[f"{name} change"] = (row["changes"] or {}).get(name)
    return keys | design


def _site_rows(result: Result, network: Network | None) -> Iterator[Row]:
    if not result.baseline or result.kind == "baseline":
        return
    for number, plan in enumerate(result.plans, 1):
        changes = site_changes(result, plan, network)
        for change, sites in (("open", changes.opened), ("close", changes.closed), ("keep", changes.kept)):
            yield from ({"site": site, "change": change, "plan": number} for site in sites)
