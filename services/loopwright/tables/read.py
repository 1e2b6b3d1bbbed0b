"""Reads tables from a folder of CSV files or workbooks, a workbook, a JSON file or Python data."""

import os
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path, PurePath

from loopwright.problems import Problem
from loopwright.tables.cells import cell_text, clean_cell
from loopwright.tables.delimited import read_csv
from loopwright.tables.grid import Draft
from loopwright.tables.limits import check_table_count, read_bytes
from loopwright.tables.names import keyword
from loopwright.tables.raw import RawTable, RawTables, Unreadable
from loopwright.tables.records import parse_document, read_records
from loopwright.tables.upload import Upload

Source = str | os.PathLike[str] | Mapping[str, object] | RawTables

_Load = Callable[[PurePath], bytes]

WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xls", ".ods")
_CSV_SUFFIXES = (".csv", ".tsv")
_FORMATS = "Give a folder with a file for each table, a workbook (.xlsx, .xlsm, .xls, .ods) or a .json file."


@dataclass(frozen=True)
class _FoundTable:
    """A table that has been found, and the way to read it."""

    name: str
    source: str
    read: Callable[[Draft], RawTable]


def read_tables(
    source: Source | Upload, headers: Mapping[str, Collection[str]]
) -> tuple[list[RawTable], list[Problem]]:
    """Every table of the source, and every problem with its files.

    `headers` has the column keywords of each known table. A known table that cannot be read is left out, and its
    problem has `table` set; if the whole source cannot be read, its one problem has no `table`. An unknown table is
    returned for the caller to judge by its name, and nothing in it counts as a problem.
    """
    try:
        entries = list(_find_tables(source, headers))
        check_table_count(len(entries))
    except Unreadable as error:
        place = cell_text(clean_cell(os.fspath(source))) if isinstance(source, str | os.PathLike) else None
        return [], [Problem(error.message, suggestion=error.suggestion, source=place)]
    tables: list[RawTable] = []
    problems = [each for each in source.warnings if each.table in headers] if isinstance(source, RawTables) else []
    sources: dict[str, str] = {}
    for entry in entries:
        draft = Draft(entry.name, entry.source, frozenset(headers.get(entry.name, ())))
        if entry.name not in headers:
            tables.append(_read(entry, draft) or draft.empty())
            continue
        if entry.name in sources:
            draft.report(f"This is the same table as {sources[entry.name]}.", "Keep one of them.")
        elif table := _read(entry, draft):
            tables.append(table)
        sources.setdefault(entry.name, entry.source)
        problems += sorted(draft.problems, key=lambda problem: problem.row or 0)
    return tables, problems


def table_names(source: Source | Upload, known: Collection[str]) -> set[str]:
    """The names of the source's tables, as keywords. There are none if it cannot be read."""
    try:
        return {entry.name for entry in _find_tables(source, known)}
    except Unreadable:
        return set()


def _read(entry: _FoundTable, draft: Draft) -> RawTable | None:
    try:
        return entry.read(draft)
    except Unreadable as error:
        draft.report(error.message, error.suggestion, row=error.row)
        return None


def _find_tables(source: object, known: Collection[str]) -> Iterator[_FoundTable]:
    if isinstance(source, RawTables):
        return (_FoundTable(table.name, table.source, partial(_as_read, table)) for table in source.tables)
    if isinstance(source, Upload):
        return _uploaded_tables(source, known)
    if isinstance(source, Mapping):
        return _mapping_tables(source)
    if not isinstance(source, str | os.PathLike):
        raise Unreadable(f"Tables cannot be read from a {type(source).__name__}.", "Give a path, or tables by name.")
    path = Path(source)
    if not os.fspath(source) or not os.path.exists(path):
        raise Unreadable("There is no such file or folder.", _FORMATS)
    if path.is_dir():
        return _folder_tables(path, known)
    return _file_tables(path, known, _from_disk)


def _from_disk(path: PurePath) -> bytes:
    return read_bytes(Path(path))


def _uploaded_tables(upload: Upload, known: Collection[str]) -> Iterator[_FoundTable]:
    files = [name for name in upload.files if name.suffix.lower() != ".fis"]
    if len(files) == 1 and files[0].suffix.lower() not in _CSV_SUFFIXES:
        return _file_tables(files[0], known, upload.read)
    return _listed_tables(files, known, upload.read)


def _file_tables(path: PurePath, known: Collection[str], load: _Load) -> Iterator[_FoundTable]:
    if path.suffix.lower() == ".json":
        return _mapping_tables(parse_document(load(path)))
    if path.suffix.lower() in WORKBOOK_SUFFIXES:
        return _workbook_tables(load(path), known)
    if path.suffix.lower() in _CSV_SUFFIXES:
        raise Unreadable("A CSV file holds only one table.", "Give the folder that holds all the CSV files.")
    raise Unreadable("This kind of file cannot be read.", _FORMATS)


def _as_read(table: RawTable, _: Draft) -> RawTable:
    return table


def _mapping_tables(tables: Mapping[str, object]) -> Iterator[_FoundTable]:
    for key, data in tables.items():
        title = cell_text(clean_cell(key))
        yield _FoundTable(keyword(title), title, partial(read_records, data=data))


def _workbook_tables(content: bytes, known: Collection[str]) -> Iterator[_FoundTable]:
    from loopwright.tables.workbook import Workbook

    workbook = Workbook(content)
    for sheet in workbook.sheets:
        if keyword(sheet) in known or not workbook.is_blank(sheet):
            yield _FoundTable(keyword(sheet), f"sheet {sheet}", partial(workbook.read, sheet))


def _folder_tables(folder: Path, known: Collection[str]) -> Iterator[_FoundTable]:
    try:
        files = [path for path in folder.iterdir() if not path.is_dir()]
    except OSError as error:
        raise Unreadable(f"The folder cannot be read: {error.strerror}.") from None
    return _listed_tables(files, known, _from_disk)


def _listed_tables(listed: Iterable[PurePath], known: Collection[str], load: _Load) -> Iterator[_FoundTable]:
    files = _without_answers(sorted(path for path in listed if not path.name.startswith((".", "~$"))), known)
    texts = [path for path in files if path.suffix.lower() in _CSV_SUFFIXES]
    # Excel saves tab-separated text as .txt. Beside a CSV file of its name, such a file is more likely a note.
    missing = set(known) - {_table_name(path) for path in texts}
    texts += [path for path in files if path.suffix.lower() == ".txt" and _table_name(path) in missing]
    missing -= {_table_name(path) for path in texts}
    books = [path for path in files if path.suffix.lower() in WORKBOOK_SUFFIXES]
    documents = [path for path in files if path.suffix.lower() == ".json"]
    # Where text files hold every table, a workbook beside them is what they were saved from, or no part of the study.
    reads_books = any(_table_name(path) in missing for path in books)
    if not texts and not reads_books:
        advice = f"Did you mean {[*books, *documents][0]}?" if books or documents else _FORMATS
        raise Unreadable("The folder has no CSV files, and no workbook that is named after a table.", advice)
    twins = {} if reads_books else {_table_name(path): path for path in books}
    for path in texts:
        yield _found_file(path, partial(_read_file, load, path, twins.get(_table_name(path))))
    for path in books if reads_books else ():
        yield _found_file(path, partial(_read_book, load, path, known))
    missing -= {_table_name(path) for path in books}
    yield from (_found_file(path, _refuse_json) for path in documents if _table_name(path) in missing)


def _without_answers(files: list[PurePath], known: Collection[str]) -> list[PurePath]:
    """An answer's workbook has a JSON file of its name beside it, and its CSV files may begin with that name."""
    stems = {"result", *(path.stem for path in files if path.suffix == ".json" and _table_name(path) not in known)}
    starts = tuple(f"{path.stem}-" for path in files if path.suffix == ".xlsx" and path.stem in stems)
    return [
        path
        for path in files
        if _table_name(path) in known
        or not (path.name.startswith(starts) or (path.suffix == ".xlsx" and path.stem in stems))
    ] or files


def _found_file(path: PurePath, read: Callable[[Draft], RawTable]) -> _FoundTable:
    return _FoundTable(_table_name(path), cell_text(clean_cell(path.name)), read)


def _table_name(path: PurePath) -> str:
    # Windows hides suffixes, so people end up with sites.csv.csv.
    return keyword(cell_text(clean_cell(path.stem))).removesuffix(".csv")


def _read_file(load: _Load, path: PurePath, twin: PurePath | None, draft: Draft) -> RawTable:
    if twin is not None:
        message = f"{cell_text(clean_cell(twin.name))} is named after the same table, and is not read."
        draft.report(message, "Keep one of them.", severity="warning")
    return read_csv(draft, load(path))


def _read_book(load: _Load, path: PurePath, known: Collection[str], draft: Draft) -> RawTable:
    """The sheet of the table's name, or else the only one that is filled."""
    from loopwright.tables.workbook import Workbook

    if draft.name not in known:
        return draft.empty()
    workbook = Workbook(load(path))
    filled = [sheet for sheet in workbook.sheets if not workbook.is_blank(sheet)]
    sheets = [sheet for sheet in filled if keyword(sheet) == draft.name] or filled
    if len(sheets) > 1:
        message = f"It is not clear which sheet holds the table: {', '.join(sheets)}."
        raise Unreadable(message, f"Give one of them, and no other, the name {draft.name}.")
    if not sheets:
        return draft.empty()
    for sheet in filled:
        if sheet not in sheets and keyword(sheet) in known:
            message = f"The sheet {sheet} is not read, since a workbook in a folder holds one table."
            draft.report(message, "Save it as a file of its own.", severity="warning")
    return workbook.read(sheets[0], draft)


def _refuse_json(draft: Draft) -> RawTable:
    raise Unreadable("Only CSV files and workbooks are read from a folder.", f"Save this table as {draft.name}.csv.")
