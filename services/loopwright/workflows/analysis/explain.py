"""The explain workflow: take a plan of an earlier result, and work out what it means."""

import time
from collections.abc import Iterator
from dataclasses import replace
from numbers import Integral
from typing import cast

from loopwright.execution.clock import seconds_for_search
from loopwright.plans.accounting.measures import Measures, measure_plan
from loopwright.plans.insight.tables import insight_tables
from loopwright.plans.insight.utilisation import gauges_of
from loopwright.plans.plan import Plan
from loopwright.plans.reporting.recover import recover_design, recover_plan, verify_result
from loopwright.plans.tolerance import differs, rounded_figure
from loopwright.problems import InvalidInput, Problem
from loopwright.results.result import PlanResult, Result, Status
from loopwright.solver.task import Scalarisation, SolverName, Task
from loopwright.study.expand import resolve_objective
from loopwright.study.network import Network, Objective
from loopwright.workflows.analysis.marginal_values import MarginalValues, marginal_values_of
from loopwright.workflows.options import ExplainOptions, Request
from loopwright.workflows.sensitivity.cases import network_in
from loopwright.workflows.setup.context import Context
from loopwright.workflows.setup.load import StudySource
from loopwright.workflows.setup.results import Answer, bare_result, unread_answer
from loopwright.workflows.verify import study_behind

_MOST_VIOLATIONS = 10
_LEEWAY = 1e-10
"""Of a held objective's size, so that the plan's own rounding does not put it out of reach."""


def explain_study(source: StudySource, request: Request, options: ExplainOptions, context: Context) -> Answer:
    """By default it explains a front's knee, or else the first plan."""
    earlier = options.result
    stated = earlier.plans[_position(earlier, options.plan)]
    read = context.read(lambda: _read(source, earlier, stated, request))
    if read is None:
        return unread_answer("solve", context)
    network, decisions = read
    measures, tables = measure_plan(network, decisions), insight_tables(network, decisions)
    pursued = tuple(resolve_objective(network, each.name) for each in earlier.objectives) or network.objectives
    first = pursued[0] if request.objective is None else resolve_objective(network, request.objective)
    held = [each for each in pursued if each.name != first.name and _is_trade_off(earlier, stated)]
    seconds = min(
        seconds_for_search(context.clock.remaining, network, writes_files=context.writes_files), context.clock.remaining
    )
    task = Task(
        objectives=(first, *held),
        seconds=seconds,
        solver=cast(SolverName, request.solver),
        gap=0.0,
        threads=1,
        seed=int(request.seed),
        design=recover_design(network, stated, lasting_only=False),
        aim=_holding(held, measures) if held else None,
    )
    gauges = gauges_of(network, decisions, measures)
    deadline = min(time.monotonic() + seconds, context.clock.deadline)
    marginals = marginal_values_of(network, decisions, gauges, task, context, deadline)
    tables["utilisation"] = [
        row | {"worth": worth} for row, worth in zip(tables["utilisation"], marginals.each, strict=True)
    ]

    restriction = _restriction(earlier, stated)
    status: Status = "optimal" if earlier.status == "optimal" and not restriction else "feasible"
    reason = earlier.stop_reason
    if None in marginals.each:
        status, reason = "feasible", "interrupted" if context.stop.is_set() else "time_limit"
    result = bare_result(network, pursued, status, reason, (*restriction, *_warnings(marginals, first, measures)))
    result = replace(
        result,
        seconds=context.seconds,
        objectives=earlier.objectives or result.objectives,
        plans=(replace(stated, verified=True, tables={**stated.tables, **tables}),),
    )
    return Answer(result, network)


def _position(earlier: Result, plan: int | None) -> int:
    count = len(earlier.plans)
    if not count:
        raise InvalidInput([Problem(f"The result has no plan to explain: its status is {earlier.status}.")])
    if plan is None:
        return earlier.lead
    if isinstance(plan, bool) or not isinstance(plan, Integral) or not 1 <= plan <= count:
        choice = "Its only plan is number 1." if count == 1 else f"Its plans are numbered from 1 to {count:,}."
        raise InvalidInput([Problem(f"The result has no plan {plan!r}.", value=str(plan), suggestion=choice)])
    return int(plan) - 1


def _read(source: StudySource, earlier: Result, stated: PlanResult, request: Request) -> tuple[Network, Plan]:
    network = network_in(study_behind(earlier, source, request), stated.case or {})
    if violations := verify_result(network, replace(earlier, plans=(stated,))):
        refusal = Problem(
            f"The plan does not fit this study: it fails {len(violations):,} of the checks.",
            suggestion="Give the study that it was made for, or solve this one again.",
        )
        raise InvalidInput([refusal, *(Problem(each.message) for each in violations[:_MOST_VIOLATIONS])])
    return network, recover_plan(network, stated)


def _restriction(earlier: Result, stated: PlanResult) -> list[str]:
    """A warning, if the plan was sought among only some of its study's designs, or for several objectives."""
    if _is_trade_off(earlier, stated):
        return ["This plan trades objectives off, so another plan may do better on any one of them."]
    if earlier.kind != "whatif" or not stated.case:
        return []
    if "design" in stated.case:
        return ["This plan is a next-best design, so the study has a plan that is at least as good."]
    # Release 0.1.0 did not record a held design, but gave its plans no bound.
    held = earlier.design_held or (earlier.status == "optimal" and stated.bound is None)
    return ["This plan's design was held, so another design may do better."] if held else []


def _is_trade_off(earlier: Result, stated: PlanResult) -> bool:
    return earlier.kind in ("front", "compromise") or stated.satisfaction is not None


def _holding(held: list[Objective], measures: Measures) -> Scalarisation:
    """Better the first objective, and let none of these get worse."""
    factors = [tuple(float(row == column) for column in range(len(held) + 1)) for row in range(len(held) + 1)]
    upper = tuple(each.sign * measures.value(each) + _LEEWAY * max(measures.size(each), 1.0) for each in held)
    return Scalarisation(stages=(factors[0],), rows=tuple(factors[1:]), upper=upper)


def _warnings(marginals: MarginalValues, first: Objective, measures: Measures) -> Iterator[str]:
    if unknown := marginals.each.count(None):
        yield f"The worth of {unknown:,} of the {len(marginals.each):,} capacities was not found before the run ended."
    value, size = measures.value(first), measures.size(first)
    if (
        marginals.best is not None
        and first.sign * (value - marginals.best) > 0
        and differs(marginals.best, value, size)
    ):
        yield (
            f"With the same design, other flows would bring {first.name} from {rounded_figure(value):,} to "
            f"{rounded_figure(marginals.best):,}. Worth is counted from there, for the capacities that this plan fills."
        )
