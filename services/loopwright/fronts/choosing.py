"""Help in picking one plan from a front."""

from dataclasses import dataclass

import numpy as np

from loopwright.arrays import Floats
from loopwright.fronts.scaling import scaled

_TIE = 1e-9


@dataclass(frozen=True)
class Step:
    """A move from the point at `start` to its neighbour at `end`, which is no better on the first objective."""

    start: int
    end: int
    rates: tuple[float | None, ...]
    """For each objective, the first one's rise for each unit of this one saved. None where nothing is saved."""


def knee(losses: Floats) -> int:
    """The point with the least sum of scaled losses: for two objectives, the farthest below the line between the ends.

    Where none lies below that line the front has no bulge, and its most balanced point stands in.
    """
    points = scaled(losses)
    sums, worst = points.sum(axis=1), points.max(axis=1)
    # A point that is worst on some objective is an end, and is no advice while there is a point between the ends.
    inner = worst < 1 - _TIE
    best = sums <= sums.min() + _TIE
    among = best & inner if (best & inner).any() else inner if inner.any() else best
    places = np.flatnonzero(among)
    return int(places[np.lexsort((points[places, 0], worst[places].round(9)))[0]])


def marginal_rates(losses: Floats) -> tuple[Step, ...]:
    """A step to each point but the best on the first objective, from the nearest point that comes before it.

    With two objectives that is the point just before it.
    """
    losses = np.asarray(losses, dtype=float)
    if len(losses) < 2:
        return ()
    points = scaled(losses)
    order = np.lexsort(losses.T[::-1])
    steps = []
    for rank, end in enumerate(order[1:], start=1):
        start = order[np.square(points[order[:rank]] - points[end]).sum(axis=1).argmin()]
        saved, saves = losses[start] - losses[end], points[start] - points[end] > _TIE
        rates = (float(-saved[0] / amount) if real else None for amount, real in zip(saved, saves, strict=True))
        steps.append(Step(int(start), int(end), tuple(rates)))
    return tuple(steps)
