"""Where plans may still be found: the space of losses that no known plan dominates and no solve has ruled out.

After Klamroth, Lacour and Vanderpooten (2015). A *zone*, like an *empty* region, is all up to a top corner.
"""

import numpy as np

from loopwright.arrays import Floats
from loopwright.fronts.scaling import size_of
from loopwright.fronts.zones import split
from loopwright.workflows.multiobjective.problem import Proof

OFF_ROUND = 0.9871234567
"""Keeps limits off round numbers, so that a plan lies exactly on one only if the limit put it there."""


def resolution(losses: Floats) -> Floats:
    """For each objective, the least difference that counts: under 1 if solvers' tolerances allow."""
    size = size_of(losses.min(axis=0), losses.max(axis=0))
    return np.asarray(
        OFF_ROUND * np.maximum(np.minimum(2e-6 * size, 0.5), np.maximum(1e-7 * size, 1e-5 * size.clip(max=1)))
    )


def empty_corner(proof: Proof) -> Floats | None:
    """The top of the region in which the proof leaves no plan. None if it weighs several objectives."""
    corner, weighed = np.array(proof.limits, dtype=float), np.flatnonzero(proof.weights)
    if proof.bound == np.inf:
        return corner
    if len(weighed) != 1:
        return None
    corner[weighed[0]] = min(corner[weighed[0]], proof.bound / proof.weights[weighed[0]])
    return corner


class SearchRegion:
    def __init__(self, steps: Floats, ranges: Floats) -> None:
        self.steps, self.ranges = steps, ranges
        self.tops = np.full((1, len(steps)), np.inf)
        self.depths = np.full(1, np.inf)
        """By how much a plan in each zone could beat its top on all objectives at once, as a share of their ranges."""
        self._empty = np.zeros((0, len(steps)))

    def __len__(self) -> int:
        return len(self.tops)

    def add_plan(self, losses: Floats) -> None:
        """Each zone that holds the plan gives way to its parts that are better on some objective."""
        whole, parts = split(self.tops, losses, self.steps)
        depths = np.append(self.depths[whole], self._depths(parts, self._empty))
        self._keep_open(np.vstack([self.tops[whole], parts]), depths)

    def rule_out(self, corner: Floats) -> None:
        self._empty = np.vstack([self._empty, corner])
        self._keep_open(self.tops, np.minimum(self.depths, self._depths(self.tops, corner[None])))

    def deepest_first(self) -> list[tuple[Floats, float]]:
        return [(self.tops[zone], float(self.depths[zone])) for zone in np.argsort(-self.depths, kind="stable")]

    def _keep_open(self, tops: Floats, depths: Floats) -> None:
        self.tops, self.depths = tops[depths > 0], depths[depths > 0]

    def _depths(self, tops: Floats, corners: Floats) -> Floats:
        with np.errstate(invalid="ignore"):
            beyond = np.where(corners == np.inf, -np.inf, (tops[:, None] - corners) / self.ranges)
        return np.asarray(beyond.max(axis=2).min(axis=1, initial=np.inf))
