"""How large the input may be. Each limit is checked before the memory that it guards is spent."""

from pathlib import Path

from loopwright.tables.raw import Unreadable

MAX_FILE_BYTES = 200_000_000
MAX_UNPACKED_BYTES = 600_000_000
MAX_ROWS = 5_000_000
MAX_COLUMNS = 20_000
MAX_CELLS = 30_000_000
MAX_TABLES = 500
MAX_CELL_LENGTH = 32_767

SHRINK = "Rows that name a group, or leave a key blank, can each stand for many."


def read_bytes(path: Path, suggestion: str = SHRINK) -> bytes:
    """The content of a file that is within the limit."""
    try:
        if not path.is_file():
            raise Unreadable("This is not a regular file.")
        check_size(path.stat().st_size, suggestion)
        return path.read_bytes()
    except OSError as error:
        raise Unreadable(f"The file cannot be read: {error.strerror}.") from None


def check_size(size: int, suggestion: str = SHRINK) -> None:
    if size > MAX_FILE_BYTES:
        raise Unreadable(
            f"The file has {size // 10**6:,} MB, and the limit is {MAX_FILE_BYTES // 10**6} MB.", suggestion
        )


def check_shape(rows: int, columns: int, suggestion: str = SHRINK) -> None:
    """Refuse a table whose rectangle is too large, however few of its cells are filled."""
    for count, limit, what in (
        (rows, MAX_ROWS, "rows"),
        (columns, MAX_COLUMNS, "columns"),
        (rows * columns, MAX_CELLS, "cells"),
    ):
        if count > limit:
            raise Unreadable(f"The table spans {count:,} {what}, and the limit is {limit:,}.", suggestion)


def check_table_count(count: int) -> None:
    if count > MAX_TABLES:
        raise Unreadable(f"There are {count:,} tables, and the limit is {MAX_TABLES}.")
