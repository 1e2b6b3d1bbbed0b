"""Each design's own curve: its best flows for one set of weights after another."""

import threading
import time
from collections import defaultdict

import numpy as np

from loopwright.arrays import Floats
from loopwright.solver.fronts.candidates import Candidates
from loopwright.solver.fronts.design_pool import DesignPool, PooledPlan, Snapshot
from loopwright.solver.fronts.flows import FlowPlanner
from loopwright.solver.fronts.weights import at_least, in_ranges, lattice

_LEAST_WEIGHT = 1e-5
"""It breaks ties."""
_ON_THE_FRONT = 1e-3
"""Of the ranges."""
_WORTH_MUCH = 0.01
"""A candidate that would add more comes before the curves."""
_REACH = 0.3
"""The longest step between weights."""


class Curves:
    """Which design to plan for which weights. A curve is followed both ways until other designs beat it."""

    def __init__(self, pool: DesignPool) -> None:
        self.pool, self._lock = pool, threading.Lock()
        self._tried: dict[bytes, list[tuple[Floats, Floats]]] = defaultdict(list)
        """By design: weights, and the losses that they gave."""
        self._seconds: dict[bytes, float] = {}
        """By design: what its last LP took, or infinity while one is under way."""

    def take(self, preferred: bytes | None, seconds_left: float) -> tuple[PooledPlan, Floats] | None:
        """A plan, and the weights to plan its design for: those farthest from any that it has had.

        An LP that the deadline would cut short is not begun, since it would give nothing.
        """
        if (now := self.pool.now) is None:
            return None
        by_design = defaultdict(list)
        for position in now.front:
            by_design[now.plans[position].design].append(now.plans[position])
        with self._lock:
            quickest = min(self._seconds.values(), default=0.0)
            quickest = 0.0 if quickest == np.inf else quickest
            steps = [
                self._step(now, plans)
                for design, plans in by_design.items()
                if self._seconds.get(design, quickest) < seconds_left
            ]
            best = max(steps, key=lambda step: step[0] * (1 + (step[1].design == preferred)), default=None)
            if best is None or best[0] <= 0:
                return None
            self._seconds[best[1].design] = np.inf
        return best[1:]

    def record(self, plan: PooledPlan, weights: Floats, found: PooledPlan | None, seconds: float) -> None:
        with self._lock:
            self._tried[plan.design].append((weights, weights + np.inf if found is None else found.losses))
            self._seconds[plan.design] = seconds

    def _step(self, now: Snapshot, plans: list[PooledPlan]) -> tuple[float, PooledPlan, Floats]:
        candidates, tried = lattice(len(now.span)), self._tried[plans[0].design]
        ideal, own = now.losses[now.front].min(axis=0), np.array([plan.losses for plan in plans])
        merits = np.maximum(1 - (own - ideal) / now.span, 1e-3) / now.span
        found = [
            (merit if plan.weights is None else plan.weights, plan.losses)
            for plan, merit in zip(plans, merits, strict=True)
        ]
        weights, losses = (np.array(each) for each in zip(*tried, *found, strict=True))
        distances = np.abs(candidates[:, None] - in_ranges(weights, now.span)).max(axis=2)
        nearest, length = distances.argmin(axis=1), distances.min(axis=1)
        length[(now.lag(losses)[nearest] > _ON_THE_FRONT) | (length > _REACH) | (length < candidates[1, 1] * 0.6)] = 0.0
        # A design that holds an end of the front is planned for that end first, which also breaks its ties.
        for objective in np.flatnonzero(own.min(axis=0) <= ideal):
            end = int(candidates[:, objective].argmax())
            if distances[end, : len(tried)].min(initial=1.0) > 1e-3:
                length[end] = 1.0
        chosen = np.maximum(candidates[length.argmax()], _LEAST_WEIGHT) / now.span
        return float(length.max()), plans[int(np.argmin(own @ chosen))], chosen / chosen.max()


class CurveTracer:
    """For one thread."""

    def __init__(self, curves: Curves, flows: FlowPlanner, candidates: Candidates | None) -> None:
        self.curves, self.pool, self._flows, self._candidates = curves, curves.pool, flows, candidates or Candidates()
        self._design: bytes | None = None

    def step(self) -> bool:
        """False if no curve or candidate has more to give."""
        return self._try_candidate(_WORTH_MUCH) or self._extend_curve() or self._try_candidate(_ON_THE_FRONT)

    def plan(self, design: Floats, weights: Floats) -> PooledPlan | None:
        """Add a new design to the pool, with its best flows for the weights."""
        values = np.zeros(self.pool.costs.shape[1])
        values[self.pool.design_columns] = design
        return self._replanned(values, weights)

    def _try_candidate(self, least: float) -> bool:
        if (now := self.pool.now) is None or (candidate := self._candidates.take(now, least)) is None:
            return False
        weights = at_least(candidate.weights, now.span, _LEAST_WEIGHT)
        if (plan := self.plan(candidate.design, weights)) is not None:
            self._candidates.learn(candidate, plan.losses)
        return True

    def _extend_curve(self) -> bool:
        if (taken := self.curves.take(self._design, self._flows.terms.seconds_left)) is None:
            return False
        (plan, weights), started = taken, time.monotonic()
        found = self._replanned(self.pool.values(plan), weights)
        self.curves.record(plan, weights, found, time.monotonic() - started)
        return True

    def _replanned(self, values: Floats, weights: Floats) -> PooledPlan | None:
        if (found := self._flows.replanned(values, weights @ self.pool.costs)) is None:
            return None
        plan = self.pool.add(found, weights)
        self._design = plan.design
        return plan
