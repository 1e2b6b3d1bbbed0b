"""A MILP in whole numbers only, for a solver that knows no others."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from loopwright.arrays import Floats
from loopwright.solver.milp import Milp, Rows

_STEPS = 2.0**30


@dataclass(frozen=True)
class Lattice:
    milp: Milp
    step: Floats
    """What one unit of each column stands for."""
    error: float
    """The lattice's optimum lies at most this far above the true one."""


def on_lattice(milp: Milp) -> Lattice:
    """Count each continuous column in small steps, and widen each row by what rounding to a step can do to it.

    Any solution of the MILP, rounded to the nearest steps, then solves the result.
    """
    size = np.maximum(np.abs(milp.lower), np.abs(milp.upper))
    exact = milp.integer | (milp.lower == milp.upper) & (milp.lower == np.round(milp.lower))
    step = np.where(exact, 1.0, 2.0 ** np.ceil(np.log2(np.maximum(size, 1e-6) / _STEPS)))
    rounding = np.where(exact, 0.0, step / 2)
    slack = abs(milp.rows.matrix) @ rounding
    matrix = sparse.csr_array(milp.rows.matrix @ sparse.diags_array(step))
    # In units of its own slack, a row's precision does not depend on the size of the study's numbers.
    scale = np.where(slack > 0, 2.0 ** -np.floor(np.log2(np.where(slack > 0, slack, 1.0))), 1.0)
    matrix = sparse.csr_array(sparse.diags_array(scale) @ matrix)
    rows = Rows(matrix, (milp.rows.lower - slack) * scale, (milp.rows.upper + slack) * scale)
    whole = np.ones(len(milp), dtype=bool)
    lattice = Milp(milp.cost * step, rows, np.round(milp.lower / step), np.round(milp.upper / step), whole)
    return Lattice(lattice, step, float(np.abs(milp.cost) @ rounding))
