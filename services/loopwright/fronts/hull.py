"""The convex hull of a Pareto front, and the advice that follows from it: the knee and the marginal rates.

A *supported* point is the best under some positive weights. The others lie above the hull, and so move neither.
"""

from dataclasses import dataclass

import numpy as np

from loopwright.arrays import Bools, Floats
from loopwright.fronts.scaling import scaled, spans

_TIE = 1e-9
_ON_HULL = 1e-6
"""As a share of the ranges. Solvers leave the points of one straight edge about this far out of line."""


@dataclass(frozen=True)
class FrontStep:
    """A move from the point at `start` to its neighbour at `end`, which is no better on the first objective."""

    start: int
    end: int
    rates: tuple[float | None, ...]
    """For each objective, the hull's price at `end` for a unit saved, in the first one. None where none is paid."""


def supported(losses: Floats) -> Bools:
    """Which of these nondominated points lie on the hull."""
    points = scaled(losses)
    weights, levels = _facets(points)
    # A facet that gives an objective no weight also touches points that are poor on that one.
    return np.array([(weights[weights @ point - levels <= _ON_HULL] > _TIE).any(axis=0).all() for point in points])


def knee(losses: Floats) -> int:
    """The supported point with the least sum of scaled losses.

    With two objectives it is the farthest below the line between the ends. Ties go to the most balanced point, and
    then to the best on the first objective.
    """
    places = np.flatnonzero(supported(losses))
    points = scaled(np.asarray(losses)[places])
    sums, worst = points.sum(axis=1), points.max(axis=1)
    # A point that is worst on some objective is an end, and is no advice while the hull has a point between the ends.
    if (inner := worst < 1 - _TIE).any():
        sums[~inner] = np.inf
    best = np.flatnonzero(sums <= sums.min() + 2 * _ON_HULL)
    return int(places[best[np.lexsort((points[best, 0], worst[best].round(9)))[0]]])


def marginal_rates(losses: Floats) -> tuple[FrontStep, ...]:
    """A step to each point but the best on the first objective, from the nearest point that comes before it.

    Its rates are the lowest prices at which the point, or the spot of the hull below it, is the best buy. With two
    objectives that is the slope of the hull's edge that spans the step, so the rates never fall along the front.
    """
    losses = np.asarray(losses, dtype=float)
    if len(losses) < 2:
        return ()
    on_hull = supported(losses)
    ideal, nadir = losses[on_hull].min(axis=0), losses[on_hull].max(axis=0)
    points, span = scaled(losses, ideal, nadir), spans(ideal, nadir)
    weights, levels = _facets(points[on_hull])
    priced = weights[:, 0] > _TIE
    prices, levels = weights[priced, 1:] / weights[priced, :1], levels[priced] / weights[priced, 0]
    totals = prices.sum(axis=1)
    order = np.lexsort(losses.T[::-1])
    steps = []
    for rank, end in enumerate(order[1:], start=1):
        start = order[np.square(points[order[:rank]] - points[end]).sum(axis=1).argmin()]
        heights = levels - prices @ points[end, 1:]
        below = heights >= heights.max() - _TIE * (1 + totals)
        lowest = prices[below & (totals <= totals[below].min() * (1 + _TIE) + _TIE)].mean(axis=0)
        rates = (float(p * span[0] / unit) if p > _TIE else None for p, unit in zip(lowest, span[1:], strict=True))
        steps.append(FrontStep(int(start), int(end), (None, *rates)))
    return tuple(steps)


def _facets(points: Floats) -> tuple[Floats, Floats]:
    """Rows of weights that sum to 1, and for each the least weighted sum of any point. Points are scaled.

    They are the vertices of the dual polyhedron (Heyde and Löhne, 2008): all weights and levels with
    level <= weights · point for every point. Unlike the points' own hull, that is never flat.
    """
    from scipy.spatial import HalfspaceIntersection, QhullError

    count, width = points.shape
    # The unknowns are all weights but the last, and the level. Each row says: row · (unknowns, 1) <= 0.
    halfspaces = np.vstack(
        [
            np.column_stack([points[:, -1:] - points[:, :-1], np.ones(count), -points[:, -1]]),
            -np.eye(width - 1, width + 1),
            [*np.ones(width - 1), 0.0, -1.0],
            [*np.zeros(width - 1), -1.0, -1.0],
        ]
    )
    inside = np.append(np.full(width - 1, 1 / width), -0.5)
    try:
        vertices = HalfspaceIntersection(halfspaces, inside).intersections
    except QhullError:
        # Qhull may give up on many points that nearly share a plane. Joggled by a hair, they always have a hull.
        vertices = HalfspaceIntersection(halfspaces, inside, qhull_options="QJ").intersections
    vertices = vertices[vertices[:, -1] > -0.5]
    vertices = vertices[np.unique(vertices.round(12), axis=0, return_index=True)[1]]
    return np.column_stack([vertices[:, :-1], 1 - vertices[:, :-1].sum(axis=1)]), vertices[:, -1]
