"""A MILP without its plain fixed charges: each is spread over the flow that it allows, and paid if any flows."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from loopwright.arrays import Bools, Floats, Ints
from loopwright.solver.milp import Milp


@dataclass(frozen=True)
class Slopes:
    milp: Milp
    kept: Ints
    switches: Ints
    use: sparse.csr_array
    """By switch and kept column: the share of the switch that a unit of the column needs."""

    def restored(self, values: Floats) -> Floats:
        whole = np.zeros(len(self.kept) + len(self.switches))
        whole[self.kept], whole[self.switches] = values, self.use @ values > 0
        return whole


def spread_charges(milp: Milp, candidates: Bools) -> Slopes:
    """Take out each candidate switch that costs something or nothing, and helps in one row `flow <= bound × switch`.

    It may hinder in other rows, so a restored solution has to be checked.
    """
    rows, entries = milp.rows, milp.rows.matrix.tocoo()
    helps = np.where(entries.data < 0, np.isfinite(rows.upper[entries.row]), np.isfinite(rows.lower[entries.row]))
    alone = np.bincount(entries.row[entries.data < 0], minlength=len(rows)) == 1
    gate = helps & (alone & (rows.upper == 0) & np.isinf(rows.lower))[entries.row]
    plain = candidates & (milp.cost >= 0) & (milp.lower == 0) & (milp.upper == 1)
    plain &= np.bincount(entries.col[helps], minlength=len(milp)) == 1
    gate &= plain[entries.col]
    switches, gates = entries.col[gate], entries.row[gate]
    kept = np.setdiff1d(np.arange(len(milp)), switches)
    matrix = rows.matrix[:, kept]
    use = sparse.csr_array(sparse.diags_array(-1 / entries.data[gate]) @ matrix[gates])
    # A row over several columns may be a capacity too, which must stay.
    upper = rows.upper.copy()
    upper[gates] = -entries.data[gate]
    needed = np.ones(len(rows), dtype=bool)
    needed[gates] = use @ milp.upper[kept] > 1 + 1e-9
    rest = replace(rows, matrix=matrix, upper=upper).take(np.flatnonzero(needed))
    cost = milp.cost[kept] + use.T @ milp.cost[switches]
    return Slopes(Milp(cost, rest, milp.lower[kept], milp.upper[kept], milp.integer[kept]), kept, switches, use)
