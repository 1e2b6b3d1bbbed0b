"""One number from each fuzzy set. A set is a row of degrees over an even grid, and is not all zero."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from loopwright.ranker.mamdani.shapes import Degrees

_ROUNDING = 1e-12


def _centroid(grid: Degrees, sets: Degrees) -> Degrees:
    """The centre of the area, by the trapezoid rule."""
    widths = np.ones(len(grid))
    widths[[0, -1]] = 0.5
    # Unlike a matrix product, einsum rounds equal rows equally wherever they stand, so ties stay ties.
    return np.asarray(np.einsum("ij,j->i", sets, widths * grid) / np.einsum("ij,j->i", sets, widths))


def _bisector(grid: Degrees, sets: Degrees) -> Degrees:
    """The point that halves the area. Where a gap parts two equal halves, the middle of the gap."""
    return (_first_half(grid, sets) + _first_half(grid[::-1], sets[:, ::-1])) / 2


def _first_half(grid: Degrees, sets: Degrees) -> Degrees:
    strips = (sets[:, :-1] + sets[:, 1:]) / 2
    areas = np.cumsum(strips, axis=1)
    half = areas[:, -1] / 2
    rows = np.arange(len(sets))
    strip = np.argmax(areas >= half[:, None] * (1 - _ROUNDING), axis=1)
    share = np.clip(1 - (areas[rows, strip] - half) / strips[rows, strip], 0.0, 1.0)
    return np.asarray(grid[strip] + share * (grid[1] - grid[0]))


def _peaks(sets: Degrees) -> NDArray[np.bool_]:
    return np.asarray(sets >= sets.max(axis=1, keepdims=True) * (1 - _ROUNDING))


DEFUZZIFIERS: dict[str, Callable[[Degrees, Degrees], Degrees]] = {
    "centroid": _centroid,
    "bisector": _bisector,
    "mom": lambda grid, sets: np.mean(np.broadcast_to(grid, sets.shape), axis=1, where=_peaks(sets)),
    "som": lambda grid, sets: grid[np.argmax(_peaks(sets), axis=1)],
    "lom": lambda grid, sets: grid[::-1][np.argmax(_peaks(sets)[:, ::-1], axis=1)],
}
