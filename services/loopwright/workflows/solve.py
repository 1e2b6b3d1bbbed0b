"""The solve workflow: load a study, search in the time that is left, and verify what comes back."""

import time
from dataclasses import replace
from typing import cast

from loopwright.execution.clock import LEAST_SEARCH, seconds_for_search
from loopwright.execution.units import SETTLED, Solve, Watch
from loopwright.solver.task import Outcome, SolverName, Task
from loopwright.study.expand import expand, resolve_objective
from loopwright.study.network import Network, Objective
from loopwright.workflows.members import best_of, members_of
from loopwright.workflows.options import Request, SolveOptions
from loopwright.workflows.setup.context import Context
from loopwright.workflows.setup.load import StudySource, load_study
from loopwright.workflows.setup.results import Answer, bare_result, unread_answer, verified_plan
from loopwright.workflows.setup.starts import starts_from


def solve_study(source: StudySource, request: Request, options: SolveOptions, context: Context) -> Answer:
    """Solve within the clock's limit. A stop keeps the best plan so far."""
    network = read_network(source, request, context)
    if network is None:
        return unread_answer("solve", context)
    starts = starts_from(request.start, network, ranked_objectives(network, request.objective)[:1])
    task = replace(task_for(network, request, context), hints=starts.best_on(0))
    outcome = _search(Solve(network, task), context)
    plan = verified_plan(network, task.objectives, outcome)
    warnings = (*starts.warnings, *outcome.warnings)
    result = bare_result(network, task.objectives, outcome.status, outcome.stop_reason, warnings)
    return Answer(replace(result, plans=(plan,) if plan else (), seconds=context.seconds), network)


def read_network(source: StudySource, request: Request, context: Context) -> Network | None:
    """None if the run ends while the study is read."""
    return context.read(lambda: expand(context.crisp(load_study(source, request.settings))))


def task_for(network: Network, request: Request, context: Context) -> Task:
    """The request as a single solve, on all its cores and with all the time that one plan leaves."""
    return Task(
        objectives=ranked_objectives(network, request.objective),
        seconds=max(
            seconds_for_search(context.clock.remaining, network, writes_files=context.writes_files), LEAST_SEARCH
        ),
        solver=cast(SolverName, request.solver),
        gap=float(request.gap),
        threads=context.runner.cores,
        seed=int(request.seed),
    )


def _search(unit: Solve, context: Context) -> Outcome:
    watch = Watch(lambda _, progress: context.tell(progress))
    members, answers = members_of(unit, context.runner), []
    for _, answer in context.run(members, time.monotonic() + unit.task.seconds, watch):
        answers.append(answer)
        if len(members) > 1 and answer.status in SETTLED and not context.stop.is_set():
            # Leaving the batch withdraws the other members, whether at work or waiting for a slot.
            break
    outcome = best_of(answers, unit.task)
    if context.stop.is_set() and outcome.stop_reason == "time_limit":
        # A draft cannot know why it was the last.
        return replace(outcome, status="cancelled" if outcome.plan is None else "feasible", stop_reason="interrupted")
    return outcome


def ranked_objectives(network: Network, first: str | None) -> tuple[Objective, ...]:
    """The objective named `first`, then the study's others, which break its ties."""
    if first is None:
        return network.objectives
    chosen = resolve_objective(network, first)
    return (chosen, *(other for other in network.objectives if other.name != chosen.name))
