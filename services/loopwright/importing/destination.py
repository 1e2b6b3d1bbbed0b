"""The study that an import writes to: what it holds already, and the change, which is made whole or not at all."""

import json
import shutil
from collections.abc import Collection, Mapping
from contextlib import ExitStack
from itertools import count
from pathlib import Path

from loopwright.importing.reconciliation import Remarks
from loopwright.importing.request import refuse
from loopwright.problems import InvalidInput
from loopwright.study.reading.headings import known_headings, lacking_columns
from loopwright.tables.atomic import replacing
from loopwright.tables.cells import cell_text
from loopwright.tables.delimited import read_csv
from loopwright.tables.encoding import decode
from loopwright.tables.extend import Change, extended_csv, extended_json, extended_workbook
from loopwright.tables.grid import Draft
from loopwright.tables.limits import MAX_ROWS, read_bytes
from loopwright.tables.names import ASIDE, keyword
from loopwright.tables.raw import RawTable, Unreadable
from loopwright.tables.read import WORKBOOK_SUFFIXES, read_tables
from loopwright.tables.records import read_records
from loopwright.tables.workbook import Workbook
from loopwright.tables.write import SHEET_ROWS, ByColumn, csv_content, row_count

MAPPING = f"{ASIDE} clusters"
MAPPING_FILE = "notes/clusters.csv"
_MAPPING_COLUMNS = ("customer", "cluster")


class Destination:
    def __init__(self, path: Path, export: Path, *, replace: bool) -> None:
        self.path, self._export, self._replace = path, export, replace
        self._form = "" if path.is_dir() else path.suffix.lower()
        if self._form not in (".xlsx", ".json"):
            if path.is_file() or self._form in (".csv", ".tsv", *WORKBOOK_SUFFIXES):
                refuse("A study cannot be written there.", "Give a folder, or a .xlsx or .json file.", str(path))
            self._form = ""
        if path.exists() and path.samefile(export):
            refuse("The study would be written over the export.", "Give it another name.", str(path))
        self._found = self._read()
        self.tables = {name: table for name, table in self._found.items() if table.rows}

    def _read(self) -> dict[str, RawTable]:
        headings = known_headings()
        if self.path.is_dir():
            if not any(keyword(each.name.partition(".")[0]) in headings for each in self.path.iterdir()):
                return {}
        elif not self.path.exists():
            return {}
        tables, problems = read_tables(self.path, headings)
        if errors := [problem for problem in problems if problem.severity == "error"]:
            raise InvalidInput(errors)
        return {table.name: table for table in tables if table.name in headings}

    def cells(self, table: str, column: str) -> list[str]:
        """As text, which is empty for a blank."""
        if (raw := self.tables.get(table)) is None:
            return []
        columns = dict(zip(map(keyword, raw.header), raw.columns, strict=True))
        return list(map(cell_text, columns.get(column) or [None] * len(raw.rows)))

    def idle_customers(self, replaced: Collection[str]) -> set[str]:
        """Those of the group `customers` that no table names but `sites` and those that are replaced."""
        others = (raw for name, raw in self.tables.items() if name not in ("sites", *replaced))
        named = {cell_text(cell).casefold() for raw in others for cells in (raw.header, *raw.columns) for cell in cells}
        listing = zip(self.cells("sites", "site"), self.cells("sites", "group"), strict=True)
        return {name for name, group in listing if group == "customers" and name.casefold() not in named}

    def has(self, table: str) -> bool:
        return table in self.tables and not lacking_columns(self.tables[table], table)

    def mapping(self) -> dict[str, str]:
        """The cluster of each customer that an earlier import merged, by its name in lower case."""
        draft = Draft(MAPPING, MAPPING, _MAPPING_COLUMNS)
        table, file = draft.empty(), self.path if self._form else self.path / MAPPING_FILE
        try:
            if not file.exists():
                return {}
            if self._form == ".json":
                table = read_records(draft, json.loads(decode(read_bytes(file))).get(MAPPING))
            elif not self._form:
                table = read_csv(draft, read_bytes(file))
            elif MAPPING in (book := Workbook(read_bytes(file))).all_sheets:
                table = book.read(MAPPING, draft)
        except Unreadable as error:
            refuse(error.message, error.suggestion, str(file))
        columns = dict(zip(map(keyword, table.header), table.columns, strict=True))
        pairs = zip(*(columns.get(name, ()) for name in _MAPPING_COLUMNS), strict=False)
        return {cell_text(customer).casefold(): cell_text(cluster) for customer, cluster in pairs if cluster}

    def place_of_mapping(self) -> str:
        return f'"{MAPPING}"' if self._form else MAPPING_FILE

    def write(
        self, whole: Mapping[str, ByColumn], more: Mapping[str, ByColumn], gone: Collection[str], remarks: Remarks
    ) -> None:
        """`whole` tables take the place of any that there are, `more` is added to theirs, and `gone` sites leave."""
        changes = {name: Change(self.tables[name], rows) for name, rows in more.items()}
        if gone:
            sites = self.tables["sites"]
            rows = {row for row, name in zip(sites.rows, self.cells("sites", "site"), strict=True) if name in gone}
            changes["sites"] = Change(sites, more.get("sites", {}), rows)
        most = SHEET_ROWS if self._form == ".xlsx" else MAX_ROWS
        for name, table in whole.items():
            if row_count(table) > most:
                message = f"The table {name} would have {row_count(table):,} rows, and the limit is {most:,}."
                refuse(message, "Use --cluster, or longer periods.")
        try:
            files = self._files(whole, changes)
        except Unreadable as error:
            refuse(error.message, error.suggestion, str(self.path))
        for path in [path for path in files if path.exists()]:
            if path.samefile(self._export):
                refuse("A table would be written over the export.", "Move the export out of the study.", str(path))
            if path.suffix.lower() == ".xlsx":
                if not self._replace and Workbook(read_bytes(path)).has_formulas():
                    advice = "Give --replace to keep only their values, with a copy of the original."
                    refuse("The workbook has formulas, which an import cannot keep.", advice, str(path))
                names = (path.with_name(f"{path.name}.{number}.bak") for number in count(1))
                copy = next(name for name in names if not name.exists())
                files = {copy: path.read_bytes()} | files
                note = f"{path.name} keeps its values, but not its formulas or formats. The original is {copy.name}."
                remarks.notes.append(note)
        try:
            _write_all(files)
        except OSError as error:
            refuse(f"The study cannot be written: {error.strerror}.", source=str(self.path))

    def _files(self, whole: Mapping[str, ByColumn], changes: Mapping[str, Change]) -> dict[Path, bytes]:
        if self._form:
            extended = extended_json if self._form == ".json" else extended_workbook
            content = read_bytes(self.path) if self.path.exists() else None
            return {self.path: extended(content, whole, list(changes.values()))}
        files = {}
        for name in (*whole, *changes):
            raw, change = self._found.get(name), changes.get(name)
            path = self.path / (MAPPING_FILE if name == MAPPING else raw.source if raw else f"{name}.csv")
            if path.suffix.lower() == ".xlsx" and change:
                files[path] = extended_workbook(read_bytes(path), {}, [change])
            elif path.suffix.lower() == ".xlsx":
                files[path] = extended_workbook(None, {name: whole[name]}, [])
            elif path.suffix.lower() in WORKBOOK_SUFFIXES:
                raise Unreadable(f"{path.name} cannot be written.", "Save it as .csv or .xlsx.")
            elif change:
                files[path] = extended_csv(read_bytes(path), change, self.tables.values())
            else:
                files[path] = csv_content(whole[name])
        return files


def _write_all(files: Mapping[Path, bytes]) -> None:
    """No file takes its place until all are written, and folders that were made for them go again on a failure."""
    made = {folder for path in files for folder in path.parents if not folder.exists()}
    try:
        with ExitStack() as drafts:
            for path, content in reversed(list(files.items())):
                path.parent.mkdir(parents=True, exist_ok=True)
                if path.exists():
                    path.open("ab").close()  # Fails now if the file is protected, or open in a spreadsheet.
                drafts.enter_context(replacing(path)).write_bytes(content)
    except BaseException:
        for folder in made:
            shutil.rmtree(folder, ignore_errors=True)
        raise
