"""Writes tables as CSV files, a workbook or JSON, in a form that reads back the same.

Every file is written atomically. `columns` gives the order of a table's columns, and the header of an empty table;
a column that only the rows have comes after them.
"""

import csv
import io
import json
import math
import os
import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from datetime import date
from itertools import chain, count, islice
from pathlib import Path
from types import NoneType
from typing import Any

from loopwright.problems import InvalidInput, Problem
from loopwright.tables.atomic import replacing
from loopwright.tables.cells import guard

SHEET_ROWS = 1_048_575
"""What Excel holds below a header."""
_NAME_LENGTH = 31
_NOT_IN_NAMES = re.compile(r"[\[\]:*?/\\\x00-\x1f]|^'|'$")
_MEASURED_ROWS = 500
_WIDEST = 80
_ROWS_AT_ONCE = 2000
Rows = Collection[Mapping[str, object]]
Columns = Mapping[str, Sequence[str]]
ByColumn = Mapping[str, Sequence[object]]
"""One table, as the cells under each heading."""
_THREE_DECIMALS = re.compile(r"-?[1-9][0-9]{0,2}\.[0-9]{3}")
_NOT_WRITTEN = (".csv", ".tsv", ".xls", ".xlsm", ".ods")
_CSV_ENCODING = ContextVar("csv_encoding", default="utf-8")


@dataclass(frozen=True)
class SheetData:
    name: str
    header: Sequence[str]
    rows: Sequence[Sequence[object]]


@contextmanager
def csv_marked(bom: bool) -> Iterator[None]:
    """With `bom`, the CSV files that this thread writes within the block start with a byte-order mark.

    Excel needs the mark to show accents. A program that reads plain UTF-8 takes it for part of the first heading.
    """
    token = _CSV_ENCODING.set("utf-8-sig" if bom else "utf-8")
    try:
        yield
    finally:
        _CSV_ENCODING.reset(token)


def write_tables(tables: Mapping[str, Rows], path: str | os.PathLike[str], columns: Columns | None = None) -> None:
    """Write a workbook if the path ends in `.xlsx`, JSON if in `.json`, and otherwise a folder of CSV files."""
    target = Path(path)
    suffix = target.suffix.lower()
    _check_format(tables, target)
    (target.parent if suffix in (".xlsx", ".json") else target).mkdir(parents=True, exist_ok=True)
    if suffix == ".xlsx":
        write_workbook(tables, target, columns)
    elif suffix == ".json":
        _write_json(tables, target)
    else:
        for name, rows in tables.items():
            write_csv(rows, target / f"{name}.csv", (columns or {}).get(name))


def check_unused(path: Path) -> None:
    """Raises InvalidInput if writing tables there would replace something. An empty folder is free to use."""
    is_empty_folder = path.suffix.lower() not in (".xlsx", ".json") and path.is_dir() and not any(path.iterdir())
    if os.path.lexists(path) and not is_empty_folder:
        raise InvalidInput([Problem(f"{path} already exists.", suggestion="Choose another name, or remove it.")])


def write_csv(rows: Rows, path: str | os.PathLike[str], columns: Sequence[str] | None = None) -> None:
    """UTF-8 with commas. Text that a spreadsheet would run as a formula gets an apostrophe before it."""
    header = _header(rows, columns)
    with replacing(path) as draft, draft.open("w", encoding=_CSV_ENCODING.get(), newline="") as file:
        writer = csv.writer(file)
        if header:
            writer.writerow(map(guard, header))
        waiting = iter(rows)
        while block := list(islice(waiting, _ROWS_AT_ONCE)):
            writer.writerows(zip(*(_csv_column([row.get(name) for row in block]) for name in header), strict=True))


def row_count(table: ByColumn) -> int:
    return len(next(iter(table.values()), ()))


def csv_content(table: ByColumn) -> bytes:
    """As `write_csv` writes it, but quick for long tables."""
    output = io.StringIO()
    csv.writer(output).writerows(chain([table], zip(*map(csv_texts, table.values()), strict=True)))
    return csv_bytes(output.getvalue())


def csv_texts(cells: Sequence[object]) -> list[str]:
    """1.234 is written 1.2340, which no study takes for a thousand."""
    texts = {cell: _csv_cell(cell) for cell in set(cells)}
    texts |= {
        cell: f"{text}0" for cell, text in texts.items() if type(cell) is float and _THREE_DECIMALS.fullmatch(text)
    }
    return list(map(texts.__getitem__, cells))


def csv_bytes(text: str, *, marked: bool = False) -> bytes:
    return text.encode("utf-8-sig" if marked else _CSV_ENCODING.get())


def write_workbook(tables: Mapping[str, Rows], path: str | os.PathLike[str], columns: Columns | None = None) -> None:
    """A sheet for each table. One too long for a sheet goes on in `name (2)`, `name (3)` and so on."""
    sheets = []
    for name, rows in tables.items():
        header = _header(rows, (columns or {}).get(name))
        sheets.append(SheetData(name, header, [[_flat(row.get(column)) for column in header] for row in rows]))
    with replacing(path) as draft:
        write_sheets(sheets, draft)


def write_sheets(sheets: Sequence[SheetData], path: Path, rows_per_sheet: int = SHEET_ROWS) -> None:
    path.write_bytes(sheets_content(sheets, rows_per_sheet))


def sheets_content(sheets: Sequence[SheetData], rows_per_sheet: int = SHEET_ROWS) -> bytes:
    import xlsxwriter

    # Built in memory, so that a full disk is a plain OSError and leaves no half-closed archive behind.
    content = io.BytesIO()
    large = sum(len(sheet.rows) for sheet in sheets) > 50_000
    book = xlsxwriter.Workbook(content, {"constant_memory" if large else "in_memory": True, "remove_timezone": True})
    styles = _Styles(book)
    taken: set[str] = set()
    for sheet in sheets:
        for start in range(0, max(1, len(sheet.rows)), rows_per_sheet):
            name = next(name for name in _names(sheet.name) if name.lower() not in taken)
            taken.add(name.lower())
            _fill(book.add_worksheet(name), sheet.header, sheet.rows[start : start + rows_per_sheet], styles)
    book.close()
    return content.getvalue()


class _Styles:
    def __init__(self, book: Any) -> None:
        self.header = book.add_format({"bold": True, "bg_color": "#E3EAF2", "bottom": 1})
        self.whole = book.add_format({"num_format": "#,##0"})
        self.decimal = book.add_format({"num_format": "#,##0.00"})
        self.date = book.add_format({"num_format": "yyyy-mm-dd"})

    def number(self, value: float) -> Any:
        """Large numbers get thousands separators. Small ones show all their digits: a rate of 0.004 is not 0.00."""
        if abs(value) < 1000:
            return None
        return self.whole if value == int(value) else self.decimal


def _names(table: str) -> Iterator[str]:
    name = _NOT_IN_NAMES.sub("_", table[:_NAME_LENGTH]) or "table"
    yield name
    for number in count(2):
        suffix = f" ({number})"
        yield name[: _NAME_LENGTH - len(suffix)] + suffix


def _fill(page: Any, header: Sequence[str], rows: Sequence[Sequence[object]], styles: _Styles) -> None:
    for column, title in enumerate(header):
        widest = max((_width(row[column]) for row in rows[:_MEASURED_ROWS]), default=0)
        page.set_column(column, column, min(_WIDEST, max(10, len(title) + 4, widest + 2)))
        _write_text(page, 0, column, title, styles.header)
    if header:
        page.freeze_panes(1, 0)
    if header and rows:
        page.autofilter(0, 0, len(rows), len(header) - 1)
    for number, row in enumerate(rows, 1 if header else 0):
        for column, value in enumerate(row):
            if value is not None:
                _write_cell(page, number, column, value, styles)


def _width(value: object) -> int:
    return len(f"{value:,.2f}" if isinstance(value, int | float) else str(value))


def _write_cell(page: Any, row: int, column: int, value: object, styles: _Styles) -> None:
    if isinstance(value, bool):
        page.write_boolean(row, column, value)
    elif isinstance(value, int | float):
        page.write_number(row, column, value, styles.number(value))
    elif isinstance(value, date):
        page.write_datetime(row, column, value, styles.date)
    else:
        _write_text(page, row, column, str(value), None)


def _write_text(page: Any, row: int, column: int, text: str, style: Any) -> None:
    # XlsxWriter takes text between <r> and </r> for its own markup and copies it unescaped; a space prevents that.
    page.write_string(row, column, f"{text} " if text.startswith("<r>") and text.endswith("</r>") else text, style)


def _check_format(tables: Mapping[str, Rows], target: Path) -> None:
    suffix = target.suffix.lower()
    if suffix in _NOT_WRITTEN:
        advice = "Give a folder, or a name that ends in .xlsx or .json."
        raise InvalidInput([Problem(f"Tables cannot be written as {suffix}.", suggestion=advice, source=str(target))])
    for name, rows in tables.items():
        if suffix == ".xlsx" and len(rows) > SHEET_ROWS:
            message = f"The table has {len(rows):,} rows, and a sheet holds {SHEET_ROWS:,}."
            raise InvalidInput([Problem(message, name, suggestion="Write a folder or a .json file instead.")])


def _header(rows: Rows, columns: Sequence[str] | None) -> list[str]:
    return list(dict.fromkeys(chain(columns or (), chain.from_iterable(rows))))


def _plain(value: object) -> object:
    """Without numpy's types, and without the floats that files cannot hold."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, float) and not math.isfinite(value):
        return None if math.isnan(value) else "unlimited" if value > 0 else "-unlimited"
    if isinstance(value, list | tuple):
        return [_plain(member) for member in value]
    return value


def _flat(value: object) -> object:
    """A value that fits one cell: `(20, 30, 50)` for a list and `size: large; line: new` for a mapping."""
    if value is None or type(value) in (str, int, bool):
        return value
    value = _plain(value)
    if isinstance(value, list):
        return f"({', '.join(map(_text, value))})" if value else None
    if isinstance(value, Mapping):
        return "; ".join(f"{key}: {_text(member)}" for key, member in value.items()) or None
    return value


def _text(value: object) -> str:
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, float):
        return repr(value + 0.0).removesuffix(".0")
    return "" if value is None else str(value)


def _csv_column(cells: list[Any]) -> list[str]:
    """Each distinct cell is worded once. That takes cells of one type, since 1 and True are the same key."""
    kinds = set(map(type, cells))
    if kinds == {float} and math.isfinite(sum(cells)):
        texts = {cell: repr(cell + 0.0).removesuffix(".0") for cell in set(cells)}
    elif len(kinds - {NoneType}) <= 1 and kinds <= {NoneType, str, int, float, bool}:
        texts = {cell: _csv_cell(cell) for cell in set(cells)}
    else:
        return list(map(_csv_cell, cells))
    return list(map(texts.__getitem__, cells))


def _csv_cell(value: object) -> str:
    if isinstance(value, str):
        return guard(value)
    value = _flat(value)
    return _text(value) if isinstance(value, int | float) else guard(_text(value))


def _write_json(tables: Mapping[str, Rows], path: Path) -> None:
    """A row to a line, so that the file is easy to edit and to compare."""
    blocks = [json_block(name, list(rows)) for name, rows in tables.items()]
    with replacing(path) as draft:
        draft.write_text("{\n" + ",\n".join(blocks) + "\n}\n", encoding="utf-8")


def json_block(name: str, data: object) -> str:
    """A key of the document with its value, which is most often a list of rows."""
    if data and isinstance(data, list) and all(isinstance(row, Mapping) for row in data):
        value = "[\n" + ",\n".join(f"  {_json_row(row)}" for row in data) + "\n ]"
    else:
        value = json.dumps(data, ensure_ascii=False)
    return f" {json.dumps(name, ensure_ascii=False)}: {value}"


def _json_row(row: Mapping[str, object]) -> str:
    filled = {column: plain for column, value in row.items() if (plain := _plain(value)) is not None}
    return json.dumps(filled, ensure_ascii=False, allow_nan=False, default=_json_date)


def _json_date(value: object) -> str:
    if isinstance(value, date):
        return value.isoformat()
    raise TypeError(f"A cell cannot hold a value of type {type(value).__name__}.")
