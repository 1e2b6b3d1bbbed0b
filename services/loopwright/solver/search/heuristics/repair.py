"""From an earlier plan, which may no longer be feasible, to a plan for today's MILP."""

import time

import numpy as np

from loopwright.arrays import Floats
from loopwright.solver.incumbent import Incumbent
from loopwright.solver.milp import Structure
from loopwright.solver.search.heuristics.dive import complete
from loopwright.solver.search.lp.lanes import LaneIndex
from loopwright.solver.search.lp.relaxation import Relaxation


def repair(incumbent: Incumbent, structure: Structure, values: Floats) -> None:
    """Offer a plan with the design of `values`, which are NaN where unknown. What is unknown opens only if it must."""
    milp, deadline = incumbent.milp, time.monotonic() + incumbent.seconds_left / 5
    flows = Relaxation(milp, LaneIndex(structure.layout, milp.cost))
    complete(incumbent, flows, np.where(np.isnan(values), milp.lower, values), deadline)
