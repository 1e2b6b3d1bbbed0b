"""A large LP solved roughly and quickly, by the primal-dual hybrid gradient method (Applegate and others, 2021).

A step is two products with the matrix, so time grows with the LP's size and not, as for simplex, with its square.
Steps work on a *core* of the columns that lie on cheap paths, which is chosen again at every restart. The bound is
worked out from the duals for all columns, so it holds however rough they are.
"""

from collections.abc import Iterator
from copy import copy
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from loopwright.arrays import Bools, Floats, Ints
from loopwright.solver.duality import least_within, priced_sides
from loopwright.solver.search.lp.multicommodity import Multicommodity
from loopwright.solver.search.lp.relaxation import Relaxed
from loopwright.solver.statistics import current

_SPARE = 0.5
"""Columns in the core for each that is in use or asks to be."""
_FIRST_STEPS, _GROWTH, _MOST_STEPS, _WARM_STEPS = 30, 1.2, 300, 130
"""Between restarts. From nothing, the core is wrong at first, and is chosen again sooner."""
_WEIGHTS = 2.0, 4.0, 10.0
"""How far the duals move in a step, beside the values: the least, the first and the greatest."""
_STAKE_OF_A_DECISION = 0.07
"""Of its cost. So decisions move sooner than flows, which must follow them."""
_STAKE_OF_WORTH = 0.2
_MANY_MISSED, _FALL = 0.3, 0.02
_ROUNDING = 1e-12


@dataclass(frozen=True)
class Iterate:
    """Where the method stands, by its nonzero values and the duals of the rows that took part."""

    columns: Ints
    values: Floats
    rows: Ints
    duals: Floats

    @property
    def size(self) -> int:
        """About its bytes."""
        return 16 * (len(self.columns) + len(self.rows))


@dataclass(frozen=True)
class Round:
    bound: float
    """The best so far, with its `reduced` costs. Those and the `values` are by column of the original MILP."""
    reduced: Floats
    values: Floats
    """They keep the rows only roughly."""
    cost: float
    """Of the values. It nears the LP's optimum as the bound does."""
    iterate: Iterate
    solver: "FirstOrder"

    @property
    def relaxed(self) -> Relaxed:
        return Relaxed(self.bound, self.values, self.reduced)


@dataclass(frozen=True)
class _Prices:
    bound: float
    reduced: Floats
    duals: Floats
    """To go on from."""
    path: Floats
    """By column: the reduced cost of the best path through it."""


class FirstOrder:
    """Threads may share one."""

    def __init__(self, model: Multicommodity) -> None:
        from loopwright.solver.search.lp import pdhg_steps

        self.model, self._loops, milp = model, pdhg_steps, model.milp
        self._by_row, self._by_column = pdhg_steps.arrays(milp.rows.matrix), milp.rows.matrix.T.tocsr()
        self._span = np.maximum(milp.upper - milp.lower, 1e-9)
        self._dearness = self._span / _stakes(model)
        asking = ((milp.rows.lower > 0) | (milp.rows.upper < 0)) & (model.sign == 0)
        self._asking = abs(milp.rows.matrix[np.flatnonzero(asking)])
        self._ceiling = np.isinf(milp.rows.lower) & (milp.rows.upper >= 0)

    def repriced(self, cost: Floats, keeps_steps: bool = False) -> "FirstOrder":
        """For other costs of the original MILP. If they are like the present ones, the sizes of its steps may stay."""
        twin = copy(self)
        twin.model = replace(self.model, milp=replace(self.model.milp, cost=cost[self.model.original]))
        if not keeps_steps:
            twin._dearness = self._span / _stakes(twin.model)
        return twin

    def rounds(self, lower: Floats, upper: Floats, start: Iterate | None = None) -> Iterator[Round]:
        """One after each restart, without end, within these bounds on the columns of the original MILP."""
        model, milp = self.model, self.model.milp
        lower, upper = model.bounds(lower, upper)
        values, duals, stated = np.zeros(len(milp)), np.zeros(len(milp.rows)), np.zeros(len(milp.rows), dtype=bool)
        weight, steps = _WEIGHTS[1], float(_FIRST_STEPS)
        if start is not None:
            values[start.columns], duals[start.rows], stated[start.rows] = start.values, start.duals, True
            steps = _WARM_STEPS
        values = values.clip(lower, upper)
        best = latest = self._price(values, duals, lower, upper, stated)
        core = self._core(latest.path, values, upper)
        while True:
            current().lps += 1
            earlier, duals = (values.copy(), latest, weight, stated), latest.duals.copy()
            stated, weight = self._step(np.flatnonzero(core), (lower, upper), values, duals, weight, int(steps))
            latest, steps = self._price(values, duals, lower, upper, stated), min(steps * _GROWTH, _MOST_STEPS)
            wanted = self._core(latest.path, values, upper)
            if latest.bound >= best.bound:
                best, core = latest, wanted
            else:
                # Columns were missed, and a core that only grows cannot go round in circles. If they were many, the
                # duals have run far to make up for them, and the round is better done again.
                missed, core = np.count_nonzero(wanted & ~core) / np.count_nonzero(core), core | wanted
                if missed > _MANY_MISSED and latest.bound < earlier[1].bound - _FALL * abs(best.bound):
                    values, latest, weight, stated = earlier
            duals, columns, rows = latest.duals, np.flatnonzero(values), np.flatnonzero(stated)
            iterate = Iterate(columns, values[columns], rows, duals[rows])
            summed = model.summed(columns, iterate.values)
            yield Round(best.bound, model.least(best.reduced), summed, float(milp.cost @ values), iterate, self)

    def _price(self, values: Floats, duals: Floats, lower: Floats, upper: Floats, stated: Bools) -> _Prices:
        """Rough duals leave very many columns a little below zero, and each would count against the bound in full.

        Pricing along paths leaves one error for each customer, and then none.
        """
        model, rows, price_paths = self.model, self.model.milp.rows, self._loops.price_paths
        duals = priced_sides(np.nan_to_num(duals, posinf=0.0, neginf=0.0), rows.lower, rows.upper)[0]
        priced, reduced = duals.copy(), model.milp.cost - self._by_column @ duals
        price_paths(self._by_row, model.chain, model.sign, upper, values, priced, reduced)
        price_paths(self._by_row, model.ends[~stated[model.ends]], model.sign, upper, values, priced, reduced)
        duals, path = np.where(stated, duals, priced), reduced.copy()
        found = [self._bound(priced, reduced.copy(), lower, upper)]
        price_paths(self._by_row, model.ends, model.sign, upper, values, priced, reduced)
        found.append(self._bound(priced, reduced, lower, upper))
        self._loops.add_onward_costs(self._by_row, model.chain, model.sign, upper, path)
        return _Prices(*max(found, key=lambda each: each[0]), duals, path)

    def _bound(self, duals: Floats, reduced: Floats, lower: Floats, upper: Floats) -> tuple[float, Floats]:
        rows = self.model.milp.rows
        self._loops.credit_gates(self.model.gate, upper, reduced)
        terms = priced_sides(duals, rows.lower, rows.upper)[1], least_within(reduced, lower, upper)
        # Duals may grow without end where the LP has no solution, and their sums then lose digits.
        return sum(terms) - _ROUNDING * (abs(terms[0]) + abs(terms[1])), reduced

    def _core(self, path: Floats, values: Floats, upper: Floats) -> Bools:
        dearness = np.where(upper > 0, path * self._dearness, np.inf)
        dearness[(values != 0) | (dearness <= 1e-9) | ~self.model.optional & (upper > 0)] = 0.0
        count = min(int((1 + _SPARE) * np.count_nonzero(dearness == 0)) + 500, len(path) - 1)
        core = (dearness <= np.partition(dearness, count)[count]) & ((upper > 0) | ~self.model.optional)
        # A row that asks for something gets no price while none of its columns takes part.
        starved = self._asking[np.flatnonzero(self._asking @ core == 0)].indices
        core[starved] = upper[starved] > 0
        return np.asarray(core)

    def _step(
        self, core: Ints, bounds: tuple[Floats, Floats], values: Floats, duals: Floats, weight: float, count: int
    ) -> tuple[Bools, float]:
        """Moves the values and the duals. Returns the rows that took part, and the next weight."""
        rows, matrix = self.model.milp.rows, self._by_column[core]
        lengths = np.bincount(matrix.indices, minlength=len(rows))
        unbreakable = np.bincount(matrix.indices, matrix.data > 0, len(rows)) == 0
        far = (rows.upper > 0) & (matrix.T @ values[core] < rows.upper / 2)
        idle = self._ceiling & ((duals == 0) & (unbreakable | far) | (lengths == 0))
        stated, duals[idle] = (lengths > 0) & ~idle, 0.0
        kept = np.flatnonzero(stated)
        kept = kept[_by_length(lengths[kept])]
        matrix = matrix[:, kept]
        order = _by_length(np.diff(matrix.indptr))
        core, matrix = core[order], matrix[order]

        # An item made of many others is worth far more than its lanes cost, as the duals come to show.
        sizes = sparse.csr_array((np.abs(matrix.data), matrix.indices, matrix.indptr), shape=matrix.shape)
        worth = _STAKE_OF_WORTH * (sizes @ (np.abs(duals[kept]) * (self.model.item[kept] >= 0)))
        unit = np.sqrt(self._span[core] / np.maximum(1 / self._dearness[core], worth))
        column_scale, row_scale = _equilibrate(matrix, unit)
        column_scale, row_scale = column_scale / np.sqrt(weight), row_scale * np.sqrt(weight)
        x, y = values[core] / column_scale, duals[kept] / row_scale
        cost, (lower, upper) = self.model.milp.cost[core] * column_scale, (each[core] / column_scale for each in bounds)
        new_x, new_y = self._loops.restart(
            count, matrix, (cost, lower, upper, x), (rows.lower[kept] * row_scale, rows.upper[kept] * row_scale, y)
        )
        values[core] = np.nan_to_num(new_x * column_scale).clip(bounds[0][core], bounds[1][core])
        duals[kept] = new_y * row_scale
        moved = float(np.linalg.norm(new_x - x)), float(np.linalg.norm(new_y - y))
        weight *= min(max(moved[1] / moved[0], 0.25), 4) ** 0.5 if moved[0] > 0 and moved[1] > 0 else 1.0
        return stated, min(max(weight, _WEIGHTS[0]), _WEIGHTS[2])


def _by_length(lengths: Ints) -> Ints:
    """With the lines of one length together, the processor foresees where each ends."""
    return np.argsort(lengths.clip(max=255).astype(np.uint8), kind="stable")


def _stakes(model: Multicommodity) -> Floats:
    """About how much money each column moves over its range. It makes the steps the same in any units."""
    milp = model.milp
    entries = milp.rows.matrix[np.flatnonzero(model.item >= 0)].tocoo()
    item, size = model.item[model.item >= 0][entries.row], np.abs(entries.data)
    prices, span = np.abs(milp.cost[entries.col]) / size, milp.upper - milp.lower
    sample = np.flatnonzero(prices > 0)[:: 1 + len(prices) // 100_000]
    price = np.full(item.max(initial=0) + 1, _typical(prices[sample]) if len(sample) else 1.0)
    for number in np.unique(item[sample]):
        price[number] = _typical(prices[sample[item[sample] == number]])
    stake = np.zeros(len(milp))
    np.maximum.at(stake, entries.col, size * price[item] * span[entries.col])
    typical = np.median(stake[stake > 0]) if stake.any() else 1.0
    return np.where(stake > 0, stake, _STAKE_OF_A_DECISION * np.maximum(np.abs(milp.cost) * span, typical))


def _typical(prices: Floats) -> float:
    """The median, unless most are huge ones that stand for "never"."""
    low, median = np.quantile(prices, [0.02, 0.5], method="lower")
    return float(median if median < 1000 * low else np.median(prices[prices < 1000 * low]))


def _equilibrate(matrix: sparse.csr_array, unit: Floats) -> tuple[Floats, Floats]:
    """Scales a matrix, which has a line for each column, to a norm below 1 (Pock and Chambolle, 2011).

    Returns the scales of its columns and its rows.
    """
    column, row = np.repeat(np.arange(len(unit)), np.diff(matrix.indptr)), matrix.indices
    size = np.abs(matrix.data) * unit[column]
    row_scale = 1 / np.sqrt(np.bincount(row, size * size, matrix.shape[1]) + 1e-100)
    size *= row_scale[row]
    sums = np.bincount(column, size, len(unit))
    column_scale = 0.995 * unit / np.sqrt(np.where(sums > 0, sums, 1.0))
    row_scale /= np.sqrt(np.bincount(row, size, matrix.shape[1]) + 1e-100)
    matrix.data *= column_scale[column] * row_scale[row]
    return column_scale, row_scale
