"""The best Pareto front that the time allows: exact if that can finish, else weighted sums and evolution in turns.

A weighted sum adds no row to the MILP, so its search is as quick as one objective's, and its bound holds for all plans.
"""

import math
import time
from dataclasses import replace
from itertools import combinations_with_replacement
from typing import Literal

import numpy as np

from loopwright.arrays import Floats
from loopwright.evolver.settings import Evolution
from loopwright.fronts.dominance import nondominated
from loopwright.fronts.scaling import spans
from loopwright.fronts.selection import thin
from loopwright.solver.task import Scalarisation
from loopwright.workflows.multiobjective.batch import seconds_for_a_plan, solve_in_time, solve_of
from loopwright.workflows.multiobjective.payoff_table import find_payoff, point_of
from loopwright.workflows.multiobjective.problem import Front, Instance, Payoff, Point, Proof
from loopwright.workflows.options import USUAL_POINTS
from loopwright.workflows.pareto.epsilon_constraint import epsilon_front
from loopwright.workflows.pareto.evolutionary import evolve_front
from loopwright.workflows.setup.starts import Starts

_DIVISIONS = {2: 64, 3: 12}
_LEAST_WEIGHT = 1e-3
"""Keeps a plan for one objective from being needlessly bad on another."""
_MOST_ROUNDS = 8
_NOTICEABLE = 1e-3
"""A gain, as a share of the objectives' ranges."""


class WeightedSums:
    """Keeps the plans and proofs of every method, and knows which directions have been searched."""

    def __init__(self, instance: Instance, payoff: Payoff) -> None:
        self.signs, self.payoff = instance.signs, payoff
        self.points: list[Point] = []
        self.proofs = list(payoff.proofs)
        self.warnings: list[str] = []
        count = len(instance.objectives)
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

    def solve(self, instance: Instance, pace: float) -> bool:
        """Search the directions farthest from those tried, from the best plans for them. A solve takes about `pace`.

        Returns whether any solve improved on its start or proved that nothing can.
        """
        seconds = max(pace / 2, seconds_for_a_plan(instance.network), 0.05)
        rounds = int(np.clip((instance.deadline - time.monotonic()) / seconds / instance.cores, 1, _MOST_ROUNDS))
        losses = self.losses
        ranges = spans(losses.min(axis=0), losses.max(axis=0))
        sums = [np.maximum(self._next_direction(), _LEAST_WEIGHT) / ranges for _ in range(rounds * instance.cores)]
        sums = [weights / weights.max() for weights in sums]
        starts = [self.points[int(np.argmin(losses @ weights))].solution for weights in sums]
        solves = [
            solve_of(instance, Scalarisation((tuple(weights.tolist()),)), [start], strict=False)
            for weights, start in zip(sums, starts, strict=True)
        ]
        outcomes = solve_in_time(
            instance, solves, lambda done: instance.tell(f"Improving the front: {done} of {len(solves)}")
        )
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
        return Front(
            status="feasible",
            points=points,
            complete=False,
            proofs=tuple(self.proofs),
            payoff=payoff,
            warnings=tuple(dict.fromkeys(self.warnings)),
        )

    def _add(self, points: list[Point]) -> None:
        self.points += points
        self.points = [self.points[position] for position in nondominated(self.losses)]

    def _next_direction(self) -> Floats:
        distance = np.linalg.norm(self._directions[:, None] - np.array(self._tried), axis=2).min(axis=1)
        self._tried.append(self._directions[np.argmax(distance)])
        return self._tried[-1]


_SHARE_FOR_ENDS = 0.3
_SHARE_FOR_EXACT = 0.7
_TURNS = (("evolve", 0.2), ("solve", 0.35), ("evolve", 0.25), ("solve", 0.65), ("evolve", 1.0))
"""Each with its share of the time that is then left. Evolution comes last, to spread what the solves have found."""
_LEAST_TURN = 0.2
_SPARE = 3
"""The evolver hands back this many times the points asked for, to choose from at the end."""


def auto_front(instance: Instance, points: int | Literal["all"] | None = None) -> Front:
    if points == "all":
        return epsilon_front(instance, points)
    points, began = points or USUAL_POINTS, time.monotonic()
    payoff = _ends(instance)
    if payoff.status == "unbounded" or not any(payoff.rows):
        return Front(payoff.status, payoff=payoff)
    weighted = WeightedSums(instance, payoff)
    pace = (time.monotonic() - began) / len(instance.objectives)
    # A front often has fewer points than were asked for, and solves from neighbours are quicker than the ends were.
    if payoff.status == "optimal" and (len(weighted.points) == 1 or pace * points / 4 < instance.seconds_left):
        exact = epsilon_front(instance.part(_SHARE_FOR_EXACT), points, payoff)
        if exact.complete or not exact.points:
            return exact
        weighted.take(exact)
    solves_pay = True
    for turn, (work, share) in enumerate(_TURNS):
        part = replace(instance, seed=(instance.seed + turn) % 2**31).part(share)
        if work == "solve" and solves_pay and _has_time(part, seconds_for_a_plan(instance.network)):
            solves_pay = weighted.solve(part, pace)
        elif work == "evolve" and _has_time(part, _LEAST_TURN):
            weighted.take(evolve_front(part, Evolution(), weighted.points, points * _SPARE))
            # What the earlier plans had to give is now among the points.
            instance = replace(instance, starts=Starts())
    # The evolver ends early when it finds nothing new. Then only the exact method can add to the front.
    if _has_time(instance, max(1.0, 0.1 * (instance.deadline - began))):
        exact = epsilon_front(instance, points, payoff, weighted.points)
        if exact.complete:
            return exact
        weighted.take(exact)
    return weighted.front(points)


def _ends(instance: Instance) -> Payoff:
    """The ends get all the time if their share yields no plan."""
    needed = len(instance.objectives) * seconds_for_a_plan(instance.network)
    payoff = find_payoff(instance.part(min(1.0, max(_SHARE_FOR_ENDS, 3 * needed / max(instance.seconds_left, 1e-9)))))
    return find_payoff(instance) if payoff.status == "no_solution" and instance.seconds_left > 0 else payoff


def _has_time(instance: Instance, seconds: float) -> bool:
    return not instance.stopped and instance.seconds_left > max(seconds, _LEAST_TURN)
