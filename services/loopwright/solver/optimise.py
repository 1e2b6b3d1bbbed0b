"""A task from start to end, in this process."""

import time

from loopwright.solver.attempt import Attempt, Watcher
from loopwright.solver.formulate import Formulation, formulate
from loopwright.solver.task import Outcome, Task
from loopwright.study.network import Network, Objective

__all__ = ["Watcher", "optimise"]

_MOST_WIDENINGS = 8
_VAST = 1e10

_latest: list[tuple[tuple[Objective, ...], Network, Formulation]] = []
"""One at most. Tasks with aims come in long runs on one network, and differ only in what is added to its MILP."""


def optimise(network: Network, task: Task, watcher: Watcher) -> Outcome:
    """Where bounds are estimates, solve again with more room while that helps. If it always does, there is no end."""
    deadline = time.monotonic() + task.seconds
    reach, formulation = 1.0, _formulation(network, task)
    milp = formulation.reduction.milp
    if (largest := milp.upper[formulation.structure.layout.site >= 0].max(initial=0.0)) > _VAST:
        # Solvers go wrong at such sizes. A plan of a smaller size is there to refute a false proof.
        reach = _VAST / largest / 100
        formulation = formulate(network, task.objectives, reach, task.design)
    attempt = Attempt(formulation, task, deadline, watcher)
    attempt.optimise()
    for _ in range(_MOST_WIDENINGS):
        if not attempt.board.proved or not (attempt.may_be_cramped() or reach < 1):
            break
        reach *= 100
        roomier = Attempt(formulate(network, task.objectives, reach, task.design), task, deadline, watcher)
        roomier.optimise()
        before, after = attempt.board, roomier.board
        noise = 0.0 if before.best is None else (task.gap + 1e-6) * abs(before.value) + 1e-6
        if after.value >= before.value - noise:
            attempt.roomy = after.proved and after.bound <= before.value + noise
            attempt.reason = roomier.reason
            if before.best is None:
                attempt = roomier
            break
        if reach > 1 and before.best is not None and attempt.formulation.open_ended and roomier.may_be_cramped():
            return Outcome("unbounded", "unbounded")
        attempt = roomier
    attempt.roomy |= not attempt.may_be_cramped()
    attempt.break_ties()
    return attempt.outcome()


def _formulation(network: Network, task: Task) -> Formulation:
    reusable = task.aim is not None and task.design is None
    if reusable and (kept := [each for goals, of, each in _latest if of is network and goals == task.objectives]):
        return kept[0]
    _latest.clear()
    formulation = formulate(network, task.objectives, 1.0, task.design)
    if reusable:
        _latest[:] = [(task.objectives, network, formulation)]
    return formulation
