"""The LP relaxation, kept warm between solves, holding only the lanes and linking rows that have been asked for."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from loopwright.arrays import Bools, Floats, Ints
from loopwright.solver.backends.highs import INFEASIBLE, Status, load, run_until
from loopwright.solver.milp import Milp, Rows
from loopwright.solver.search.lanes import LaneIndex

_FIRST_LANES = 4


@dataclass(frozen=True)
class Relaxed:
    bound: float
    """Holds for all columns, in the LP or not. Infinite if the LP has no solution."""
    values: Floats | None = None
    """None if the solve was cut short: by infeasibility, the cutoff or the clock."""
    reduced: Floats | None = None


class Relaxation:
    """`lower` and `upper` are the bounds of the next solve."""

    def __init__(self, milp: Milp, lanes: LaneIndex, columns: Ints | None = None, cuts: Rows | None = None) -> None:
        self.milp, self.lanes = milp, lanes
        self.lower, self.upper = milp.lower.copy(), milp.upper.copy()
        self.cuts = cuts or milp.rows.take(np.zeros(0, dtype=np.int64))
        self._by_column, self._cuts_by_column = milp.rows.matrix.tocsc(), self.cuts.matrix.tocsc()
        self._fresh = columns is None
        if columns is None:
            columns = np.flatnonzero(~lanes.is_lane)
        self.columns = columns
        whole = replace(milp.with_rows(self.cuts), integer=np.zeros(len(milp), dtype=bool))
        rows = replace(whole.rows, matrix=whole.rows.matrix[:, columns])
        self._loaded = self.lower[columns], self.upper[columns]
        self._highs = load(Milp(milp.cost[columns], rows, *self._loaded, whole.integer[columns]))
        self._highs.setOptionValue("simplex_dual_edge_weight_strategy", 1)
        self._tolerance = 1e-7 * max(1.0, float(np.median(np.abs(milp.cost[columns]))))

    def copy(self) -> Relaxation:
        twin = Relaxation(self.milp, self.lanes, self.columns, self.cuts)
        twin._highs.setBasis(self._highs.getBasis())
        return twin

    def fix(self, columns: Ints, values: Floats | float) -> None:
        self.lower[columns] = self.upper[columns] = values

    def release(self) -> None:
        self.lower, self.upper = self.milp.lower.copy(), self.milp.upper.copy()

    def solve(self, deadline: float, cutoff: float = np.inf, interior: bool = False) -> Relaxed:
        """Add the lanes whose reduced costs ask for them until none does, or the bound reaches the cutoff."""
        usable = self.lanes.usable(self.upper)
        self._send_bounds()
        self._add_columns(self._absent((self.lower > 0) | self._lanes_for_design(usable)))
        bound = -np.inf
        while True:
            self._highs.setOptionValue("solver", "ipx" if interior else "simplex")
            status, interior = run_until(self._highs, deadline), False
            absent = self._absent(usable)
            if status in INFEASIBLE:
                if not len(absent):
                    return Relaxed(np.inf)
                if not self._add_missing(absent, usable):
                    return Relaxed(np.inf)
                continue
            if status != Status.kOptimal:
                return Relaxed(bound)
            solution = self._highs.getSolution()
            reduced = self.milp.cost - self._priced(np.array(solution.row_dual))
            wanted = absent[reduced[absent] < -self._tolerance]
            gain = reduced[wanted] * self.upper[wanted]
            bound = max(bound, self._highs.getObjectiveValue() + float(gain.sum()))
            if bound >= cutoff:
                return Relaxed(bound)
            if not len(wanted):
                values = np.zeros(len(self.milp))
                values[self.columns] = solution.col_value
                return Relaxed(bound, values, reduced)
            self._add_columns(self.lanes.best_of(wanted, reduced[wanted]))

    def separate(self, pool: sparse.csr_array, values: Floats, most: int, least: float = 1e-3) -> int:
        """Add the pool's rows that the values violate most. Returns how many."""
        violation = pool @ values
        violated = np.flatnonzero(violation > least)
        violated = violated[np.argsort(-violation[violated], kind="stable")[:most]]
        if len(violated):
            rows = Rows.at_most(pool[violated])
            part = rows.matrix[:, self.columns]
            starts, indices = part.indptr.astype(np.int32), part.indices.astype(np.int32)
            self._highs.addRows(len(rows), rows.lower, rows.upper, part.nnz, starts, indices, part.data)
            self._set_cuts(self.cuts + rows)
        return len(violated)

    def prune(self, relaxed: Relaxed) -> None:
        """Take out the cuts that are slack, and the lanes that are far from being wanted, at the last solve."""
        if relaxed.values is None or relaxed.reduced is None:
            return
        slack = self.cuts.matrix @ relaxed.values < -0.02
        self._highs.deleteRows(int(slack.sum()), (len(self.milp.rows) + np.flatnonzero(slack)).astype(np.int32))
        self._set_cuts(self.cuts.take(np.flatnonzero(~slack)))
        idle = self.lanes.is_lane[self.columns] & (relaxed.values[self.columns] == 0)
        price = np.where(idle, relaxed.reduced[self.columns], 0.0)
        room = 3 * len(self.milp.rows) + len(self.cuts)
        if np.count_nonzero(price > self._tolerance) > room:
            kept = price <= np.sort(price[price > self._tolerance])[room]
            self._highs.deleteCols(int((~kept).sum()), np.flatnonzero(~kept).astype(np.int32))
            self.columns, self._loaded = self.columns[kept], (self._loaded[0][kept], self._loaded[1][kept])

    def _lanes_for_design(self, usable: Bools) -> Bools:
        """Before the first solve, the cheapest lanes between the sites that may open."""
        fresh, self._fresh = self._fresh, False
        return self.lanes.cheapest(usable, _FIRST_LANES) if fresh else np.zeros(len(usable), dtype=bool)

    def _set_cuts(self, cuts: Rows) -> None:
        self.cuts, self._cuts_by_column = cuts, cuts.matrix.tocsc()

    def _absent(self, among: Bools) -> Ints:
        absent = among.copy()
        absent[self.columns] = False
        return np.flatnonzero(absent)

    def _priced(self, duals: Floats) -> Floats:
        base = len(self.milp.rows)
        return np.asarray(self.milp.rows.matrix.T @ duals[:base] + self.cuts.matrix.T @ duals[base:])

    def _send_bounds(self) -> None:
        lower, upper = self.lower[self.columns], self.upper[self.columns]
        changed = np.flatnonzero((lower != self._loaded[0]) | (upper != self._loaded[1]))
        self._highs.changeColsBounds(len(changed), changed.astype(np.int32), lower[changed], upper[changed])
        self._loaded = lower, upper

    def _add_missing(self, absent: Ints, usable: Bools) -> bool:
        """Add lanes that could end an infeasibility. False if its proof holds for the absent lanes too."""
        near = self._absent(usable & self.lanes.cheapest(usable, _FIRST_LANES))
        if len(near):
            self._add_columns(near)
            return True
        _, exists, ray = self._highs.getDualRay()  # type: ignore[attr-defined]
        if not exists:
            self._add_columns(absent)
            return True
        helping = absent[self._priced(np.asarray(ray))[absent] > 1e-9 * np.abs(ray).max()]
        self._add_columns(self.lanes.best_of(helping, self.milp.cost[helping]))
        return len(helping) > 0

    def _add_columns(self, new: Ints) -> None:
        if not len(new):
            return
        part = sparse.vstack([self._by_column[:, new], self._cuts_by_column[:, new]], format="csc")
        lower, upper = self.lower[new], self.upper[new]
        starts, indices = part.indptr.astype(np.int32), part.indices.astype(np.int32)
        self._highs.addCols(len(new), self.milp.cost[new], lower, upper, part.nnz, starts, indices, part.data)
        self.columns = np.append(self.columns, new)
        self._loaded = np.append(self._loaded[0], lower), np.append(self._loaded[1], upper)
