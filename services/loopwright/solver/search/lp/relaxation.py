"""The LP relaxation, kept warm between solves. Lanes come in by column generation, and cuts from pools."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from loopwright.arrays import Bools, Floats, Ints
from loopwright.solver.backends.highs import (
    AT_LOWER,
    AT_UPPER,
    BASIC,
    INFEASIBLE,
    Highs,
    Status,
    basic_variables,
    load,
    run_until,
    set_basis,
)
from loopwright.solver.duality import least_within, priced_sides
from loopwright.solver.milp import Milp, Rows, widened
from loopwright.solver.search.lp.lanes import LaneIndex


@dataclass(frozen=True)
class Cuts:
    parts: tuple[tuple[sparse.csr_array, Ints], ...] = ()

    def __len__(self) -> int:
        return sum(len(numbers) for _, numbers in self.parts)

    def plus(self, pool: sparse.csr_array, numbers: Ints) -> Cuts:
        if self.parts and self.parts[-1][0] is pool:
            return Cuts((*self.parts[:-1], (pool, np.append(self.parts[-1][1], numbers))))
        return Cuts((*self.parts, (pool, numbers)))

    def where(self, kept: Bools) -> Cuts:
        left, at = [], 0
        for pool, numbers in self.parts:
            if len(own := numbers[kept[at : at + len(numbers)]]):
                left.append((pool, own))
            at += len(numbers)
        return Cuts(tuple(left))

    def rows(self, width: int) -> Rows:
        """For a MILP of that width, which may have more columns than the pools."""
        blocks = [widened(pool[numbers], width) for pool, numbers in self.parts] or [sparse.csr_array((0, width))]
        return Rows.at_most(sparse.csr_array(sparse.vstack(blocks, format="csr")) if blocks[1:] else blocks[0])


_FIRST_LANES = 4
_IDLE = 0.75
"""Lanes without flow that a start keeps, for each of its rows."""
_VIOLATED = 1e-3
_SLACK = 0.02
_WANTED = 1e-7
"""A reduced cost below minus this asks for its lane. What smaller ones could gain is taken off the bound."""


@dataclass(frozen=True)
class Relaxed:
    bound: float
    """Holds for all columns, in the LP or not. Infinite if the LP has no solution."""
    values: Floats | None = None
    """None if the solve was cut short: by infeasibility, the cutoff or the clock."""
    reduced: Floats | None = None


@dataclass(frozen=True)
class Start:
    """The columns, cuts and basis from which to solve an LP that is like one solved before."""

    columns: Ints
    cuts: Cuts
    column_status: Ints
    row_status: Ints


class Relaxation:
    """`lower` and `upper` are the bounds of the next solve."""

    columns: Ints
    cuts: Rows
    _chosen: Cuts
    """The same cuts, by their places in their pools."""
    _highs: Highs
    _loaded: tuple[Floats, Floats]

    def __init__(self, milp: Milp, lanes: LaneIndex, columns: Ints | None = None, cuts: Cuts | None = None) -> None:
        self.milp, self.lanes = milp, lanes
        self.lower, self.upper = milp.lower.copy(), milp.upper.copy()
        self.row_upper = milp.rows.upper
        self._by_column = milp.rows.by_column
        self._across = self._by_column.T
        self._fresh = columns is None
        columns = np.flatnonzero(~lanes.is_lane) if columns is None else columns
        self._load(columns, cuts or Cuts())

    def copy(self) -> Relaxation:
        twin = Relaxation(self.milp, self.lanes, self.columns, self._chosen)
        twin._highs.setBasis(self._highs.getBasis())
        return twin

    def start(self, relaxed: Relaxed) -> Start:
        """From the last solve, without the cuts and lanes that it has no use for."""
        assert relaxed.values is not None
        assert relaxed.reduced is not None
        base, values = len(self.milp.rows), relaxed.values[self.columns]
        basic_columns, basic_rows = basic_variables(self._highs)
        column_status = np.where(basic_columns, BASIC, np.where(values > self._loaded[0], AT_UPPER, AT_LOWER))
        upper = np.append(self.milp.rows.upper, self.cuts.upper)
        at_upper = np.array(self._highs.getSolution().row_value) > upper - 1e-6 * (1 + np.abs(upper).clip(max=1e15))
        row_status = np.where(basic_rows, BASIC, np.where(at_upper, AT_UPPER, AT_LOWER))
        idle = self.lanes.is_lane[self.columns] & (column_status == AT_LOWER)
        price = np.where(idle, relaxed.reduced[self.columns], -np.inf)
        price[idle & ~self.lanes.usable(self.upper)[self.columns]] = np.inf
        room = int(_IDLE * (base + np.count_nonzero(~basic_rows[base:])))
        kept = (price < np.inf) & (price <= np.sort(price)[min(int((~idle).sum()) + room, len(price) - 1)])
        cuts = self.cuts.matrix
        undecided, carrying = cuts.minimum(0) @ (self.upper - self.lower) < 0, cuts.maximum(0) @ relaxed.values > 1e-3
        needed = ~basic_rows[base:] | (undecided & carrying & (cuts @ relaxed.values > -_SLACK))
        rows = np.append(np.ones(base, dtype=bool), needed)
        statuses = column_status[kept].astype(np.int8), row_status[rows].astype(np.int8)
        return Start(self.columns[kept].astype(np.int32), self._chosen.where(needed), *statuses)

    def resume(self, start: Start | None, renew: bool = False) -> None:
        """With the present bounds. Without a start, or with `renew`, the next solve takes in the cheapest lanes."""
        self._fresh = renew or start is None
        if start is None:
            return self._load(np.flatnonzero(~self.lanes.is_lane), Cuts())
        self._load(start.columns, start.cuts)
        # Few steps are needed from here, and undoing a perturbation would add to them.
        self._highs.setOptionValue("dual_simplex_cost_perturbation_multiplier", 0.0)
        self._highs.setOptionValue("simplex_update_limit", 50)
        set_basis(self._highs, start.column_status, start.row_status)

    def renew(self, values: Floats) -> None:
        """The next solve takes in the lanes of these values, and the cheapest between the sites that may open."""
        self._fresh = True
        self._add_columns(self._absent(self.lanes.usable(self.upper) & (values > 0)))

    def restart(self, guide: Relaxed) -> None:
        """Afresh, with the lanes that a like LP uses or finds cheapest. They are so few that presolve does the most."""
        assert guide.values is not None
        assert guide.reduced is not None
        lanes, usable = self.lanes, self.lanes.usable(self.upper)
        chosen, open_ = ~lanes.is_lane | usable & (guide.values > 0), np.flatnonzero(usable & lanes.is_lane)
        best = lanes.best_of(open_, guide.reduced[open_])
        # Between sites, customers need a third lane or a fourth for the loads to be shifted.
        chosen[best] = chosen[open_[np.argsort(guide.reduced[open_], kind="stable")[: len(best)]]] = True
        self._fresh = False
        self._load(np.flatnonzero(chosen | lanes.cheapest(usable & ~lanes.is_last_leg, 4 * _FIRST_LANES)), Cuts())

    def reprice(self, cost: Floats) -> None:
        """The basis stays feasible, so the next solve takes few steps."""
        self.milp = replace(self.milp, cost=cost)
        self._highs.changeColsCost(len(self.columns), np.arange(len(self.columns), dtype=np.int32), cost[self.columns])

    def duals(self) -> Floats:
        """Of the MILP's own rows, at the last solve."""
        return np.array(self._highs.getSolution().row_dual[: len(self.milp.rows)])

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
            latest, reduced = self._dual_bound(self.milp.cost, np.array(solution.row_dual), absent)
            wanted = absent[reduced[absent] < -_WANTED]
            if (bound := max(bound, latest)) >= cutoff:
                return Relaxed(bound)
            if not len(wanted):
                values = np.zeros(len(self.milp))
                values[self.columns] = solution.col_value
                return Relaxed(latest, values, reduced)
            self._add_columns(self.lanes.best_of(wanted, reduced[wanted]))

    def separate(self, pool: sparse.csr_array, values: Floats, most: int) -> int:
        """Add the pool's rows that the values violate most. Returns how many."""
        violation = pool @ values
        violated = np.flatnonzero(violation > _VIOLATED)
        violated = violated[np.argsort(-violation[violated], kind="stable")[:most]]
        if len(violated):
            rows = Rows.at_most(pool[violated])
            part = rows.matrix[:, self.columns]
            starts, indices = part.indptr.astype(np.int32), part.indices.astype(np.int32)
            self._highs.addRows(len(rows), rows.lower, rows.upper, part.nnz, starts, indices, part.data)
            self.cuts, self._chosen = self.cuts + rows, self._chosen.plus(pool, violated)
        return len(violated)

    def prune(self, relaxed: Relaxed) -> None:
        """Take out the cuts that are slack, and the lanes that are far from being wanted, at the last solve."""
        if relaxed.values is None or relaxed.reduced is None:
            return
        slack = self.cuts.matrix @ relaxed.values < -_SLACK
        self._highs.deleteRows(int(slack.sum()), (len(self.milp.rows) + np.flatnonzero(slack)).astype(np.int32))
        self.cuts, self._chosen = self.cuts.take(np.flatnonzero(~slack)), self._chosen.where(~slack)
        idle = self.lanes.is_lane[self.columns] & (relaxed.values[self.columns] == 0)
        price = np.where(idle, relaxed.reduced[self.columns], 0.0)
        room = 3 * len(self.milp.rows) + len(self.cuts)
        if np.count_nonzero(price > _WANTED) > room:
            kept = price <= np.sort(price[price > _WANTED])[room]
            self._highs.deleteCols(int((~kept).sum()), np.flatnonzero(~kept).astype(np.int32))
            self.columns, self._loaded = self.columns[kept], (self._loaded[0][kept], self._loaded[1][kept])

    def _lanes_for_design(self, usable: Bools) -> Bools:
        """Before the first solve, the cheapest lanes between the sites that may open."""
        fresh, self._fresh = self._fresh, False
        return self.lanes.cheapest(usable, _FIRST_LANES) if fresh else np.zeros(len(usable), dtype=bool)

    def _load(self, columns: Ints, chosen: Cuts) -> None:
        cuts = chosen.rows(len(self.milp))
        self.columns, self.cuts, self._chosen = columns, cuts, chosen
        self._loaded = self.lower[columns], self.upper[columns]
        bounds = np.append(self.milp.rows.lower, cuts.lower), np.append(self.milp.rows.upper, cuts.upper)
        rows = Rows(self._entries(columns), *bounds)  # type: ignore[arg-type]
        self._highs = load(Milp(self.milp.cost[columns], rows, *self._loaded, np.zeros(len(columns), dtype=bool)))
        self._highs.setOptionValue("simplex_dual_edge_weight_strategy", 1)

    def _entries(self, columns: Ints) -> sparse.csc_array:
        own = self._by_column[:, columns]
        return sparse.csc_array(sparse.vstack([own, self.cuts.matrix[:, columns].tocsc()])) if len(self.cuts) else own

    def _absent(self, among: Bools) -> Ints:
        absent = among.copy()
        absent[self.columns] = False
        return np.flatnonzero(absent)

    def _dual_bound(self, cost: Floats | float, duals: Floats, absent: Ints) -> tuple[float, Floats]:
        """What any duals prove for the LP's columns and the absent ones together, and the reduced costs."""
        sides = np.append(self.milp.rows.lower, self.cuts.lower), np.append(self.row_upper, self.cuts.upper)
        duals, bound = priced_sides(duals, *sides)
        reduced = cost - self._priced(duals)
        gaining = absent[reduced[absent] < 0]
        bound += least_within(reduced[self.columns], *self._loaded) + float(reduced[gaining] @ self.upper[gaining])
        return bound, reduced

    def _priced(self, duals: Floats) -> Floats:
        base = len(self.milp.rows)
        priced = np.asarray(self._across @ duals[:base])
        return priced + self.cuts.matrix.T @ duals[base:] if len(self.cuts) else priced

    def _send_bounds(self) -> None:
        lower, upper = self.lower[self.columns], self.upper[self.columns]
        changed = np.flatnonzero((lower != self._loaded[0]) | (upper != self._loaded[1]))
        self._highs.changeColsBounds(len(changed), changed.astype(np.int32), lower[changed], upper[changed])
        self._loaded = lower, upper

    def _add_missing(self, absent: Ints, usable: Bools) -> bool:
        """Add lanes that could end an infeasibility. False if its proof holds for the absent lanes too."""
        # Asked for a ray that it does not have, HiGHS would solve again, and slowly.
        exists = self._highs.getDualRayExist()[1]  # type: ignore[attr-defined]
        for count in (_FIRST_LANES,) if exists else (_FIRST_LANES, 2 * _FIRST_LANES):
            if len(near := self._absent(self.lanes.cheapest(usable, count))):
                self._add_columns(near)
                return True
        if not exists:
            self._add_columns(absent)
            return True
        ray = self._highs.getDualRay()[2]  # type: ignore[attr-defined]
        shortfall, reduced = self._dual_bound(0.0, np.asarray(ray) / np.abs(ray).max(), absent)
        if shortfall > _WANTED:
            return False
        helping = absent[reduced[absent] < -1e-9]
        self._add_columns(self.lanes.best_of(helping, self.milp.cost[helping]) if len(helping) else absent)
        return True

    def _add_columns(self, new: Ints) -> None:
        if not len(new):
            return
        part = self._entries(new)
        lower, upper = self.lower[new], self.upper[new]
        starts, indices = part.indptr.astype(np.int32), part.indices.astype(np.int32)
        self._highs.addCols(len(new), self.milp.cost[new], lower, upper, part.nnz, starts, indices, part.data)
        self.columns = np.append(self.columns, new)
        self._loaded = np.append(self._loaded[0], lower), np.append(self._loaded[1], upper)
