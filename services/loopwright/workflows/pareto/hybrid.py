"""The best Pareto front that the time allows: exact if that can finish, else by the pooled search and evolution."""

import time
from dataclasses import replace
from typing import Literal

from loopwright.evolver.settings import Evolution
from loopwright.execution.units import is_small
from loopwright.fronts.dominance import nondominated
from loopwright.fronts.selection import thin
from loopwright.workflows.multiobjective.batch import seconds_for_a_plan
from loopwright.workflows.multiobjective.payoff_table import find_payoff
from loopwright.workflows.multiobjective.problem import Front, Instance, Payoff, Point, Proof
from loopwright.workflows.options import USUAL_POINTS
from loopwright.workflows.pareto.epsilon_constraint import epsilon_front
from loopwright.workflows.pareto.evolutionary import evolve_front
from loopwright.workflows.pareto.pooled_search import search_front
from loopwright.workflows.setup.starts import Starts

_SHARE_FOR_ENDS = 0.3
_SHARE_FOR_EXACT = 0.7
_POINTS_FOR_A_SOLVE = 4
"""A front often has fewer points than were asked for, and solves from neighbours are quicker than the ends were."""
_TURNS_WITH_EVOLUTION = (("evolve", 0.3), ("search", 0.3), ("evolve", 1.0))
"""Each with its share of the time that is then left. Evolution comes last, to spread what the search has found."""
_TURNS = (("search", 1.0), ("evolve", 1.0))
_MOST_LANES_TO_BREED = 150_000
_LEAST_TURN = 0.2
_SPARE = 3
"""A turn before the last hands back this many times the points asked for, to choose from at the end."""


class _Gathered:
    """The plans and proofs of every method."""

    def __init__(self, instance: Instance, payoff: Payoff) -> None:
        self.instance, self.payoff = instance, payoff
        self.points: list[Point] = []
        self.proofs: list[Proof] = []
        self.warnings: list[str] = []
        self.take(Front(payoff.status, tuple(row for row in payoff.rows if row is not None), proofs=payoff.proofs))

    def take(self, front: Front) -> None:
        points = [*self.points, *front.points]
        self.points = [points[position] for position in nondominated(self.instance.losses(points))]
        self.proofs += front.proofs
        self.warnings += front.warnings

    def ends(self) -> Payoff:
        """A row of the payoff table gives way to a later plan that is better on its objective."""
        if self.payoff.status == "optimal":
            return self.payoff
        losses, signs = self.instance.losses(self.points), self.instance.signs
        rows = tuple(
            row if row is not None and (row.values * signs)[first] <= losses[best, first] else self.points[best]
            for first, (row, best) in enumerate(zip(self.payoff.rows, losses.argmin(axis=0), strict=True))
        )
        return replace(self.payoff, status="feasible", rows=rows)

    def front(self, count: int) -> Front:
        return Front(
            status="feasible",
            points=tuple(self.points[position] for position in thin(self.instance.losses(self.points), count)),
            proofs=tuple(self.proofs),
            payoff=self.ends(),
            warnings=tuple(dict.fromkeys(self.warnings)),
        )


def auto_front(instance: Instance, points: int | Literal["all"] | None = None) -> Front:
    if points == "all":
        return epsilon_front(instance, points)
    points, began = points or USUAL_POINTS, time.monotonic()
    payoff = _quick_ends(instance, points)
    if payoff.status in ("unbounded", "infeasible", "cancelled"):
        return Front(payoff.status, payoff=payoff)
    gathered, pace = _Gathered(instance, payoff), (time.monotonic() - began) / len(instance.objectives)
    is_quick = len(gathered.points) == 1 or pace * points / _POINTS_FOR_A_SOLVE < instance.seconds_left
    if payoff.status == "optimal" and is_quick:
        exact = epsilon_front(instance.part(_SHARE_FOR_EXACT), points, payoff)
        if exact.complete or not exact.points:
            return exact
        gathered.take(exact)
    if (ending := _take_turns(instance, gathered, points)) is not None:
        return ending
    # Both end early when they find nothing new. Then only the exact method can add to the front.
    if _has_time(instance, max(1.0, 0.1 * (instance.deadline - began))):
        exact = epsilon_front(instance, points, payoff if all(payoff.rows) else None, gathered.points)
        if exact.complete:
            return exact
        gathered.take(exact)
    return gathered.front(points)


def _breeds(instance: Instance) -> bool:
    """Evolution is quick on a small study, and covers a front of many objectives better than a few directions do."""
    has_many = len(instance.objectives) > 2 and len(instance.network.lanes) <= _MOST_LANES_TO_BREED
    return has_many or is_small(instance.network)


def _quick_ends(instance: Instance, points: int) -> Payoff:
    """The payoff table, in the time within which it must be proved for the exact method to have a chance."""
    count, left = len(instance.objectives), max(instance.seconds_left, 1e-9)
    share = min(_SHARE_FOR_ENDS, 1.0 if _breeds(instance) else _POINTS_FOR_A_SOLVE * count / points)
    if is_small(instance.network) or share * left > 3 * count * seconds_for_a_plan(instance.network):
        return find_payoff(instance.part(share))
    return Payoff("no_solution", (None,) * count)


def _take_turns(instance: Instance, gathered: _Gathered, points: int) -> Front | None:
    """Returns a front only to say why there is no plan."""
    began, turns = time.monotonic(), _TURNS_WITH_EVOLUTION if _breeds(instance) and gathered.points else _TURNS
    for turn, (work, share) in enumerate(turns):
        part = replace(instance, seed=(instance.seed + turn) % 2**31).part(share)
        if gathered.points and not _has_time(part, 0.05 * (instance.deadline - began)):
            continue
        if work == "search":
            found = search_front(part, points * (1 if share == 1 else _SPARE), gathered.points)
        else:
            found = evolve_front(part, Evolution(), gathered.points, points * _SPARE)
        gathered.take(found)
        if found.status == "unbounded" or (not gathered.points and not _may_go_on(instance, found)):
            return Front(found.status, payoff=gathered.payoff)
        # What the earlier plans had to give is now among the points.
        instance = replace(instance, starts=Starts()) if gathered.points else instance
    return None if gathered.points else Front("no_solution", payoff=gathered.payoff)


def _may_go_on(instance: Instance, found: Front) -> bool:
    """After a turn without a plan, which the runner may have given up."""
    return found.status == "no_solution" and _has_time(instance, 0.0)


def _has_time(instance: Instance, seconds: float) -> bool:
    least = max(_LEAST_TURN, seconds_for_a_plan(instance.network))
    return not instance.stopped and instance.seconds_left > max(seconds, least)
