"""What the solver is asked, and what it answers."""

from dataclasses import astuple, dataclass
from typing import Literal, TypeAlias

from loopwright.arrays import Floats, Ints
from loopwright.plans.plan import Design, Hint, Plan
from loopwright.study.network import Objective

SolverName: TypeAlias = Literal["auto", "highs", "scip", "cp-sat"]
SolveStatus: TypeAlias = Literal["optimal", "feasible", "infeasible", "unbounded", "no_solution", "cancelled"]
StopReason: TypeAlias = Literal["gap", "time_limit", "interrupted", "infeasible", "unbounded", "solver_limit"]

BRIEF = 2.0
"""Seconds. A run this short need not report along the way, nor be open to interruption."""


@dataclass(frozen=True)
class Scalarisation:
    """What a task aims at: a sum of the objectives to minimise, in place of each by itself.

    Each stage and row has a factor for each objective's *loss* (its value, negated if it is maximised), and then one
    for each of the aim's own continuous columns. No factor of a loss may be negative.
    """

    stages: tuple[tuple[float, ...], ...]
    """The first is minimised, and the others break its ties in order."""
    rows: tuple[tuple[float, ...], ...] = ()
    upper: tuple[float, ...] = ()
    """Each row is at most this."""
    bounds: tuple[tuple[float, float], ...] = ()
    """Of the aim's own columns: finite."""
    constant: float = 0.0
    """Added to the first stage, whose gap is relative to its value."""


@dataclass(frozen=True)
class Solution:
    """A plan by the MILP's columns, in the study's units.

    It means the same in every task with the same network, objectives and design.
    """

    width: int
    columns: Ints
    values: Floats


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
    aim: Scalarisation | None = None
    """With one, the outcome's bound and gap are those of its first stage."""
    strict: bool = False
    """Ties get all the time that is left, and the outcome is optimal only if they too are proved."""
    starts: tuple[Solution, ...] = ()
    """Decisions to try first, the likeliest first. One that does not fit is passed over."""
    hints: tuple[Hint, ...] = ()
    """Plans for an earlier state of the study, to repair and try after the starts, the likeliest first."""
    member: int = 0
    members: int = 1
    """With more than one, that many tasks search the same model side by side, and tell each other what they find."""


@dataclass(frozen=True)
class Finding:
    """A member's best plan, for the others."""

    member: int
    solution: Solution


@dataclass(frozen=True)
class Standing:
    """What a member is doing, and what it has proved. It names a MILP by its fingerprint."""

    member: int
    stage: str | None
    """The MILP that it searches with the others: None before the first, and empty after each."""
    proves: bool
    bounds: dict[str, float]
    """By MILP, in its own scale."""
    hints: tuple[Floats, ...] = ()
    """The fractional designs of its tree's latest nodes."""


@dataclass(frozen=True)
class Progress:
    """The first objective's best value and proved bound so far."""

    value: float | None
    bound: float | None
    gap: float | None


@dataclass(frozen=True)
class MethodStatistics:
    """What one method has cost and gained. A win is a better plan, of the model or of its aggregation."""

    strategy: str
    method: str
    seconds: float
    runs: int
    wins: int
    nodes: int
    lps: int

    def __add__(self, other: "MethodStatistics") -> "MethodStatistics":
        sums = (mine + theirs for mine, theirs in zip(astuple(self)[2:], astuple(other)[2:], strict=True))
        return MethodStatistics(self.strategy, self.method, *sums)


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
    solution: Solution | None = None
    statistics: tuple[MethodStatistics, ...] = ()


@dataclass(frozen=True)
class FrontOutcome:
    """How a search for a Pareto front ended. It is `feasible` if it has any plan."""

    status: SolveStatus
    solutions: tuple[Solution, ...] = ()
    losses: tuple[tuple[float, ...], ...] = ()
    """By solution, of which none dominates another."""
    weights: tuple[tuple[float, ...], ...] = ()
    bounds: tuple[float, ...] = ()
    """By row of the weights: no plan's weighted losses are less."""
    empty: tuple[tuple[float, ...], ...] = ()
    """Losses that no plan reaches on all objectives at once."""
    statistics: tuple[MethodStatistics, ...] = ()
