"""Writes an answer's files: its JSON, a CSV file for each table, a workbook and a page."""

import json
import re
from pathlib import Path

from loopwright.report.folder import check_folder, staged
from loopwright.report.page.html import render_page
from loopwright.report.sheets.answers import answer_sheets, workbook_sheets
from loopwright.report.sheets.columns import leading_columns
from loopwright.results.appraisal import APPRAISAL_COLUMNS, Appraisal
from loopwright.results.ranking import Ranking
from loopwright.results.result import NUMBER_COLUMNS, Result
from loopwright.study.network import Network
from loopwright.study.schema.tables import TABLES
from loopwright.tables.write import write_csv, write_workbook

_RESULT_START = re.compile(r'\s*\{\s*"format":\s*\d+,\s*"status":')
_PAGE_MARK = '<meta name="generator" content="Loopwright">'


class AnswerFiles:
    """The files of one kind of answer. An appraisal's are named after it, so they can share a folder with a result."""

    def __init__(self, kind: str) -> None:
        self.kind, self.columns = kind, leading_columns(kind)
        self.is_appraisal = kind in APPRAISAL_COLUMNS
        stem, page, prefix = (kind, kind, f"{kind}-") if self.is_appraisal else ("result", "report", "")
        self.json, self.workbook, self.page = f"{stem}.json", f"{stem}.xlsx", f"{page}.html"
        self.csv = {table: f"{prefix}{table}.csv" for table in self.columns}
        # JSON goes first: it holds the whole answer, and a spreadsheet program may have locked another file.
        self.names = (self.json, self.workbook, self.page, *self.csv.values())

    def is_earlier(self, path: Path) -> bool:
        """Whether an earlier answer wrote it. Judged by content, since a study's tables have such names too."""
        if self.is_appraisal or path.name in (self.json, self.workbook):
            return path.is_file() and self._has_json(path.parent)
        # An assessment's `ratings.csv` can look just like a ranking's, so the JSON file must vouch for it.
        if self.kind == "rank" and not self._has_json(path.parent):
            return False
        if path.name == self.page:
            return _PAGE_MARK in _start(path)
        columns = self._telling_columns(path)
        return tuple(re.split("[,\r\n]", _start(path))[: len(columns)]) == columns

    def _telling_columns(self, path: Path) -> tuple[str, ...]:
        """Tables gain columns at their end, so an earlier version's file need only start as today's does.

        It must do so up to the first figure that a study's table of that name cannot have. A table without one must
        do so for most of its columns, and only beside a result's JSON for less than all.
        """
        columns = self.columns[path.stem]
        if self.kind == "rank":
            return columns
        typed = {column.name for column in TABLES[path.stem].columns()} if path.stem in TABLES else set()
        if figures := [at for at, column in enumerate(columns) if column in NUMBER_COLUMNS - typed]:
            return columns[: figures[0] + 1]
        return columns[: len(columns) // 2 + 1] if self._has_json(path.parent) else columns

    def _has_json(self, folder: Path) -> bool:
        start = _start(folder / self.json)
        if not (self.is_appraisal or self.kind == "rank"):
            return bool(_RESULT_START.match(start))
        start = "".join(start[:128].split())
        return start.startswith('{"format":') and f'"kind":"{self.kind}"' in start


def check_destination(folder: str | Path, study_path: str | Path | None = None, kind: str = "solve") -> None:
    """Raises `InvalidInput` if writing an answer of this kind would fail or cost the user a file. Creates nothing."""
    files = AnswerFiles(kind)
    check_folder(folder, study_path, files.names, files.is_earlier)


def write_answer(
    answer: Result | Appraisal | Ranking,
    network: Network | None,
    folder: str | Path,
    study_path: str | Path | None = None,
    *,
    name: str | None = None,
) -> bool:
    """Replaces an earlier answer in `folder`, and leaves other files alone. Raises `InvalidInput` if it cannot.

    All files are complete before the first takes its place, so a full disk or a stop leaves the earlier answer whole.
    False if nothing was written: a run that was stopped with nothing to show never replaces an earlier one.
    `name` titles the page of a study that has no path.
    """
    files = AnswerFiles(answer.kind)
    check_folder(folder, study_path, files.names, files.is_earlier)
    if answer.status == "cancelled" and Path(folder, files.json).exists():
        return False
    with staged(folder, files.names, is_stale=files.is_earlier) as staging:
        _write_json(answer, staging / files.json)
        sheets = answer_sheets(answer, network)
        for table, rows in sheets.items():
            write_csv(rows, staging / files.csv[table], files.columns[table])
        write_workbook(workbook_sheets(answer, sheets), staging / files.workbook, files.columns)
        page = render_page(answer, network, name if study_path is None else Path(study_path).resolve().name)
        (staging / files.page).write_text(page, encoding="utf-8", errors="replace")
    return True


def _write_json(answer: Result | Appraisal | Ranking, path: Path) -> None:
    """A plan at a time, so that the text of many large plans is never in memory at once."""
    content = answer.to_dict()
    encode = json.JSONEncoder(allow_nan=False, check_circular=False).encode
    with path.open("w", encoding="utf-8") as file:
        if not isinstance(answer, Result):
            file.write(f"{encode(content)}\n")
            return
        plans = content.pop("plans")
        file.write(f'{encode(content).removesuffix("}")}, "plans": [')
        for position, plan in enumerate(plans):
            file.writelines((", " if position else "", encode(plan)))
        file.write("]}\n")


def _start(path: Path) -> str:
    if not path.is_file():
        return ""
    with path.open("rb") as file:
        return file.read(512).decode("utf-8-sig", errors="replace")
