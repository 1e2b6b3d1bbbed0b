"""From an LP's solution to whole decisions, none of which is idle."""

import numpy as np

from loopwright.arrays import Floats, Ints
from loopwright.solver.milp import Milp
from loopwright.solver.search.heuristics.dive import fractional
from loopwright.solver.search.lp.relaxation import Relaxation, Relaxed

_FEW = 6
_MOST_STEPS = 300


def settle(relaxation: Relaxation, relaxed: Relaxed, columns: Ints, deadline: float) -> Relaxed:
    """Make the columns whole: many at a time while many are not, and each of the last few the cheaper way."""
    pace = 0.5
    for _ in range(_MOST_STEPS):
        values = relaxed.values
        if values is None or not len(undecided := fractional(values, columns)):
            return relaxed
        undecided = undecided[np.argsort(-(values[undecided] % 1), kind="stable")]
        share = values[undecided] % 1
        # Rivals cannot all be rounded up, and at most one of them is past a half.
        count = int(pace * (np.count_nonzero(share > 0.5) or len(undecided) // 2))
        if len(undecided) > _FEW and count > 1:
            step = undecided[:count]
            lower, relaxation.lower[step] = relaxation.lower[step], np.ceil(values[step])
            if (raised := relaxation.solve(deadline)).values is None:
                relaxation.lower[step], pace = lower, pace / 4
            else:
                relaxed, pace = raised, min(1.0, pace * 1.5)
        else:
            sure = share[0] > 0.8 or len(undecided) > _FEW
            relaxed = _branch(relaxation, int(undecided[0]), float(values[undecided[0]]), sure, deadline)
            pace = min(1.0, pace * 1.5)
    return Relaxed(-np.inf)


def _branch(relaxation: Relaxation, column: int, value: float, sure: bool, deadline: float) -> Relaxed:
    lower, upper = relaxation.lower[column], relaxation.upper[column]
    relaxation.lower[column] = np.ceil(value)
    up = relaxation.solve(deadline)
    if sure and up.values is not None:
        return up
    relaxation.lower[column], relaxation.upper[column] = lower, np.floor(value)
    down = relaxation.solve(deadline, np.inf if up.values is None else up.bound)
    if down.values is not None:
        return down
    relaxation.lower[column], relaxation.upper[column] = np.ceil(value), upper
    return up


class Trimmer:
    """Takes back decisions that serve nothing: a site open or a charge paid, with no flow to need it."""

    def __init__(self, milp: Milp, costs: Floats, decisions: Ints) -> None:
        self.milp = milp
        self.dear = decisions[(costs[:, decisions] >= 0).all(axis=0) & (costs[:, decisions] > 0).any(axis=0)]
        self.entries = milp.rows.matrix[:, self.dear].tocoo()

    def trimmed(self, values: Floats) -> Floats:
        rows, entries = self.milp.rows, self.entries
        without = (rows.matrix @ values)[entries.row] - entries.data
        broken = (without > rows.upper[entries.row] + 1e-9) | (without < rows.lower[entries.row] - 1e-9)
        idle = values[self.dear] > self.milp.lower[self.dear] + 0.5
        idle[entries.col[broken]] = False
        if not idle.any():
            return values
        fewer = values.copy()
        fewer[self.dear[idle]] -= 1
        return fewer if self.milp.holds(fewer) else values
