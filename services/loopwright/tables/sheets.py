"""Lays out tables as the sheets of an .xlsx file."""

import io
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from itertools import count
from pathlib import Path
from typing import Any

SHEET_ROWS = 1_048_575
"""What Excel holds below a header."""

_NAME_LENGTH = 31
_NOT_IN_NAMES = re.compile(r"[\[\]:*?/\\\x00-\x1f]|^'|'$")
_MEASURED_ROWS = 500
_WIDEST = 80


@dataclass(frozen=True)
class Sheet:
    name: str
    header: Sequence[str]
    rows: Sequence[Sequence[object]]


def write_sheets(sheets: Sequence[Sheet], path: Path, rows_per_sheet: int = SHEET_ROWS) -> None:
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
    path.write_bytes(content.getvalue())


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
    for number, row in enumerate(rows, 1):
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
