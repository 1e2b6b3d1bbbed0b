"""Lays out DEMATEL's cause-and-effect diagram: prominence across, and relation up."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from loopwright.plans.result import Row

_LEFT, _RIGHT, _TOP, _BOTTOM = 64.0, 548.0, 12.0, 372.0
"""The plot's edges, in the units of the template's `viewBox`."""
_MOST_TICKS = 6


@dataclass(frozen=True)
class Dot:
    number: int
    x: float
    y: float
    criterion: Row


@dataclass(frozen=True)
class Diagram:
    dimension: str
    dots: list[Dot]
    """Heaviest first, and numbered so: names would cover each other."""
    x_ticks: list[tuple[float, str]]
    y_ticks: list[tuple[float, str]]
    zero: float
    """Causes lie above this height, and effects below."""


@dataclass(frozen=True)
class _Axis:
    low: float
    high: float
    start: float
    end: float

    @classmethod
    def around(cls, values: Sequence[float], start: float, end: float) -> "_Axis":
        low, high = min(values), max(values)
        margin = 0.1 * (high - low) if high - low > 1e-6 * max(abs(high), 1) else 0.1 * max(abs(high), 1)
        return cls(low - margin, high + margin, start, end)

    def place(self, value: float) -> float:
        return round(self.start + (self.end - self.start) * (value - self.low) / (self.high - self.low), 1)

    def ticks(self) -> list[tuple[float, str]]:
        least = (self.high - self.low) / _MOST_TICKS
        power = 10.0 ** math.floor(math.log10(least))
        step = next(power * factor for factor in (1, 2, 5, 10, 20) if power * factor >= least)
        values = step * np.arange(math.ceil(self.low / step), math.floor(self.high / step) + 1)
        return [(self.place(value), f"{value:.8g}") for value in values.tolist()]


def diagrams_of(criteria: Sequence[Row]) -> list[Diagram]:
    """One for each dimension whose influences were judged."""
    judged = [row for row in criteria if row["prominence"] is not None]
    dimensions = dict.fromkeys(row["dimension"] for row in judged)
    return [_diagram(name, [row for row in judged if row["dimension"] == name]) for name in dimensions]


def _diagram(dimension: str, criteria: Sequence[Row]) -> Diagram:
    across = _Axis.around([row["prominence"] for row in criteria], _LEFT, _RIGHT)
    up = _Axis.around([0.0, *(row["relation"] for row in criteria)], _BOTTOM, _TOP)
    dots = [
        Dot(number, across.place(row["prominence"]), up.place(row["relation"]), row)
        for number, row in enumerate(sorted(criteria, key=lambda row: -row["weight"]), 1)
    ]
    return Diagram(dimension, dots, across.ticks(), up.ticks(), up.place(0.0))
