"""A front under way, and the weighted sums that improve it.

A weighted sum adds no row to the MILP, so its search is as quick as one objective's, and its bound holds for all plans.
"""

import math
import time
from dataclasses import replace
from itertools import combinations_with_replacement

import numpy as np

from loopwright.arrays import Floats
from loopwright.fronts.dominance import nondominated
from loopwright.fronts.scaling import spans
from loopwright.fronts.thinning import thin
from loopwright.orchestrator.payoff import point_of
from loopwright.orchestrator.timeshare import seconds_for_a_plan, solve_in_time, solve_of
from loopwright.orchestrator.tradeoffs import Front, Job, Payoff, Point, Proof
from loopwright.solver.task import Aim

_DIVISIONS = {2: 64, 3: 12}
_LEAST_WEIGHT = 1e-3
"""Keeps a plan for one objective from being needlessly bad on another."""
_MOST_ROUNDS = 8
_NOTICEABLE = 1e-3
"""A gain, as a share of the objectives' ranges."""


class Bearings:
    """Keeps the plans and proofs of every method, and knows which directions have been searched."""

    def __init__(self, job: Job, payoff: Payoff) -> None:
        self.signs, self.payoff = job.signs, payoff
        self.points: list[Point] = []
        self.proofs = list(payoff.proofs)
        self.warnings: list[str] = []
        count = len(job.objectives)
        divisions = _DIVISIONS.get(count, 6)
        picks = combinations_with_replacement(range(count), divisions)
        self._directions = np.array([np.bincount(pick, minlength=count) for pick in picks]) / divisions
        self._tried = [end for end, row in zip(np.eye(count), payoff.rows, strict=True) if row is not None]
        self._add([row for row in payoff.rows if row is not None])

    @property
    def losses(self) -> Floats:
        return np.asarray(np.array([point.values for point in self.points]) * self.signs)

    def take(self, front: Front) -> None:
        self._add(list(front.points))
        self.proofs += front.proofs
        self.warnings += front.warnings

    def solve(self, job: Job, pace: float) -> bool:
        """Search the directions farthest from those tried, from the best plans for them. A solve takes about `pace`.

        Returns whether any solve improved on its start or proved that nothing can.
        """
        seconds = max(pace / 2, seconds_for_a_plan(job.network), 0.05)
        rounds = int(np.clip((job.deadline - time.monotonic()) / seconds / job.runner.cores, 1, _MOST_ROUNDS))
        losses = self.losses
        ranges = spans(losses.min(axis=0), losses.max(axis=0))
        sums = [np.maximum(self._next_direction(), _LEAST_WEIGHT) / ranges for _ in range(rounds * job.runner.cores)]
        sums = [weights / weights.max() for weights in sums]
        starts = [self.points[int(np.argmin(losses @ weights))].solution for weights in sums]
        solves = [
            solve_of(job, Aim((tuple(weights.tolist()),)), [start], strict=False)
            for weights, start in zip(sums, starts, strict=True)
        ]
        outcomes = solve_in_time(job, solves, lambda done: job.tell(f"Improving the front: {done} of {len(solves)}"))
        self._add([point_of(outcome) for outcome in outcomes if outcome.plan is not None])
        for weights, outcome in zip(sums, outcomes, strict=True):
            if outcome.bound is not None:
                self.proofs.append(Proof(tuple(weights.tolist()), (math.inf,) * len(weights), outcome.bound))
        gains = [((losses @ weights).min() - (self.losses @ weights).min()) / (ranges @ weights) for weights in sums]
        return max(gains) > _NOTICEABLE or any(outcome.status == "optimal" for outcome in outcomes)

    def front(self, count: int) -> Front:
        """A row of the payoff table gives way to a later plan that is better on its objective."""
        losses = self.losses
        rows = tuple(
            row if row is not None and (row.values * self.signs)[first] <= losses[best, first] else self.points[best]
            for first, (row, best) in enumerate(zip(self.payoff.rows, losses.argmin(axis=0), strict=True))
        )
        payoff = self.payoff if self.payoff.status == "optimal" else replace(self.payoff, rows=rows)
        points = tuple(self.points[position] for position in thin(losses, count))
        return Front("feasible", points, False, tuple(self.proofs), payoff, tuple(dict.fromkeys(self.warnings)))

    def _add(self, points: list[Point]) -> None:
        self.points += points
        self.points = [self.points[position] for position in nondominated(self.losses)]

    def _next_direction(self) -> Floats:
        distance = np.linalg.norm(self._directions[:, None] - np.array(self._tried), axis=2).min(axis=1)
        self._tried.append(self._directions[np.argmax(distance)])
        return self._tried[-1]
