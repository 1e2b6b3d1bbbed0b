"""The tables that set a result's plans, or its objectives, side by side."""

from collections.abc import Iterator, Mapping

from loopwright.plans.result import Result, Row
from loopwright.report.sweep_sheet import case_rows

TRADEOFF_COLUMNS: Mapping[str, tuple[str, ...]] = {
    "front": ("plan", "knee", "neighbour"),
    "front_sites": ("site", "open_in", "plans"),
    "compromise": ("objective", "value", "ideal", "anti_ideal", "weight", "satisfaction"),
    "payoff": ("put_first", "proved"),
    "cases": ("case", "status", "plan"),
}
"""How each header starts. `front` and `payoff` go on with a column for each objective."""


def tradeoff_tables(result: Result) -> dict[str, list[Row]]:
    """Those that the result has. Plans are numbered from 1, as in the other tables."""
    tables = {}
    if result.plans and result.front:
        tables["front"] = list(_front_rows(result, result.front))
        tables["front_sites"] = list(_site_rows(result, result.front))
    if result.kind == "compromise" and result.plans and result.compromise:
        tables["compromise"] = list(_compromise_rows(result, result.compromise))
    if result.cases:
        tables["cases"] = list(case_rows(result))
    if result.payoff:
        tables["payoff"] = [
            _joined({"put_first": row["objective"], "proved": row["proved"]}, row["values"]) for row in result.payoff
        ]
    return tables


def _front_rows(result: Result, front: Row) -> Iterator[Row]:
    steps = {step["to"]: step for step in front["steps"]}
    first = result.objectives[0].name
    for place, plan in enumerate(result.plans):
        step = steps.get(place)
        keys = {"plan": place + 1, "knee": place == front["knee"], "neighbour": step and step["from"] + 1}
        rates = {f"{first} per {name}": rate for name, rate in step["rates"].items()} if step else {}
        yield _joined(_joined(keys, plan.objectives), rates)


def _site_rows(result: Result, front: Row) -> Iterator[Row]:
    opened = [{row["site"] for row in plan.tables["sites"] if row["open"]} for plan in result.plans]
    for use, word in (("always", "all"), ("sometimes", "some"), ("never", "none")):
        for site in front["sites"][use]:
            yield {"site": site, "open_in": word, "plans": sum(site in sites for sites in opened)}


def _compromise_rows(result: Result, compromise: Row) -> Iterator[Row]:
    plan = result.plans[0]
    columns = (compromise["ideal"], compromise["anti_ideal"], compromise["weights"], plan.satisfaction or {})
    for name, value in plan.objectives.items():
        cells = (name, value, *(column.get(name) for column in columns))
        yield dict(zip(TRADEOFF_COLUMNS["compromise"], cells, strict=True))


def _joined(row: Row, figures: Mapping[str, object]) -> Row:
    """An objective may have the name of a column that is there already."""
    return row | {f"{name} (objective)" if name in row else name: value for name, value in figures.items()}
