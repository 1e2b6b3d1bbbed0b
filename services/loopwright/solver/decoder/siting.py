"""Designs for a large facility location model, by the first-order method, where simplex with linking rows is slow."""

from dataclasses import replace
from itertools import islice

import numpy as np

from loopwright.arrays import Floats, Ints
from loopwright.solver.incumbent import Incumbent
from loopwright.solver.milp import Milp, Structure
from loopwright.solver.parameters import DEFAULTS
from loopwright.solver.scaling import cost_scale
from loopwright.solver.search.heuristics.construction import dive_roughly
from loopwright.solver.search.lp.first_order import FirstOrder
from loopwright.solver.search.lp.multicommodity import multicommodity
from loopwright.solver.search.root import Root
from loopwright.solver.search.strategy import classify, kind_of

_ROUNDS, _ROUNDS_FOR_A_PART = 13, 9
"""Counted, so that no clock has a say in the design."""
_ZONES = 12
_COLUMNS_FOR_ZONES = 40_000


def is_location(milp: Milp, structure: Structure) -> bool:
    return kind_of(milp, structure, DEFAULTS) == "facility location"


def dived_design(milp: Milp, structure: Structure, columns: Ints, held: Floats, deadline: float) -> Floats | None:
    """Whole values for the design's columns, where `held` is NaN. The MILP must be one of facility location."""
    relaxation = classify(replace(milp, cost=milp.cost * cost_scale(milp.cost)), structure, DEFAULTS).relaxations[0]
    decided, own = ~np.isnan(held), relaxation.merged[columns]
    lower, upper = relaxation.milp.lower.copy(), relaxation.milp.upper.copy()
    lower[own[decided]] = upper[own[decided]] = held[decided]
    root = Root(Incumbent(replace(relaxation.milp, lower=lower, upper=upper), deadline, 0.0), relaxation.structure)
    counted, afresh = root.counted, not decided.any()
    zones = (_ZONES, DEFAULTS.columns_for_zones) if afresh and len(lower) <= _COLUMNS_FOR_ZONES else ()
    solver = FirstOrder(multicommodity(counted.milp, counted.structure, *zones))
    rounds = solver.rounds(counted.milp.lower, counted.milp.upper)
    for start in islice(rounds, _ROUNDS if afresh else _ROUNDS_FOR_A_PART):  # noqa: B007
        if root.incumbent.done():
            return None
    values = dive_roughly(root, start, np.random.default_rng(0))
    return None if values is None else np.round(values[own])
