"""Designs that a local search has passed on the aggregation. Those that would add most to the front are planned."""

import threading
from dataclasses import dataclass

import numpy as np

from loopwright.arrays import Floats
from loopwright.fronts.dominance import nondominated
from loopwright.solver.fronts.design_pool import Snapshot
from loopwright.solver.fronts.selection import foreseen_losses
from loopwright.solver.search.heuristics.moves import design_key

_POINTS = 60
_MOST = 2000
_MEMORY = 0.7


@dataclass(frozen=True)
class Candidate:
    design: Floats
    weights: Floats
    losses: Floats
    """On the aggregation, which understates them."""


class Candidates:
    def __init__(self) -> None:
        self._waiting: list[Candidate] = []
        self._taken: set[bytes] = set()
        self.understated: Floats | float = 0.0
        self._lock = threading.Lock()

    def offer(self, candidate: Candidate) -> None:
        with self._lock:
            self._waiting.append(candidate)
            if len(self._waiting) > _MOST:
                self._sift()

    def take(self, now: Snapshot, least: float) -> Candidate | None:
        """The one that no plan comes near, if it would add more than that share of the ranges."""
        with self._lock:
            self._taken.update(plan.design for plan in now.plans)
            self._sift()
            if not self._waiting:
                return None
            losses = np.array([each.losses for each in self._waiting]) + self.understated
            gains = ((foreseen_losses(now, _POINTS) - losses[:, None]) / now.span).max(axis=2).min(axis=1)
            if gains.max() <= least:
                return None
            self._taken.add(design_key((best := self._waiting[int(gains.argmax())]).design))
            return best

    def learn(self, candidate: Candidate, losses: Floats) -> None:
        """From its true losses."""
        self.understated = _MEMORY * self.understated + (1 - _MEMORY) * np.maximum(losses - candidate.losses, 0.0)

    def _sift(self) -> None:
        waiting = [each for each in self._waiting if design_key(each.design) not in self._taken]
        self._waiting = [
            waiting[each] for each in nondominated(np.array([each.losses for each in waiting]))[-_MOST // 2 :]
        ]
