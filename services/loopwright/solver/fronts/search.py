"""The search for a front: its threads, how they share their time among its methods, and what they have found."""

import threading
import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from loopwright.solver import parameters
from loopwright.solver.fronts.corner_search import CornerSearch
from loopwright.solver.fronts.curves import Curves, CurveTracer
from loopwright.solver.fronts.design_pool import DesignPool, Snapshot
from loopwright.solver.fronts.flows import FlowPlanner, InteriorFlowPlanner
from loopwright.solver.fronts.portfolio import Portfolio
from loopwright.solver.fronts.selection import choose_front
from loopwright.solver.fronts.shared_lp import SharedLp
from loopwright.solver.fronts.tree import FrontTree
from loopwright.solver.incumbent import Incumbent
from loopwright.solver.optimise import is_vast, kept_formulation
from loopwright.solver.search.portfolio import side_by_side
from loopwright.solver.search.strategy import kind_of
from loopwright.solver.task import FrontOutcome, SolveStatus, Task
from loopwright.solver.whole_units import is_in_bulk
from loopwright.study.network import Network

_SHARES = {"curves": 0.17, "corners": 0.2, "tree": 0.4, "directions": 0.3}
_SHARE_FOR_A_SLOW_TREE = 0.06
_LAST_SHARE, _LAST_SHARE_IF_SPARSE = 0.04, 0.3
"""Of the time, in which curves come first: more if the front has fewer plans than are asked for."""


class FrontSearch:
    def __init__(
        self,
        network: Network,
        task: Task,
        points: int,
        hinted_losses: Sequence[Sequence[float]],
        deadline: float,
        stop: threading.Event,
    ) -> None:
        self.task, self.points, self._seconds = task, points, deadline - time.monotonic()
        formulation = kept_formulation(network, task.objectives)
        milp, structure = formulation.reduction.milp, formulation.structure
        self.pool = DesignPool(formulation, np.array([objective.sign for objective in task.objectives]))
        self.terms = Incumbent(milp, deadline, task.gap, stop, parameters=_for_directions(parameters.DEFAULTS))
        """Has no plan. It holds what all the work keeps to, and its statistics."""
        self.terms.statistics.strategy = "front"
        self.portfolio = Portfolio(self.pool, task, self.terms, points, np.array(hinted_losses))
        self.tree: FrontTree | None = None
        self._corners: CornerSearch | None = None
        kind = kind_of(milp, structure, self.terms.parameters) if task.solver == "auto" else "direct"
        if kind == "facility location" and not (is_vast(formulation) or is_in_bulk(milp, structure)):
            lp = SharedLp(self.pool, self.terms)
            self.tree, self._corners = FrontTree(lp, points, self.portfolio.hint), CornerSearch(lp, task.seed)
        self.portfolio.open(self.tree, kind == "decomposed")
        self._planner = InteriorFlowPlanner if kind == "decomposed" else FlowPlanner
        self._curves, self._lock = Curves(self.pool), threading.Lock()
        self._spent = dict.fromkeys(_SHARES, 0.0)
        """Each method's seconds, over its share."""
        self._working, self._turns = 0, 0
        self._chosen: tuple[Snapshot | None, FrontOutcome] = None, FrontOutcome("no_solution")

    def run(self, on_change: Callable[[], object]) -> FrontOutcome:
        """`on_change` is told when the outcome may have changed."""
        self.pool.on_change = on_change
        for start in self.task.starts:
            self.pool.add_if_feasible(start)
        side_by_side(self.terms, *(partial(self._work, number) for number in range(self.task.threads)))
        return self.outcome()

    def outcome(self) -> FrontOutcome:
        directions, statistics = tuple(self.portfolio.directions), self.terms.statistics.rows()
        now, statuses = self.pool.now, {direction.status for direction in directions}
        if "unbounded" in statuses:
            return FrontOutcome("unbounded", statistics=statistics)
        if now is None:
            ending: SolveStatus = "cancelled" if self.terms.stop.is_set() else "no_solution"
            return FrontOutcome("infeasible" if "infeasible" in statuses else ending, statistics=statistics)
        of, found = self._chosen
        if of is not now:
            plans = choose_front(self.pool, now, self.points)
            losses = tuple(tuple(plan.losses.tolist()) for plan in plans)
            found = FrontOutcome("feasible", tuple(plan.solution for plan in plans), losses)
            self._chosen = now, found
        proved = [(each, bound) for each in directions if (bound := each.unrefuted_bound(now)) is not None]
        return replace(
            found,
            weights=tuple(tuple(each.weights.tolist()) for each, _ in proved),
            bounds=tuple(bound for _, bound in proved),
            empty=() if self.tree is None else self.tree.empty_corners(np.array(found.losses)),
            statistics=statistics,
        )

    def _work(self, number: int) -> None:
        tree, corners, portfolio = self.tree, self._corners, self.portfolio
        flows = self._planner(self.terms, self.pool.formulation.structure, self.task.seed + number)
        tracer = CurveTracer(self._curves, flows, tree.lp.candidates if tree else None)
        methods = {
            "curves": lambda: not portfolio.is_exclusive and tracer.step(),
            "corners": lambda: corners is not None and corners.step(),
            "tree": lambda: tree is not None and portfolio.has_ends and tree.work(tracer.plan),
            "directions": portfolio.improve,
        }
        while not self.terms.done():
            with self._lock:
                self._working, turns = self._working + 1, self._turns
            worked = portfolio.begin() or any(self._timed(name, methods[name]) for name in self._in_order())
            with self._lock:
                self._working, self._turns = self._working - 1, self._turns + worked
                is_settled = any(each.status in ("infeasible", "unbounded") for each in portfolio.directions)
                self.terms.closed |= is_settled or not (self._working or self._turns > turns)
            if worked:
                self.pool.on_change()
            else:
                time.sleep(0.02)

    def _in_order(self) -> list[str]:
        is_sparse = (now := self.pool.now) is None or len(now.front) < self.points / 2
        is_late = self.terms.seconds_left < self._seconds * (_LAST_SHARE_IF_SPARSE if is_sparse else _LAST_SHARE)
        return sorted(_SHARES, key=lambda name: -1.0 if is_late and name == "curves" else self._spent[name])

    def _timed(self, name: str, step: Callable[[], bool]) -> bool:
        started, worked = time.monotonic(), step()
        is_slow = name == "tree" and self.tree is not None and not self.tree.is_closing
        self._spent[name] += (time.monotonic() - started) / (_SHARE_FOR_A_SLOW_TREE if is_slow else _SHARES[name])
        return worked


def _for_directions(usual: parameters.Parameters) -> parameters.Parameters:
    """Several roots share the time. A front gains more from many designs than from a fine ranking of a few."""
    return replace(
        usual,
        priorities=replace(usual.priorities, swaps=2 * usual.priorities.swaps),
        misleading=4 * usual.misleading,
        bytes_for_nodes=usual.bytes_for_nodes / 4,
        rough=replace(usual.rough, share=usual.rough.share / 3),
        tight=replace(usual.tight, share=usual.tight.share / 3, stalled=usual.rough.stalled / 3),
    )
