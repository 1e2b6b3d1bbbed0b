"""What the workflows over several objectives work with, and hand to each other."""

import time
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from loopwright.arrays import Floats
from loopwright.plans.plan import Plan
from loopwright.solver.task import Solution, SolverName, SolveStatus
from loopwright.study.network import Network, Objective
from loopwright.workflows.setup.context import Context
from loopwright.workflows.setup.starts import Starts


@dataclass(frozen=True, kw_only=True)
class Instance:
    """A network and its objectives, with the terms on which they are to be solved."""

    network: Network
    objectives: tuple[Objective, ...]
    context: Context
    deadline: float
    """On the monotonic clock, for the search alone."""
    gap: float = 1e-4
    seed: int = 0
    solver: SolverName = "auto"
    starts: Starts = field(default_factory=Starts)

    @property
    def cores(self) -> int:
        return self.context.runner.cores

    @property
    def stopped(self) -> bool:
        return self.context.stop.is_set()

    def tell(self, step: str) -> None:
        self.context.tell(step)

    @property
    def signs(self) -> Floats:
        """Values times these are *losses*, of which less is better."""
        return np.array([objective.sign for objective in self.objectives])

    @property
    def seconds_left(self) -> float:
        return max(self.deadline - time.monotonic(), 0.0)

    def part(self, share: float) -> "Instance":
        """The instance with only that share of the time that is left."""
        return replace(self, deadline=self.deadline - (1 - share) * self.seconds_left)

    def losses(self, points: Sequence["Point"]) -> Floats:
        """A row for each point."""
        values: Floats = np.array([point.values for point in points])
        return values.reshape(-1, len(self.objectives)) * self.signs


@dataclass(frozen=True)
class Point:
    values: tuple[float, ...]
    """Each objective in its own sense, as the model counts it."""
    plan: Plan
    solution: Solution


@dataclass(frozen=True)
class Proof:
    """Every plan whose losses are within `limits` has weights · losses >= bound. An infinite bound: there is none."""

    weights: tuple[float, ...]
    limits: tuple[float, ...]
    bound: float


def proof_arrays(proofs: Sequence[Proof], width: int) -> tuple[Floats, Floats, Floats]:
    """Their weights, limits and bounds, for that many objectives."""
    return (
        np.array([proof.weights for proof in proofs], dtype=float).reshape(-1, width),
        np.array([proof.limits for proof in proofs], dtype=float).reshape(-1, width),
        np.array([proof.bound for proof in proofs], dtype=float),
    )


@dataclass(frozen=True)
class Payoff:
    status: SolveStatus
    """`optimal` if every row and all its ties were proved."""
    rows: tuple[Point | None, ...]
    """For each objective, the best plan with that one first and the others after it in order."""
    proofs: tuple[Proof, ...] = ()


@dataclass(frozen=True)
class Front:
    status: SolveStatus
    points: tuple[Point, ...] = ()
    """None dominated, none repeated."""
    complete: bool = False
    proofs: tuple[Proof, ...] = ()
    payoff: Payoff | None = None
    warnings: tuple[str, ...] = ()
    generations: int | None = None
    """How many the evolver bred, if the front is its own."""

    @property
    def distinct_proofs(self) -> list[Proof]:
        """Its own and its payoff table's, each once."""
        return list(dict.fromkeys((*self.proofs, *(self.payoff.proofs if self.payoff else ()))))
