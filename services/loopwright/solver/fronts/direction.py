"""The search for the best plan in one *direction*, which is one weighted sum of the objectives, a turn at a time."""

import threading
from collections import deque
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from loopwright.arrays import Floats
from loopwright.solver.attempt import Watcher
from loopwright.solver.fronts.design_pool import DesignPool, Snapshot
from loopwright.solver.fronts.weights import at_least
from loopwright.solver.incumbent import Incumbent
from loopwright.solver.optimise import optimise
from loopwright.solver.task import Outcome, Progress, Scalarisation, SolveStatus, Task

_LEAST_WEIGHT = 0.02


class Direction:
    """One thread at a time works on it. This kind starts afresh at each turn, and so suits any MILP."""

    def __init__(self, pool: DesignPool, weights: Floats, task: Task, terms: Incumbent) -> None:
        """The task's seconds are for the first turn. All turns keep to the deadline and stop of `terms`."""
        self.pool, self.weights, self.terms = pool, weights, terms
        self.task = replace(task, aim=Scalarisation((tuple(weights.tolist()),)))
        self.bound = -np.inf
        """On the weighted losses of every plan."""
        self.status: SolveStatus = "no_solution"
        self.hints: deque[Floats] = deque(maxlen=40)
        """Fractional designs that suit it."""
        self.is_begun, self.is_taken, self.is_spent = False, False, False
        self.improving, self.idle = 0.0, 0.0
        """Seconds. The idle ones are those of improving since its last gain."""

    @property
    def is_an_end(self) -> bool:
        return bool(np.count_nonzero(self.weights) == 1)

    def least(self) -> float:
        """The weighted losses of its best plan."""
        return np.inf if (now := self.pool.now) is None else float(now.best(self.weights).losses @ self.weights)

    def promise(self) -> float:
        """By how much it could still better the front, as a share of the ranges."""
        if (now := self.pool.now) is None:
            return np.inf
        return max(float((self.least() - self.bound) / (self.weights @ now.span)), 0.0)

    def unrefuted_bound(self, now: Snapshot) -> float | None:
        """A solver's rounding can give a false bound, which a plan from another direction may show."""
        best, bound = now.best(self.weights).losses, self.bound
        least = float(best @ self.weights)
        return min(bound, least) if -np.inf < bound <= least + 1e-6 * (np.abs(best) @ self.weights) else None

    def begin(self) -> None:
        self.improve()

    def improve(self) -> None:
        """A solve from the pool's best plan, twice as long as the last."""
        now, task, terms = self.pool.now, self.task, self.terms
        starts = () if now is None else (now.best(self.weights).solution,)
        outcome = self._solve(replace(task, starts=starts, seconds=min(task.seconds, terms.seconds_left)), terms.stop)
        self.is_spent = outcome.stop_reason != "time_limit"
        self.task = replace(task, seconds=2 * task.seconds, seed=task.seed + 1, hints=())

    def close(self) -> None:
        """It gets no more turns, and gives its memory back. Its bound stands."""
        self.is_spent = True

    def _solve(self, task: Task, stop: threading.Event, on_plan: Callable[[], object] = lambda: None) -> Outcome:
        latest, seen = np.inf, np.inf

        def hear(progress: Progress) -> None:
            nonlocal latest
            latest = np.inf if progress.value is None else progress.value

        def take(get: Callable[[], Outcome]) -> None:
            nonlocal seen
            if latest < seen:
                seen = latest
                self._add(get())
                on_plan()

        outcome = optimise(self.pool.formulation.network, task, Watcher(stop, hear, take, self.terms.statistics))
        self._add(outcome)
        self.status, self.bound = outcome.status, max(self.bound, -np.inf if outcome.bound is None else outcome.bound)
        return outcome

    def _add(self, outcome: Outcome) -> None:
        if (solution := outcome.solution) is not None and solution.width == len(self.terms.milp):
            self.pool.add(self.pool.formulation.loaded(solution.columns, solution.values), self.weights)


class DecomposedDirection(Direction):
    """For a MILP so large that a first plan takes much of the time: it builds one from nothing, and no more."""

    def improve(self) -> None:
        enough, task = _Either(self.terms.stop), replace(self.task, seconds=self.terms.seconds_left)
        if (now := self.pool.now) is not None:
            # No ties are broken, so every objective must count.
            weights = at_least(self.weights, now.span, _LEAST_WEIGHT)
            self.weights = weights / weights.max()
            task = replace(task, aim=Scalarisation((tuple(self.weights.tolist()),)))
        self._solve(task, enough, enough.set)
        self.close()


class _Either(threading.Event):
    """Set when it is itself, or the other is. It is not for waiting on."""

    def __init__(self, other: threading.Event) -> None:
        super().__init__()
        self._other = other

    def is_set(self) -> bool:
        return super().is_set() or self._other.is_set()
