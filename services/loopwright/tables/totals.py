"""Recognises the row of totals that people add below a table."""

import math
from collections.abc import Sequence

from loopwright.tables.names import keyword
from loopwright.tables.numbers import NumberError, NumberStyle, parse_number
from loopwright.tables.raw import Cell

_LABELS = frozenset({"total", "totals", "grand_total", "sum", "summe", "gesamt", "totale", "totaal"})


def ends_with_totals(columns: Sequence[list[Cell]]) -> bool:
    """Whether the last row has such a label, and otherwise only the sums of its columns.

    The label alone is not enough, since something may really be called Total.
    """
    filled = [cells for cells in columns if len(cells) > 2 and cells[-1] is not None]
    if len(filled) < 2 or keyword(str(filled[0][-1])).rstrip(":") not in _LABELS:
        return False
    return any(all(_adds_up(cells, style) for cells in filled[1:]) for style in (NumberStyle.POINT, NumberStyle.COMMA))


def _adds_up(cells: list[Cell], style: NumberStyle) -> bool:
    *terms, total = (_crisp(cell, style) for cell in cells)
    return total is not None and math.isclose(sum(term or 0 for term in terms), total, rel_tol=1e-4)


def _crisp(cell: Cell, style: NumberStyle) -> float | None:
    """A spreadsheet's sum passes over text, and so over fuzzy numbers and `unlimited`."""
    try:
        low, _, _, high = parse_number(cell, style)
    except NumberError:
        return None
    return low if low == high and math.isfinite(low) else None
