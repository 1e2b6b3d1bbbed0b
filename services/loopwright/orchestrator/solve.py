"""The solve workflow: load a study, search in the time that is left, and verify what comes back."""

import threading
from collections.abc import Callable, Iterable
from dataclasses import asdict, dataclass, replace
from typing import cast

from loopwright.orchestrator.clock import Clock, finish_within, seconds_for_search
from loopwright.orchestrator.load import StudySource, load_network
from loopwright.orchestrator.request import Request
from loopwright.plans.describe import describe_plan
from loopwright.plans.result import PlanResult, Result, ResultObjective
from loopwright.solver import run
from loopwright.solver.task import Outcome, Progress, SolverName, Task
from loopwright.study.expand import resolve_objective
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
    *,
    started: float,
    writes_files: bool = False,
    on_progress: Callable[[Progress], None] | None = None,
    stop: threading.Event | None = None,
) -> Answer:
    """Solve within the request's time limit, counted from `started`. Setting `stop` keeps the best plan so far."""
    clock = Clock(started, request.time_limit)
    stop = stop or threading.Event()
    network = finish_within(clock.patience, stop, lambda: load_network(source, request.settings))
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
    result = _verified_result(network, task, run.solve(network, task, on_progress, stop))
    return Answer(replace(result, seconds=round(clock.elapsed, 3)), network)


def ranked_objectives(network: Network, first: str | None) -> tuple[Objective, ...]:
    """The objective named `first`, then the study's others, which break its ties."""
    if first is None:
        return network.objectives
    chosen = resolve_objective(network, first)
    return (chosen, *(other for other in network.objectives if other.name != chosen.name))


def _verified_result(network: Network, task: Task, outcome: Outcome) -> Result:
    return Result(
        status=outcome.status,
        stop_reason=outcome.stop_reason,
        warnings=(*map(str, network.warnings), *outcome.warnings),
        objectives=tuple(ResultObjective(objective.name, objective.sense) for objective in task.objectives),
        plans=tuple(_verified_plans(network, task, outcome)),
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
