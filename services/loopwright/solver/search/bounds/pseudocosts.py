"""Which decision to branch on, by what branching on each has gained so far (Bénichou and others, 1971)."""

import numpy as np

from loopwright.arrays import Floats, Ints


class Pseudocosts:
    """Side 0 is down and side 1 up. Until it is tried, a decision is taken to gain in proportion to its cost."""

    def __init__(self, cost: Floats) -> None:
        self._stake = cost + 0.01 * cost.mean() if cost.any() else np.ones(len(cost))
        self._gains, self._tries = np.zeros((2, len(cost))), np.zeros((2, len(cost)))

    def learn(self, side: int, decision: int, distance: float, gain: float) -> None:
        self._gains[side, decision] += max(gain, 0.0) / max(distance, 0.01) / self._stake[decision]
        self._tries[side, decision] += 1

    def choose(self, among: Ints, share: Floats) -> int:
        """The decision whose two sides both gain most. `share` is each one's fractional part."""
        usual = self._gains.sum() / max(self._tries.sum(), 1) or 1.0
        rate = (self._gains[:, among] + usual) / (self._tries[:, among] + 1) * self._stake[among]
        gains = rate * np.array([share[among], 1 - share[among]])
        return int(among[(gains.min(axis=0) ** 2 * gains.max(axis=0)).argmax()])
