"""The compiled loops of the first-order method. A sparse matrix is its (starts, indices, entries)."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from loopwright.arrays import Floats, Ints
from loopwright.solver.search.compiled import compiled

Singles: TypeAlias = NDArray[np.float32]
Matrix: TypeAlias = tuple[NDArray[np.uint32], NDArray[np.uint32], NDArray[Any]]

_FULL = 0.98


def arrays(matrix: sparse.csr_array) -> Matrix:
    """Unsigned indices spare the check for a negative one."""
    starts, indices = (each.astype(np.int32, copy=False).view(np.uint32) for each in (matrix.indptr, matrix.indices))
    return starts, indices, matrix.data


def restart(
    count: int, by_column: sparse.csr_array, columns: tuple[Floats, ...], rows: tuple[Floats, ...]
) -> tuple[Singles, Singles]:
    """The values and duals after that many steps, of size 1, in single precision.

    `columns` are the costs, lower and upper bounds and values, and `rows` the lower and upper sides and duals.
    """
    cost, lower, upper, x, least, most, y = (each.clip(-1e30, 1e30).astype(np.float32) for each in (*columns, *rows))
    matrix = by_column.astype(np.float32)
    best_x, best_y = x.copy(), y.copy()
    _halpern_steps(
        count,
        arrays(matrix.T.tocsr()),
        arrays(matrix),
        (cost, lower, upper, x, x.copy(), x.copy(), best_x),
        (least, most, y, y.copy(), best_y),
    )
    return best_x, best_y


@compiled
def _halpern_steps(
    count: int, by_row: Matrix, by_column: Matrix, columns: tuple[Singles, ...], rows: tuple[Singles, ...]
) -> None:
    """Reflected steps, drawn back to where they began (Lu and Yang, 2024)."""
    row_starts, row_indices, row_entries = by_row
    starts, indices, entries = by_column
    cost, lower, upper, first_x, x, reflected, best_x = columns
    least, most, first_y, y, best_y = rows
    for step in range(count):
        pull = np.float32(1 / (step + 2))
        for j in range(len(x)):
            moved = x[j] - cost[j]
            for at in range(starts[j], starts[j + 1]):
                moved += entries[at] * y[indices[at]]
            best_x[j] = moved
        for j in range(len(x)):
            best_x[j] = min(max(best_x[j], lower[j]), upper[j])
            reflected[j] = best_x[j] + best_x[j] - x[j]
            x[j] = reflected[j] + pull * (first_x[j] - reflected[j])
        for i in range(len(y)):
            moved = y[i]
            for at in range(row_starts[i], row_starts[i + 1]):
                moved -= row_entries[at] * reflected[row_indices[at]]
            best_y[i] = moved
        for i in range(len(y)):
            best_y[i] += min(max(-best_y[i], least[i]), most[i])
            mirrored = best_y[i] + best_y[i] - y[i]
            y[i] = mirrored + pull * (first_y[i] - mirrored)


@compiled
def price_paths(
    by_row: Matrix, chain: Ints, sign: Floats, upper: Floats, values: Floats, duals: Floats, reduced: Floats
) -> None:
    """Give each balance of the chain in turn the price of its cheapest way, so that only a full one has a rent."""
    starts, indices, entries = by_row
    for row in chain:
        shift = np.inf
        for at in range(starts[row], starts[row + 1]):
            column = indices[at]
            if entries[at] * sign[row] > 0 and upper[column] > 0:
                cost = max(reduced[column], 0.0) if values[column] > _FULL * upper[column] else reduced[column]
                shift = min(shift, cost / (entries[at] * sign[row]))
        if shift < np.inf:
            duals[row] += shift * sign[row]
            for at in range(starts[row], starts[row + 1]):
                reduced[indices[at]] -= shift * sign[row] * entries[at]


@compiled
def add_onward_costs(by_row: Matrix, chain: Ints, sign: Floats, upper: Floats, reduced: Floats) -> None:
    """Make each column's reduced cost that of the cheapest whole path through it."""
    starts, indices, entries = by_row
    for position in range(len(chain) - 1, -1, -1):
        row, onward = chain[position], np.inf
        for at in range(starts[row], starts[row + 1]):
            if entries[at] * sign[row] < 0 and upper[indices[at]] > 0:
                onward = min(onward, -reduced[indices[at]] / (entries[at] * sign[row]))
        for at in range(starts[row], starts[row + 1]):
            if entries[at] * sign[row] > 0:
                reduced[indices[at]] += onward * entries[at] * sign[row]


@compiled
def credit_gates(gate: Ints, upper: Floats, reduced: Floats) -> None:
    """A lane carries no more than its bound × open, so what it could gain is counted to a site that it needs."""
    for column in range(len(gate)):
        if reduced[column] < 0 and gate[column] >= 0:
            reduced[gate[column]] += reduced[column] * upper[column]
            reduced[column] = 0.0
