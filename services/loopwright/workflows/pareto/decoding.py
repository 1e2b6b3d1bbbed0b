"""From solutions, which are small, to plans, which have an entry for every lane. Only a front's own are decoded."""

import threading
import time
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import ClassVar

from loopwright.evolver.genome import Individual
from loopwright.execution.units import Service, UnitContext
from loopwright.plans.plan import Plan
from loopwright.solver.task import Solution
from loopwright.study.network import Network, Objective
from loopwright.workflows.multiobjective.problem import Instance, Point

_PATIENCE = 600.0


@dataclass(frozen=True)
class Decode:
    """Individuals as plans, with the width of their solutions."""

    network: Network
    objectives: tuple[Objective, ...]
    individuals: tuple[Individual, ...]
    light: bool
    service: ClassVar[Service] = "evolver"

    def perform(self, context: UnitContext[tuple[int, tuple[Plan, ...]]]) -> tuple[int, tuple[Plan, ...]]:
        from loopwright.solver.optimise import kept_formulation

        formulation = kept_formulation(self.network, self.objectives)
        plans = tuple(formulation.plan(formulation.loaded(each.columns, each.values)) for each in self.individuals)
        return len(formulation.reduction.milp), plans


def decoded(instance: Instance, individuals: Sequence[Individual], *, light: bool) -> list[Point]:
    """A point for each, even after a stop or the deadline. None at all if the runner gives the work up."""
    units = [Decode(instance.network, instance.objectives, tuple(individuals), light)] if individuals else []
    answers = replace(instance.context, stop=threading.Event()).run(units, time.monotonic() + _PATIENCE)
    return [
        Point(tuple((each.losses * instance.signs + 0.0).tolist()), plan, Solution(width, each.columns, each.values))
        for _, (width, plans) in answers
        for each, plan in zip(individuals, plans, strict=True)
    ]
