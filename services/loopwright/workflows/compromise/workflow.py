"""The compromise workflow: a payoff table, and then the one efficient plan that best satisfies all objectives."""

import time
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from loopwright.arrays import Floats
from loopwright.execution.units import Solve
from loopwright.plans.tolerance import rounded_figure
from loopwright.results.records import CompromiseTerms
from loopwright.results.result import PlanResult
from loopwright.solver.task import Outcome, Scalarisation, SolveStatus
from loopwright.workflows.compromise.ideal_points import IdealPoints, find_ideal_points
from loopwright.workflows.compromise.membership import Scale, aim_of, best_score, scale_of, score
from loopwright.workflows.compromise.preferences import Preferences, preferences_of
from loopwright.workflows.multiobjective.batch import seconds_for_a_plan, solve_neighbours, solve_of
from loopwright.workflows.multiobjective.payoff_table import point_of
from loopwright.workflows.multiobjective.problem import Instance, Point
from loopwright.workflows.multiobjective.setup import described, open_instance, payoff_rows, result_of
from loopwright.workflows.options import CompromiseOptions, Request
from loopwright.workflows.setup.context import Context
from loopwright.workflows.setup.load import StudySource
from loopwright.workflows.setup.results import Answer, unread_answer

_EFFORT = 2
"""A compromise gets the time of this many rows of a payoff table."""
_BEYOND = "No plan reaches all the anti-ideals at once. This one comes as close to them as the method can."


@dataclass(frozen=True)
class Compromise:
    instance: Instance
    preferences: Preferences
    ideals: IdealPoints
    status: SolveStatus
    point: Point | None = None
    bound: float | None = None
    """No plan has a higher score."""
    warnings: tuple[str, ...] = ()

    @property
    def scale(self) -> Scale:
        return scale_of(self.preferences, self.ideals.best, self.ideals.worst)

    def plan(self) -> PlanResult | None:
        """Verified, with the satisfaction of the values that the verifier finds."""
        if self.point is None:
            return None
        plan = described(self.instance, self.point)
        return replace(plan, satisfaction=self._by_name(np.round(self.scale.satisfaction(self._losses(plan)), 9)))

    def terms(self, plan: PlanResult) -> CompromiseTerms:
        reached = score(self.preferences, self.scale, self._losses(plan))
        return {
            "method": self.preferences.method,
            "gamma": self.preferences.gamma,
            "weights": self._by_name(self.preferences.weights),
            "ideal": self._by_name(self.instance.signs * self.scale.ideal),
            "anti_ideal": self._by_name(self.instance.signs * self.scale.anti_ideal),
            "score": round(reached, 9) + 0.0,
            "bound": None if self.bound is None else round(max(self.bound, reached), 9) + 0.0,
        }

    def solve(self) -> Solve:
        """The one that seeks it."""
        return _solve_for(self, beyond=_BEYOND in self.warnings)

    def _losses(self, plan: PlanResult) -> Floats:
        return np.asarray(
            self.instance.signs * np.array([plan.objectives[objective.name] for objective in self.instance.objectives])
        )

    def _by_name(self, values: Floats) -> dict[str, float]:
        return {each.name: rounded_figure(value) for each, value in zip(self.instance.objectives, values, strict=True)}


def compromise_study(source: StudySource, request: Request, options: CompromiseOptions, context: Context) -> Answer:
    """A stop keeps the most satisfying plan so far."""
    instance = open_instance(source, request, context)
    if instance is None:
        return unread_answer("compromise", context)
    preferences = preferences_of(instance.objectives, options)
    (found,) = find_compromises([instance], [(0, preferences)])
    plan, warnings = found.plan(), found.warnings
    if options.gamma is not None and preferences.gamma is None:
        warnings = (*warnings, f"The method {options.method} has no gamma, so it is ignored.")
    result = result_of(instance, "compromise", found.status, warnings)
    if plan is not None:
        payoff = payoff_rows(instance, found.ideals.payoff)
        result = replace(result, plans=(plan,), payoff=payoff, compromise=found.terms(plan))
    return Answer(result, instance.network)


def find_compromises(instances: Sequence[Instance], asked: Sequence[tuple[int, Preferences]]) -> list[Compromise]:
    """One for each pair of an instance's position and preferences. The instances share a runner and a deadline."""
    lead, now = instances[0], time.monotonic()
    left, rows = lead.deadline - now, sum(len(instance.objectives) for instance in instances)
    share = max(rows / (rows + _EFFORT * len(asked)), 1 / 3)
    ideals = find_ideal_points(instances, now + min(max(share * left, 3 * seconds_for_a_plan(lead.network)), left))
    found = [_from_payoff(instances[position], preferences, ideals[position]) for position, preferences in asked]
    waiting = [position for position, each in enumerate(found) if each.point is not None and each.bound is None]
    for beyond in (False, True):
        solves = [_solve_for(found[position], beyond=beyond) for position in waiting]
        outcomes = dict(zip(waiting, _solve_distinct(lead, solves), strict=True))
        waiting = [position for position, outcome in outcomes.items() if outcome.status == "infeasible"]
        for position, outcome in outcomes.items():
            found[position] = _improved(found[position], outcome, beyond=beyond)
    return [_with_warnings(each) for each in found]


def _from_payoff(instance: Instance, preferences: Preferences, ideals: IdealPoints) -> Compromise:
    """The most satisfying plan of the payoff table, which stands until a better one is found."""
    found = Compromise(instance, preferences, ideals, ideals.payoff.status)
    if not ideals.points or found.status == "unbounded":
        return found
    point = max(ideals.points, key=lambda point: _merit(found, point))
    if found.scale.shortfall(instance.signs * point.values).any():
        return replace(found, status="feasible", point=point)
    status: SolveStatus = "optimal" if ideals.proved else "feasible"
    return replace(found, status=status, point=point, bound=_merit(found, point)[1])


def _merit(found: Compromise, point: Point) -> tuple[bool, float, float]:
    losses, scale = found.instance.signs * point.values, found.scale
    within = bool(np.all(losses <= _limits(found) + scale.noise))
    return (
        within,
        round(score(found.preferences, scale, losses), 9),
        -float(np.sum((losses - scale.ideal) / scale.span)),
    )


def _limits(found: Compromise) -> Floats:
    return np.maximum(found.scale.anti_ideal, found.ideals.best)


def _solve_for(found: Compromise, *, beyond: bool) -> Solve:
    limits = np.maximum(_limits(found), found.ideals.worst) if beyond else _limits(found)
    if len(limits) == 2 and not found.scale.flat.any() and np.isnan(found.preferences.anti_ideal).all():
        # Of two objectives, no efficient plan is worse than the payoff table, and rows on them slow the search.
        limits = np.full(2, np.inf)
    points = sorted(found.ideals.points, key=lambda point: _merit(found, point), reverse=True)
    aim, hints = (
        aim_of(found.preferences, found.scale, limits),
        found.instance.starts.balanced(found.preferences.weights),
    )
    return solve_of(found.instance, aim, [point.solution for point in points], hints=hints)


def _solve_distinct(lead: Instance, solves: Sequence[Solve]) -> list[Outcome]:
    """Different preferences often come to the same scalarisation, as every gamma does for a method without one."""
    keys: list[tuple[int, Scalarisation | None]] = [(id(solve.network), solve.task.aim) for solve in solves]
    distinct = dict(zip(keys, solves, strict=True))
    if distinct:
        lead.tell("Finding the compromise" if len(distinct) == 1 else f"Finding {len(distinct)} compromises")
    outcomes = solve_neighbours(
        lead, list(distinct.values()), lambda done: lead.tell(f"Compromises: {done} of {len(distinct)}")
    )
    by_key = dict(zip(distinct, outcomes, strict=True))
    return [by_key[key] for key in keys]


def _improved(found: Compromise, outcome: Outcome, *, beyond: bool) -> Compromise:
    if outcome.plan is None or found.point is None:
        return found
    point = point_of(outcome)
    if outcome.status != "optimal":
        point = max(point, found.point, key=lambda each: _merit(found, each)[int(beyond) :])
    proved = outcome.status == "optimal" and found.ideals.proved
    bound = None if outcome.bound is None else best_score(outcome.bound)
    warnings = (*outcome.warnings, *([_BEYOND] if beyond else []))
    return replace(found, status="optimal" if proved else "feasible", point=point, bound=bound, warnings=warnings)


def _with_warnings(found: Compromise) -> Compromise:
    if found.point is None:
        return found
    warnings, ideals = [*found.ideals.warnings, *found.warnings], found.ideals
    missed = ideals.best > found.scale.anti_ideal + found.scale.noise
    warnings += [
        f"No plan was found that reaches the anti-ideal of {objective.name}, so it is kept at its best."
        for objective, is_missed in zip(found.instance.objectives, missed, strict=True)
        if is_missed and _BEYOND not in warnings
    ]
    if ideals.proved and Scale(ideals.best, ideals.worst).flat.all():
        warnings.append("The objectives do not conflict: one plan is the best for all of them.")
    return replace(found, warnings=tuple(warnings))
