"""What the solver is asked, and what it answers."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

from loopwright.plans.plan import Design, Plan
from loopwright.study.network import Objective

SolverName: TypeAlias = Literal["auto", "highs", "scip", "cp-sat"]
SolveStatus: TypeAlias = Literal["optimal", "feasible", "infeasible", "unbounded", "no_solution", "cancelled"]
StopReason: TypeAlias = Literal["gap", "time_limit", "interrupted", "infeasible", "unbounded", "solver_limit"]

BRIEF = 2.0
"""Seconds. A run this short need not report along the way, nor be open to interruption."""


@dataclass(frozen=True)
class Task:
    objectives: tuple[Objective, ...]
    """The first is optimised. The others break ties, in order, as time allows."""
    seconds: float
    solver: SolverName = "auto"
    gap: float = 1e-4
    threads: int = 2
    seed: int = 0
    design: Design | None = None
    """With one, the outcome's status and bound speak of that design alone."""


@dataclass(frozen=True)
class Progress:
    """The first objective's best value and proved bound so far."""

    value: float | None
    bound: float | None
    gap: float | None


@dataclass(frozen=True)
class Outcome:
    """How a task ended. A stop with a plan in hand is `feasible`; without one, `cancelled` or `no_solution`."""

    status: SolveStatus
    stop_reason: StopReason
    plan: Plan | None = None
    values: tuple[float, ...] = ()
    """The task's objectives as the model counts them, for the verifier to confirm."""
    bound: float | None = None
    gap: float | None = None
    warnings: tuple[str, ...] = ()
