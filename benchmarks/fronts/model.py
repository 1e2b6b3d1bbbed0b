"""The textbook MILP with all of a study's objectives, and the check that a baseline's plan must pass."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from benchmarks.milp import Milp
from benchmarks.textbook import textbook_model
from benchmarks.textbook_columns import Columns
from loopwright.arrays import Floats
from loopwright.study.network import Network

Found: TypeAlias = Callable[[Floats], None]
"""Takes the losses of a plan that has passed the check."""

_TOLERANCE = 1e-6
_FEASIBLE = 2
"""HiGHS's status of a solution."""


@dataclass(frozen=True)
class Model:
    network: Network
    milp: Milp
    columns: Columns
    costs: Floats
    """By objective and column. They give *losses*, of which less is better."""

    @staticmethod
    def of(network: Network) -> "Model":
        return Model(network, *textbook_model(network, network.objectives))

    def checked_losses(self, solution: Floats) -> Floats | None:
        """None if the plan breaks a bound or a row once its whole numbers are whole, so no big constant leaks."""
        milp = self.milp
        plan = np.where(milp.integer, np.round(solution), solution)
        for value, size, lower, upper in (
            (plan, abs(plan), milp.lower, milp.upper),
            (milp.matrix @ plan, abs(milp.matrix) @ abs(plan), milp.row_lower, milp.row_upper),
        ):
            slack = _TOLERANCE * (10 + size)
            if not np.all((lower - slack <= value) & (value <= upper + slack)):
                return None
        return self.costs @ plan


def minimise(highs: Any, cost: Floats, seconds: float, start: Floats | None = None) -> Floats | None:
    """The best solution that HiGHS finds in that time."""
    if seconds <= 0:
        return None
    # Weighted objectives have tiny costs, which would drown in the solver's tolerances.
    scale = np.median(abs(cost[cost != 0])) if cost.any() else 1.0
    highs.changeColsCost(len(cost), np.arange(len(cost), dtype=np.int32), cost / scale)
    highs.setOptionValue("time_limit", seconds + _time_charged(highs))
    if start is not None:
        highs.setSolution(len(start), np.arange(len(start), dtype=np.int32), start)
    highs.run()
    found = highs.getInfo().primal_solution_status == _FEASIBLE
    return np.array(highs.getSolution().col_value) if found else None


def _time_charged(highs: Any) -> float:
    """An LP's limit counts all earlier runs, and a MILP's does not."""
    return float(highs.getRunTime()) if highs.getOptionValue("solve_relaxation")[1] else 0.0


def spans(losses: Floats) -> Floats:
    """Each objective's range over some plans, or its size where it hardly varies."""
    span, size = np.ptp(losses, axis=0), abs(losses).max(axis=0)
    return np.where(span > _TOLERANCE * size, span, np.where(size > 0, size, 1.0))
