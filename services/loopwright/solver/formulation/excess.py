"""Columns that stand for max(0, sum - bound): how far a soft limit is passed, or how many machines are added."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from loopwright.arrays import Bools, Floats, Ints
from loopwright.solver.formulation.model import Model
from loopwright.solver.milp import Role, widened


@dataclass(frozen=True)
class Excess:
    """Its owner states excess >= matrix · x - bound."""

    columns: Ints
    matrix: sparse.csr_array
    bound: float

    def true_size(self, values: Floats) -> Floats:
        return np.asarray(np.maximum(widened(self.matrix, len(values)) @ values - self.bound, 0.0))


def span_of(model: Model, matrix: sparse.csr_array) -> tuple[Floats, Floats]:
    """The least and the most that each row can be within the columns' bounds."""
    matrix = widened(matrix, len(model))
    above, below = matrix.maximum(0), matrix.minimum(0)
    return above @ model.lower + below @ model.upper, above @ model.upper + below @ model.lower


def bound_excess(model: Model, excess: Excess, rewarded: Bools) -> None:
    """An excess is at most what its sum can reach. Where more of it is rewarded, it is also no more than is true."""
    least, most = (end - excess.bound for end in span_of(model, excess.matrix))
    model.cap(excess.columns, np.maximum(most, 0.0))
    if rewarded[excess.columns].any():
        count, room = len(excess.columns), np.maximum(-least, 0.0)
        passed = model.add_columns("passed", np.ones(count), integer=True, role=Role.SWITCH)
        each, entries = np.arange(count), excess.matrix.tocoo()
        model.add_gates("excess_if_passed", passed, model.upper[excess.columns], (each, excess.columns, 1.0))
        terms = ((each, excess.columns, 1.0), (entries.row, entries.col, -entries.data), (each, passed, room))
        model.add_rows("true_excess", count, *terms, upper=room - excess.bound)
