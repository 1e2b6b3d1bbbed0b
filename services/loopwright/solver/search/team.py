"""Who does what: a prover raises the bound while improvers look for plans, each on a core of its own."""

import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np

from loopwright.solver.backends.direct import hand_over
from loopwright.solver.board import Board
from loopwright.solver.milp import Rows, Structure
from loopwright.solver.search.folding import fold
from loopwright.solver.search.improver import Improver
from loopwright.solver.search.level import Level
from loopwright.solver.search.overview import rough_bound
from loopwright.solver.search.planting import plant_tree
from loopwright.solver.search.relaxation import Relaxation
from loopwright.solver.search.scout import Scout
from loopwright.solver.search.slices import Slices
from loopwright.solver.search.tree import Tree

_SMALL = 1500
_LARGE = 120_000
_OUT_OF_REACH = 1_000_000
"""Rows of an LP that would take all the memory there is, and not be solved."""
_SECONDS_TO_PROVE_ITSELF = 10.0
_SHARE_FOR_LUCK = 0.4
"""Of all the time so far, which an improver may spend without a gain before it helps with a tree that is closing."""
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


class _Team:
    def __init__(self, board: Board, structure: Structure, seed: int) -> None:
        self.board, self.seed, self.started = board, seed, time.monotonic()
        self.large = len(board.milp) > _LARGE
        self.whole = Level(board, structure, self.large)
        self.fold = fold(board.milp, structure) if len(board.milp) >= _FOLD_FROM else None
        self.folded: Level | None = None
        if self.fold is not None:
            small = Board(self.fold.milp, board.deadline, board.gap, board.stop, over=board.done)
            small.on_change = lambda: board.prove(small.bound)
            self.folded = Level(small, self.fold.structure, self.large)
        self.tree: Tree | None = None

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
        if self.whole.is_geographic:
            self._grow_tree()
        if self.folded is not None and not board.done() and not (self.tree and self.tree.ended):
            if not self.large:
                self.whole.root()
            self.folded.branch(self.seed, share=1.0 if self.large else 0.8)
        if not board.done():
            self.whole.branch(self.seed)
        if board.best is None or board.done():
            board.closed = True

    def _grow_tree(self) -> None:
        """Until it stalls: where capacities must be packed, cuts do more than branching, and HiGHS has those."""
        tree = self.tree = plant_tree(self.whole, self.fold, self.folded)
        trial = time.monotonic() + _SECONDS_TO_PROVE_ITSELF
        while not (tree.ended or self.board.done()) and (self.large or tree.is_closing or time.monotonic() < trial):
            tree.work(time.monotonic() + 1.0)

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
        peers = self.whole.peers if self.fold is None else []
        whole = Improver(board, self.whole.structure, self.whole.lanes, seed, peers)
        scout = None if self.fold is None or self.folded is None else Scout(self.fold, self.folded, whole, seed)
        if scout is not None:
            scout.start()
        if board.best is None and not board.done():
            self.whole.launch(whole)
        while not board.done() and time.monotonic() < until:
            scout = scout and scout.successor()
            if not self._help_tree(whole if scout is None else scout.improver) and not self._step(whole, scout):
                if until < np.inf or board.best is None:
                    return
                time.sleep(0.05)

    def _help_tree(self, improver: Improver) -> bool:
        """An improver that has long been idle works on the tree for a moment, if that pays. True if it did."""
        if (tree := self.tree) is None or tree.ended:
            return False
        if improver.swaps is not None:
            improver.swaps.hints = tree.hints
        helps = tree.is_closing and improver.idle > 0.5 + _SHARE_FOR_LUCK * (time.monotonic() - self.started)
        if helps:
            tree.work(time.monotonic() + 0.5)
        return helps

    def _step(self, whole: Improver, scout: Scout | None) -> bool:
        """False if nothing is left to try."""
        if scout is None or not self.large:
            self.whole.guide(whole)
        if scout is None:
            return whole.step()
        # On the whole MILP a step is dearer, and the more so the larger it is.
        handicap = 12.0 if self.large else 2.0
        if (self.whole.is_geographic or scout.improver.idle <= handicap * (whole.idle + 0.5)) and scout.step():
            return True
        return whole.step(may_walk=not self.large) or scout.step()
