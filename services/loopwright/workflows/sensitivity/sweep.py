"""The sweep workflow: a plan, or a compromise, for each combination of the values that are varied."""

import time
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import cast

from loopwright.execution.units import SETTLED, Solve
from loopwright.problems import Problem
from loopwright.results.records import CaseOutcome, CompromiseTerms, PayoffRow, SweepCase
from loopwright.results.result import PlanResult
from loopwright.results.significance import gap_of
from loopwright.solver.task import Outcome, SolveStatus
from loopwright.study.expand import resolve_objective
from loopwright.study.network import Network, Objective
from loopwright.study.scenarios.sampling import is_fuzzy
from loopwright.workflows.compromise.membership import best_score
from loopwright.workflows.compromise.workflow import Compromise, find_compromises
from loopwright.workflows.multiobjective.batch import solve_neighbours, solve_of
from loopwright.workflows.multiobjective.problem import Instance
from loopwright.workflows.multiobjective.setup import (
    instance_for,
    open_instance,
    payoff_rows,
    result_of,
    search_deadline,
)
from loopwright.workflows.options import CompromiseOptions, Request, SweepOptions
from loopwright.workflows.sensitivity.cases import Case, cases_of, check_room, is_choice, network_in, preferences_in
from loopwright.workflows.sensitivity.design_changes import DesignTracer, SolvedCase
from loopwright.workflows.setup.context import Context
from loopwright.workflows.setup.load import StudySource, load_study
from loopwright.workflows.setup.results import Answer, case_outcome, unread_answer, verified_plan
from loopwright.workflows.solve import ranked_objectives

_SHARE_FOR_CHANGES = 0.1
"""Of the time, to test whether a design that differs from its neighbour's is really better."""


@dataclass(frozen=True)
class _Verdict:
    status: SolveStatus
    plan: PlanResult | None
    warnings: tuple[str, ...]
    outcome: CaseOutcome
    compromise: CompromiseTerms | None = None
    payoff: tuple[PayoffRow, ...] = ()
    solved: SolvedCase | None = None


def sweep_study(source: StudySource, request: Request, options: SweepOptions, context: Context) -> Answer:
    """Each case is a compromise if an option of one is given or varied, and otherwise a solve."""
    cases, choice = cases_of(options.vary), options.compromise
    if choice is None and any(map(is_choice, cases[0])):
        choice = CompromiseOptions()
    changes = [tuple(item for item in case.items() if not is_choice(item[0])) for case in cases]
    distinct = list(dict.fromkeys(changes))
    instance_of = [distinct.index(change) for change in changes]

    base = None if choice is None else open_instance(source, request, context)
    networks = None
    if base is not None and distinct == [()]:
        networks = [base.network]
    elif base is not None or choice is None:
        networks = context.read(lambda: _networks(source, request, list(map(dict, distinct))))
    if networks is None:
        return unread_answer("sweep", context, complete=False)
    names = [objective.name for objective in (base.objectives if base else _ranked(networks[0], request))]
    deadline = search_deadline(context, networks[0], plans=len(cases))
    until = deadline - _SHARE_FOR_CHANGES * (deadline - time.monotonic())
    instances = [instance_for(each, _named(each, names), request, context, until) for each in networks]
    verdicts = _solved(instances) if choice is None else _compromised(instances, instance_of, cases, choice)

    tracer = DesignTracer(cases, [verdict.solved for verdict in verdicts], deadline)
    design_changes = tracer.changes()
    plans: list[PlanResult] = []
    rows: list[SweepCase] = []
    for number, (case, verdict) in enumerate(zip(cases, verdicts, strict=True)):
        position = None if verdict.plan is None else len(plans)
        rows.append(cast(SweepCase, {"varied": case, **verdict.outcome, "plan": position}))
        rows[-1] |= {"design": tracer.designs[number], "design_changes": design_changes.get(number, [])}
        if verdict.compromise is not None:
            rows[-1] |= {"compromise": verdict.compromise, "payoff": list(verdict.payoff)}
        if verdict.plan is not None:
            plans.append(replace(verdict.plan, case=case))
    complete = all(verdict.status in SETTLED for verdict in verdicts)
    warnings = [
        *(str(each) for instance in instances for each in instance.network.warnings),
        *_warnings(cases, verdicts),
    ]
    result = result_of(instances[0], "sweep", _status(verdicts), warnings, complete=complete)
    return Answer(replace(result, plans=tuple(plans), cases=tuple(rows)), instances[0].network)


def _networks(source: StudySource, request: Request, changes: Sequence[Case]) -> list[Network]:
    study = load_study(source, request.settings)
    first = network_in(study, changes[0])
    check_room(first, len(changes))
    if "alpha" in changes[0] and not is_fuzzy(study):
        idle = Problem("The study has no fuzzy numbers, so alpha changes nothing.", severity="warning")
        first = replace(first, warnings=(*first.warnings, idle))
    return [first, *(network_in(study, change) for change in changes[1:])]


def _named(network: Network, names: Sequence[str]) -> tuple[Objective, ...]:
    return tuple(resolve_objective(network, name) for name in dict.fromkeys(names))


def _ranked(network: Network, request: Request) -> tuple[Objective, ...]:
    if request.objectives:
        network = replace(network, objectives=_named(network, request.objectives))
    return ranked_objectives(network, request.objective)


def _solved(instances: Sequence[Instance]) -> list[_Verdict]:
    lead, solves = instances[0], [solve_of(instance, None, strict=False) for instance in instances]
    lead.tell(f"Cases: 0 of {len(instances)}")
    outcomes = solve_neighbours(lead, solves, lambda done: lead.tell(f"Cases: {done} of {len(instances)}"))
    return list(map(_verdict, instances, solves, outcomes))


def _verdict(instance: Instance, solve: Solve, outcome: Outcome) -> _Verdict:
    plan, sign = verified_plan(instance.network, instance.objectives, outcome), instance.objectives[0].sign
    verdict = _Verdict(outcome.status, plan, outcome.warnings, case_outcome(outcome, plan))
    if outcome.plan is None:
        return verdict
    optimal, loss = outcome.status == "optimal", sign * outcome.values[0]
    return replace(verdict, solved=SolvedCase(instance, outcome.plan, optimal, solve, loss, lambda bound: sign * bound))


def _compromised(
    instances: Sequence[Instance], instance_of: Sequence[int], cases: Sequence[Case], choice: CompromiseOptions
) -> list[_Verdict]:
    asked = [
        (instance, preferences_in(instances[instance].objectives, choice, case))
        for instance, case in zip(instance_of, cases, strict=True)
    ]
    return list(map(_compromise_verdict, find_compromises(instances, asked)))


def _compromise_verdict(found: Compromise) -> _Verdict:
    if (plan := found.plan()) is None or found.point is None:
        return _Verdict(
            found.status, None, found.warnings, {"status": found.status, "value": None, "bound": None, "gap": None}
        )
    terms, optimal = found.terms(plan), found.status == "optimal"
    score, bound = terms["score"], terms["bound"]
    solved = SolvedCase(
        found.instance, found.point.plan, optimal, found.solve(), -score, lambda each: -best_score(each)
    )
    proof: CaseOutcome = {"status": found.status, "value": score, "bound": bound, "gap": gap_of(score, bound)}
    return _Verdict(
        found.status, plan, found.warnings, proof, terms, payoff_rows(found.instance, found.ideals.payoff), solved
    )


def _warnings(cases: Sequence[Case], verdicts: Sequence[_Verdict]) -> list[str]:
    """Each once, with the cases that it is about unless it is about all."""
    about: dict[str, list[int]] = {}
    for number, verdict in enumerate(verdicts, 1):
        for warning in verdict.warnings:
            about.setdefault(warning, []).append(number)
    return [
        warning if len(numbers) == len(cases) else f"Case{'s' * (len(numbers) > 1)} {str(numbers)[1:-1]}: {warning}"
        for warning, numbers in about.items()
    ]


def _status(verdicts: Sequence[_Verdict]) -> SolveStatus:
    """A case that is proved to have no plan is an answer like any other, as long as some case has one."""
    statuses = {verdict.status for verdict in verdicts}
    if any(verdict.plan is not None for verdict in verdicts):
        return "optimal" if statuses <= set(SETTLED) else "feasible"
    ranked: tuple[SolveStatus, ...] = ("cancelled", "no_solution", "unbounded", "infeasible")
    return next(status for status in ranked if status in statuses)
