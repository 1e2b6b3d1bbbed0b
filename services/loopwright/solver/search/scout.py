"""How designs pass from a folded MILP to the whole."""

from __future__ import annotations

import time
from itertools import chain

import numpy as np

from loopwright.arrays import Floats
from loopwright.solver.board import Board
from loopwright.solver.search.dive import complete
from loopwright.solver.search.folding import Fold, fold
from loopwright.solver.search.improver import Improver
from loopwright.solver.search.level import Level
from loopwright.solver.search.relaxation import Relaxed

_LEAP = 0.02
"""A gain on the folded MILP that is worth planning the real flows for at once."""
_MISLEADING = 0.003
"""By how much a fold may understate the best plan before a finer one is taken."""
_FINER = 3


class Scout:
    """Searches a folded MILP, and plans the real flows for the designs that it finds."""

    def __init__(self, folding: Fold, level: Level, whole: Improver, seed: int) -> None:
        self.fold, self.level, self.whole, self._seed = folding, level, whole, seed
        self.improver = Improver(level.board, level.structure, level.lanes, seed, level.peers)
        self._seconds, self._ended, self._planned = 0.0, -np.inf, np.inf
        self._tried: set[bytes] = set()
        self._is_finest, self._began = self.improver.swaps is None, time.monotonic()

    def start(self) -> None:
        self.level.launch(self.improver)
        guide = self.improver.guide
        if guide.values is not None and guide.reduced is not None:
            self.whole.guide = Relaxed(guide.bound, self.fold.unfold(guide.values), guide.reduced[self.fold.merged])
        self._plan_flows()

    def step(self) -> bool:
        """Planning the real flows takes about a quarter of the time, but is not left too late."""
        if self.level.board.done():
            return self._plan_flows()
        started = time.monotonic()
        self.level.guide(self.improver)
        stepped, board = self.improver.step(), self.level.board
        rested = time.monotonic() > self._ended + 3 * self._seconds
        leapt = board.value < self._planned - _LEAP * abs(self._planned) and self.improver.idle > 0
        if rested or leapt or not stepped or board.seconds_left < 2 * self._seconds + self.improver.patience:
            until = time.monotonic() + (time.monotonic() - started) / 4
            while self._plan_flows() and time.monotonic() < until and not board.done():
                pass
        return stepped

    def successor(self) -> Scout:
        """Itself, or one on a finer fold, once this one has no more to give or has had half the time, if it is off.

        It has more to give while the root is still being tightened, since a better guide leads to other designs.
        """
        board, small, improver = self.whole.board, self.level.board, self.improver
        spent = time.monotonic() - self._began
        is_idle = improver.root is not None and improver.idle > max(improver.patience, spent / 3)
        is_spent = is_idle or spent > board.seconds_left or small.done()
        if self._is_finest or board.best is None or not is_spent:
            return self
        self._is_finest = True
        if board.value - small.value < _MISLEADING * abs(board.value):
            return self
        finer = fold(board.milp, self.whole.structure, _FINER * len(small.milp))
        if finer is None or len(finer.milp) <= len(small.milp):
            return self
        level = Level(Board(finer.milp, board.deadline, board.gap, board.stop, over=board.done), finer.structure)
        heir = Scout(finer, level, self.whole, self._seed)
        heir._tried, heir._is_finest, guide = self._tried, True, improver.guide
        if guide.values is not None and guide.reduced is not None:
            values = finer.fold(self.fold.unfold(guide.values))
            heir.improver.guide = Relaxed(guide.bound, values, finer.fold(guide.reduced[self.fold.merged]))
        if improver.swaps is not None and heir.improver.swaps is not None:
            heir.improver.swaps.losses = improver.swaps.losses
        complete(level.board, heir.improver.flows, finer.fold(board.best), board.deadline)
        return self if level.board.best is None else heir

    def _plan_flows(self) -> bool:
        """For the best design that is untried, if there is one. A fold understates some designs more than others."""
        started, board, small = time.monotonic(), self.whole.board, self.level.board
        decided, boards = small.milp.integer, (small, self.improver.walk)
        found = [each.best[decided] for each in boards if each.best is not None and each.value < board.value]
        for design in chain(found, self.improver.swaps.runners_up(board.value) if self.improver.swaps else ()):
            if (key := design.astype(np.int32).tobytes()) not in self._tried:
                self._tried.add(key)
                values: Floats = np.zeros(len(small.milp))
                values[decided], self._planned = design, small.value
                complete(board, self.whole.flows, self.fold.unfold(values), small.deadline)
                self._ended = time.monotonic()
                self._seconds = self._ended - started
                return True
        return False
