"""One warm LP that asks how far into a zone a part of the model reaches, and what its duals prove."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from loopwright.arrays import Floats
from loopwright.solver.backends.highs import INFEASIBLE, Highs, Status, load, run_until
from loopwright.solver.milp import Milp, Rows, widened
from loopwright.solver.scaling import divided

_TOLERANCE = 1e-9
_ROUND_OFF = 1e-12
"""Of the size of a bound's terms."""


@dataclass(frozen=True)
class Reach:
    """No solution within the columns' bounds has weights · losses below `bound`."""

    weights: Floats
    bound: float
    reduced: Floats
    """By whole column: how much the bound rises with a step from its lower end, or if negative from its upper."""
    values: Floats | None
    """The LP's solution, if it has one."""


class Probe:
    """Bounds are worked out here from the duals (Neumaier and Shcherbina, 2004), so no tolerance can make one false."""

    def __init__(self, milp: Milp, costs: Floats, deadline: float) -> None:
        """`costs` give the losses, each as a share of its range."""
        self._stated = milp
        # A row of whole numbers alone may have vast entries, and could not be held to the tolerance.
        largest = np.abs(milp.rows.matrix.toarray()).max(axis=1, initial=1.0)
        milp = replace(milp, rows=divided(milp.rows, 2.0 ** np.floor(np.log2(largest))))
        self._milp, self._costs, self._deadline = milp, costs, deadline
        self.whole = np.flatnonzero(milp.integer).astype(np.int32)
        self._matrix = milp.rows.matrix.toarray()
        self._sides = np.nan_to_num([milp.rows.lower, milp.rows.upper], posinf=0.0, neginf=0.0)
        self._signs = (
            np.where(milp.rows.upper < np.inf, -np.inf, 0.0),
            np.where(milp.rows.lower > -np.inf, np.inf, 0.0),
        )
        extent = np.maximum(np.abs(milp.lower), np.abs(milp.upper))
        self._row_sizes = np.abs(self._matrix) @ extent + np.abs(self._sides).max(axis=0)
        self.sizes: Floats = np.abs(costs) @ extent
        """No loss is larger."""
        width, split = len(milp) + 1, np.zeros(len(milp) + 1, dtype=bool)
        rows = Rows(widened(milp.rows.matrix, width), milp.rows.lower, milp.rows.upper)
        rows += Rows.at_most(sparse.csr_array(np.column_stack([costs, -np.ones(len(costs))])))
        bounds = np.append(milp.lower, -np.inf), np.append(milp.upper, np.inf)
        self._excess = _warm(Milp(np.append(np.zeros(len(milp)), 1.0), rows, *bounds, split))
        self._flows = _warm(Milp(costs.sum(axis=0), self._stated.rows, milp.lower, milp.upper, split[1:]))

    def reach(self, lower: Floats, upper: Floats, top: Floats) -> Reach | None:
        """Minimise the losses' largest excess over `top`, with these bounds on the whole columns. None on failure."""
        highs, count = self._excess, len(self._milp.rows)
        highs.changeColsBounds(len(self.whole), self.whole, lower, upper)
        for row, limit in enumerate(top.tolist(), count):
            highs.changeRowBounds(row, -np.inf, limit)
        status = run_until(highs, self._deadline)
        if status == Status.kOptimal:
            solution = highs.getSolution()
            duals, values = np.array(solution.row_dual), np.array(solution.col_value)[:-1]
            return self._proved(np.maximum(-duals[count:], 0.0), duals[:count], lower, upper, values)
        if status in INFEASIBLE:
            ray = np.array(highs.getDualRay()[2])  # type: ignore[attr-defined]
            return self._proved(np.zeros(len(top)), ray[:count], lower, upper, None)
        return None

    def completed(self, decisions: Floats) -> Floats | None:
        """The solution with these whole numbers whose losses have the least sum, if it keeps every row."""
        self._flows.changeColsBounds(len(self.whole), self.whole, decisions, decisions)
        if run_until(self._flows, self._deadline) != Status.kOptimal:
            return None
        values = self._milp.rounded(np.array(self._flows.getSolution().col_value))
        return values if self._stated.holds(values) else None

    def _proved(self, weights: Floats, duals: Floats, lower: Floats, upper: Floats, values: Floats | None) -> Reach:
        duals = np.minimum(np.maximum(duals, self._signs[0]), self._signs[1])
        reduced = weights @ self._costs - duals @ self._matrix
        ends = np.where(reduced > 0, self._milp.lower, self._milp.upper)
        ends[self.whole] = np.where(reduced[self.whole] > 0, lower, upper)
        bound = duals @ np.where(duals > 0, *self._sides) + reduced @ ends
        margin = _ROUND_OFF * (np.abs(duals) @ self._row_sizes + weights @ self.sizes)
        return Reach(weights, float(bound - margin), reduced[self.whole], values)


def _warm(lp: Milp) -> Highs:
    highs = load(lp)
    highs.setOptionValue("presolve", "off")
    highs.setOptionValue("primal_feasibility_tolerance", _TOLERANCE)
    highs.setOptionValue("dual_feasibility_tolerance", _TOLERANCE)
    return highs
