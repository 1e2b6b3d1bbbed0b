"""From an earlier plan, which may no longer be feasible, to a plan for today's MILP."""

import time

import numpy as np

from loopwright.arrays import Floats
from loopwright.solver.incumbent import Incumbent
from loopwright.solver.milp import Structure
from loopwright.solver.search.heuristics.completion import Completion
from loopwright.solver.search.lp.lanes import LaneIndex

_SHARE = 0.3
"""Of the time left."""


def repair(incumbent: Incumbent, structure: Structure, values: Floats) -> None:
    """Offer a plan with the design of `values`, which are NaN where unknown. More opens only if it must.

    First with all its decisions, in case they still fit. Then with those of the design alone.
    """
    milp, layout = incumbent.milp, structure.layout
    own = incumbent.nested()
    own.deadline = min(incumbent.deadline, time.monotonic() + _SHARE * incumbent.seconds_left)
    own.on_change = lambda: own.best is not None and incumbent.offer(own.best)
    completion, known = Completion(own, structure, LaneIndex(layout, milp.cost)), ~np.isnan(values)
    values = np.where(known, values, milp.lower)
    held = np.union1d(completion.design, np.flatnonzero(milp.integer & known & (milp.upper <= 1)))
    if len(held) > len(completion.design):
        completion.hold(values, held)
    completion.complete(values)
