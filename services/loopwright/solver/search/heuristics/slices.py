"""The part of a MILP that concerns one period and scenario, as a small MILP of its own."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from loopwright.arrays import Bools, Floats, Ints
from loopwright.solver.milp import ONE, ZERO, Milp, Role, Rows, Structure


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


class Slicer:
    def __init__(self, milp: Milp, structure: Structure) -> None:
        self.milp, self.whole = milp, structure
        layout, scenarios = structure.layout, len(structure.probability)
        self.matrix = milp.rows.matrix.tocsc()
        self.rising, self.falling = self.matrix.maximum(0), self.matrix.minimum(0)
        self.is_balance = np.pad(structure.row_balance >= 0, (0, len(milp.rows) - len(structure.row_balance)))
        self.row_slice = np.full(len(milp.rows), -1)
        self.row_slice[self.is_balance] = structure.balance_slice[structure.row_balance[structure.row_balance >= 0]]
        self.shared: Bools = (layout.period < 0) | ((layout.scenario < 0) & (scenarios > 1))
        """Columns that belong to several slices."""
        self.slice: Ints = np.maximum(layout.period, 0) * scenarios + np.maximum(layout.scenario, 0)
        """The first slice that each column belongs to."""

    def part(
        self, values: Floats, number: int, free: Bools, unplanned: Bools, cost: Floats
    ) -> tuple[Ints, Milp | None]:
        """The free columns and their MILP, which is None if plainly infeasible. Shared decisions may only rise.

        Unplanned columns add nothing to a balance. In any other row they are taken to help as far as they can.
        """
        milp = self.milp
        free = free.copy()
        free[[ONE, ZERO]] = True
        lower = np.where(milp.integer & self.shared, values, milp.lower)
        held, room = self.matrix @ np.where(free, lower, values), np.where(unplanned & ~free, milp.upper - values, 0.0)
        most = milp.rows.upper - held - np.where(self.is_balance, 0.0, self.falling @ room)
        least = milp.rows.lower - held - np.where(self.is_balance, 0.0, self.rising @ room)
        columns = np.flatnonzero(free)
        matrix = self.matrix[:, columns].tocsr()
        stated = np.diff(matrix.indptr) > 0
        stated &= ~self.is_balance | (self.row_slice == number)
        rows = Rows(matrix, least, most).take(np.flatnonzero(stated))
        span = _without_blocked(rows, (milp.upper - lower)[columns])
        above, below = rows.matrix.maximum(0) @ span, rows.matrix.minimum(0) @ span
        if np.any(above < rows.lower - 1e-6) or np.any(below > rows.upper + 1e-6):
            return columns, None
        live = (span > 0) | (columns <= ZERO)
        values[columns] = lower[columns]
        rows = rows.take(np.flatnonzero((above > rows.upper) | (below < rows.lower)))
        columns, span = columns[live], span[live]
        matrix = _tightened(replace(rows, matrix=rows.matrix[:, np.flatnonzero(live)]), span, milp.integer[columns])
        shift = matrix @ lower[columns]
        rows = Rows(matrix, rows.lower + shift, rows.upper + shift)
        return columns, Milp(cost[columns], rows, lower[columns], lower[columns] + span, milp.integer[columns])

    def structure(self, columns: Ints) -> Structure:
        return self.whole.part(columns, np.zeros(0, dtype=np.int64))


def with_room_to_pack(part: Milp, role: Ints, margin: float) -> Milp:
    """Capacities less a margin of the largest thing assigned to them, so that whole assignments fit where parts did."""
    entries = part.rows.matrix.tocoo()
    largest = np.zeros(len(part.rows))
    np.maximum.at(largest, entries.row, entries.data * (part.integer & (role == Role.LANE))[entries.col])
    capacity = (entries.data < -2 * largest[entries.row]) & (role[entries.col] == Role.DESIGN)
    entries.data = entries.data + capacity * np.isinf(part.rows.lower)[entries.row] * margin * largest[entries.row]
    return replace(part, rows=replace(part.rows, matrix=sparse.csr_array(entries)))


def _without_blocked(rows: Rows, span: Floats) -> Floats:
    """How far each column can rise, given that none can in a row that has no room and nothing to make room."""
    rising, falling = rows.matrix.maximum(0), -rows.matrix.minimum(0)
    for _ in range(10):
        full = (rows.upper <= 1e-9) & (falling @ span == 0)
        empty = (rows.lower >= -1e-9) & (rising @ span == 0)
        blocked = (rising.T @ full + falling.T @ empty > 0) & (span > 0)
        if not blocked.any():
            break
        span = np.where(blocked, 0.0, span)
    return span


def _tightened(rows: Rows, span: Floats, integer: Bools) -> sparse.csr_array:
    """In a row `flow <= bound × switch`, the bound need be no more than the flow that is left in it."""
    entries = rows.matrix.tocoo()
    negative = entries.data < 0
    gating = (np.bincount(entries.row[negative], minlength=len(rows)) == 1) & (rows.upper == 0) & np.isinf(rows.lower)
    switch = negative & gating[entries.row] & (integer & (span == 1))[entries.col]
    reach = rows.matrix.maximum(0) @ span
    entries.data = np.where(switch, np.maximum(entries.data, -reach[entries.row]), entries.data)
    return sparse.csr_array(entries)
