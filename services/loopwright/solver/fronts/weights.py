"""Weights of the objectives, and which to search next. Here each objective is scaled to its range."""

from functools import cache
from itertools import combinations_with_replacement

import numpy as np
from scipy import sparse

from loopwright.arrays import Floats
from loopwright.solver.backends.highs import Status, load, run_until
from loopwright.solver.milp import Milp, Rows

_DIVISIONS = {2: 32, 3: 12, 4: 6}


@cache
def lattice(count: int) -> Floats:
    """Evenly spaced weights that add up to 1 (Das and Dennis, 1998)."""
    divisions = _DIVISIONS.get(count, 5)
    picks = combinations_with_replacement(range(count), divisions)
    return np.array([np.bincount(pick, minlength=count) for pick in picks]) / divisions


def in_ranges(weights: Floats, span: Floats) -> Floats:
    """Weights of the losses as weights of their shares of the ranges, which add up to 1."""
    shares: Floats = weights * span
    return np.asarray(shares / shares.sum(axis=-1, keepdims=True))


def at_least(weights: Floats, span: Floats, share: float) -> Floats:
    """Weights of the losses in which each objective counts for that share of the ranges, or more."""
    return np.asarray(np.maximum(in_ranges(weights, span), share) / span)


def least_known(points: Floats, searched: Floats) -> tuple[Floats, float]:
    """The weights in which the points could be bettered most if each search were proved, and by how much.

    This is the sandwich method (Rennen, van Dam and den Hertog, 2011). Each objective alone must be among `searched`.
    """
    points, count = points - points.min(axis=0), points.shape[1]
    least = (points @ searched.T).min(axis=0)
    rows = Rows(sparse.csr_array(searched), least, np.full(len(least), np.inf))
    highs = load(Milp(np.zeros(count), rows, np.zeros(count), np.full(count, 1e9), np.zeros(count, dtype=bool)))
    candidates, errors = lattice(count), []
    for weights in candidates:
        highs.changeColsCost(count, np.arange(count, dtype=np.int32), weights)
        solved = run_until(highs) == Status.kOptimal
        errors.append((points @ weights).min() - highs.getObjectiveValue() if solved else 0.0)
    best = int(np.argmax(errors))
    return candidates[best], float(errors[best])
