"""What branching on each decision has added to the bound so far (Achterberg, Koch and Martin, 2005)."""

import numpy as np

from loopwright.arrays import Floats, Ints


class Pseudocosts:
    """Side 0 is down and side 1 up. `share` is each decision's fractional part."""

    def __init__(self, count: int) -> None:
        self._gains, self._tries = np.zeros((2, count)), np.zeros((2, count))

    def learn(self, side: int, decision: int, distance: float, gain: float) -> None:
        self._gains[side, decision] += max(gain, 0.0) / max(distance, 0.01)
        self._tries[side, decision] += 1

    def untried(self, among: Ints, share: Floats) -> list[int]:
        """The most promising first."""
        order = among[np.argsort(-self._expected(among, share).prod(axis=0), kind="stable")]
        return list(order[self._tries[:, order].min(axis=0) == 0].tolist())

    def choose(self, among: Ints, share: Floats) -> tuple[int, int]:
        """The decision whose two sides both gain most, and the side that gains less."""
        expected = self._expected(among, share)
        best = int(expected.prod(axis=0).argmax())
        return int(among[best]), int(expected[:, best].argmin())

    def _expected(self, among: Ints, share: Floats) -> Floats:
        usual = self._gains.sum(axis=1, keepdims=True) / np.maximum(self._tries.sum(axis=1, keepdims=True), 1) + 1e-9
        tries = self._tries[:, among]
        rate = np.where(tries > 0, self._gains[:, among] / np.maximum(tries, 1), usual)
        return np.asarray(np.maximum(rate, 1e-4 * usual) * np.array([share[among], 1 - share[among]]))
