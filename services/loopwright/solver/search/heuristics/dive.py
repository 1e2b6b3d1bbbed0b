"""From a relaxation to a plan, by settling its decisions a few at a time."""

import time

import numpy as np

from loopwright.arrays import Floats, Ints
from loopwright.solver.incumbent import Incumbent
from loopwright.solver.milp import Role
from loopwright.solver.search.lp.relaxation import Relaxation

_WHOLE = 1e-6
_MOST_REVERSALS = 20


def fractional(values: Floats, columns: Ints) -> Ints:
    return columns[np.abs(values[columns] - np.round(values[columns])) > _WHOLE]


def dive(
    incumbent: Incumbent, relaxation: Relaxation, deadline: float, hurry: float = np.inf, design_only: bool = False
) -> Floats | None:
    """Round up the decisions nearest to it, the design first, and solve again, until all are whole.

    A step settles a quarter of the open decisions, or after the time `hurry` all. A step that leaves no solution is
    taken back: the next is smaller, and a single decision goes the other way. Returns the last LP's values.
    """
    milp, role = relaxation.milp, relaxation.lanes.layout.role
    design = np.flatnonzero(milp.integer & (role == Role.DESIGN))
    whole = np.flatnonzero(milp.integer)
    values = relaxation.solve(deadline).values
    reversals, pace = 0, 1.0
    while values is not None and not incumbent.done():
        undecided = fractional(values, design)
        if not len(undecided):
            relaxation.fix(design, np.round(values[design]))
            if design_only:
                break
            undecided = fractional(values, whole)
            # Loads and fixed charges can often be rounded up all at once, which is a plan to fall back on.
            if incumbent.best is None and milp.holds(
                raised := np.where(milp.integer, np.ceil(values - _WHOLE), values)
            ):
                incumbent.offer(raised)
        if not len(undecided):
            incumbent.offer(values)
            break
        undecided = undecided[np.argsort(np.floor(values[undecided]) - values[undecided], kind="stable")]
        if (undecided_share := values[undecided] % 1)[0] > 0.5:
            # Rivals cannot all be rounded up, and at most one of them is past a half.
            undecided = undecided[undecided_share > 0.5]
        # A fixed charge is not worth paying for a small share of what it allows, if the flow can go another way.
        down = bool(undecided_share[0] <= 0.5 and np.all(role[undecided] == Role.USE)) and not reversals
        undecided, is_charge = undecided[::-1] if down else undecided, role[undecided[0]] == Role.USE
        share = 1 if time.monotonic() > hurry else 0.6 if is_charge else 0.25
        step = undecided[: max(1, int(pace * share * len(undecided)))]
        lower, upper = relaxation.lower[step], relaxation.upper[step]
        if down:
            relaxation.upper[step] = np.floor(values[step])
        else:
            relaxation.lower[step] = np.ceil(values[step])
        relaxed = relaxation.solve(deadline)
        pace = min(1.0, pace * 1.5)
        if relaxed.bound == np.inf:
            relaxation.lower[step], relaxation.upper[step] = lower, upper
            reversals, pace = reversals + (len(step) == 1 or down), pace if down else pace / 6
            if len(step) == 1 and not down:
                relaxation.upper[step] = np.floor(values[step])
            relaxed = relaxation.solve(deadline)
        if relaxed.values is None or reversals > _MOST_REVERSALS:
            break
        values = relaxed.values
    return values
