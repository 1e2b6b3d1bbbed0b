"""What the workflows over several objectives work with, and hand to each other."""

import threading
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from loopwright.arrays import Floats
from loopwright.orchestrator.units import Runner
from loopwright.plans.plan import Plan
from loopwright.solver.task import Solution, SolverName, SolveStatus
from loopwright.study.network import Network, Objective


@dataclass(frozen=True)
class Job:
    network: Network
    objectives: tuple[Objective, ...]
    runner: Runner
    deadline: float
    """On the monotonic clock, for the search alone."""
    stop: threading.Event
    gap: float = 1e-4
    seed: int = 0
    solver: SolverName = "auto"
    tell: Callable[[str], object] = lambda _: None
    """Takes a line on how far the work has come."""

    @property
    def signs(self) -> Floats:
        """Values times these are *losses*, of which less is better."""
        return np.array([objective.sign for objective in self.objectives])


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
