"""Passing amounts along the arcs of a graph that may have loops."""

import numpy as np

from loopwright.arrays import Bools, Floats, Ints
from loopwright.plans.insight.graph import OUTSIDE, totals
from loopwright.study.expansion.reach import reached_from

_MOST_STEPS = 150
_NEGLIGIBLE = 1e-16
_LEAK = 1e-13
"""Keeps the equations solvable where goods circle with no way out."""


def spread(start: Floats, source: Ints, target: Ints, share: Floats) -> Floats:
    """All that passes each node, by node and column: x = start + sum(share × x[source]) over the arcs to it.

    Most plans are a few arcs deep, and following them takes less time than importing a sparse solver does.
    """
    inside = (source != OUTSIDE) & (target != OUTSIDE) & (share > 0)
    source, target, share = source[inside], target[inside], share[inside]
    passed, moving = np.zeros_like(start), start
    negligible = _NEGLIGIBLE * np.abs(start).max(axis=0)
    for _ in range(_MOST_STEPS):
        arcs = np.flatnonzero((np.abs(moving) > negligible).any(axis=1)[source])
        passed += moving
        if not len(arcs):
            return passed
        moving = totals(target[arcs], moving[source[arcs]] * share[arcs, None], len(start))
    return passed + _solved(moving, source, target, share)


def leading_to(goals: Bools, tail: Ints, head: Ints) -> Bools:
    """By node: whether it is a goal, or arcs lead from it to one."""
    inside = tail != OUTSIDE
    return reached_from(goals, head[inside], tail[inside])


def _solved(start: Floats, source: Ints, target: Ints, share: Floats) -> Floats:
    from scipy import sparse
    from scipy.sparse.linalg import splu

    each = np.arange(len(start))
    entries = np.append(-share, np.full(len(each), 1 + _LEAK)), (np.append(target, each), np.append(source, each))
    return np.asarray(splu(sparse.csc_array(entries, shape=(len(each), len(each)))).solve(start))
