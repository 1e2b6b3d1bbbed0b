"""A MILP, whole or folded, with the relaxations that everything working on it shares."""

import threading
import time
from functools import cached_property

import numpy as np
from scipy import sparse

from loopwright.solver.backends.direct import hand_over
from loopwright.solver.board import Board
from loopwright.solver.milp import Role, Structure
from loopwright.solver.search.dive import complete
from loopwright.solver.search.improver import Improver
from loopwright.solver.search.lanes import LaneIndex
from loopwright.solver.search.regions import Peers, find_peers
from loopwright.solver.search.relaxation import Relaxation, Relaxed
from loopwright.solver.search.root import follow_paths, tighten
from loopwright.solver.search.volume import volume_bound

_LANES_FOR_A_DECISION = 40
_SECONDS_FOR_VOLUME = 2.0
_SHARE_FOR_THE_ROOT, _SHARE_FOR_PATHS = 0.1, 0.6


class Level:
    """Each relaxation is worked out once, by whoever needs it first."""

    def __init__(self, board: Board, structure: Structure, thorough: bool = False) -> None:
        self.board, self.structure, self._thorough = board, structure, thorough
        self.relaxed = Relaxed(-np.inf)
        """The latest round of the root."""
        self.path_cuts: list[sparse.csr_array] = []
        """What each round of the root found."""
        self._root: Relaxation | None = None
        self._rough: Relaxed | None = None
        self._lock, self._rough_lock = threading.Lock(), threading.Lock()

    @cached_property
    def lanes(self) -> LaneIndex:
        return LaneIndex(self.structure.layout, self.board.milp.cost)

    @cached_property
    def is_geographic(self) -> bool:
        """Whether a few decisions about sites govern many flows, and nothing else is whole."""
        role, integer = self.structure.layout.role, self.board.milp.integer
        lanes = np.count_nonzero(role == Role.LANE)
        return bool(np.all(role[integer] == Role.DESIGN) and lanes >= _LANES_FOR_A_DECISION * integer.sum())

    @cached_property
    def peers(self) -> list[Peers]:
        return find_peers(self.board.milp, self.structure.layout) if self.is_geographic else []

    def rough(self) -> Relaxed:
        """A relaxation that takes only a moment, for a geographic MILP: the plain LP, or the volume algorithm's."""
        with self._rough_lock:
            if self._rough is None and self.is_geographic:
                board, lp = self.board, Relaxation(self.board.milp, self.lanes)
                self._rough = lp.solve(board.deadline)
                board.prove(self._rough.bound)
                if self._rough.values is not None:
                    until = time.monotonic() + min(_SECONDS_FOR_VOLUME, board.seconds_left / 5)
                    averaged = volume_bound(board, self.structure.layout, lp.duals(), until)
                    board.prove(averaged.bound)
                    if averaged.values is not None and averaged.bound > self._rough.bound:
                        self._rough = averaged
            return self._rough or Relaxed(-np.inf)

    def root(self) -> Relaxation:
        """A copy, free to change."""
        rough = self.rough()
        with self._lock:
            if self._root is None:
                self._root = self._tightened(rough)
            return self._root.copy()

    def _tightened(self, rough: Relaxed) -> Relaxation:
        board, lp = self.board, Relaxation(self.board.milp, self.lanes)
        if rough.values is not None:
            until = time.monotonic() + _SHARE_FOR_PATHS * board.seconds_left
            for relaxed, cuts in follow_paths(board, lp, self.structure, rough.values, until, self._thorough):
                self.relaxed = relaxed
                self.path_cuts.append(cuts)
        if not self.path_cuts:
            until = time.monotonic() + max(_SHARE_FOR_THE_ROOT * board.seconds_left, 1.0)
            self.relaxed = tighten(board, lp, self.structure, until, -np.inf if rough.values is None else rough.bound)
        return lp

    def launch(self, improver: Improver) -> None:
        """Have it find a first plan, without waiting for the root if it can."""
        board = self.board
        if self.peers:
            improver.begin(self.rough())
        elif self.relaxed.values is None and board.seconds_left < len(board.milp) / 2000 < 60:
            # The root may take longer than there is, and any plan is better than none.
            values = Relaxation(board.milp, self.lanes).solve(board.deadline).values
            complete(
                board, improver.flows, board.milp.upper if values is None else np.ceil(values - 1e-6), board.deadline
            )
        if not (self.peers and board.best is not None) and not board.done():
            improver.start(self.root(), self.relaxed)

    def guide(self, improver: Improver) -> None:
        """Hand it the root's latest round, and the root itself once that is finished."""
        if improver.root is None and self.relaxed.values is not None and self.relaxed.bound >= self.rough().bound:
            improver.root, improver.guide = None if self._root is None else self.root(), self.relaxed

    def branch(self, seed: int, share: float = 1.0) -> None:
        cuts = self.root().cuts
        if not self.board.done():
            until = time.monotonic() + share * self.board.seconds_left
            hand_over(self.board, self.board.milp.with_rows(cuts), "highs", seed, until=until)
