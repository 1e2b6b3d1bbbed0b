"""The plans that a search for a front has met, by design. All its threads share one pool."""

import hashlib
import threading
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from loopwright.arrays import Floats, Ints
from loopwright.fronts.dominance import nondominated
from loopwright.fronts.scaling import spans
from loopwright.solver.formulate import Formulation
from loopwright.solver.milp import Role
from loopwright.solver.search.heuristics.moves import design_key
from loopwright.solver.task import Solution

_MOST_BEATEN, _MOST_VALUES = 150, 20_000_000


@dataclass(frozen=True, eq=False)
class PooledPlan:
    losses: Floats
    solution: Solution
    design: bytes
    decisions: bytes
    """A digest of all whole numbers. Any mix of two plans that agree on them is a plan too."""
    weights: Floats | None
    """Of the losses, in the search that found it."""
    strains_estimates: bool


@dataclass(frozen=True)
class Snapshot:
    """The pool at one moment, with a plan at least."""

    plans: tuple[PooledPlan, ...]
    losses: Floats
    front: Ints
    span: Floats
    """Of the front."""

    def lag(self, losses: Floats) -> Floats:
        """For each row, by what share of the ranges some plan of the front beats it on every objective."""
        return np.asarray(((losses[:, None] - self.losses[self.front]) / self.span).min(axis=2).max(axis=1))

    def best(self, weights: Floats) -> PooledPlan:
        return self.plans[int(self.front[np.argmin(self.losses[self.front] @ weights)])]


def snapshot_of(plans: tuple[PooledPlan, ...]) -> Snapshot:
    losses = np.array([plan.losses for plan in plans])
    front = nondominated(losses, 1e-8)
    return Snapshot(plans, losses, front, spans(losses[front].min(axis=0), losses[front].max(axis=0), 1e-6))


class DesignPool:
    def __init__(self, formulation: Formulation, signs: Floats) -> None:
        self.formulation, self._signs = formulation, signs
        self.costs: Floats = np.array([formulation.cost(position) for position in range(len(signs))])
        """By objective and column."""
        milp = formulation.reduction.milp
        self.design_columns = np.flatnonzero(milp.integer & (formulation.structure.layout.role == Role.DESIGN))
        self.now: Snapshot | None = None
        self.on_change: Callable[[], object] = lambda: None
        self._lock = threading.Lock()

    def add(self, values: Floats, weights: Floats | None) -> PooledPlan:
        """The values must be a solution of the MILP."""
        plan = self.described(values, weights)
        with self._lock:
            now = self.now
            if now is not None and any(_repeats(plan, each) for each in now.plans):
                return plan
            self.now = snapshot_of(_worth_keeping(snapshot_of((*(now.plans if now else ()), plan))))
        self.on_change()
        return plan

    def add_if_feasible(self, solution: Solution) -> None:
        """For a plan from elsewhere, whose columns may mean something else."""
        milp = self.formulation.reduction.milp
        if solution.width == len(milp):
            values = self.formulation.loaded(solution.columns, solution.values)
            if np.allclose(values, clean := milp.rounded(values), rtol=1e-6, atol=1e-6) and milp.holds(clean):
                self.add(clean, None)

    def described(self, values: Floats, weights: Floats | None) -> PooledPlan:
        formulation = self.formulation
        solution = formulation.stored(values)
        whole = solution.columns[formulation.reduction.milp.integer[solution.columns]]
        decisions = hashlib.sha256(whole.tobytes() + np.round(values[whole]).tobytes()).digest()
        losses = np.array(formulation.values(values)) * self._signs
        strains = formulation.has_estimates and formulation.strains_estimates(values)
        return PooledPlan(losses, solution, design_key(values[self.design_columns]), decisions, weights, strains)

    def is_cramped(self) -> bool:
        """Whether a bound that is only an estimate may have held back a plan of the front."""
        return (now := self.now) is not None and any(now.plans[each].strains_estimates for each in now.front)

    def values(self, plan: PooledPlan) -> Floats:
        return self.formulation.loaded(plan.solution.columns, plan.solution.values)


def _repeats(plan: PooledPlan, other: PooledPlan) -> bool:
    return plan.design == other.design and bool(np.all(other.losses <= plan.losses + 1e-10 * np.abs(plan.losses)))


def _worth_keeping(now: Snapshot) -> tuple[PooledPlan, ...]:
    """The front, and the plans nearest behind it: a mix of one with a plan on the front may be on the front too."""
    lag = now.lag(now.losses)
    lag[now.front] = -1.0
    order = np.argsort(lag, kind="stable")
    fits = np.cumsum([len(now.plans[each].solution.columns) for each in order]) <= _MOST_VALUES
    return tuple(
        now.plans[each]
        for each in np.sort(order[(lag[order] < 0) | fits & (np.arange(len(order)) < len(now.front) + _MOST_BEATEN)])
    )
