"""Warm LPs that can be turned in any direction between the objectives."""

from collections import deque
from dataclasses import replace

import numpy as np

from loopwright.arrays import Floats, Ints
from loopwright.solver.backends.highs import INFEASIBLE, Status, run_until
from loopwright.solver.formulate import Formulation
from loopwright.solver.scalarisation import Scalarised, scalarised
from loopwright.solver.search.lp.lanes import LaneIndex
from loopwright.solver.search.lp.relaxation import Relaxation, Relaxed, Start
from loopwright.solver.task import Scalarisation

_WHOLE = 2500
"""Columns. Up to here, pricing lanes in costs more than it saves."""
_FARTHEST = 1e3
"""In spans: how far from its target a plan may lie."""
_SHARE_OF_WEIGHTS = 0.02


class ReferencePointModel:
    """A MILP with a row for each objective: loss / span - miss <= target, after Wierzbicki (1980)."""

    def __init__(self, formulation: Formulation, span: Floats) -> None:
        count = len(span)
        costs = np.array([formulation.cost(position) for position in range(count)]) / span[:, None]
        sizes = np.abs(costs).sum(axis=0)
        # The LP's tolerances are absolute, so a typical cost is made about 10.
        self.unit = float(np.clip(10 / np.median(sizes[sizes > 0]), 1e2, 1e7)) if sizes.any() else 1.0
        rows = np.column_stack([np.diag(self.unit / span), -np.ones(count)])
        reach = self.unit * _FARTHEST
        aim = Scalarisation(((*(self.unit / span), 0.0),), tuple(map(tuple, rows)), (0.0,) * count, ((-reach, reach),))
        self.scalarised: Scalarised = scalarised(formulation, aim)
        self.milp = replace(self.scalarised.milp, cost=self.scalarised.costs[0])
        self.costs: Floats = np.pad(costs * self.unit, ((0, 0), (0, 1)))
        self.span = span
        self.rows = np.arange(len(self.milp.rows) - count, len(self.milp.rows))
        self.row_scale: Floats = -self.milp.rows.matrix[self.rows][:, [-1]].toarray().ravel()
        self.lanes = LaneIndex(self.scalarised.structure.layout, self.milp.cost)


class DirectedRelaxation(Relaxation):
    def __init__(self, reference: ReferencePointModel) -> None:
        self.whole = len(reference.milp) <= _WHOLE
        super().__init__(reference.milp, reference.lanes, np.arange(len(reference.milp)) if self.whole else None)
        self.reference = reference

    def solve(self, deadline: float, cutoff: float = np.inf, interior: bool = False) -> Relaxed:
        if not self.whole:
            return super().solve(deadline, cutoff, interior)
        self._send_bounds()
        if (status := run_until(self._highs, deadline)) != Status.kOptimal:
            return Relaxed(np.inf if status in INFEASIBLE else -np.inf)
        if (bound := self._highs.getObjectiveValue()) >= cutoff:
            return Relaxed(bound)
        # With no reduced costs to go by, pruning takes out slack cuts and no lane.
        return Relaxed(bound, np.array(self._highs.getSolution().col_value), np.zeros(len(self.milp)))

    def direct(self, weights: Floats, target: Floats) -> None:
        """Minimise the worst miss of the finite targets, with the weighted losses to break ties or to stand alone."""
        reference = self.reference
        cost = weights @ reference.costs
        if np.isfinite(target).any():
            cost[-1] = 1 / _SHARE_OF_WEIGHTS
        self.reprice(cost)
        self.row_upper = self.row_upper.copy()
        self.row_upper[reference.rows] = target / reference.span * reference.unit * reference.row_scale
        for row in reference.rows.tolist():
            self._highs.changeRowBounds(row, -np.inf, float(self.row_upper[row]))


_MOST_STARTS = 64
_TURN = 8.0
"""A change of the weights by 1 in all takes about as many simplex steps as a change of this many decisions."""


class WeightedRelaxation(Relaxation):
    """For large models. It has no dense row for a target, and starts from the basis of the likest earlier design."""

    def __init__(self, formulation: Formulation, reference: ReferencePointModel, design: Ints) -> None:
        milp = replace(formulation.reduction.milp, cost=reference.milp.cost[:-1])
        super().__init__(milp, LaneIndex(formulation.structure.layout, milp.cost))
        self._costs, self._design = reference.costs[:, :-1], design
        self._weights: Floats = np.zeros(len(self._costs))
        self._starts: deque[tuple[Floats, Start]] = deque(maxlen=_MOST_STARTS)
        self._turned = False

    def direct(self, weights: Floats, target: Floats) -> None:
        """Minimise the weighted losses, whatever the target."""
        self.milp, self._weights, self._turned = replace(self.milp, cost=weights @ self._costs), weights, True

    def solve(self, deadline: float, cutoff: float = np.inf, interior: bool = False) -> Relaxed:
        if not self._turned:
            return super().solve(deadline, cutoff, interior)
        place = np.append(self.upper[self._design], _TURN * self._weights / self._weights.sum())
        likest = min(reversed(self._starts), key=lambda each: float(np.abs(each[0] - place).sum()), default=None)
        self.resume(None if likest is None else likest[1], renew=True)
        self._turned = False
        if (relaxed := super().solve(deadline, cutoff, interior)).values is not None:
            self._starts.append((place, self.start(relaxed)))
        return relaxed
