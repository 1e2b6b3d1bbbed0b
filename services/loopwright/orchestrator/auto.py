"""The best front that the time allows: exact if that can finish, and otherwise MILP search and evolution in turns."""

import time
from dataclasses import replace
from typing import Literal

from loopwright.evolver.settings import Evolution
from loopwright.orchestrator.bearings import Bearings
from loopwright.orchestrator.epsilon import epsilon_front
from loopwright.orchestrator.evolution import evolve_front
from loopwright.orchestrator.payoff import find_payoff
from loopwright.orchestrator.timeshare import seconds_for_a_plan
from loopwright.orchestrator.tracing import USUAL_POINTS
from loopwright.orchestrator.tradeoffs import Front, Job, Payoff

_SHARE_FOR_ENDS = 0.3
_SHARE_FOR_EXACT = 0.7
_TURNS = (("evolve", 0.2), ("solve", 0.35), ("evolve", 0.25), ("solve", 0.65), ("evolve", 1.0))
"""Each with its share of the time that is then left. Evolution comes last, to spread what the solves have found."""
_LEAST_TURN = 0.2
_SPARE = 3
"""The evolver hands back this many times the points asked for, to choose from at the end."""


def auto_front(job: Job, points: int | Literal["all"] | None = None) -> Front:
    if points == "all":
        return epsilon_front(job, points)
    points, began = points or USUAL_POINTS, time.monotonic()
    payoff = _ends(job)
    if payoff.status == "unbounded" or not any(payoff.rows):
        return Front(payoff.status, payoff=payoff)
    bearings = Bearings(job, payoff)
    pace = (time.monotonic() - began) / len(job.objectives)
    # A front often has fewer points than were asked for, and solves from neighbours are quicker than the ends were.
    if payoff.status == "optimal" and (len(bearings.points) == 1 or pace * points / 4 < job.seconds_left):
        exact = epsilon_front(job.part(_SHARE_FOR_EXACT), points, payoff)
        if exact.complete or not exact.points:
            return exact
        bearings.take(exact)
    solves_pay = True
    for turn, (work, share) in enumerate(_TURNS):
        part = replace(job, seed=(job.seed + turn) % 2**31).part(share)
        if work == "solve" and solves_pay and _has_time(part, seconds_for_a_plan(job.network)):
            solves_pay = bearings.solve(part, pace)
        elif work == "evolve" and _has_time(part, _LEAST_TURN):
            bearings.take(evolve_front(part, Evolution(), bearings.points, points * _SPARE))
    # The evolver ends early when it finds nothing new. Then only the exact method can add to the front.
    if _has_time(job, max(1.0, 0.1 * (job.deadline - began))):
        exact = epsilon_front(job, points, payoff, bearings.points)
        if exact.complete:
            return exact
        bearings.take(exact)
    return bearings.front(points)


def _ends(job: Job) -> Payoff:
    """The ends get all the time if their share yields no plan."""
    needed = len(job.objectives) * seconds_for_a_plan(job.network)
    payoff = find_payoff(job.part(min(1.0, max(_SHARE_FOR_ENDS, 3 * needed / max(job.seconds_left, 1e-9)))))
    return find_payoff(job) if payoff.status == "no_solution" and job.seconds_left > 0 else payoff


def _has_time(job: Job, seconds: float) -> bool:
    return not job.stop.is_set() and job.seconds_left > max(seconds, _LEAST_TURN)
