"""Directions in facility location, whose relaxations and local search go on from turn to turn."""

import gc
import time
from dataclasses import replace

import numpy as np

from loopwright.arrays import Floats, Ints
from loopwright.solver.attempt import Attempt, Watcher
from loopwright.solver.fronts.candidates import Candidate
from loopwright.solver.fronts.design_pool import PooledPlan
from loopwright.solver.fronts.direction import Direction
from loopwright.solver.fronts.shared_lp import SharedLp
from loopwright.solver.milp import Milp
from loopwright.solver.parameters import beat
from loopwright.solver.search.aggregation.model import Aggregation
from loopwright.solver.search.location import LocationSearch, Member
from loopwright.solver.task import Task

_TURNS_LEFT = 10
"""A turn leaves time for so many more."""
_MOST_GUESTS = 6
"""Designs from other directions that are tried in one turn."""


class WarmDirection(Direction):
    """Where its bound would not hold for the study, it goes on as a plain direction."""

    def __init__(self, lp: SharedLp, weights: Floats, task: Task) -> None:
        super().__init__(lp.pool, weights, task, lp.terms)
        self._lp, self._is_sound, self._is_tight = lp, False, False
        self._warm: tuple[Attempt, Member] | None = None
        self._own: PooledPlan | None = None
        self._passed = np.inf
        self._guests: set[bytes] = set()

    def begin(self) -> None:
        pool, terms, seed = self.pool, self.terms, self.task.seed
        attempt = Attempt(pool.formulation, self.task, terms.deadline, Watcher(terms.stop, statistics=terms.statistics))
        incumbent, strategy = attempt.incumbent, self._lp.strategy
        incumbent.milp = self._narrowed(incumbent.milp, pool.design_columns)
        incumbent.parameters, incumbent.over = replace(terms.parameters, plans_runners_up=self.is_an_end), terms.done
        incumbent.on_change = lambda: self._pass_on(attempt)
        self._take_best(attempt)
        attempt.try_starts()
        relaxations = tuple(self._repriced(each, incumbent.milp) for each in strategy.relaxations)
        strategy = replace(strategy, relaxations=relaxations)
        search = LocationSearch(incumbent, pool.formulation.structure, strategy, seed, self._lp.root)
        search.hints = self.hints
        search.first_plan()
        member = Member(search, seed)
        member.designs.swaps.judge = self._nominate
        member.construct()
        self._end_turn(attempt, member)

    def improve(self) -> None:
        if self._warm is None:
            return super().improve()
        attempt, member = self._warm
        self._take_best(attempt)
        self._try_guests(member)
        if self._lp.solves and not self._is_tight:
            self._is_tight = True
            self._lp.tighten(member.search.root, self.weights)
        until = time.monotonic() + min(member.polish.patience, self.terms.seconds_left / _TURNS_LEFT)
        while (worked := member.step()) and time.monotonic() < until and not member.incumbent.done():
            pass
        self.is_spent = not worked
        self._end_turn(attempt, member)

    def close(self) -> None:
        super().close()
        self._warm = None
        # Its parts refer to each other, and may hold gigabytes.
        gc.collect()

    def _narrowed(self, milp: Milp, design: Ints) -> Milp:
        return milp

    def _allows(self, design: bytes) -> bool:
        return True

    def _repriced(self, relaxation: Aggregation, whole: Milp) -> Aggregation:
        if relaxation.milp.rows is whole.rows:
            return replace(relaxation, milp=whole)
        milp = replace(relaxation.milp, cost=relaxation.repriced(whole.cost))
        return replace(relaxation, milp=self._narrowed(milp, np.flatnonzero(milp.integer)))

    def _allowed(self) -> list[PooledPlan]:
        """The plans of the front that it could have found, the best first."""
        if (now := self.pool.now) is None:
            return []
        plans = (now.plans[each] for each in now.front[np.argsort(now.losses[now.front] @ self.weights)])
        return [plan for plan in plans if self._allows(plan.design)]

    def _take_best(self, attempt: Attempt) -> None:
        for best in self._allowed()[:1]:
            if best.losses @ self.weights < attempt.value:
                attempt.incumbent.offer(self.pool.values(best))

    def _try_guests(self, member: Member) -> None:
        """The front's designs that are best in this direction, with the flows that suit it."""
        designs = list(dict.fromkeys(plan.design for plan in self._allowed()))[:_MOST_GUESTS]
        with self.terms.statistics.running("designs of other directions"):
            for design in [each for each in designs if each not in self._guests]:
                self._guests.add(design)
                member.designs.swaps.offer(np.frombuffer(design, np.int32).astype(np.float64))

    def _nominate(self, values: Floats, value: float) -> float:
        design = values[self._lp.root.incumbent.milp.integer]
        self._lp.candidates.offer(Candidate(design, self.weights, self._lp.costs @ values))
        return value

    def _pass_on(self, attempt: Attempt) -> None:
        if attempt.value < self._passed and (best := attempt.incumbent.best) is not None:
            self._passed, self._own, self._is_sound = attempt.value, self.pool.add(best, self.weights), attempt.is_sound
        self.bound = attempt.incumbent.bound / attempt.scale if self._is_sound else -np.inf

    def _end_turn(self, attempt: Attempt, member: Member) -> None:
        member.designs.catch_up(must=self.terms.seconds_left < 3 * beat())
        self.status = "feasible" if self._own is not None else self.status
        if not self._is_sound:
            # Only a whole solve can widen estimated bounds, rescale, or show that there is no plan.
            self._warm, self.is_spent = None, False
        elif attempt.incumbent.proved or self.is_spent:
            self._warm, self.is_spent = None, True
        else:
            self._warm = attempt, member


class HollowDirection(WarmDirection):
    """With the weightiest decisions held, it reaches a hollow of the front, where no weighted sum has its best plan.

    Its bound speaks of those decisions alone.
    """

    def __init__(self, lp: SharedLp, weights: Floats, task: Task, held: Floats) -> None:
        """`held` has a value for each decision of the design, or NaN."""
        super().__init__(lp, weights, task)
        self.held, self._known = held, ~np.isnan(held)

    def least(self) -> float:
        return self._passed

    def promise(self) -> float:
        if self._own is None or (now := self.pool.now) is None:
            return 0.0
        return super().promise() - 2 * max(float(now.lag(self._own.losses[None])[0]), 0.0)

    def _narrowed(self, milp: Milp, design: Ints) -> Milp:
        lower, upper = milp.lower.copy(), milp.upper.copy()
        lower[design[self._known]] = upper[design[self._known]] = self.held[self._known]
        return replace(milp, lower=lower, upper=upper)

    def _allows(self, design: bytes) -> bool:
        return np.array_equal(np.frombuffer(design, np.int32)[self._known], self.held[self._known])

    def _end_turn(self, attempt: Attempt, member: Member) -> None:
        super()._end_turn(attempt, member)
        self.is_spent |= self._warm is None
