"""The lexicographic payoff table: the best plan for each objective, with its ties broken by the others in order."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from loopwright.execution.units import Solve
from loopwright.solver.task import Outcome, Scalarisation, SolveStatus
from loopwright.workflows.multiobjective.batch import solve_in_time, solve_of
from loopwright.workflows.multiobjective.problem import Instance, Payoff, Point, Proof

_NOISE = 1e-9


def find_payoff(instance: Instance) -> Payoff:
    """A row is None if time did not allow it."""
    count = len(instance.objectives)
    instance.tell("Finding the best plan for each objective")
    outcomes = solve_in_time(
        instance, payoff_solves(instance), lambda done: instance.tell(f"Payoff table: {done} of {count} rows")
    )
    return payoff_of(instance, outcomes)


def point_of(outcome: Outcome) -> Point:
    if outcome.plan is None or outcome.solution is None:
        raise ValueError("The outcome has no plan.")
    return Point(outcome.values, outcome.plan, outcome.solution)


def payoff_solves(instance: Instance) -> list[Solve]:
    count = len(instance.objectives)
    return [
        solve_of(instance, payoff_aim(first, count), hints=instance.starts.best_on(first)) for first in range(count)
    ]


def payoff_aim(first: int, count: int) -> Scalarisation:
    """One of `count` objectives first, and then the others in order."""
    return Scalarisation(tuple(_only(each, count) for each in _order(first, count)))


def payoff_of(instance: Instance, outcomes: Sequence[Outcome]) -> Payoff:
    """The table from the outcomes of `payoff_solves`. A row takes another's plan where that is better."""
    count = len(instance.objectives)
    points = [None if outcome.plan is None else point_of(outcome) for outcome in outcomes]
    rows = []
    for first, best in enumerate(points):
        for other in points:
            if best is not None and other is not None and _precedes(instance, other, best, _order(first, count)):
                best = other
        rows.append(best)
    proofs = tuple(proof for first, outcome in enumerate(outcomes) for proof in _proofs(instance, first, outcome))
    return Payoff(_status(outcomes), tuple(rows), proofs)


def _order(first: int, count: int) -> list[int]:
    return [first, *(other for other in range(count) if other != first)]


def _only(position: int, count: int) -> tuple[float, ...]:
    return tuple(float(each == position) for each in range(count))


def _precedes(instance: Instance, point: Point, other: Point, order: Sequence[int]) -> bool:
    gain = instance.signs * (np.array(other.values) - point.values)
    telling = np.abs(gain) > _NOISE * np.maximum(np.abs(other.values), np.abs(point.values))
    return next((bool(gain[each] > 0) for each in order if telling[each]), False)


def _status(outcomes: Sequence[Outcome]) -> SolveStatus:
    statuses = {outcome.status for outcome in outcomes}
    if "unbounded" in statuses:
        return "unbounded"
    if any(outcome.plan is not None for outcome in outcomes):
        return "optimal" if statuses == {"optimal"} else "feasible"
    if "infeasible" in statuses:
        return "infeasible"
    return "cancelled" if "cancelled" in statuses else "no_solution"


def _proofs(instance: Instance, first: int, outcome: Outcome) -> Iterator[Proof]:
    """The first objective's bound and, where ties were proved, each later one's while those before it are held."""
    count = len(instance.objectives)
    limits = [math.inf] * count
    if outcome.bound is not None:
        yield Proof(_only(first, count), tuple(limits), outcome.bound)
    if outcome.status == "optimal":
        losses, order = (instance.signs * outcome.values).tolist(), _order(first, count)
        for held, later in pairwise(order):
            limits[held] = losses[held]
            yield Proof(_only(later, count), tuple(limits), losses[later] - instance.gap * abs(losses[later]))
