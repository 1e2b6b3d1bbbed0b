"""Who does what: a prover raises the bound while improvers look for plans, each on a core of its own."""

import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from loopwright.arrays import Floats
from loopwright.solver.backends.direct import hand_over
from loopwright.solver.board import Board
from loopwright.solver.milp import Rows, Structure
from loopwright.solver.search.dive import complete, dive
from loopwright.solver.search.folding import fold
from loopwright.solver.search.improver import Improver
from loopwright.solver.search.lanes import LaneIndex
from loopwright.solver.search.relaxation import Relaxation, Relaxed
from loopwright.solver.search.root import tighten

_SMALL = 1500
_LARGE = 120_000
_FOLD_FROM = 8000


def search(board: Board, structure: Structure, threads: int, seed: int) -> None:
    milp = board.milp
    if len(milp) <= _SMALL:
        hand_over(board, milp.with_rows(Rows.at_most(structure.links[0])), "highs", seed)
        return
    team = _Team(board, structure, seed)
    if not milp.integer.any():
        team.solve_lp()
    elif threads < 2:
        team.work_alone()
    else:
        _together(board, team.prove, *(partial(team.improve, member) for member in range(threads - 1)))


def _together(board: Board, *jobs: Callable[[], None]) -> None:
    def guarded(job: Callable[[], None]) -> None:
        try:
            job()
        except BaseException:
            board.closed = True
            raise

    with ThreadPoolExecutor(len(jobs)) as pool:
        for work in [pool.submit(guarded, job) for job in jobs]:
            work.result()


class _Level:
    """One MILP, whole or folded, with its root relaxation: worked out once, by whoever needs it first."""

    def __init__(self, board: Board, structure: Structure) -> None:
        self.board, self.structure = board, structure
        self.lanes = LaneIndex(structure.layout, board.milp.cost)
        self.relaxed = Relaxed(-np.inf)
        """The latest round of the root."""
        self._root: Relaxation | None = None
        self._lock = threading.Lock()

    def root(self) -> Relaxation:
        """A copy, free to change."""
        with self._lock:
            if self._root is None:
                self._root = Relaxation(self.board.milp, self.lanes)
                self.relaxed = tighten(self.board, self._root, self.structure)
            return self._root.copy()

    def branch(self, seed: int) -> None:
        cuts = self.root().cuts
        if not self.board.done():
            hand_over(self.board, self.board.milp.with_rows(cuts), "highs", seed)


@dataclass
class _Guide:
    """What a relaxation says of each column of the whole MILP."""

    values: Floats
    reduced: Floats


class _Team:
    def __init__(self, board: Board, structure: Structure, seed: int) -> None:
        self.board, self.seed, self.started = board, seed, time.monotonic()
        self.large = len(board.milp) > _LARGE
        self.whole = _Level(board, structure)
        self.fold = fold(board.milp, structure) if len(board.milp) >= _FOLD_FROM else None
        self.folded: _Level | None = None
        if self.fold is not None:
            small = Board(self.fold.milp, board.deadline, board.gap, board.stop, over=board.done)
            small.on_change = lambda: board.prove(small.bound)
            self.folded = _Level(small, self.fold.structure)

    def solve_lp(self) -> None:
        relaxed = Relaxation(self.board.milp, self.whole.lanes).solve(self.board.deadline)
        if relaxed.values is not None:
            self.board.offer(relaxed.values)
        self.board.prove(relaxed.bound)
        if not self.board.done():
            hand_over(self.board, self.board.milp, "highs", self.seed)

    def work_alone(self) -> None:
        self.improve(0, stall=True)
        self.prove()

    def prove(self) -> None:
        board = self.board
        if self.folded is not None and self.large:
            self.folded.branch(self.seed)
        if not board.done():
            self.whole.branch(self.seed)
        if board.best is None or board.done():
            board.closed = True

    def improve(self, member: int, stall: bool = False) -> None:
        """Find a first plan, then better ones. With `stall`, give up once they have stopped coming."""
        board, seed = self.board, self.seed + member
        flows = Relaxation(board.milp, self.whole.lanes)
        improver = Improver(board, self.whole.structure, flows, seed)
        guide = self._design_on_fold(flows, seed)
        if board.best is None and not board.done():
            guide = self._first_plan(self.whole, improver)
        if guide is not None:
            self._search_parts(self.whole, improver, guide, stall)

    def _design_on_fold(self, flows: Relaxation, seed: int) -> _Guide | None:
        if self.fold is None or self.folded is None:
            return None
        small, unfold = self.folded.board, self.fold.unfold
        improver = Improver(small, self.folded.structure, Relaxation(small.milp, self.folded.lanes), seed)
        guide = self._first_plan(self.folded, improver)
        if guide is None:
            return None
        tried, cost, last = np.inf, 0.0, -np.inf

        def try_design(finally_: bool = False) -> None:
            """Planning the real flows is dear, so it takes a quarter of the time at most."""
            nonlocal tried, cost, last
            now = time.monotonic()
            if small.best is not None and small.value < tried and (finally_ or now > last + 3 * cost):
                tried = small.value
                complete(self.board, flows, unfold(small.best), self.board.deadline)
                last = time.monotonic()
                cost = last - now

        try_design()
        self._search_parts(self.folded, improver, guide, True, try_design, lambda: 1.5 * cost)
        try_design(finally_=True)
        return _Guide(unfold(guide.values), guide.reduced[self.fold.merged])

    def _first_plan(self, level: _Level, improver: Improver) -> _Guide | None:
        board, relaxation = level.board, level.root()
        relaxed = level.relaxed
        if relaxed.values is None or relaxed.reduced is None:
            return None
        dive(board, relaxation, time.monotonic() + board.seconds_left / 3)
        if board.best is None:
            complete(board, improver.flows, np.ceil(relaxed.values - 1e-6), board.deadline)
        for width in (3, 6, 12, 40):
            if board.best is None and not board.done():
                improver.kernel(relaxed.values, width, time.monotonic() + board.seconds_left / 4)
        return _Guide(relaxed.values, relaxed.reduced)

    def _search_parts(
        self,
        level: _Level,
        improver: Improver,
        guide: _Guide,
        stall: bool,
        after_step: Callable[[], None] = lambda: None,
        reserve: Callable[[], float] = lambda: 0.0,
    ) -> None:
        board = level.board
        patience = 3.0 if self.large else 0.2
        idle, won_at = 0, time.monotonic()
        while not board.done() and board.seconds_left > reserve():
            if board.best is None:
                time.sleep(0.05)
                if stall:
                    return
                continue
            before = board.value
            if not improver.step(board.best, guide.values, guide.reduced):
                if stall:
                    return
                time.sleep(0.05)
            after_step()
            now = time.monotonic()
            idle, won_at = (0, now) if board.value < before - 1e-4 * abs(before) else (idle + 1, won_at)
            if stall and idle > len(improver.parts.kinds) and now - won_at > patience * (won_at - self.started):
                return
