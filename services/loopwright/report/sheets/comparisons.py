"""The tables of what-ifs, and of a plan against a baseline."""

from collections.abc import Iterator

from loopwright.plans.reporting.cash import in_cash
from loopwright.plans.reporting.comparison import Effect, base_plan, effect_of, outcome_of, ranked_swings, side_outcome
from loopwright.report.narrative.today import site_changes
from loopwright.report.narrative.whatifs import (
    compared_figures,
    compared_names,
    design_changes,
    design_held,
    is_held,
    reasons,
)
from loopwright.report.sheets.cells import change_cells, followed, proof_cells
from loopwright.report.sheets.columns import Sheets
from loopwright.results.records import ComparisonRow, Row
from loopwright.results.result import Result
from loopwright.study.network import Network


def comparison_tables(result: Result, network: Network | None) -> Sheets:
    base = base_plan(result)
    middle = next((in_cash(base, name) for name in base.objectives), None) if base else None
    tables: Sheets = {
        "comparison": [_comparison_row(result, row) for row in result.comparison],
        "moved_flows": [
            {"name": row["name"], **flow, "change": flow["after"] - flow["before"]}
            for row in result.comparison
            for flow in row["flows"]
        ],
        "tornado": list(_tornado_rows(result, middle)),
        "site_changes": list(_changed_site_rows(result, network)),
        "breaches": list(result.baseline["breaches"]) if result.baseline else [],
    }
    return {name: rows for name, rows in tables.items() if rows}


def _tornado_rows(result: Result, middle: float | None) -> Iterator[Row]:
    for swing in ranked_swings(result):
        own = swing.row
        row: Row = {"input": own["input"], "step": own["step"], "low": own["low"], "high": own["high"], "base": middle}
        for side, effect in swing.sides:
            proof = proof_cells(side_outcome(result, own, side), held=design_held(result))
            row |= {
                f"{side}_{name}": cell
                for name, cell in {"status": effect.status, **proof, **change_cells(effect)}.items()
            }
        yield row


def _comparison_row(result: Result, row: ComparisonRow) -> Row:
    position = row["plan"]
    keys: Row = {"name": row["name"], "group": row["group"], "status": row["status"]}
    keys["plan"] = None if position is None else position + 1
    design: Row = {"opened": "; ".join(row["opened"]) or None, "closed": "; ".join(row["closed"]) or None}
    design |= {"moved": row["moved"], "causes": reasons(row) or None}
    design["options"] = "; ".join(dict(design_changes(result, row)).get("changes", ())) or None
    values, changes = compared_figures(result, row)
    for name in compared_names(result):
        keys[f"{name} (objective)" if name in keys or name in design else name] = values.get(name)
        keys[f"{name} change"] = changes.get(name)
    proof = proof_cells(outcome_of(result, row), held=is_held(result, row))
    proof |= change_cells(Effect(row["status"]) if row["group"] == "base" else effect_of(result, row))
    return followed(keys | design, proof | {"flows_changed": row.get("flows_changed")})


def _changed_site_rows(result: Result, network: Network | None) -> Iterator[Row]:
    if not result.baseline or result.kind == "baseline":
        return
    for number, plan in enumerate(result.plans, 1):
        changes = site_changes(result, plan, network)
        for change, sites in (("open", changes.opened), ("close", changes.closed), ("keep", changes.kept)):
            for site in sites:
                period = changes.periods.get(site) if change != "keep" else None
                yield {"site": site, "change": change, "plan": number} | ({"period": period} if period else {})
        for each in changes.options:
            yield {
                "site": each.site,
                "change": "option",
                "plan": number,
                "from": each.before,
                "to": each.after,
                "period": each.period,
            }
