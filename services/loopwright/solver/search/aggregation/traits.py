"""A MILP without its hard traits: demand may be split, and a fixed charge is spread over the flow that it allows.

Only the design stays whole. Every plan is still a solution, at no greater cost, so the bound holds for the study.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from loopwright.arrays import Bools, Floats, Ints
from loopwright.solver.formulation.model import matrix_of
from loopwright.solver.milp import Milp, Role, Rows, Structure


@dataclass(frozen=True)
class Split:
    milp: Milp
    structure: Structure
    kept: Ints
    """The whole MILP's column that each of these is."""
    repriced: Callable[[Floats], Floats] = lambda cost: cost
    """From other costs of the whole MILP, which must not be negative at a switch whose own cost is not."""


def without_hard_traits(milp: Milp, structure: Structure) -> Split:
    role, rows = structure.layout.role, milp.rows
    hard = milp.integer & (role != Role.DESIGN)
    if not hard.any():
        return Split(milp, structure, np.arange(len(milp)))
    kept, substitution, gating = _spread(milp, hard & (role != Role.LANE))
    spread = np.ones(len(milp), dtype=bool)
    spread[kept] = False
    size = abs(rows.matrix)
    # A choice of one lane says no more than the demand does, and would keep periods from being added up.
    choice = (size @ ~(hard & (role == Role.LANE) | spread) == 0) & (rows.lower == -np.inf) & (rows.upper == 1)
    linking = (size @ spread > 0) & (size @ ~milp.integer == 0) & (rows.lower == -np.inf) & (rows.upper == 0) & ~gating

    # In its own rows a switch is on, so that they are plain capacities.
    matrix = sparse.csr_array(
        sparse.diags_array(~gating * 1.0) @ rows.matrix @ substitution
        + sparse.diags_array(gating * 1.0) @ rows.matrix[:, kept]
    )
    upper = np.where(gating, -(rows.matrix @ spread), rows.upper)
    idle = gating & (matrix @ milp.upper[kept] <= upper * (1 + 1e-9))
    stated = np.flatnonzero(~(choice | linking | idle))
    relaxed = Milp(
        substitution.T @ milp.cost,
        Rows(matrix, rows.lower, upper).take(stated),
        milp.lower[kept],
        milp.upper[kept],
        (milp.integer & ~hard)[kept],
    )
    coarse, *finer = (
        sparse.csr_array(pool[np.flatnonzero(abs(pool) @ spread == 0)][:, kept]) for pool in structure.links
    )
    links = (sparse.csr_array(sparse.vstack([coarse, matrix[np.flatnonzero(linking)]], format="csr")), *finer)
    return Split(relaxed, replace(structure.part(kept, stated), links=links), kept, lambda cost: substitution.T @ cost)


def _spread(milp: Milp, switches: Bools) -> tuple[Ints, sparse.csr_array, Bools]:
    """Takes out each switch that earns nothing, and helps only in rows `flow <= bound × switch`.

    It becomes the mean of flow / bound over those rows, which is no more than it was. Returns the columns that are
    left, the matrix that gives all columns from them, and those rows.
    """
    rows, entries = milp.rows, milp.rows.matrix.tocoo()
    negative = entries.data < 0
    helps = np.where(negative, np.isfinite(rows.upper)[entries.row], np.isfinite(rows.lower)[entries.row])
    plain = (np.bincount(entries.row[negative], minlength=len(rows)) == 1) & (rows.upper == 0) & np.isinf(rows.lower)
    plain &= abs(rows.matrix) @ (switches | (milp.lower < 0)) == -(rows.matrix.minimum(0) @ switches)
    spread = switches & (milp.cost >= 0) & (milp.lower == 0) & (milp.upper == 1)
    spread[entries.col[helps & ~plain[entries.row]]] = False
    gate = helps & spread[entries.col]
    row, switch, kept = entries.row[gate], entries.col[gate], np.flatnonzero(~spread)
    share = -1 / (entries.data[gate] * np.bincount(switch)[switch])
    flows = matrix_of(len(milp), len(rows), (switch, row, share)) @ rows.matrix[:, kept]
    same = matrix_of(len(milp), len(kept), (kept, np.arange(len(kept)), 1.0))
    return kept, sparse.csr_array(same + flows), np.bincount(row, minlength=len(rows)) > 0
