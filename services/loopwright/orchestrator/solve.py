"""The solve workflow: load a study, search in the time that is left, and verify what comes back."""

import threading
import time
from collections.abc import Callable, Iterable
from dataclasses import asdict, dataclass, replace
from typing import cast

from loopwright.orchestrator.clock import Clock, finish_within, seconds_for_search
from loopwright.orchestrator.load import StudySource, load_study
from loopwright.orchestrator.request import Request
from loopwright.orchestrator.units import Runner, Solve, Watch, crisp
from loopwright.plans.describe import describe_plan
from loopwright.plans.result import PlanResult, Result, ResultObjective
from loopwright.solver.task import Outcome, Progress, SolverName, Task
from loopwright.study.expand import expand, resolve_objective
from loopwright.study.network import Network, Objective

_LEAST_SEARCH = 0.05


@dataclass(frozen=True)
class Answer:
    """A result, with the network that its report needs. There is none if reading did not finish."""

    result: Result
    network: Network | None = None


def solve_study(
    source: StudySource,
    request: Request,
    runner: Runner,
    *,
    clock: Clock,
    stop: threading.Event,
    writes_files: bool = False,
    on_step: Callable[[Progress], object] = lambda _: None,
) -> Answer:
    """Solve within the clock's limit. Setting `stop` keeps the best plan so far."""
    network = finish_within(
        clock.patience, stop, lambda: expand(crisp(load_study(source, request.settings), runner, stop))
    )
    if network is None:
        return Answer(unread(clock, interrupted=stop.is_set()))
    task = Task(
        objectives=ranked_objectives(network, request.objective),
        seconds=max(seconds_for_search(clock.remaining, network, writes_files=writes_files), _LEAST_SEARCH),
        solver=cast(SolverName, request.solver),
        gap=float(request.gap),
        threads=request.cores,
        seed=int(request.seed),
    )
    outcome = _search(Solve(network, task), runner, stop, on_step)
    result = replace(bare_result(network, task, outcome), plans=tuple(_verified_plans(network, task, outcome)))
    return Answer(replace(result, seconds=round(clock.elapsed, 3)), network)


def _search(unit: Solve, runner: Runner, stop: threading.Event, report: Callable[[Progress], object]) -> Outcome:
    watch = Watch(lambda _, progress: report(progress))
    answers = dict(runner.run([unit], time.monotonic() + unit.task.seconds, stop, watch))
    outcome = answers.get(0, Outcome("no_solution", "time_limit"))
    if stop.is_set() and outcome.stop_reason == "time_limit":
        # A draft cannot know why it was the last.
        return replace(outcome, status="cancelled" if outcome.plan is None else "feasible", stop_reason="interrupted")
    return outcome


def ranked_objectives(network: Network, first: str | None) -> tuple[Objective, ...]:
    """The objective named `first`, then the study's others, which break its ties."""
    if first is None:
        return network.objectives
    chosen = resolve_objective(network, first)
    return (chosen, *(other for other in network.objectives if other.name != chosen.name))


def bare_result(network: Network, task: Task, outcome: Outcome) -> Result:
    """All but the plan."""
    return Result(
        status=outcome.status,
        stop_reason=outcome.stop_reason,
        warnings=(*map(str, network.warnings), *outcome.warnings),
        objectives=tuple(ResultObjective(objective.name, objective.sense) for objective in task.objectives),
        units=dict(zip(network.measures, network.units, strict=True)),
        settings=asdict(network.settings),
    )


def _verified_plans(network: Network, task: Task, outcome: Outcome) -> Iterable[PlanResult]:
    if outcome.plan is not None:
        yield describe_plan(
            network,
            outcome.plan,
            objectives=task.objectives,
            claimed=outcome.values,
            bound=outcome.bound,
            gap=outcome.gap,
        )


def unread(clock: Clock, *, interrupted: bool) -> Result:
    """The result of a run that ended before its study was read."""
    return Result(
        status="cancelled" if interrupted else "no_solution",
        stop_reason="interrupted" if interrupted else "time_limit",
        seconds=round(clock.elapsed, 3),
        warnings=("The run ended while the study was still being read.",),
    )
