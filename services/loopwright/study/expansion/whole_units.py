"""Amounts of the items that come in whole units only."""

from typing import Literal

import numpy as np

from loopwright.arrays import Floats, Ints
from loopwright.study.expansion.coverage import Coverage
from loopwright.study.network import Items

NOISE = 1e-9
"""Defuzzifying can leave a whole number a hair off, which must not cost a unit."""


def round_to_whole_units(
    entries: Coverage, column: str, rows: Ints, items: Items, direction: Literal["up", "down"]
) -> Floats:
    """The column's amounts from the given rows, whole where the item must be, with a warning if that changes any."""
    amounts = entries.numbers_at(rows, column, 0.0)
    whole = items.integer[entries.members("item")]
    fractional = whole & ~np.isclose(amounts, np.round(amounts), rtol=1e-14, atol=NOISE)
    rounded = np.where(whole, np.round(amounts), amounts)
    rounded[fractional] = (np.ceil if direction == "up" else np.floor)(amounts[fractional])
    if fractional.any():
        entry, others = int(fractional.argmax()), int(fractional.sum()) - 1
        message = (
            f"The item comes in whole units, so {amounts[entry]:.12g} is rounded {direction} to {rounded[entry]:.0f} "
            f"for {entries.describe(entry)}" + (f", and likewise {others:,} more." if others else ".")
        )
        entries.findings.add(entries.table, int(rows[entry]), column, message, severity="warning")
    return rounded
