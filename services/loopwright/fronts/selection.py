"""Choosing a few points of a Pareto front that stand for the whole."""

import heapq

import numpy as np

from loopwright.arrays import Floats, Ints
from loopwright.fronts.metrics import REFERENCE
from loopwright.fronts.scaling import scaled

_NEAR = 0.001
"""As a share of each objective's range."""
_CANDIDATES = 400
"""Beyond two objectives a point's hypervolume is dear, so only this many spare points are weighed."""


def distinct(losses: Floats) -> Ints:
    """The positions, in rising order, of these nondominated points without their near-duplicates.

    Each objective's best point stays. Of other points that are near on every objective, the one with the least sum of
    scaled losses does. Near is never more than a tenth of the step between as many evenly spread points.
    """
    if not len(losses):
        return np.zeros(0, dtype=np.int64)
    points, near = scaled(losses), min(_NEAR, 0.1 / len(losses))
    kept = _extremes(points)
    for place in np.argsort(points.sum(axis=1), kind="stable").tolist():
        if np.abs(points[kept] - points[place]).max(axis=1).min() > near:
            kept.append(place)
    return np.sort(kept)


def thin(losses: Floats, count: int) -> Ints:
    """The positions, in rising order, of at most `count` of these nondominated points.

    Each objective's best point comes first. The others are chosen greedily for hypervolume.
    """
    if len(losses) <= count:
        return np.arange(len(losses))
    points = scaled(losses)
    ends = _extremes(points)
    if count <= len(ends):
        return np.sort(np.array(ends[: max(count, 0)], dtype=np.int64))
    if points.shape[1] == 2:
        return np.sort(_drop_least(points, count))
    candidates = _spread(points, ends, count + _CANDIDATES)
    return np.sort(candidates[_add_most(points[candidates], len(ends), count)])


def _extremes(points: Floats) -> list[int]:
    best = (np.lexsort((*points.T[::-1], column))[0] for column in points.T)
    return list(dict.fromkeys(map(int, best)))


def _drop_least(points: Floats, count: int) -> Ints:
    kept = np.lexsort(points.T[::-1])
    first, second = points[kept].T
    while len(kept) > count:
        alone = (first[2:] - first[1:-1]) * (second[:-2] - second[1:-1])
        least = 1 + int(alone.argmin())
        kept, first, second = np.delete(kept, least), np.delete(first, least), np.delete(second, least)
    return kept


def _spread(points: Floats, ends: list[int], count: int) -> Ints:
    """The ends, and then always the point that is farthest from those taken."""
    taken: list[int] = []
    away = np.full(len(points), np.inf)
    for turn in range(min(count, len(points))):
        taken.append(ends[turn] if turn < len(ends) else int(away.argmax()))
        away = np.minimum(away, np.square(points - points[taken[-1]]).sum(axis=1))
        away[taken[-1]] = -1.0
    return np.array(taken)


def _add_most(points: Floats, given: int, count: int) -> list[int]:
    """A point's gain only falls as others join, so an old gain bounds the new one (Minoux, 1978)."""
    import moocore

    reference = np.full(points.shape[1], REFERENCE)
    boxes = np.prod(reference - points, axis=1)
    taken = list(range(given))
    waiting = sorted((-float(boxes[place]), place) for place in range(given, len(points)))
    while len(taken) < count:
        _, place = heapq.heappop(waiting)
        shared = moocore.filter_dominated(np.maximum(points[taken], points[place]))
        gain = float(boxes[place] - moocore.hypervolume(shared, ref=reference))
        if waiting and gain < -waiting[0][0]:
            heapq.heappush(waiting, (-gain, place))
        else:
            taken.append(place)
    return taken
