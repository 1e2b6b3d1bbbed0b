"""One formulation, solved: its first stage, then the ties."""

import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np
from scipy import sparse

from loopwright.arrays import Floats
from loopwright.solver import parameters
from loopwright.solver.backends.direct import hand_over
from loopwright.solver.backends.highs import MipRun, solve_mip
from loopwright.solver.exchange import Exchange
from loopwright.solver.formulate import Formulation
from loopwright.solver.hints import hinted_values
from loopwright.solver.incumbent import Incumbent, relative_gap
from loopwright.solver.milp import Milp, Role, Rows, Structure
from loopwright.solver.scalarisation import scalarised
from loopwright.solver.scaling import cost_scale
from loopwright.solver.search.heuristics.repair import repair
from loopwright.solver.search.lp.lanes import LaneIndex
from loopwright.solver.search.portfolio import search
from loopwright.solver.statistics import Statistics, current, log
from loopwright.solver.task import Outcome, Progress, StopReason, Task
from loopwright.solver.whole_units import search_in_bulk

_SHARE_FOR_TIES = 0.04
_SHARE_FOR_STRICT_TIES = 0.25
_TINY = 400
_TOO_LARGE_TO_REPLAN = 500_000
_FAINT = 1e-3
"""A mean cost for a unit of flow below this is too near the solvers' tolerance of 1e-7 for their bounds to hold."""


@dataclass(frozen=True)
class Watcher:
    stop: threading.Event
    on_progress: Callable[[Progress], object] = lambda _: None
    on_plan: Callable[[Callable[[], Outcome]], object] = lambda _: None
    """Told of each better plan, with a way to get the outcome as if the task had run out of time there."""
    statistics: Statistics = field(default_factory=Statistics)
    exchange: Exchange | None = None
    """With the other members, if the task is one of several."""


class Attempt:
    """Only `outcome` calls a plan optimal. A `shrunken` model is not the whole study, so it proves nothing."""

    def __init__(
        self, formulation: Formulation, task: Task, deadline: float, watcher: Watcher, shrunken: bool = False
    ) -> None:
        self.shrunken = shrunken
        self.formulation, self.task, self.deadline, self.watcher = formulation, task, deadline, watcher
        self.started = time.monotonic()
        self._logged = np.inf, -np.inf
        """The value in the log's last line, and when it was written."""
        self.scalarised, self.width = scalarised(formulation, task.aim), len(formulation.reduction.milp)
        cost = self.scalarised.costs[0]
        self.scale = cost_scale(cost)
        share = 0.0 if len(self.scalarised.costs) == 1 else _SHARE_FOR_STRICT_TIES if task.strict else _SHARE_FOR_TIES
        milp = replace(self.scalarised.milp, cost=cost * self.scale)
        self.incumbent = self._new_incumbent(milp, deadline - share * (deadline - self.started))
        self.incumbent.on_change = self._report
        self.solution: Floats | None = None
        self.roomy = False
        """No estimated bound holds the first stage back."""
        self.ties_proved = len(self.scalarised.costs) == 1
        self.reason: StopReason = "time_limit"

    def optimise(self) -> None:
        self.watcher.statistics.strategy = "warm start" if self.task.solver == "auto" else "direct"
        self.try_starts()
        self._search_first_stage()
        if (mean := self._mean_cost()) < _FAINT and not self.watcher.stop.is_set():
            self._rescale(2.0 ** -np.floor(np.log2(mean)))
            self._search_first_stage()
        self.solution = self.incumbent.best
        if self.watcher.stop.is_set():
            self.reason = "interrupted"
        elif self.incumbent.seconds_left > 0.05:
            self.reason = "solver_limit"

    @property
    def value(self) -> float:
        """Of the first stage, in the study's units."""
        return self.incumbent.value / self.scale

    @property
    def is_sound(self) -> bool:
        """Whether it has a plan, and the incumbent's bound holds for the study."""
        return (best := self.incumbent.best) is not None and self._bounds_the_study(best)

    def may_be_cramped(self) -> bool:
        best = self.incumbent.best
        return self.formulation.has_estimates if best is None else self._strains(best)

    def break_ties(self) -> None:
        """Hold each stage at its value and improve the next: first by its flows alone, then by its design too.

        A tie can be as hard to settle as the study was, so unless the task is strict it gets a part of that time.
        """
        milp, proved = self.incumbent.milp, True
        allowed = 10.0 if len(milp) < _TINY else 0.1 + 0.2 * (time.monotonic() - self.started)
        allowed = max(allowed, 2.0 * (len(milp) <= self.incumbent.parameters.direct_up_to))
        for position, cost in enumerate(self.scalarised.costs[1:], 1):
            if self.solution is None or self.watcher.stop.is_set() or time.monotonic() > self.deadline:
                return
            if not cost[milp.lower < milp.upper].any():
                continue
            milp = replace(milp.with_rows(_no_worse(milp, self.solution)), cost=cost * cost_scale(cost))
            left = self.deadline - time.monotonic()
            seconds = left / min(len(self.scalarised.costs) - position, 2) if self.task.strict else min(left, allowed)
            incumbent = self._new_incumbent(milp, time.monotonic() + seconds)
            incumbent.offer(self.solution)
            if len(milp) >= _TINY:
                with self.watcher.statistics.running("flows for ties"):
                    self._settle_flows(incumbent, self.solution)
            if (self.incumbent.proved or self.task.strict) and not incumbent.done():
                self._search(incumbent)
            proved &= incumbent.proved
            if incumbent.best is not None:
                self.solution = incumbent.best
                self.watcher.on_plan(self.outcome)
        self.ties_proved = proved

    def outcome(self) -> Outcome:
        return replace(self._verdict(), statistics=self.watcher.statistics.rows())

    def _verdict(self) -> Outcome:
        solution = self.incumbent.best if self.solution is None else self.solution
        if solution is None:
            if self.incumbent.proved and not self.shrunken:
                return Outcome("infeasible", "infeasible")
            return Outcome("cancelled" if self.reason == "interrupted" else "no_solution", self.reason)
        own = solution[: self.width]
        values = self.formulation.values(own)
        found = Outcome("feasible", self.reason, self.formulation.plan(own), values)
        found = replace(found, solution=self.formulation.stored(own))
        if not self._bounds_the_study(solution):
            return found
        first = self.scalarised.costs[0] @ solution if self.task.aim else values[0] * self.task.objectives[0].sign
        progress = self._progress(float(first))
        found = replace(found, bound=progress.bound, gap=progress.gap)
        if self.incumbent.proved and (self.ties_proved or not self.task.strict):
            return replace(found, status="optimal", stop_reason="gap")
        return replace(found, stop_reason="time_limit") if self.incumbent.proved else found

    def _new_incumbent(self, milp: Milp, deadline: float) -> Incumbent:
        stop, statistics = self.watcher.stop, self.watcher.statistics
        return Incumbent(milp, deadline, self.task.gap, stop, parameters=parameters.DEFAULTS, statistics=statistics)

    def _bounds_the_study(self, solution: Floats) -> bool:
        return not self.shrunken and (self.roomy or not self._strains(solution)) and self._mean_cost() >= _FAINT

    def _mean_cost(self) -> float:
        """What the best plan pays for a unit of flow. It is far below the typical cost if most costs are penalties."""
        best, milp = self.incumbent.best, self.incumbent.milp
        if best is None:
            return np.inf
        support = np.flatnonzero(best[: self.width])
        size, flow = np.abs(milp.cost) @ np.abs(best), np.abs(best[support[~milp.integer[support]]]).sum()
        return float(size / flow) if size > 1e-12 * flow > 0 else np.inf

    def _rescale(self, factor: float) -> None:
        old, self.scale = self.incumbent, self.scale * factor
        # HiGHS takes 1e20 for endless. A penalty that is cut to less only lowers the bound.
        cost = np.minimum(old.milp.cost * factor, 1e18)
        self.incumbent = self._new_incumbent(replace(old.milp, cost=cost), old.deadline)
        self.incumbent.on_change = self._report
        if old.best is not None:
            self.incumbent.offer(old.best)

    def _strains(self, solution: Floats) -> bool:
        return self.formulation.has_estimates and self.formulation.strains_estimates(solution[: self.width])

    def try_starts(self) -> None:
        if self.task.starts or self.task.hints:
            with self.watcher.statistics.running("starts"):
                self._try_starts()

    def _try_starts(self) -> None:
        """Plan each start's flows for this aim, then repair each hint. None is begun after a fifth of the time."""
        incumbent = self.incumbent
        until = time.monotonic() + incumbent.seconds_left / 5
        for start in self.task.starts:
            if start.width == self.width and time.monotonic() < until and not incumbent.done():
                values = incumbent.milp.lower.copy()
                values[: self.width] = self.formulation.loaded(start.columns, start.values)
                if incumbent.milp.holds(incumbent.milp.rounded(values)):
                    incumbent.offer(values)
                if self.width < _TOO_LARGE_TO_REPLAN:
                    incumbent.offer(values, rough=True)
        for hint in self.task.hints:
            if time.monotonic() < until and not incumbent.done():
                values = np.full(len(incumbent.milp), np.nan)
                values[: self.width] = hinted_values(self.formulation, hint)
                repair(incumbent, self.scalarised.structure, values)

    def _search_first_stage(self) -> None:
        """Only this is shared. The model for a tie depends on the plan that a member holds."""
        if (exchange := self.watcher.exchange) is None or self.task.aim is not None:
            return self._search(self.incumbent)
        with exchange.sharing(self.incumbent, self.formulation):
            self._search(self.incumbent, exchange)

    def _search(self, incumbent: Incumbent, exchange: Exchange | None = None) -> None:
        search_in_bulk(incumbent, self.scalarised.structure, partial(self._search_as_it_is, exchange))

    def _search_as_it_is(self, exchange: Exchange | None, incumbent: Incumbent, structure: Structure) -> None:
        if self.task.solver == "auto":
            search(incumbent, structure, self.task.threads, self.task.seed, exchange)
        else:
            hand_over(incumbent, incumbent.milp, self.task.solver, self.task.seed, self.task.threads)

    def _settle_flows(self, incumbent: Incumbent, solution: Floats) -> None:
        """The best flows for the design, along the lanes that are in use or cheap."""
        milp, layout = incumbent.milp, self.scalarised.structure.layout
        lanes = LaneIndex(layout, self.incumbent.milp.cost)
        near = lanes.cheapest(lanes.usable(np.where(layout.role == Role.DESIGN, solution, milp.upper)), 2)
        free = np.flatnonzero(~milp.integer & (~lanes.is_lane | near | (solution > 0)))
        answer = solve_mip(milp.restricted(free, solution), MipRun(incumbent.deadline, incumbent.gap))
        if answer.values is not None:
            values = solution.copy()
            values[free] = answer.values
            incumbent.offer(values)

    def _progress(self, value: float) -> Progress:
        sign = 1.0 if self.task.aim else self.task.objectives[0].sign
        bound = self.incumbent.bound / self.scale
        has_value, has_bound = bool(np.isfinite(value)), bool(np.isfinite(bound))
        gap = relative_gap(value * self.scale, bound * self.scale) if has_value and has_bound else None
        bound = value if gap == 0 else bound
        return Progress(sign * value + 0.0 if has_value else None, sign * bound + 0.0 if has_bound else None, gap)

    def _report(self) -> None:
        best, progress = self.incumbent.best, self._progress(self.value)
        holds = not self.shrunken if best is None else self._bounds_the_study(best)
        progress = progress if holds else replace(progress, bound=None, gap=None)
        if self.watcher.exchange is None or self.watcher.exchange.speaks():
            self.watcher.on_progress(progress)
        if self.value < self._logged[0] or time.monotonic() > self._logged[1] + 1:
            self._logged = self.value, time.monotonic()
            value, bound = ("none" if each is None else f"{each:,.10g}" for each in (progress.value, progress.bound))
            gap = "" if progress.gap is None else f", gap {progress.gap:.3%}"
            seconds = time.monotonic() - self.started
            log.info("%6.1f s  incumbent %s, bound %s%s  (%s)", seconds, value, bound, gap, current().method)
        if best is not None:
            self.watcher.on_plan(self.outcome)


def _no_worse(milp: Milp, solution: Floats) -> Rows:
    size = float(np.abs(milp.cost) @ np.abs(solution))
    scale = min(1.0, 1e6 / max(size, 1.0))
    return Rows.at_most(sparse.csr_array(milp.cost[None, :] * scale), (milp.cost @ solution + 1e-13 * size) * scale)
