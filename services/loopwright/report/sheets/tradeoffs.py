"""The tables of a front, a compromise and a sweep."""

from collections.abc import Iterator, Mapping

from loopwright.plans.reporting.comparison import outcome_of
from loopwright.report.narrative.certainty import payoff_lines, payoff_status
from loopwright.report.narrative.fronts import design_name, design_names, site_differences
from loopwright.report.sheets.cells import followed, joined, proof_cells
from loopwright.report.sheets.columns import RESULT_COLUMNS, Sheets
from loopwright.results.records import CompromiseTerms, FrontSummary, Row, SiteUsage
from loopwright.results.result import Result, open_sites

_SITE_COLUMNS = ("opened", "closed", "retimed", "options", "machines")
_SITE_USE: Mapping[SiteUsage, str] = {"always": "all", "sometimes": "some", "never": "none"}


def tradeoff_tables(result: Result) -> Sheets:
    tables: Sheets = {}
    if result.plans and result.front:
        tables["front"] = list(_front_rows(result, result.front))
        if "designs" in result.front:
            tables["front_designs"] = list(_design_rows(result, result.front))
        tables["front_sites"] = list(_site_rows(result, result.front))
    if result.kind == "compromise" and result.plans and result.compromise:
        tables["compromise"] = list(_compromise_rows(result, result.compromise))
    if result.cases:
        tables["cases"] = list(_case_rows(result))
    if result.payoff:
        tables["payoff"] = list(_payoff_rows(result))
    if changes := list(_design_change_rows(result)):
        tables["design_changes"] = changes
    return tables


def _payoff_rows(result: Result) -> Iterator[Row]:
    names = [objective.name for objective in result.objectives]
    for name, row in payoff_lines(result):
        keys = {"put_first": name, "proved": bool(row and row["proved"])}
        proof = {"status": payoff_status(row), "bound": row and row.get("bound"), "gap": row and row.get("gap")}
        yield followed(joined(keys, row["values"] if row else dict.fromkeys(names)), proof)


def _design_change_rows(result: Result) -> Iterator[Row]:
    for number, case in enumerate(result.cases, 1):
        for change in case.get("design_changes", ()):
            name, since = change["along"], change["since"]
            cells = (
                name,
                result.cases[since]["varied"][name],
                case["varied"][name],
                since + 1,
                number,
                change["proved"],
            )
            sites = (change["opened"], change["closed"], change["retimed"], change["options"], change["machines"])
            yield {
                **dict(zip(RESULT_COLUMNS["design_changes"], cells, strict=True)),
                **{column: "; ".join(own) or None for column, own in zip(_SITE_COLUMNS, sites, strict=True)},
                "break_even": change["break_even"],
            }


def _case_rows(result: Result) -> Iterator[Row]:
    """What was varied, then the objectives, their satisfaction and the other measures, and last what is proved."""
    rows = list(_case_totals(result))
    columns = dict.fromkeys(column for row in rows for column in row)
    for row, case in zip(rows, result.cases, strict=True):
        design = None if (number := case.get("design")) is None else number + 1
        yield followed(columns | row, {**proof_cells(outcome_of(result, case)), "design": design})


def _case_totals(result: Result) -> Iterator[Row]:
    for number, case in enumerate(result.cases, 1):
        position = case["plan"]
        row: Row = {"case": number, "status": case["status"], "plan": None if position is None else position + 1}
        row |= case["varied"]
        if position is not None:
            plan = result.plans[position]
            totals = {**plan.objectives, **{f"satisfaction.{n}": v for n, v in (plan.satisfaction or {}).items()}}
            totals |= {name: value for name, value in plan.measures.items() if name not in totals}
            row |= {f"{name} (total)" if name in row else name: value for name, value in totals.items()}
        yield row


def _front_rows(result: Result, front: FrontSummary) -> Iterator[Row]:
    steps = {step["to"]: step for step in front["steps"]}
    first, designs, points = result.objectives[0].name, design_names(front), front.get("points")
    rated = [f"{first} per {objective.name}" for objective in result.objectives[1:]]
    for place, plan in enumerate(result.plans):
        step = steps.get(place)
        keys = {"plan": place + 1, "knee": place == front["knee"], "neighbour": step and step["from"] + 1}
        rates = {f"{first} per {name}": rate for name, rate in step["rates"].items()} if step else {}
        row = joined(joined(keys, plan.objectives), dict.fromkeys(rated) | rates)
        standing = {"design": designs[place], **points[place]} if points else {}
        yield row | {f"{name} (plan)" if name in row else name: v for name, v in standing.items() if v is not None}


def _design_rows(result: Result, front: FrontSummary) -> Iterator[Row]:
    for position, design in enumerate(front["designs"]):
        opened, closed = ("; ".join(sites) or None for sites in site_differences(front, design))
        cells = (design_name(position), len(design["plans"]), design["lead"] + 1, front["knee"] in design["plans"])
        row: Row = dict(zip(RESULT_COLUMNS["front_designs"], (*cells, opened, closed), strict=True))
        for objective in result.objectives:
            values = [result.plans[plan].objectives[objective.name] for plan in design["plans"]]
            row |= {f"least {objective.name}": min(values), f"most {objective.name}": max(values)}
        yield row


def _site_rows(result: Result, front: FrontSummary) -> Iterator[Row]:
    opened = [set(open_sites(plan)) for plan in result.plans]
    for use, word in _SITE_USE.items():
        for site in front["sites"][use]:
            yield {"site": site, "open_in": word, "plans": sum(site in sites for sites in opened)}


def _compromise_rows(result: Result, compromise: CompromiseTerms) -> Iterator[Row]:
    plan = result.plans[0]
    columns = (compromise["ideal"], compromise["anti_ideal"], compromise["weights"], plan.satisfaction or {})
    for name, value in plan.objectives.items():
        cells = (name, value, *(column.get(name) for column in columns))
        yield dict(zip(RESULT_COLUMNS["compromise"], cells, strict=True))
