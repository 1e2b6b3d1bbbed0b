"""One multicommodity LP for every direction and node of a front. Only its costs and the design's bounds change."""

from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from loopwright.arrays import Floats
from loopwright.solver.fronts.candidates import Candidates
from loopwright.solver.fronts.design_pool import DesignPool
from loopwright.solver.fronts.weights import in_ranges
from loopwright.solver.incumbent import Incumbent
from loopwright.solver.scaling import cost_scale
from loopwright.solver.search.aggregation.model import common_cost
from loopwright.solver.search.lp.first_order import FirstOrder, Iterate
from loopwright.solver.search.root import Root
from loopwright.solver.search.strategy import classify

NEAR, FAR = 0.075, 0.3
"""Distances between weights. From a solve that is near, two rounds will do. One that is far is little help."""
_MOST_ROUNDS = 40
_SETTLED = 0.004
"""Of the ranges."""


@dataclass(frozen=True)
class RoughSolve:
    weights: Floats
    bound: float
    losses: Floats
    """Of its values, which keep the rows only nearly. They are moved onto the bound."""
    decisions: Floats
    iterate: Iterate | None


class SharedLp:
    """Threads may share it. Its losses are shares of `scale`, and its weights add up to 1."""

    scale: Floats
    _costs: Floats
    _unit: float
    _solver: FirstOrder

    def __init__(self, pool: DesignPool, terms: Incumbent) -> None:
        self.pool, self.terms = pool, terms
        structure = pool.formulation.structure
        common = replace(terms.milp, cost=common_cost(pool.costs, structure.layout))
        self.strategy = classify(common, structure, terms.parameters)
        """Its relaxations hold for all weights."""
        coarsest = self.strategy.relaxations[0]
        self.root = Root(terms.nested(coarsest.milp), coarsest.structure)
        self.costs: Floats = np.array([coarsest.repriced(cost) for cost in pool.costs])
        """By objective and column of the coarsest."""
        self.candidates = Candidates()
        self.solves: list[RoughSolve] = []
        """Some of the whole design space, once it has been built."""
        self._solvers: dict[bytes, FirstOrder] = {}

    def build(self, scale: Floats) -> None:
        """Add the zones, and solve for even weights and for each objective alone."""
        counted, size = self.root.counted, len(scale)
        costs = self.costs / scale[:, None]
        self.scale, self._unit = scale, cost_scale(costs.mean(axis=0))
        self._costs = np.pad(costs, ((0, 0), (0, len(counted.milp) - costs.shape[1])))
        self._solver = FirstOrder(self.root.zoned())
        lower, upper = counted.milp.lower[counted.decisions], counted.milp.upper[counted.decisions]
        middle = self.solve(np.full(size, 1 / size), lower, upper, None)
        self.solves = [middle, *(self.solve(end, lower, upper, middle) for end in np.eye(size))]

    def solve(
        self, weights: Floats, lower: Floats, upper: Floats, start: RoughSolve | None, enough: float = np.inf
    ) -> RoughSolve:
        """Within bounds on the decisions. It ends early at a bound that is `enough`."""
        milp, decisions = self.root.counted.milp, self.root.counted.decisions
        lows, highs = milp.lower.copy(), milp.upper.copy()
        lows[decisions], highs[decisions] = lower, upper
        step = np.inf if start is None else np.abs(start.weights - weights).max()
        least = self.terms.parameters.rounds_at_a_node + int(step > NEAR) + 4 * int(step > FAR)
        rounds = self._solver_for(weights).rounds(lows, highs, None if start is None else start.iterate)
        bounds = [-np.inf] * 2
        for number, found in enumerate(islice(rounds, _MOST_ROUNDS if step > FAR else 3 * least), 1):
            bounds.append(found.bound / self._unit)
            doubt = max(abs(found.cost - found.bound) / self._unit / 3, bounds[-1] - bounds[-3] if step > FAR else 0.0)
            if bounds[-1] >= enough or (number >= least and doubt < _SETTLED) or self.terms.done():
                break
        losses = self._costs @ found.values
        losses += bounds[-1] - weights @ losses
        return RoughSolve(weights, bounds[-1], losses, found.values[decisions].clip(lower, upper), found.iterate)

    def nearest(self, weights: Floats) -> RoughSolve:
        """For weights of the losses as they are."""
        return min(self.solves, key=lambda each: np.abs(each.weights - in_ranges(weights, self.scale)).max())

    def tighten(self, root: Root, weights: Floats) -> None:
        """Give the zones to a direction's root, whose costs are a multiple of the losses with these weights."""
        shares = in_ranges(weights, self.scale)
        start = self.nearest(weights).iterate
        assert start is not None
        own = np.abs(self._unit * shares @ self._costs).sum()
        factor = np.abs(root.counted.milp.cost).sum() / own if own else 0.0
        root.tighten_like(self._solver, replace(start, duals=start.duals * factor))

    def _solver_for(self, weights: Floats) -> FirstOrder:
        """The sizes of its steps are worked out for a few weights only."""
        near = np.round(4 * weights) + 0.1
        if (key := near.tobytes()) not in self._solvers:
            self._solvers[key] = self._solver.repriced(self._unit * (near / near.sum()) @ self._costs)
        return self._solvers[key].repriced(self._unit * weights @ self._costs, keeps_steps=True)
