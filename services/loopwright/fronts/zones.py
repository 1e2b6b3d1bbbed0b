"""The zones that no known point dominates (Klamroth, Lacour and Vanderpooten, 2015). Each is all up to a top corner."""

import numpy as np

from loopwright.arrays import Bools, Floats


def holding(tops: Floats, losses: Floats, steps: Floats) -> Bools:
    """Which zones a point lies in. `steps` are the least differences that count."""
    holds = np.ones(len(tops), dtype=bool)
    # By column, since numpy reduces along a short axis slowly.
    for column, least in zip(tops.T, losses - steps / 2, strict=True):
        holds &= column >= least
    return holds


def split(tops: Floats, losses: Floats, steps: Floats) -> tuple[Bools, Floats]:
    """Which zones a new point leaves whole, and the tops of the others' parts that beat it on some objective."""
    whole, found = ~holding(tops, losses, steps), []
    parents = tops[~whole]
    for objective, limit in enumerate(losses - steps):
        parts = parents.copy()
        parts[:, objective] = limit
        # A zone that covers a part, and yet does not hold the point, must end just short of it on this objective.
        beside = tops[whole & (tops[:, objective] >= limit) & (tops[:, objective] < losses[objective])]
        covered = np.asarray((parts[:, None] <= np.vstack([parts, beside])).all(axis=2))
        among = covered[:, : len(parts)]
        # Of equal parts, the first stays.
        among &= ~np.triu(among.T)
        found.append(parts[~covered.any(axis=1)])
    return whole, np.vstack(found)
