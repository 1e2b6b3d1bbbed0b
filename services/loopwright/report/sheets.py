"""An answer as flat tables, for CSV files and the sheets of a workbook. Plans are numbered from 1."""

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass
from itertools import islice
from typing import Any, TypeAlias

from loopwright.plans.reporting.cash import in_cash
from loopwright.plans.reporting.comparison import Effect, base_plan, effect_of, outcome_of, ranked_swings, side_outcome
from loopwright.plans.tolerance import rounded_figure
from loopwright.report.narrative.certainty import WITHIN_GAPS, payoff_lines, payoff_status, status_words
from loopwright.report.narrative.fronts import design_name, design_names, site_differences
from loopwright.report.narrative.today import site_changes
from loopwright.report.narrative.whatifs import (
    HELD,
    compared_figures,
    compared_names,
    design_changes,
    design_held,
    is_held,
    reasons,
)
from loopwright.results.appraisal import APPRAISAL_COLUMNS, Appraisal
from loopwright.results.ranking import RANKING_COLUMNS, Ranking
from loopwright.results.records import (
    EXPLAINING_TABLES,
    TABLE_COLUMNS,
    CaseOutcome,
    ComparisonRow,
    CompromiseTerms,
    FrontSummary,
    Row,
    SiteUsage,
)
from loopwright.results.result import PlanResult, Result, open_sites, unit_of
from loopwright.study.network import Network

Sheets: TypeAlias = dict[str, Collection[Mapping[str, Any]]]

_RESULT_COLUMNS: Mapping[str, tuple[str, ...]] = {
    "summary": ("kind", "name", "value", "unit"),
    "front": ("plan", "knee", "neighbour"),
    "front_designs": ("design", "plans", "lead", "recommended", "with", "without"),
    "front_sites": ("site", "open_in", "plans"),
    "compromise": ("objective", "value", "ideal", "anti_ideal", "weight", "satisfaction"),
    "payoff": ("put_first", "proved"),
    "cases": ("case", "status", "plan"),
    "design_changes": ("along", "from", "to", "from_case", "to_case", "proved"),
    "comparison": ("name", "group", "status", "plan"),
    "moved_flows": ("name", "from", "to", "item", "before", "after", "change"),
    "tornado": ("input", "step", "low", "base", "high"),
    "site_changes": ("site", "change", "plan"),
    "breaches": ("message", "table", "amount"),
    **TABLE_COLUMNS,
    "causes": ("message", "table", "amount"),
    "problems": ("severity", "table", "row", "column", "value", "message", "suggestion"),
}
_SITE_COLUMNS = ("opened", "closed", "retimed", "options", "machines")
_PROVIDER_COLUMNS = ("provider", "rank", "tied", "score")
_STUDY_SITE_COLUMNS = ("site", "group", "latitude", "longitude", "status")
"""Proposed sites are written with only these, so that a study can take the rows as they are."""
_SITE_USE: Mapping[SiteUsage, str] = {"always": "all", "sometimes": "some", "never": "none"}
_MOST_WORKBOOK_ROWS = 20_000


@dataclass(frozen=True)
class _NumberedRows(Collection[Row]):
    """One table of several plans, with a last column `plan`. There may be millions, so each is made as it is read."""

    plans: Sequence[PlanResult]
    table: str
    first: int = 1

    def __len__(self) -> int:
        return sum(len(plan.tables.get(self.table, ())) for plan in self.plans)

    def __iter__(self) -> Iterator[Row]:
        plans = enumerate(self.plans, self.first)
        return ({**row, "plan": number} for number, plan in plans for row in plan.tables.get(self.table, ()))

    def __contains__(self, row: object) -> bool:
        return any(row == own for own in self)


def leading_columns(kind: str) -> Mapping[str, tuple[str, ...]]:
    """Every table that an answer of this kind can have, and how its header starts. Its rows may add columns."""
    if kind == "rank":
        return {"summary": ("name", "value"), **RANKING_COLUMNS, "ranking": _PROVIDER_COLUMNS}
    if kind not in APPRAISAL_COLUMNS:
        return _RESULT_COLUMNS
    columns = {"summary": ("name", "value"), **APPRAISAL_COLUMNS[kind]}
    return columns | {"sites": _STUDY_SITE_COLUMNS, "reach": columns["sites"]} if kind == "greenfield" else columns


def answer_sheets(answer: Result | Appraisal | Ranking, network: Network | None) -> Sheets:
    """The summary, and then the other tables."""
    if isinstance(answer, Result):
        return _result_sheets(answer, network)
    sheets: Sheets = {name: answer.tables.get(name, []) for name in leading_columns(answer.kind)}
    facts: dict[str, object] = {"status": answer.status}
    if isinstance(answer, Ranking):
        names = ("method", "rank_correlation", "consistency_ratio", "same_winner")
        facts |= {name: getattr(answer, name) for name in names}
        sheets["ranking"] = [_provider_row(row) for row in answer.ranking]
    else:
        facts |= {"objective": answer.objective and answer.objective.name, **answer.figures}
        facts |= {"stop_reason": answer.stop_reason}
        facts |= {f"unit of {name}": unit for name, unit in answer.units.items() if unit}
    if answer.kind == "greenfield":
        sheets["reach"] = sheets["sites"]
        sheets["sites"] = [
            {column: row.get(column) for column in _STUDY_SITE_COLUMNS}
            | {"status": "candidate"}
            | {axis: row[axis] for axis in "xy" if row.get(axis) is not None}
            for row in sheets["reach"]
            if not row.get("held")
        ]
    lines = (*facts.items(), *(("warning", warning) for warning in answer.warnings))
    return sheets | {"summary": [{"name": name, "value": value} for name, value in lines]}


def workbook_sheets(answer: Result | Appraisal | Ranking, sheets: Sheets) -> Sheets:
    """Those with rows. Cells are slow to write and to open, so of many large plans only one is kept, and a ranking's
    long tables are cut."""
    sheets, most = dict(sheets), _MOST_WORKBOOK_ROWS
    if isinstance(answer, Ranking):
        for name in [name for name, rows in sheets.items() if len(rows) > most]:
            note = f"This workbook has the first {most:,} rows of {name}. {name}.csv has all."
            sheets |= {
                name: list(islice(sheets[name], most)),
                "summary": [*sheets["summary"], {"name": "note", "value": note}],
            }
    elif isinstance(answer, Result) and len(answer.plans) > 1:
        tables, number = [name for name in sheets if name in TABLE_COLUMNS], answer.lead + 1
        if sum(len(sheets[name]) for name in tables) > most:
            note = f"This workbook has the tables of plan {number}. The CSV files have all plans."
            sheets |= {name: _NumberedRows([answer.plans[answer.lead]], name, number) for name in tables}
            sheets["summary"] = [{"kind": "note", "value": note}, *sheets["summary"]]
    return {name: rows for name, rows in sheets.items() if rows}


def _provider_row(row: Row) -> Row:
    scores = {f"score_{dimension}": score for dimension, score in (row["scores"] or {}).items()}
    return {column: row[column] for column in _PROVIDER_COLUMNS} | scores


def _result_sheets(result: Result, network: Network | None) -> Sheets:
    """Where there are several plans, their tables have a last column `plan`."""
    sheets: Sheets = {"summary": list(_summary_rows(result))}
    sheets |= _tradeoff_tables(result) | _comparison_tables(result, network)
    for name in TABLE_COLUMNS if result.plans else ():
        if (rows := _plan_rows(result, name)) or name not in EXPLAINING_TABLES:
            sheets[name] = rows
    if result.causes:
        sheets["causes"] = result.causes
    if result.problems:
        sheets["problems"] = [asdict(problem) for problem in result.problems]
    return sheets


def _tradeoff_tables(result: Result) -> Sheets:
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
        yield _followed(_joined(keys, row["values"] if row else dict.fromkeys(names)), proof)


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
                **dict(zip(_RESULT_COLUMNS["design_changes"], cells, strict=True)),
                **{column: "; ".join(own) or None for column, own in zip(_SITE_COLUMNS, sites, strict=True)},
                "break_even": change["break_even"],
            }


def _followed(row: Row, facts: Mapping[str, object]) -> Row:
    """An objective that has the name of one of these keeps its column."""
    return row | {f"{name} (case)" if name in row else name: fact for name, fact in facts.items()}


def _proof_cells(outcome: CaseOutcome, *, held: bool = False) -> Row:
    return {
        "outcome": status_words(outcome["status"], held=held),
        "bound": outcome.get("bound"),
        "gap": outcome.get("gap"),
    }


def _change_cells(effect: Effect) -> Row:
    """On the first objective with its penalties. An end without a bound is blank."""
    if (change := effect.change) is None:
        return dict.fromkeys(("difference", "least_change", "most_change"))
    least, most = (rounded_figure(end) if math.isfinite(end) else None for end in (change.least, change.most))
    verdict = "proved" if change.proved else "none" if change.nil else WITHIN_GAPS
    return {"difference": verdict, "least_change": least, "most_change": most}


def _case_rows(result: Result) -> Iterator[Row]:
    """What was varied, then the objectives, their satisfaction and the other measures, and last what is proved."""
    rows = list(_case_totals(result))
    columns = dict.fromkeys(column for row in rows for column in row)
    for row, case in zip(rows, result.cases, strict=True):
        design = None if (number := case.get("design")) is None else number + 1
        yield _followed(columns | row, {**_proof_cells(outcome_of(result, case)), "design": design})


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
        row = _joined(_joined(keys, plan.objectives), dict.fromkeys(rated) | rates)
        standing = {"design": designs[place], **points[place]} if points else {}
        yield row | {f"{name} (plan)" if name in row else name: v for name, v in standing.items() if v is not None}


def _design_rows(result: Result, front: FrontSummary) -> Iterator[Row]:
    for position, design in enumerate(front["designs"]):
        opened, closed = ("; ".join(sites) or None for sites in site_differences(front, design))
        cells = (design_name(position), len(design["plans"]), design["lead"] + 1, front["knee"] in design["plans"])
        row: Row = dict(zip(_RESULT_COLUMNS["front_designs"], (*cells, opened, closed), strict=True))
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
        yield dict(zip(_RESULT_COLUMNS["compromise"], cells, strict=True))


def _joined(row: Row, figures: Mapping[str, object]) -> Row:
    """An objective may have the name of a column that is there already."""
    return row | {f"{name} (objective)" if name in row else name: value for name, value in figures.items()}


def _comparison_tables(result: Result, network: Network | None) -> Sheets:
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
            proof = _proof_cells(side_outcome(result, own, side), held=design_held(result))
            row |= {
                f"{side}_{name}": cell
                for name, cell in {"status": effect.status, **proof, **_change_cells(effect)}.items()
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
    proof = _proof_cells(outcome_of(result, row), held=is_held(result, row))
    proof |= _change_cells(Effect(row["status"]) if row["group"] == "base" else effect_of(result, row))
    return _followed(keys | design, proof | {"flows_changed": row.get("flows_changed")})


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


def _plan_rows(result: Result, table: str) -> Collection[Row]:
    if len(result.plans) == 1:
        return result.plans[0].tables.get(table, [])
    return _NumberedRows(result.plans, table)


def _summary_rows(result: Result) -> Iterator[Row]:
    def fact(kind: str, name: str | None, value: object, unit: str | None = None, plan: int | None = None) -> Row:
        row = {"kind": kind, "name": name, "value": value, "unit": unit}
        return {**row, "plan": plan} if len(result.plans) > 1 else row

    yield fact("run", "status", result.status)
    yield fact("run", "stop_reason", result.stop_reason)
    yield fact("run", "seconds", result.seconds)
    if result.complete is not None:
        yield fact("run", "complete", result.complete)
    if result.comparison:
        yield fact("run", "design_held", design_held(result))
    if design_held(result):
        yield fact("note", None, HELD)
    if cut := [row for row in result.comparison if (row.get("flows_changed") or 0) > len(row["flows"])]:
        most = len(cut[0]["flows"])
        yield fact("note", None, f"moved_flows has each case's {most} largest changes. comparison counts them all.")
    if result.front:
        front = {"method": result.front["method"], "distance": result.front["distance"], **result.front["metrics"]}
        yield from (fact("front", name, value) for name, value in front.items())
    if result.compromise:
        for name in ("method", "gamma", "score", "bound"):
            yield fact("compromise", name, result.compromise.get(name))
    if result.baseline:
        for name in ("source", "held", "status", "bound", "gap"):
            yield fact("baseline", name, result.baseline.get(name))
        for name, value in result.baseline["measures"].items():
            yield fact("baseline measure", name, value, unit_of(result, name))
    for number, plan in enumerate(result.plans, 1):
        for kind, values in (("objective", plan.objectives), ("measure", plan.measures)):
            for name, value in values.items():
                yield fact(kind, name, value, unit_of(result, name), number)
        for name, worth in (plan.investment or {}).items():
            yield fact("investment", name, worth, None if name == "payback_period" else unit_of(result, "cost"), number)
        yield fact("proof", "bound", plan.bound, unit_of(result, next(iter(plan.objectives), "")), number)
        yield fact("proof", "gap", plan.gap, plan=number)
        yield fact("proof", "verified", plan.verified, plan=number)
    for name, setting in result.settings.items():
        yield fact("setting", name, setting)
    for warning in result.warnings:
        yield fact("warning", None, warning)
