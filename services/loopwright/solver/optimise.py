"""A task from start to end, in this process: the first objective, then the ties."""

import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from loopwright.arrays import Floats
from loopwright.solver.backends.direct import hand_over
from loopwright.solver.backends.highs import MipRun, solve_mip
from loopwright.solver.board import Board, relative_gap
from loopwright.solver.formulate import Formulation, formulate
from loopwright.solver.milp import Milp, Role, Rows
from loopwright.solver.search.lanes import LaneIndex
from loopwright.solver.search.team import search
from loopwright.solver.task import Outcome, Progress, StopReason, Task
from loopwright.study.network import Network

_MOST_WIDENINGS = 8
_VAST = 1e10
_SHARE_FOR_TIES = 0.04
_TINY = 400


@dataclass(frozen=True)
class Watcher:
    stop: threading.Event
    on_progress: Callable[[Progress], object] = lambda _: None
    on_plan: Callable[[Callable[[], Outcome]], object] = lambda _: None
    """Told of each better plan, with a way to get the outcome as if the task had run out of time there."""


def optimise(network: Network, task: Task, watcher: Watcher) -> Outcome:
    """Where bounds are estimates, solve again with more room while that helps. If it always does, there is no end."""
    deadline = time.monotonic() + task.seconds
    reach, formulation = 1.0, formulate(network, task.objectives, 1.0, task.design)
    milp = formulation.reduction.milp
    if (largest := milp.upper[formulation.structure.layout.site >= 0].max(initial=0.0)) > _VAST:
        # Solvers go wrong at such sizes. A plan of a smaller size is there to refute a false proof.
        reach = _VAST / largest / 100
        formulation = formulate(network, task.objectives, reach, task.design)
    attempt = _Attempt(formulation, task, deadline, watcher)
    attempt.optimise()
    for _ in range(_MOST_WIDENINGS):
        if not attempt.board.proved or not (attempt.may_be_cramped() or reach < 1):
            break
        reach *= 100
        roomier = _Attempt(formulate(network, task.objectives, reach, task.design), task, deadline, watcher)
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


class _Attempt:
    def __init__(self, formulation: Formulation, task: Task, deadline: float, watcher: Watcher) -> None:
        self.formulation, self.task, self.deadline, self.watcher = formulation, task, deadline, watcher
        self.started = time.monotonic()
        milp = formulation.milp()
        self.scale = _cost_scale(milp.cost)
        reserve = _SHARE_FOR_TIES * (deadline - self.started) if len(task.objectives) > 1 else 0.0
        self.board = Board(replace(milp, cost=milp.cost * self.scale), deadline - reserve, task.gap, watcher.stop)
        self.board.on_change = self._report
        self.solution: Floats | None = None
        self.roomy = False
        """No estimated bound holds the first objective back."""
        self.reason: StopReason = "time_limit"

    def optimise(self) -> None:
        self._search(self.board)
        self.solution = self.board.best
        if self.watcher.stop.is_set():
            self.reason = "interrupted"
        elif self.board.seconds_left > 0.05:
            self.reason = "solver_limit"

    def may_be_cramped(self) -> bool:
        best = self.board.best
        return self.formulation.has_estimates and (best is None or self.formulation.strains_estimates(best))

    def break_ties(self) -> None:
        """Hold each objective at its value and improve the next: first by its flows alone, then by its design too.

        A tie can be as hard to settle as the study was, so it gets a part of the time that the study took.
        """
        milp = self.board.milp
        allowed = 10.0 if len(milp) < _TINY else 0.1 + 0.2 * (time.monotonic() - self.started)
        for position in range(1, len(self.task.objectives)):
            if self.solution is None or self.watcher.stop.is_set() or time.monotonic() > self.deadline:
                return
            cost = self.formulation.cost(position)
            if not cost[milp.lower < milp.upper].any():
                continue
            milp = replace(milp.with_rows(_no_worse(milp, self.solution)), cost=cost * _cost_scale(cost))
            board = Board(milp, min(self.deadline, time.monotonic() + allowed), self.task.gap, self.watcher.stop)
            board.offer(self.solution)
            if len(milp) >= _TINY:
                self._settle_flows(board, self.solution)
            if self.board.proved and not board.done():
                self._search(board)
            if board.best is not None:
                self.solution = board.best
                self.watcher.on_plan(self.outcome)

    def outcome(self) -> Outcome:
        solution = self.board.best if self.solution is None else self.solution
        if solution is None:
            if self.board.proved:
                return Outcome("infeasible", "infeasible")
            return Outcome("cancelled" if self.reason == "interrupted" else "no_solution", self.reason)
        values = self.formulation.values(solution)
        progress = self._progress(values[0] * self.task.objectives[0].sign)
        plan = self.formulation.plan(solution)
        if not self.roomy and self.formulation.strains_estimates(solution):
            return Outcome("feasible", self.reason, plan, values)
        if self.board.proved:
            return Outcome("optimal", "gap", plan, values, progress.bound, progress.gap)
        return Outcome("feasible", self.reason, plan, values, progress.bound, progress.gap)

    def _search(self, board: Board) -> None:
        if self.task.solver == "auto":
            search(board, self.formulation.structure, self.task.threads, self.task.seed)
        else:
            hand_over(board, board.milp, self.task.solver, self.task.seed, self.task.threads)

    def _settle_flows(self, board: Board, solution: Floats) -> None:
        """The best flows for the design, along the lanes that are in use or cheap."""
        milp, layout = board.milp, self.formulation.structure.layout
        lanes = LaneIndex(layout, self.board.milp.cost)
        near = lanes.cheapest(lanes.usable(np.where(layout.role == Role.DESIGN, solution, milp.upper)), 2)
        free = np.flatnonzero(~milp.integer & (~lanes.is_lane | near | (solution > 0)))
        answer = solve_mip(milp.restricted(free, solution), MipRun(board.deadline, board.gap))
        if answer.values is not None:
            values = solution.copy()
            values[free] = answer.values
            board.offer(values)

    def _progress(self, value: float) -> Progress:
        sign, bound = self.task.objectives[0].sign, self.board.bound / self.scale
        has_value, has_bound = bool(np.isfinite(value)), bool(np.isfinite(bound))
        gap = relative_gap(value, bound) if has_value and has_bound else None
        bound = value if gap == 0 else bound
        return Progress(sign * value + 0.0 if has_value else None, sign * bound + 0.0 if has_bound else None, gap)

    def _report(self) -> None:
        self.watcher.on_progress(self._progress(self.board.value / self.scale))
        if self.board.best is not None:
            self.watcher.on_plan(self.outcome)


def _cost_scale(cost: Floats) -> float:
    """Solvers' tolerances are absolute, and made for costs of a middling size."""
    typical = float(np.median(np.abs(cost[cost != 0]))) if cost.any() else 1.0
    return 1.0 if 0.1 <= typical <= 1e6 else float(2.0 ** -np.round(np.log2(typical)))


def _no_worse(milp: Milp, solution: Floats) -> Rows:
    size = float(np.abs(milp.cost) @ np.abs(solution))
    scale = min(1.0, 1e6 / max(size, 1.0))
    return Rows.at_most(sparse.csr_array(milp.cost[None, :] * scale), (milp.cost @ solution + 1e-13 * size) * scale)
