"""All the tables of an answer, and those that its workbook has room for."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import asdict, dataclass
from itertools import islice

from loopwright.report.sheets.columns import PROVIDER_COLUMNS, STUDY_SITE_COLUMNS, Sheets, leading_columns
from loopwright.report.sheets.comparisons import comparison_tables
from loopwright.report.sheets.summary import summary_rows
from loopwright.report.sheets.tradeoffs import tradeoff_tables
from loopwright.results.appraisal import Appraisal
from loopwright.results.ranking import Ranking
from loopwright.results.records import EXPLAINING_TABLES, TABLE_COLUMNS, Row
from loopwright.results.result import PlanResult, Result
from loopwright.study.network import Network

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
            {column: row.get(column) for column in STUDY_SITE_COLUMNS}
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
    return {column: row[column] for column in PROVIDER_COLUMNS} | scores


def _result_sheets(result: Result, network: Network | None) -> Sheets:
    """Where there are several plans, their tables have a last column `plan`."""
    sheets: Sheets = {"summary": list(summary_rows(result))}
    sheets |= tradeoff_tables(result) | comparison_tables(result, network)
    for name in TABLE_COLUMNS if result.plans else ():
        if (rows := _plan_rows(result, name)) or name not in EXPLAINING_TABLES:
            sheets[name] = rows
    if result.causes:
        sheets["causes"] = result.causes
    if result.problems:
        sheets["problems"] = [asdict(problem) for problem in result.problems]
    return sheets


def _plan_rows(result: Result, table: str) -> Collection[Row]:
    if len(result.plans) == 1:
        return result.plans[0].tables.get(table, [])
    return _NumberedRows(result.plans, table)
