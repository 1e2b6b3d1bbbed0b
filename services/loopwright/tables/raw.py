"""A table as it was read, before any column has a meaning."""

from dataclasses import dataclass
from datetime import date
from typing import TypeAlias

from loopwright.problems import Problem

Cell: TypeAlias = "str | int | float | bool | date | list[Cell] | None"
"""`None` is blank and text is stripped. Other types appear only where the format has them."""


@dataclass(frozen=True)
class RawTable:
    """The header and the rows of one table, without titles, empty rows and empty columns."""

    name: str
    """The table's name as a keyword, such as `demand`."""
    source: str
    """The table as the user knows it, such as `Demand.csv`."""
    header: tuple[str, ...]
    """As typed, and without repeats. Only the first can be empty, as in the corner of a matrix."""
    header_row: int | None
    """`None` for JSON and Python data, where the header is not a row."""
    rows: tuple[int, ...]
    """The user's number for each row. Rows of JSON and Python data count from 1."""
    columns: tuple[list[Cell], ...]
    """One list for each entry of `header`, as long as `rows`."""
    delimiter: str | None = None
    """What parts the cells, as a hint to the decimal sign: a comma for JSON and Python, `None` for a workbook."""


@dataclass(frozen=True)
class RuleFile:
    """The text of a `.fis` file. Its name serves only in messages."""

    name: str
    text: str


@dataclass(frozen=True)
class RawTables:
    """A whole study or assessment as it was read, which needs its files no more."""

    tables: tuple[RawTable, ...]
    rule_files: tuple[RuleFile, ...] = ()
    warnings: tuple[Problem, ...] = ()
    """From reading the files."""


class Unreadable(Exception):
    """A file or a table cannot be read at all."""

    def __init__(self, message: str, suggestion: str | None = None, row: int | None = None) -> None:
        super().__init__(message)
        self.message = message
        self.suggestion = suggestion
        self.row = row
