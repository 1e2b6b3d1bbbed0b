"""A minimising MILP, assembled from arrays."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_array

from loopwright.arrays import Bools, Floats, Ints


@dataclass(frozen=True)
class Milp:
    cost: Floats
    lower: Floats
    upper: Floats
    integer: Bools
    matrix: csr_array
    row_lower: Floats
    row_upper: Floats


class MilpBuilder:
    """Columns and rows are added in blocks, and come back as their positions. Arguments broadcast."""

    def __init__(self) -> None:
        self.column_count = 0
        self._row_count = 0
        self._columns: list[list[Floats]] = []
        self._rows: list[list[Floats]] = []
        self._entries: list[list[Floats]] = []

    def columns(self, count: int, upper: ArrayLike = np.inf, integer: ArrayLike = False, lower: ArrayLike = 0) -> Ints:
        self._columns.append(_filled(count, lower, upper, integer))
        self.column_count += count
        return np.arange(self.column_count - count, self.column_count)

    def binaries(self, count: int) -> Ints:
        return self.columns(count, 1, True)

    def rows(self, count: int, lower: ArrayLike = -np.inf, upper: ArrayLike = np.inf) -> Ints:
        self._rows.append(_filled(count, lower, upper))
        self._row_count += count
        return np.arange(self._row_count - count, self._row_count)

    def add(self, rows: ArrayLike, columns: Ints, coefficients: ArrayLike = 1) -> None:
        """Entries in the same place add up."""
        self._entries.append(_filled(len(columns), rows, columns, coefficients))

    def at_most(self, left: Ints, right: Ints, factor: ArrayLike = 1) -> None:
        """left <= factor × right, column by column."""
        rows = self.rows(len(left), upper=0)
        self.add(rows, left)
        self.add(rows, right, np.negative(factor))

    def finish(self, cost: Floats) -> Milp:
        """Leaves out the rows that bound nothing, or that hold no entry and are met anyway."""
        lower, upper, integer = map(np.concatenate, zip(*self._columns, strict=True))
        row_lower, row_upper = map(np.concatenate, zip(*self._rows, strict=True))
        rows, columns, values = map(np.concatenate, zip(*self._entries, strict=True))
        places = rows.astype(np.int32), columns.astype(np.int32)
        matrix = csr_array((values, places), shape=(self._row_count, self.column_count))
        matrix.eliminate_zeros()
        bounded = np.isfinite(row_lower) | np.isfinite(row_upper)
        kept = np.flatnonzero(bounded & ((np.diff(matrix.indptr) > 0) | (row_lower > 0) | (row_upper < 0)))
        return Milp(cost, lower, upper, integer > 0, matrix[kept], row_lower[kept], row_upper[kept])


def _filled(count: int, *values: ArrayLike) -> list[Floats]:
    return [np.broadcast_to(np.asarray(value, dtype=np.float64), count) for value in values]
