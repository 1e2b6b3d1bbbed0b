"""A proved bound on the distance from a front to the true Pareto front (the additive ε-indicator)."""

import numpy as np

from loopwright.arrays import Floats
from loopwright.fronts.scaling import spans


def proved_distance(
    losses: Floats, weights: Floats, limits: Floats, bounds: Floats, ideal: Floats, nadir: Floats
) -> float | None:
    """A bound on the additive ε-indicator, as a share of each objective's range. None if the proofs give none.

    Whatever plan there is, some point of the front is at most this much worse than it on every objective.
    Row i of the proofs says: each plan with losses <= limits[i] has weights[i] · losses >= bounds[i].

    A plan that escapes the front by ε lies below `corner - ε * range` for some corner of the region that the front
    does not dominate. No weight is negative, so a proof that rules out that spot rules out all below it. The result is
    the least ε at which every corner is ruled out, and no smaller bound follows from these proofs.
    """
    if not len(losses) or not len(bounds):
        return None
    span = spans(ideal, nadir)
    corners = corners_of(np.asarray(losses, dtype=float))
    endless = np.isinf(corners)
    finite = np.where(endless, 0.0, corners)
    escape = np.full(len(corners), np.inf)
    for weight, limit, bound in zip(np.asarray(weights, float), np.asarray(limits, float), bounds, strict=True):
        limited = limit < np.inf
        within = ((corners[:, limited] - limit[limited]) / span[limited]).max(axis=1, initial=-np.inf)
        if bound == np.inf:
            escape = np.minimum(escape, within)
        elif np.isfinite(bound) and weight.any():
            below = np.where(endless[:, weight > 0].any(axis=1), np.inf, (finite @ weight - bound) / (weight @ span))
            escape = np.minimum(escape, np.maximum(within, below))
    return max(float(escape.max()), 0.0) if escape.max() < np.inf else None


def corners_of(losses: Floats) -> Floats:
    """The local upper bounds (Klamroth, Lacour and Vanderpooten, 2015): all that is undominated lies below one."""
    width = losses.shape[1]
    corners = np.full((1, width), np.inf)
    for point in losses[np.lexsort(losses.T[::-1])]:
        cut = (point < corners).all(axis=1)
        kept = corners[~cut]
        parts = [kept]
        for objective in range(width):
            lowered = corners[cut]
            lowered[:, objective] = point[objective]
            rivals = np.vstack([lowered, kept[kept[:, objective] == point[objective]]])
            parts.append(lowered[(lowered[:, None] <= rivals).all(axis=2).sum(axis=1) == 1])
        corners = np.vstack(parts)
    return corners
