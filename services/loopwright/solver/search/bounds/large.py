"""A bound for a MILP so large that no simplex solve of it would end."""

import numpy as np

from loopwright.solver.incumbent import Incumbent
from loopwright.solver.milp import Structure
from loopwright.solver.search.aggregation.echelons import echelon_bound
from loopwright.solver.search.aggregation.traits import without_hard_traits
from loopwright.solver.search.lp.first_order import FirstOrder, Iterate
from loopwright.solver.search.lp.multicommodity import multicommodity

_STALLED, _PATIENCE = 1e-4, 8


def bound_roughly(incumbent: Incumbent, structure: Structure) -> None:
    """By the echelons' LP at once. The first-order method goes on from its prices, until the bound stops rising."""
    with incumbent.statistics.running("echelon bound"):
        split = without_hard_traits(incumbent.milp, structure)
        bound, duals = echelon_bound(split.milp, split.structure, incumbent.deadline)
        incumbent.prove(bound)
    if incumbent.done():
        return
    with incumbent.statistics.running("root LP"):
        model = multicommodity(split.milp, split.structure)
        rows, nothing = np.flatnonzero(duals[model.original_rows]), np.zeros(0, dtype=np.int64)
        start, idle = Iterate(nothing, np.zeros(0), rows, duals[model.original_rows[rows]]), 0
        for found in FirstOrder(model).rounds(split.milp.lower, split.milp.upper, start):
            incumbent.prove(found.bound)
            idle = 0 if found.bound > bound + _STALLED * abs(found.bound) else idle + 1
            bound = found.bound
            if idle >= _PATIENCE or incumbent.done():
                return
