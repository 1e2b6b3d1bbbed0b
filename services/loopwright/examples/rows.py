"""A compact way to spell an example's tables."""

from collections.abc import Sequence
from typing import TypeAlias

Row: TypeAlias = dict[str, object]
Tables: TypeAlias = dict[str, list[Row]]


def table(header: str, *rows: Sequence[object]) -> list[Row]:
    """Rows under the columns that `header` lists, parted by spaces. None is a blank cell."""
    columns = header.split()
    return [{column: cell for column, cell in zip(columns, row, strict=True) if cell is not None} for row in rows]
