"""How designs pass from the folded MILP to the whole."""

import time
from itertools import chain

import numpy as np

from loopwright.solver.search.dive import complete
from loopwright.solver.search.folding import Fold
from loopwright.solver.search.improver import Improver
from loopwright.solver.search.level import Level
from loopwright.solver.search.relaxation import Relaxed

_LEAP = 0.02
"""A gain on the folded MILP that is worth planning the real flows for at once."""


class Scout:
    """Searches the folded MILP, and plans the real flows for the designs that it finds."""

    def __init__(self, folding: Fold, level: Level, whole: Improver, seed: int) -> None:
        self.fold, self.level, self.whole = folding, level, whole
        self.improver = Improver(level.board, level.structure, level.lanes, seed, level.peers)
        self._seconds, self._ended, self._planned = 0.0, -np.inf, np.inf
        self._tried: set[bytes] = set()

    def start(self) -> None:
        self.level.launch(self.improver)
        guide = self.improver.guide
        if guide.values is not None and guide.reduced is not None:
            self.whole.guide = Relaxed(guide.bound, self.fold.unfold(guide.values), guide.reduced[self.fold.merged])
        self._plan_flows()

    def step(self) -> bool:
        """Planning the real flows takes a quarter of the time at most, but is not left too late."""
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

    def _plan_flows(self) -> bool:
        """For the best design that is untried. The fold understates some designs more than others."""
        started, board, small = time.monotonic(), self.whole.board, self.level.board
        found = [
            each.best for each in (small, self.improver.walk) if each.best is not None and each.value < board.value
        ]
        others = self.improver.swaps.runners_up(board.value) if self.improver.swaps else ()
        for design in chain(found, others):
            if (key := design[small.milp.integer].round().astype(np.int32).tobytes()) not in self._tried:
                self._tried.add(key)
                self._planned = small.value
                complete(board, self.whole.flows, self.fold.unfold(design), small.deadline)
                self._ended = time.monotonic()
                self._seconds = self._ended - started
                return True
        return False
