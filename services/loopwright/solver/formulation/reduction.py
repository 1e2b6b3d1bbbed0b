"""From the model as formulated to the smaller MILP that a solver sees, in units that suit a solver."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from loopwright.arrays import Floats, Ints
from loopwright.solver.formulation.model import Alias, Model, matrix_of
from loopwright.solver.milp import ONE, ZERO, Layout, Milp, Rows
from loopwright.solver.scaling import by_column, decisions, divided, row_units
from loopwright.study.magnitudes import unit_for


@dataclass(frozen=True)
class Reduction:
    milp: Milp
    """Without costs."""
    layout: Layout
    restore: sparse.csr_array
    """The model's values are this matrix times the MILP's."""
    columns: Ints
    """The model's column that each of the MILP's is, as `rows` has its row."""
    rows: Ints
    unit: Floats
    """How many of the study's units one of each column's is, like `row_unit`."""
    row_unit: Floats
    model_unit: Floats
    """By column of the model, like `position`."""
    position: Ints
    """Its place in the MILP. A fixed column is at ONE or ZERO."""

    def in_study_units(self, cost: Floats) -> Milp:
        milp = self.milp
        rows = divided(replace(milp.rows, matrix=by_column(milp.rows.matrix, 1 / self.unit)), 1 / self.row_unit)
        return Milp(cost / self.unit, rows, milp.lower * self.unit, milp.upper * self.unit, milp.integer)


def reduce(model: Model) -> Reduction:
    """Fixed columns become multiples of ONE, aliases sums of their columns, and empty rows go."""
    count, none = len(model), np.zeros(0, dtype=np.int64)
    aliases = [Alias(none, none, np.zeros(0)), *model.aliases]
    lower, upper, layout = model.lower.copy(), model.upper.copy(), model.layout
    lanes, onto, factor = (
        np.concatenate([getattr(alias, name) for alias in aliases]) for name in ("columns", "onto", "factor")
    )
    fractional = model.integer[lanes] & (np.abs(factor - np.round(factor)) > 1e-6)
    upper[onto[(factor > upper[lanes] * (1 + 1e-9) + 1e-9 * model.unit[lanes]) | fractional]] = 0.0
    for place in (layout.role, layout.tail, layout.head, layout.head_gate):
        place[onto] = place[lanes]
    layout.tail_gate[onto[factor > 0]] = layout.tail_gate[lanes[factor > 0]]
    own = np.bincount(lanes, minlength=count) == 0
    stays = own & ((lower != upper) | (np.arange(count) <= ZERO))
    columns, position = np.flatnonzero(stays), np.where(stays, np.cumsum(stays) - 1, np.where(lower == 0, ZERO, ONE))
    size = np.where(stays, (np.arange(count) != ZERO) * model.unit, lower)
    terms = ((np.flatnonzero(own), position[own], size[own]), (lanes, position[onto], factor * size[onto]))
    restore = matrix_of(count, len(columns), *terms)
    layout = layout.take(columns)
    layout = replace(layout, tail_gate=position[layout.tail_gate], head_gate=position[layout.head_gate])
    rows, kept = _without_constants(model, restore)
    # A bound that contradicts itself must reach the solver as a row, for it to report.
    crossed = np.flatnonzero(lower[columns] > upper[columns])
    if len(crossed):
        rows += Rows.at_most(matrix_of(1, len(columns), (np.zeros(1, dtype=np.int64), ONE, 1.0)))
    unit, integer = model.unit[columns], model.integer[columns]
    row_unit = row_units(rows, decisions(integer, upper[columns], unit))
    bounds = (lower[columns] / unit, np.maximum(lower, upper)[columns] / unit)
    # A row without terms is left only if it is broken, and must be so by more than a solver's tolerance.
    broken = np.flatnonzero(np.diff(rows.matrix.indptr) == 0)
    row_unit[broken] = unit_for(np.maximum(rows.lower, -rows.upper)[broken])
    milp = Milp(np.zeros(len(columns)), divided(rows, row_unit), *bounds, integer)
    return Reduction(milp, layout, restore, columns, kept, unit, row_unit, model.unit, position)


def _without_constants(model: Model, restore: sparse.csr_array) -> tuple[Rows, Ints]:
    rows = model.rows()
    matrix = sparse.csr_array(rows.matrix @ restore)
    unit: Floats = np.zeros(matrix.shape[1])
    unit[ONE] = 1.0
    constant = matrix @ unit
    size = abs(rows.matrix) @ (restore @ unit)
    matrix.data[matrix.indices == ONE] = 0.0
    matrix.eliminate_zeros()
    lower, upper = rows.lower - constant, rows.upper - constant
    stated = np.diff(matrix.indptr) > 0
    empty = np.flatnonzero(~stated)
    slack = 1e-7 * (model.units_of(rows.matrix[empty]) + size[empty])
    stated[empty] = (lower[empty] > slack) | (upper[empty] < -slack)
    kept = np.flatnonzero(stated)
    return Rows(matrix, lower, upper).take(kept), kept
