"""The proved bound of a front of two objectives: a line below which no plan lies."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from loopwright.arrays import Floats
from loopwright.fronts.scaling import spans

_HAIR = 1e-9
_LOW, _HIGH = -1.0, 1.02
"""Scaled, the line is traced from a whole range below the ideal to just past the nadir, to turn round the ends."""


def proved_boundary(weights: Floats, limits: Floats, bounds: Floats, ideal: Floats, nadir: Floats) -> Floats:
    """The line's corners as losses, with the first objective rising. None at all if the proofs rule out nothing near.

    Row i of the proofs says: each plan with losses <= limits[i] has weights[i] · losses >= bounds[i]. So it rules out
    what lies left of a wall, under a ceiling and under a slope. The line is the upper edge of all those regions.
    """
    span = spans(ideal, nadir)
    useful = (bounds == np.inf) | (np.isfinite(bounds) & weights.any(axis=1))
    weights, limits, bounds = weights[useful], (limits[useful] - ideal) / span, bounds[useful]
    bounds, (across, up) = bounds - weights @ ideal, (weights * span).T
    sloped = np.isfinite(bounds) & (up > _HAIR * across)
    upright = np.isfinite(bounds) & ~sloped
    wall, ceiling = limits[:, 0], np.minimum(limits[:, 1], _HIGH)
    wall[upright] = np.minimum(wall[upright], (bounds - up)[upright] / across[upright])
    height = np.divide(bounds, up, out=np.full(len(up), np.inf), where=sloped)
    fall = np.divide(across, up, out=np.zeros(len(up)), where=sloped)
    kinks = (height - ceiling)[fall > 0] / fall[fall > 0]

    corners: list[tuple[float, float]] = []
    for left, right in pairwise(np.unique(np.clip([_LOW, _HIGH, *wall, *kinks], _LOW, _HIGH)).tolist()):
        holds, level = wall >= right, height - fall * (left + right) / 2 >= ceiling
        heights, falls = np.where(level, ceiling, height)[holds], np.where(level, 0.0, fall)[holds]
        corners += _envelope(np.append(heights, _LOW), np.append(falls, 0.0), left, right)
    line = np.array(_bends(corners))
    under_top, over_floor = np.flatnonzero(line[:, 1] < _HIGH - _HAIR), np.flatnonzero(line[:, 1] > _LOW + _HAIR)
    if not len(over_floor):
        return np.zeros((0, 2))
    first = max(under_top[0] - 1, 0) if len(under_top) else len(line) - 1
    return np.asarray(ideal + span * line[first : over_floor[-1] + 2])


def _envelope(heights: Floats, falls: Floats, left: float, right: float) -> Iterator[tuple[float, float]]:
    """The corners of the highest of the lines height - fall × x, from `left` to `right`."""
    top, at = int((heights - falls * left).argmax()), left
    yield left, heights[top] - falls[top] * left
    while len(flatter := np.flatnonzero(falls < falls[top])):
        crossings = (heights[top] - heights[flatter]) / (falls[top] - falls[flatter])
        if crossings.min() >= right:
            break
        top, at = int(flatter[crossings.argmin()]), max(at, crossings.min())
        yield at, heights[top] - falls[top] * at
    yield right, heights[top] - falls[top] * right


def _bends(corners: list[tuple[float, float]]) -> list[tuple[float, float]]:
    """Without the corners at which the line goes straight on."""
    kept = corners[:1]
    for (x, y), (next_x, next_y) in pairwise(corners[1:]):
        last_x, last_y = kept[-1]
        area = (x - last_x) * (next_y - last_y) - (y - last_y) * (next_x - last_x)
        if abs(area) > _HAIR * np.hypot(next_x - last_x, next_y - last_y):
            kept.append((x, y))
    return [*kept, corners[-1]]
