"""Local search towards a corner between neighbouring plans, for the designs that no weighted sum prefers.

A design is judged by how far it gets past the corner on its worse side, as in Wierzbicki's (1980) achievement function.
"""

import threading
from dataclasses import replace

import numpy as np

from loopwright.arrays import Floats
from loopwright.fronts.distance import corners_of
from loopwright.solver.fronts.candidates import Candidate
from loopwright.solver.fronts.design_pool import Snapshot
from loopwright.solver.fronts.selection import foreseen_losses
from loopwright.solver.fronts.shared_lp import SharedLp
from loopwright.solver.fronts.weights import lattice
from loopwright.solver.scaling import cost_scale
from loopwright.solver.search.heuristics.completion import Completion
from loopwright.solver.search.heuristics.swaps import Swaps
from loopwright.solver.search.lp.lanes import LaneIndex

_POINTS = 40
_NEAR = 0.05
"""Of the ranges, like the next."""
_LEAST_DEPTH = 0.01
"""A corner on the convex hull is searched as if it lay this far within."""
_MOST_TRIES = 8
_SHARE_OF_THE_SUM = 0.3
"""In the achievement, so that a gain on the better side counts too."""
_SHARE_OF_THE_ROOT = 0.3


class CornerSearch:
    """Threads may share it. What it finds on the aggregation goes to the candidates."""

    def __init__(self, lp: SharedLp, seed: int) -> None:
        self.lp, self._seed, self._lock = lp, seed, threading.Lock()
        self._tried = np.zeros((0, len(lp.costs)))

    def step(self) -> bool:
        """One descent. False if every corner has been tried enough."""
        if (now := self.lp.pool.now) is None or not self.lp.solves or (taken := self._take(now)) is None:
            return False
        with self.lp.terms.statistics.running("search of corners"):
            self._descend(now, *taken)
        return True

    def _take(self, now: Snapshot) -> tuple[Floats, Floats, np.random.Generator] | None:
        """The corner that lies deepest within the hull, for how often it has been tried, and the hull's weights."""
        points = foreseen_losses(now, _POINTS)
        corners, candidates = corners_of(points), lattice(len(now.span)) / now.span
        corners = np.minimum(corners, points.max(axis=0) + _NEAR * now.span)
        depths = corners @ candidates.T - (points @ candidates.T).min(axis=0)
        with self._lock:
            tries = (np.abs((corners[:, None] - self._tried) / now.span).max(axis=2, initial=0.0) < _NEAR).sum(axis=1)
            best = int(((depths.min(axis=1) + _LEAST_DEPTH) / (1 + tries) * (tries < _MOST_TRIES)).argmax())
            if tries[best] >= _MOST_TRIES:
                return None
            self._tried = np.vstack([self._tried, corners[best]])
            random = np.random.default_rng((self._seed % 2**32, len(self._tried)))
        return corners[best], np.maximum(candidates[depths[best].argmin()], 1e-3 / now.span), random

    def _descend(self, now: Snapshot, corner: Floats, weights: Floats, random: np.random.Generator) -> None:
        lp, root = self.lp, self.lp.root
        weights = weights * cost_scale(weights @ lp.costs)
        incumbent = lp.terms.nested(replace(root.incumbent.milp, cost=weights @ lp.costs))
        completion = Completion(incumbent, root.structure, LaneIndex(root.structure.layout, incumbent.milp.cost))
        swaps, target = Swaps(completion, root.peers, random), corner - lp.candidates.understated

        def achievement(values: Floats, value: float) -> float:
            losses = lp.costs @ values
            lp.candidates.offer(Candidate(values[swaps.designs.columns], weights, losses))
            worst = weights @ (target + ((losses - target) / now.span).max() * now.span)
            return float(value + (1 - _SHARE_OF_THE_SUM) * max(worst - value, 0.0))

        swaps.judge = achievement
        misses = ((now.losses[now.front] - corner) / now.span).max(axis=1)
        nearest = list(dict.fromkeys(now.plans[each].design for each in now.front[np.argsort(misses)]))[: len(corner)]
        designs = np.array([np.frombuffer(each, np.int32) for each in nearest], dtype=np.float64)
        relaxed = lp.nearest(weights).decisions[: designs.shape[1]]
        guide = (1 - _SHARE_OF_THE_ROOT) * designs.mean(axis=0) + _SHARE_OF_THE_ROOT * relaxed
        swaps.descend_once(designs[random.integers(len(designs))], guide)
