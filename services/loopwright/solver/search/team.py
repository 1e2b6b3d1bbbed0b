"""Who does what: a prover raises the bound while improvers look for plans, each on a core of its own."""

import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import cached_property, partial

import numpy as np

from loopwright.arrays import Floats
from loopwright.solver.backends.direct import hand_over
from loopwright.solver.board import Board
from loopwright.solver.milp import Rows, Structure
from loopwright.solver.search.dive import complete
from loopwright.solver.search.folding import Fold, fold
from loopwright.solver.search.improver import Improver
from loopwright.solver.search.lanes import LaneIndex
from loopwright.solver.search.overview import rough_bound
from loopwright.solver.search.relaxation import Relaxation, Relaxed
from loopwright.solver.search.root import tighten
from loopwright.solver.search.slices import Slices

_SMALL = 1500
_LARGE = 120_000
_OUT_OF_REACH = 1_000_000
"""Rows of an LP that would take all the memory there is, and not be solved."""
_FOLD_FROM = 8000


def search(board: Board, structure: Structure, threads: int, seed: int) -> None:
    milp = board.milp
    if len(milp) <= _SMALL:
        hand_over(board, milp.with_rows(Rows.at_most(structure.links[0])), "highs", seed)
        return
    team = _Team(board, structure, seed)
    if not milp.integer.any():
        team.solve_lp()
        return
    team.build_by_slices(threads, again=False)
    if threads < 2:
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
        self.relaxed = Relaxed(-np.inf)
        """The latest round of the root."""
        self._root: Relaxation | None = None
        self._lock = threading.Lock()

    @cached_property
    def lanes(self) -> LaneIndex:
        return LaneIndex(self.structure.layout, self.board.milp.cost)

    def root(self) -> Relaxation:
        """A copy, free to change."""
        with self._lock:
            if self._root is None:
                self._root = Relaxation(self.board.milp, self.lanes)
                self.relaxed = tighten(self.board, self._root, self.structure)
            return self._root.copy()

    def generous(self) -> Floats:
        """Every decision that the plain relaxation touches, rounded up."""
        values = Relaxation(self.board.milp, self.lanes).solve(self.board.deadline).values
        return self.board.milp.upper if values is None else np.ceil(values - 1e-6)

    def branch(self, seed: int, share: float = 1.0) -> None:
        cuts = self.root().cuts
        if not self.board.done():
            until = time.monotonic() + share * self.board.seconds_left
            hand_over(self.board, self.board.milp.with_rows(cuts), "highs", seed, until=until)


class _Team:
    def __init__(self, board: Board, structure: Structure, seed: int) -> None:
        self.board, self.seed = board, seed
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
        self.improve(0, until=time.monotonic() + min(self.board.seconds_left * 0.6, len(self.board.milp) / 1500))
        self.prove()

    def prove(self) -> None:
        board = self.board
        if self.large and self.fold is None:
            board.prove(rough_bound(board.milp, self.whole.structure, board.deadline))
        if len(board.milp.rows) > _OUT_OF_REACH and board.best is not None:
            return
        if self.folded is not None:
            if not self.large:
                self.whole.root()
            self.folded.branch(self.seed, share=1.0 if self.large else 0.8)
        if not board.done():
            self.whole.branch(self.seed)
        if board.best is None or board.done():
            board.closed = True

    def build_by_slices(self, threads: int, again: bool) -> None:
        """With `again`, over and over with more time for the design, until the root can guide a better search."""
        board = self.board
        if not self.large or self.fold is not None:
            return
        slices, seconds = Slices(board, self.whole.structure), board.seconds_left / 8 if again else 0.0
        while slices.count > 1 and self.whole.relaxed.values is None and not board.done():
            self.seed += 1
            slices.build(seconds, self.seed, threads)
            if not again or board.best is None:
                return

    def improve(self, member: int, until: float = np.inf) -> None:
        """Find a first plan, then better ones. The fold, where there is one, shares the time by how well it pays."""
        board, seed = self.board, self.seed + member
        if until == np.inf:
            self.build_by_slices(1, again=True)
        if board.done():
            return
        whole = Improver(board, self.whole.structure, self.whole.lanes, seed)
        scout = None if self.fold is None or self.folded is None else _Scout(self.fold, self.folded, whole, seed)
        if scout is not None:
            scout.start()
        if board.best is None and not board.done():
            # The root may take longer than there is, and any plan is better than none.
            if not self.large and self.whole.relaxed.values is None and board.seconds_left < len(board.milp) / 2000:
                complete(board, whole.flows, self.whole.generous(), board.deadline)
            whole.start(self.whole.root(), self.whole.relaxed)
        while not board.done() and (time.monotonic() < until or board.best is None):
            if whole.root is None and not self.large and self.whole.relaxed.values is not None:
                whole.root, whole.guide = self.whole.root(), self.whole.relaxed
            # On the whole MILP a step is dearer, and the more so the larger it is.
            handicap = 12.0 if self.large else 2.0
            if scout is not None and scout.improver.idle <= handicap * (whole.idle + 0.5) and scout.step():
                continue
            if not whole.step(may_walk=scout is None or not self.large) and not (scout is not None and scout.step()):
                if until < np.inf or board.best is None:
                    return
                time.sleep(0.05)


class _Scout:
    """Searches the folded MILP, and plans the real flows for the designs that it finds."""

    def __init__(self, folding: Fold, level: _Level, whole: Improver, seed: int) -> None:
        self.fold, self.level, self.whole = folding, level, whole
        self.improver = Improver(level.board, level.structure, level.lanes, seed)
        self._seconds, self._ended = 0.0, -np.inf
        self._tried: set[float] = set()

    def start(self) -> None:
        self.improver.start(self.level.root(), self.level.relaxed)
        guide = self.improver.guide
        if guide.values is not None and guide.reduced is not None:
            self.whole.guide = Relaxed(guide.bound, self.fold.unfold(guide.values), guide.reduced[self.fold.merged])
        self._plan_flows()

    def step(self) -> bool:
        """Planning the real flows takes a quarter of the time at most, but is not left too late."""
        stepped, board = self.improver.step(), self.level.board
        rested = time.monotonic() > self._ended + 3 * self._seconds
        if rested or not stepped or board.seconds_left < 2 * self._seconds + self.improver.patience:
            self._plan_flows()
        return stepped

    def _plan_flows(self) -> None:
        started, untried = time.monotonic(), self.level.board.value not in self._tried
        small = self.level.board if untried else self.improver.walk
        if small.best is not None and small.value not in self._tried:
            self._tried.add(small.value)
            complete(self.whole.board, self.whole.flows, self.fold.unfold(small.best), small.deadline)
            self._ended = time.monotonic()
            self._seconds = self._ended - started
