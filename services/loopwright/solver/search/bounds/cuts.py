"""Linking rows, added to the simplex relaxation in rounds where they are violated."""

import time

import numpy as np

from loopwright.solver.incumbent import Incumbent
from loopwright.solver.milp import Structure
from loopwright.solver.search.lp.relaxation import Relaxation, Relaxed

_STALLED = 1e-4


def tighten(incumbent: Incumbent, relaxation: Relaxation, structure: Structure, until: float = np.inf) -> Relaxed:
    """Returns the last solve that was finished, unless there is none. No round begins after `until`."""
    relaxed, most = relaxation.solve(incumbent.deadline), max(500, len(incumbent.milp.rows) // 4)
    incumbent.prove(relaxed.bound)
    for pool in structure.links:
        gain = np.inf
        while relaxed.values is not None and gain > _STALLED * abs(relaxed.bound) and not incumbent.done():
            if time.monotonic() > until:
                return relaxed
            relaxation.prune(relaxed)
            if not relaxation.separate(pool, relaxed.values, most):
                break
            tighter = relaxation.solve(incumbent.deadline)
            incumbent.prove(tighter.bound)
            if tighter.values is None:
                return relaxed
            gain, relaxed = tighter.bound - relaxed.bound, tighter
    return relaxed
