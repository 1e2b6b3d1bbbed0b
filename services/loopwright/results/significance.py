"""Whether a difference on the first objective is proved, or may come from a search that ended early.

A search leaves the best value of its case somewhere between its plan and its bound. Two cases differ for certain only
where these two intervals do not meet.
"""

import math
from dataclasses import dataclass

from loopwright.results.result import PlanResult, Result

UNSETTLED_BASELINE = (
    "Time ran out before today's cost was settled, so a longer time limit may change it, and any saving."
)
_NOISE = 1e-9
_PRECISION = 0.02
"""A difference is told as one figure if its proved range is narrower than this share of it."""


@dataclass(frozen=True)
class Estimate:
    """The `value` of the plan that was found, and the interval in which that of the best plan lies."""

    value: float
    least: float
    most: float


@dataclass(frozen=True)
class Difference:
    """After less before: as `found` between two plans, and the interval in which it lies between the best two."""

    found: float
    least: float
    most: float
    """Either end is infinite where a bound is missing."""

    @property
    def proved(self) -> bool:
        """Whether there is a difference for certain, and so its sign is known."""
        return self.least > 0 or self.most < 0

    @property
    def nil(self) -> bool:
        """Whether there is none for certain."""
        return self.least == self.most == 0

    @property
    def within_gaps(self) -> bool:
        return not self.proved and not self.nil

    @property
    def precise(self) -> bool:
        """Whether `found` can stand for the whole interval."""
        return self.most - self.least <= _PRECISION * abs(self.found)

    @property
    def assured(self) -> float:
        """The size that it has at least."""
        return max(self.least, -self.most, 0.0)

    @property
    def possible(self) -> float:
        """The size that it has at most."""
        return max(self.most, -self.least)


def estimate(value: float, bound: float | None, sense: str) -> Estimate:
    """Without a bound, the best plan may be better by any amount."""
    if sense == "min":
        return Estimate(value, -math.inf if bound is None else min(bound, value), value)
    return Estimate(value, value, math.inf if bound is None else max(bound, value))


def exactly(value: float) -> Estimate:
    """Of a plan that is taken as it is, whether or not a better one exists."""
    return Estimate(value, value, value)


def gap_of(value: float, bound: float | None) -> float | None:
    """As a share of the value. None if there is no bound, or the value is zero and the bound is not."""
    if bound is None or (bound and not value):
        return None
    return 0.0 if abs(value - bound) <= _NOISE * abs(value) else abs(value - bound) / abs(value)


def difference(before: Estimate, after: Estimate) -> Difference:
    noise = _NOISE * max(abs(before.value), abs(after.value))
    changes = (after.value - before.value, after.least - before.most, after.most - before.least)
    return Difference(*(0.0 if abs(change) <= noise else change for change in changes))


def against_baseline(result: Result, plan: PlanResult) -> Difference | None:
    """The plan as it is, less the baseline at its best, on the first objective. None if that was not costed."""
    if not result.baseline or not result.objectives:
        return None
    baseline, first = result.baseline, result.objectives[0]
    value = baseline.get("value", baseline["measures"].get(first.name))
    if value is None or first.name not in plan.objectives:
        return None
    # A result of release 0.1.0 tells only by a warning that its baseline is not proved.
    bound = baseline.get("bound") if "status" in baseline else None if UNSETTLED_BASELINE in result.warnings else value
    return difference(estimate(value, bound, first.sense), exactly(plan.objectives[first.name]))
