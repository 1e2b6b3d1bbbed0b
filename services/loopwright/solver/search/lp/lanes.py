"""A MILP's lanes in order of cost at each end, for picking the few that are worth a place in a smaller model."""

import numpy as np

from loopwright.arrays import Bools, Floats, Ints
from loopwright.solver.keys import rank_within
from loopwright.solver.milp import ONE, Layout, Role

_BEST_AT_A_TIME = 2


class LaneIndex:
    def __init__(self, layout: Layout, cost: Floats) -> None:
        self.layout = layout
        self.is_lane: Bools = layout.role == Role.LANE
        lanes = np.flatnonzero(self.is_lane)
        lanes = lanes[np.argsort(cost[lanes], kind="stable")]
        self._sorted = [(lanes[np.argsort(end[lanes], kind="stable")], end) for end in (layout.tail, layout.head)]
        degree = [
            np.bincount(end[lanes], minlength=1)[np.maximum(end, 0) * self.is_lane]
            for end in (layout.tail, layout.head)
        ]
        # A lane competes with the others at its narrower end: a customer's, rather than a depot's.
        self._rivalry = np.where(degree[0] < degree[1], 2 * layout.tail, 2 * layout.head + 1)
        narrow = np.where(degree[0] < degree[1], layout.tail_gate, layout.head_gate)
        self.is_last_leg: Bools = self.is_lane & (narrow == ONE)
        """Its narrower end is open anyway, as a customer is."""

    def usable(self, upper: Floats) -> Bools:
        """The columns that may be above zero, given which sites may be open."""
        allowed = upper > 0
        return np.asarray(allowed & allowed[self.layout.tail_gate] & allowed[self.layout.head_gate])

    def cheapest(self, among: Bools, count: int) -> Bools:
        """The cheapest few lanes out of each balance, and into each."""
        chosen = np.zeros(len(among), dtype=bool)
        for order, end in self._sorted:
            lanes = order[among[order]]
            chosen[lanes[rank_within(end[lanes]) < count]] = True
        return chosen

    def best_of(self, lanes: Ints, score: Floats) -> Ints:
        """Of lanes that compete with each other, those with the lowest scores."""
        lanes = lanes[np.lexsort((score, self._rivalry[lanes]))]
        return lanes[rank_within(self._rivalry[lanes]) < _BEST_AT_A_TIME]
