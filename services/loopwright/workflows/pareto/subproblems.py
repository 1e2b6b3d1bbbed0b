"""The solves of the ε-constraint method, and what they have found and proved."""

import math
import time
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from loopwright.arrays import Floats
from loopwright.execution.units import UNTRIED, Solve
from loopwright.fronts.scaling import spans
from loopwright.solver.task import Outcome, Scalarisation, Solution, Task
from loopwright.workflows.multiobjective.payoff_table import point_of
from loopwright.workflows.multiobjective.problem import Instance, Point, Proof

_LANES_PER_SECOND = 20_000


@dataclass(frozen=True)
class Subproblem:
    """Minimise one loss with all of them within their limits, and then the sum of the others."""

    limits: tuple[float, ...]
    lead: int = 0

    @staticmethod
    def under(top: Floats) -> "Subproblem":
        """The first objective is left free, so that the answer says more than that a zone is empty."""
        return Subproblem((math.inf, *top[1:].tolist()))

    def proof(self, bound: float) -> Proof:
        return Proof(tuple(float(each == self.lead) for each in range(len(self.limits))), self.limits, bound)


class Subproblems:
    """Runs subproblems, and keeps every plan and proof."""

    def __init__(self, instance: Instance, points: Sequence[Point], proofs: Sequence[Proof]) -> None:
        self.instance, self.points, self.proofs = instance, list(points), list(proofs)
        self.losses = instance.losses(points)
        self.outcomes: dict[Subproblem, Outcome] = {}
        """Each subproblem's latest."""
        self.least_seconds = 0.5 + len(instance.network.lanes) / _LANES_PER_SECOND
        """With less, a solve would hardly get past its starts."""

    @property
    def over(self) -> bool:
        return self.instance.stopped or time.monotonic() > self.instance.deadline - self.least_seconds / 20

    @property
    def ranges(self) -> Floats:
        """Of the plans so far. An objective on which they agree has its size instead."""
        return spans(self.losses.min(axis=0), self.losses.max(axis=0), 1e-7)

    def run(self, subproblems: Sequence[Subproblem], planned: int) -> None:
        """Each subproblem gets its share of the time that is left for `planned` solves, these among them."""
        instance, cores = self.instance, self.instance.cores
        left, threads = instance.deadline - time.monotonic(), cores // min(len(subproblems), cores)
        turns = math.ceil(len(subproblems) / cores) + math.ceil(max(planned - len(subproblems), 0) / cores)
        seconds = min(left, max(left / turns, self.least_seconds))
        tasks = (
            Task(
                instance.objectives,
                seconds,
                solver=instance.solver,
                gap=instance.gap,
                threads=threads,
                seed=instance.seed,
                aim=self._aim(subproblem),
                starts=self._starts(subproblem),
                hints=instance.starts.best_within(subproblem.limits, subproblem.lead),
            )
            for subproblem in subproblems
        )
        answers = dict(instance.context.run([Solve(instance.network, task) for task in tasks], instance.deadline))
        for position, subproblem in enumerate(subproblems):
            self._record(subproblem, answers.get(position, UNTRIED))

    def add_plan(self, outcome: Outcome) -> None:
        """Keep the outcome's plan, unless one that is kept is as good."""
        losses = np.array(outcome.values) * self.instance.signs
        if not (self.losses <= losses).all(axis=1).any():
            self.points.append(point_of(outcome))
            self.losses = np.vstack([self.losses, losses])

    def _record(self, subproblem: Subproblem, outcome: Outcome) -> None:
        if outcome.plan is not None or subproblem not in self.outcomes or outcome.stop_reason != "time_limit":
            self.outcomes[subproblem] = outcome
        if outcome.plan is not None:
            self.add_plan(outcome)
        bound = math.inf if outcome.status == "infeasible" else outcome.bound
        if bound is not None:
            self.proofs.append(subproblem.proof(bound))

    def _aim(self, subproblem: Subproblem) -> Scalarisation:
        each, limits = np.eye(len(subproblem.limits)), np.array(subproblem.limits)
        others = (1 - each[subproblem.lead]) / self.ranges
        stages, limited = np.array([each[subproblem.lead], others / others.max()]), np.isfinite(limits)
        return Scalarisation(_tuples(stages), _tuples(each[limited]), tuple(limits[limited].tolist()))

    def _starts(self, subproblem: Subproblem) -> tuple[Solution, ...]:
        """The best plan within the limits, and the nearest beyond them, whose design may do with other flows."""
        excess = ((self.losses - subproblem.limits) / self.ranges).max(axis=1)
        within, beyond = np.flatnonzero(excess <= 0), np.flatnonzero(excess > 0)
        best = within[np.argsort(self.losses[within, subproblem.lead], kind="stable")[:1]]
        nearest = beyond[np.argsort(excess[beyond], kind="stable")[:1]]
        return tuple(self.points[position].solution for position in (*best, *nearest))


def _tuples(matrix: Floats) -> tuple[tuple[float, ...], ...]:
    return tuple(map(tuple, matrix.tolist()))
