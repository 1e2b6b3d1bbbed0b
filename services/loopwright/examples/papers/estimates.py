"""Seeded, illustrative figures: crisp ones, fuzzy ones and places on a map."""

from random import Random
from typing import TypeAlias

from loopwright.examples.rows import Row

Corners: TypeAlias = tuple[float, ...]

SPREAD = 0.2
"""No corner of a fuzzy estimate lies further from its centre than this share of it."""


def numbered(kind: str, count: int) -> list[str]:
    return [f"{kind} {number}" for number in range(1, count + 1)]


def scaled(corners: Corners, factor: float) -> Corners:
    return tuple(_tidy(corner * factor) for corner in corners)


def _tidy(value: float) -> float:
    return float(f"{value:.4g}")


class Estimates:
    """Each method draws a centre evenly between `low` and `high`, and gives four significant digits."""

    def __init__(self, seed: int) -> None:
        self._random = Random(seed)

    def crisp(self, low: float, high: float) -> float:
        return _tidy(self._random.uniform(low, high))

    def triangle(self, low: float, high: float) -> Corners:
        return scaled((1 - self._outer(), 1, 1 + self._outer()), self.crisp(low, high))

    def trapezoid(self, low: float, high: float) -> Corners:
        shape = (1 - self._outer(), 1 - self._outer() / 4, 1 + self._outer() / 4, 1 + self._outer())
        return scaled(shape, self.crisp(low, high))

    def sites(self, kind: str, count: int, group: str) -> list[Row]:
        """Rows of `sites`, scattered over a region some 700 km across."""
        return [
            {"site": name, "group": group, "latitude": self.crisp(46, 52), "longitude": self.crisp(8, 18)}
            for name in numbered(kind, count)
        ]

    def _outer(self) -> float:
        return self._random.uniform(SPREAD / 2, SPREAD)
