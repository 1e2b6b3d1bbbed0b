"""A result as flat tables, for CSV files and the sheets of a workbook."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, replace

from loopwright.plans.result import EXPLAINING_TABLES, TABLE_COLUMNS, Result, Row
from loopwright.report.comparison_sheets import COMPARISON_COLUMNS, comparison_tables
from loopwright.report.tradeoff_sheets import TRADEOFF_COLUMNS, tradeoff_tables
from loopwright.report.wording import unit_of
from loopwright.study.network import Network

LEADING_COLUMNS: Mapping[str, tuple[str, ...]] = {
    "summary": ("kind", "name", "value", "unit"),
    **TRADEOFF_COLUMNS,
    **COMPARISON_COLUMNS,
    **TABLE_COLUMNS,
    "causes": ("message", "table", "amount"),
    "problems": ("severity", "table", "row", "column", "value", "message", "suggestion"),
}
"""Every table that a result can have, and how its header starts. Later columns depend on the result."""

_MOST_WORKBOOK_ROWS = 20_000


@dataclass(frozen=True)
class Sheet:
    name: str
    columns: tuple[str, ...]
    """Any others that the rows have come after these."""
    rows: Sequence[Row]


def result_sheets(result: Result, network: Network | None = None) -> list[Sheet]:
    """The summary and any trade-offs, then every table of the plans or the reasons for having none.

    Where there are several plans, a last column `plan` numbers them from 1.
    """
    sheets = [Sheet("summary", LEADING_COLUMNS["summary"], list(_summary_rows(result)))]
    sheets += [Sheet(name, TRADEOFF_COLUMNS[name], rows) for name, rows in tradeoff_tables(result).items()]
    sheets += [Sheet(name, COMPARISON_COLUMNS[name], rows) for name, rows in comparison_tables(result, network).items()]
    if result.plans:
        tables = [Sheet(name, columns, _plan_rows(result, name)) for name, columns in TABLE_COLUMNS.items()]
        sheets += [sheet for sheet in tables if sheet.rows or sheet.name not in EXPLAINING_TABLES]
    if result.causes:
        sheets.append(Sheet("causes", LEADING_COLUMNS["causes"], result.causes))
    if result.problems:
        sheets.append(Sheet("problems", LEADING_COLUMNS["problems"], [asdict(problem) for problem in result.problems]))
    return sheets


def workbook_sheets(result: Result, sheets: Sequence[Sheet]) -> list[Sheet]:
    """Those with rows. Of many large plans, only the recommended or first one: cells are slow to write and to open."""
    rows = sum(len(sheet.rows) for sheet in sheets if sheet.name in TABLE_COLUMNS)
    if len(result.plans) > 1 and rows > _MOST_WORKBOOK_ROWS:
        number = result.lead + 1
        note = {
            "kind": "note",
            "value": f"This workbook has the tables of plan {number}. The CSV files have all plans.",
        }
        summary, *others = sheets
        sheets = [replace(summary, rows=[note, *summary.rows]), *(_of_plan(sheet, number) for sheet in others)]
    return [sheet for sheet in sheets if sheet.rows]


def _of_plan(sheet: Sheet, number: int) -> Sheet:
    if sheet.name not in TABLE_COLUMNS:
        return sheet
    return replace(sheet, rows=[row for row in sheet.rows if row["plan"] == number])


def _plan_rows(result: Result, table: str) -> list[Row]:
    if len(result.plans) == 1:
        return result.plans[0].tables.get(table, [])
    plans = enumerate(result.plans, 1)
    return [{**row, "plan": number} for number, plan in plans for row in plan.tables.get(table, ())]


def _summary_rows(result: Result) -> Iterator[Row]:
    def fact(kind: str, name: str | None, value: object, unit: str | None = None, plan: int | None = None) -> Row:
        row = {"kind": kind, "name": name, "value": value, "unit": unit}
        return {**row, "plan": plan} if len(result.plans) > 1 else row

    yield fact("run", "status", result.status)
    yield fact("run", "stop_reason", result.stop_reason)
    yield fact("run", "seconds", result.seconds)
    if result.complete is not None:
        yield fact("run", "complete", result.complete)
    if result.front:
        for name in ("method", "distance"):
            yield fact("front", name, result.front[name])
        for name, value in result.front["metrics"].items():
            yield fact("front", name, value)
    if result.compromise:
        for name in ("method", "gamma"):
            yield fact("compromise", name, result.compromise.get(name))
    if result.baseline:
        for name in ("source", "held"):
            yield fact("baseline", name, result.baseline[name])
        for name, value in result.baseline["measures"].items():
            yield fact("baseline measure", name, value, unit_of(result, name))
    for number, plan in enumerate(result.plans, 1):
        for kind, values in (("objective", plan.objectives), ("measure", plan.measures)):
            for name, value in values.items():
                yield fact(kind, name, value, unit_of(result, name), number)
        yield fact("proof", "bound", plan.bound, unit_of(result, next(iter(plan.objectives), "")), number)
        yield fact("proof", "gap", plan.gap, plan=number)
        yield fact("proof", "verified", plan.verified, plan=number)
    for name, setting in result.settings.items():
        yield fact("setting", name, setting)
    for warning in result.warnings:
        yield fact("warning", None, warning)
