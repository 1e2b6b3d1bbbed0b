"""A task from start to end, in this process."""

import time
from dataclasses import replace

from loopwright.solver.attempt import Attempt, Watcher
from loopwright.solver.formulate import Formulation, formulate
from loopwright.solver.statistics import log
from loopwright.solver.task import Outcome, Task
from loopwright.study.network import Network, Objective

__all__ = ["Watcher", "forget_formulation", "is_vast", "kept_formulation", "optimise"]

_MOST_WIDENINGS = 8
_VAST = 1e10

_latest: list[tuple[tuple[Objective, ...], Network, Formulation]] = []
"""One at most. Tasks with aims come in long runs on one network, and differ only in what is added to its MILP."""


def optimise(network: Network, task: Task, watcher: Watcher) -> Outcome:
    """Where bounds are estimates, solve again with more room while that helps. If it always does, there is no end."""
    deadline, formulation = time.monotonic() + task.seconds, _formulation(network, task)
    earlier = _at_a_smaller_size(network, task, formulation, deadline, watcher)
    for widenings in range(_MOST_WIDENINGS + 1):
        if widenings:
            formulation = formulate(network, task.objectives, 100.0**widenings, task.design)
        attempt = Attempt(formulation, task if earlier is None else _starting_from(earlier, task), deadline, watcher)
        attempt.optimise()
        if earlier is not None and earlier.incumbent.best is not None:
            noise = (task.gap + 1e-6) * abs(earlier.value) + 1e-6 / earlier.scale
            if attempt.value > earlier.value + noise or (widenings and attempt.value >= earlier.value - noise):
                earlier.roomy = attempt.incumbent.proved and attempt.value <= earlier.value + noise
                earlier.reason, attempt = attempt.reason, earlier
                break
            if widenings and earlier.formulation.open_ended and attempt.may_be_cramped():
                return Outcome("unbounded", "unbounded")
        elif widenings and attempt.incumbent.best is None:
            break
        if not (attempt.incumbent.proved and attempt.may_be_cramped()):
            break
        earlier = attempt
    attempt.roomy |= not attempt.may_be_cramped()
    attempt.break_ties()
    for row in (outcome := attempt.outcome()).statistics:
        log.info("%s: %.1f s, %d wins, %d nodes, %d LPs", row.method, row.seconds, row.wins, row.nodes, row.lps)
    return outcome


def _at_a_smaller_size(
    network: Network, task: Task, whole: Formulation, deadline: float, watcher: Watcher
) -> Attempt | None:
    """Solvers go wrong where flows may be vast beside the typical one. A smaller plan can refute a false proof."""
    if not is_vast(whole):
        return None
    formulation = formulate(network, task.objectives, _VAST / _largest_flow(whole) / 100, task.design)
    attempt = Attempt(formulation, task, (time.monotonic() + deadline) / 2, watcher, shrunken=True)
    attempt.optimise()
    attempt.deadline = deadline
    return attempt


def _starting_from(attempt: Attempt, task: Task) -> Task:
    if attempt.solution is None:
        return task
    return replace(task, starts=(attempt.formulation.stored(attempt.solution[: attempt.width]), *task.starts))


def is_vast(formulation: Formulation) -> bool:
    return _largest_flow(formulation) > _VAST


def _largest_flow(formulation: Formulation) -> float:
    return float(formulation.reduction.milp.upper[formulation.structure.layout.site >= 0].max(initial=0.0))


def _formulation(network: Network, task: Task) -> Formulation:
    if task.aim is not None and task.design is None:
        return kept_formulation(network, task.objectives)
    _latest.clear()
    return formulate(network, task.objectives, 1.0, task.design)


def forget_formulation() -> None:
    _latest.clear()


def kept_formulation(network: Network, objectives: tuple[Objective, ...]) -> Formulation:
    """The one that this process made last, if that was of the same."""
    if kept := [each for goals, of, each in _latest if of is network and goals == objectives]:
        return kept[0]
    _latest.clear()
    formulation = formulate(network, objectives)
    _latest[:] = [(objectives, network, formulation)]
    return formulation
