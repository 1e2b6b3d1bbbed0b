"""A solve's best value and proved bound over time."""

import math
from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Point:
    """What is known after so many seconds. None is no plan, or no bound."""

    seconds: float
    value: float | None = None
    bound: float | None = None

    @property
    def gap(self) -> float | None:
        if self.value is None or self.bound is None:
            return None
        difference = abs(self.value - self.bound)
        return difference / abs(self.value) if self.value else (math.inf if difference else 0.0)


def known_at(trace: Sequence[Point], seconds: float) -> Point:
    """The last point that had been reached by then."""
    reached = [point for point in trace if point.seconds <= seconds]
    return reached[-1] if reached else Point(seconds)


def first_reaching(trace: Sequence[Point], value: float, sign: float = 1.0) -> float | None:
    """The seconds after which a plan was as good as the value. `sign` is -1 where more is better."""
    return next((each.seconds for each in trace if each.value is not None and sign * (each.value - value) <= 0), None)
