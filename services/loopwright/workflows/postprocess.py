"""What every workflow of plans adds at its end: why there is no plan, or how to understand the one there is."""

from dataclasses import replace

from loopwright.plans.accounting.measures import measure_plan
from loopwright.plans.insight.tables import traced_tables
from loopwright.plans.reporting.recover import recover_plan
from loopwright.study.expand import resolve_objective
from loopwright.workflows.options import Request
from loopwright.workflows.setup.context import Context
from loopwright.workflows.setup.load import StudySource, load_study
from loopwright.workflows.setup.results import Answer


def finished(answer: Answer, source: StudySource, request: Request, context: Context) -> Answer:
    """Only the lead plan gets its cost to serve and its loop. Those of the others are left for `explain`."""
    result, network = answer.result, answer.network
    if network is None:
        return answer
    if result.status in ("infeasible", "unbounded") and result.kind != "baseline":
        from loopwright.workflows.infeasibility import find_causes

        objectives = tuple(resolve_objective(network, each.name) for each in result.objectives)
        study = None if result.kind == "sweep" else load_study(source, request.settings)
        causes = find_causes(network, objectives, result.status, context, context.clock.deadline, study=study)
        result = replace(result, causes=causes)
    elif result.plans and not (plan := result.plans[lead := result.lead]).case and not plan.tables.get("serving"):
        decisions = recover_plan(network, plan)
        traced = traced_tables(network, decisions, measure_plan(network, decisions))
        plan = replace(plan, tables={**plan.tables, **traced})
        result = replace(result, plans=(*result.plans[:lead], plan, *result.plans[lead + 1 :]))
    return Answer(replace(result, seconds=context.seconds), network)
