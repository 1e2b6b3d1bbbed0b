"""Arithmetic on fuzzy numbers, each a row of four rising corners. A triangle has its two middle corners alike."""

from collections.abc import Sequence

import numpy as np

from loopwright.arrays import Floats


def is_fuzzy(corners: Floats) -> bool:
    """Whether any of the numbers has a spread. A blank has none."""
    return bool((corners[:, 0] < corners[:, 3]).any())


def as_corners(values: Floats) -> Floats:
    return np.broadcast_to(values[:, None], (len(values), 4))


def blend(points: Sequence[Floats], weights: Sequence[float]) -> Floats:
    """The weighted mean of rising points.

    A point without weight is left out, since 0 × unlimited is NaN. Clipping undoes rounding, so a crisp number
    passes exactly and a share stays within 1.
    """
    with np.errstate(over="ignore"):
        total = np.sum([weight * point for point, weight in zip(points, weights, strict=True) if weight], axis=0)
    mean: Floats = np.clip(total / sum(weights), points[0], points[-1])
    return mean


def most_likely(corners: Floats) -> Floats:
    """The peak of a triangle, or the middle of a trapezoid's top."""
    return blend((corners[:, 1], corners[:, 2]), (0.5, 0.5))


def spreads(corners: Floats) -> tuple[Floats, Floats]:
    """How far the lowest value lies below the likeliest, and the highest above it."""
    likeliest = most_likely(corners)
    return likeliest - corners[:, 0], corners[:, 3] - likeliest
