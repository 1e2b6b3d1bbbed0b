"""The front workflow: find a Pareto front, verify its plans, and recommend one."""

import time
from collections.abc import Sequence
from dataclasses import replace

from loopwright.evolver.settings import Evolution
from loopwright.execution.clock import plans_in_memory, plans_within
from loopwright.fronts.dominance import nondominated
from loopwright.fronts.selection import distinct, thin
from loopwright.results.result import PlanResult
from loopwright.workflows.multiobjective.problem import Front, Instance, Point
from loopwright.workflows.multiobjective.setup import described, open_instance, payoff_rows, result_of, search_deadline
from loopwright.workflows.options import EPSILON_POINTS, USUAL_POINTS, FrontOptions, Points, Request
from loopwright.workflows.pareto.service import service_warnings
from loopwright.workflows.pareto.summary import losses_of, summarise
from loopwright.workflows.setup.context import Context
from loopwright.workflows.setup.load import StudySource
from loopwright.workflows.setup.results import Answer, unread_answer

_MANY_POINTS = 1000
_SHARES_FOR_WRITING = ((_MANY_POINTS, 0.1), (48, 0.2), (24, 0.3))
"""Up to so many plans may take this share of the time limit, unless a number of points is asked for.

Few plans leave gaps in a front, so the first ones are worth more of the search's time than the last.
"""
_EARLY = 0.8
"""A search that ends within this share of its time was not ended by the clock."""


def find_front(
    instance: Instance, method: str, points: Points | None = None, evolution: Evolution | None = None
) -> Front:
    """The front by one of `FRONT_METHODS`. Only the evolver's methods heed `evolution`."""
    if method == "epsilon":
        from loopwright.workflows.pareto.epsilon_constraint import epsilon_front

        return epsilon_front(instance, points or EPSILON_POINTS)
    if method == "auto":
        from loopwright.workflows.pareto.hybrid import auto_front

        return auto_front(instance, points)
    from loopwright.workflows.pareto.evolutionary import evolve_front

    settings = replace(evolution or Evolution(), method=method)
    return evolve_front(instance, settings, points=None if points == "all" else points)


def front_study(source: StudySource, request: Request, options: FrontOptions, context: Context) -> Answer:
    """Trace a front within the clock's limit. A stop keeps the plans so far."""
    instance = open_instance(source, request, context)
    if instance is None:
        return unread_answer("front", context, complete=False)
    expected = _expected_plans(instance, options)
    instance = replace(instance, deadline=search_deadline(context, instance.network, plans=expected))
    began = time.monotonic()
    front = find_front(instance, options.method, options.points or expected, options.evolution)
    ended_early = time.monotonic() - began < _EARLY * (instance.deadline - began) and context.clock.remaining > 0

    if options.points != "all":
        front = replace(front, points=tuple(front.points[at] for at in distinct(instance.losses(front.points))))
    room = max(expected, plans_within(context.clock.remaining, instance.network, writes_files=context.writes_files))
    if len(front.points) > room:
        front, ended_early = _thinned(instance, front, room), False
    instance.tell(f"Verifying plans: {len(front.points):,}")
    plans = _verified_plans(instance, front.points)
    complete = front.complete and bool(plans)
    whole = complete and options.points == "all"
    summary = summarise(instance, front, plans, options.method, whole=whole) if plans else None
    result = result_of(
        instance,
        "front",
        ("optimal" if complete else "feasible") if plans else front.status,
        (*front.warnings, *(service_warnings(instance, summary) if summary else ())),
        plans=plans,
        complete=complete,
        payoff=payoff_rows(instance, front.payoff) if front.payoff else (),
        front=summary,
    )
    if result.front and front.generations is not None:
        result.front["generations"] = front.generations
    if ended_early and not context.stop.is_set() and result.stop_reason == "time_limit":
        result = replace(result, stop_reason="solver_limit")
    return Answer(result, instance.network)


def _expected_plans(instance: Instance, options: FrontOptions) -> int:
    context = instance.context
    if options.points is not None and options.points != "all":
        return int(options.points)
    usual = _MANY_POINTS if options.points == "all" else EPSILON_POINTS if options.method == "epsilon" else USUAL_POINTS
    affordable = max(
        min(count, plans_within(share * context.clock.remaining, instance.network, writes_files=context.writes_files))
        for count, share in _SHARES_FOR_WRITING
    )
    return max(min(usual, affordable, plans_in_memory(instance.network)), len(instance.objectives) + 1)


def _thinned(instance: Instance, front: Front, count: int) -> Front:
    kept = thin(instance.losses(front.points), count)
    warning = f"Of {len(front.points):,} plans found, there was time to verify {len(kept):,}. Allow more time for all."
    points = tuple(front.points[position] for position in kept)
    return replace(front, points=points, complete=False, warnings=(*front.warnings, warning))


def _verified_plans(instance: Instance, points: Sequence[Point]) -> tuple[PlanResult, ...]:
    """Best on the first objective first. The verifier may find a plan better than claimed, so they are sifted anew."""
    plans = [described(instance, point) for point in points]
    if not plans:
        return ()
    losses = losses_of(instance, plans)
    return tuple(plans[position] for position in sorted(nondominated(losses), key=lambda each: tuple(losses[each])))
