"""The solves that a valuation compares, each known to lie between a verified plan and a proved bound."""

import math
import threading
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from loopwright.arrays import Floats
from loopwright.orchestrator.answers import verified_plan
from loopwright.orchestrator.clock import Clock, seconds_for_search
from loopwright.orchestrator.request import Request
from loopwright.orchestrator.units import Runner, Solve, is_small
from loopwright.plans.plan import Design
from loopwright.plans.recover import recover_design
from loopwright.plans.result import PlanResult, Status
from loopwright.solver.task import Outcome, Task
from loopwright.study.expand import resolve_objective
from loopwright.study.network import Network, Objective


@dataclass(frozen=True)
class Case:
    """An optimum lies from `bound` to `attained`. Both are signed so that less is better, and infinite if unknown."""

    status: Status = "no_solution"
    attained: float = math.inf
    bound: float = -math.inf
    plan: PlanResult | None = None

    def no_worse_than(self, restricted: "Case") -> "Case":
        """Whatever a restriction of this case attains, this one can."""
        if restricted.attained >= self.attained or self.status == "infeasible":
            return self
        status: Status = "optimal" if self.status == "optimal" else "feasible"
        return Case(status, restricted.attained, min(self.bound, restricted.attained), restricted.plan)

    def no_better_than(self, relaxed: "Case") -> "Case":
        """A bound on a relaxation of this case is a bound on this one."""
        return replace(self, bound=min(max(self.bound, relaxed.bound), self.attained))


@dataclass(frozen=True)
class Bench:
    """Solves cases for one objective. Each call gets a share of the time that is left, so none is wasted."""

    objective: str
    request: Request
    runner: Runner
    clock: Clock
    stop: threading.Event
    on_step: Callable[[str], object]

    def solve(self, step: str, network: Network, share: float) -> Case:
        return self.solve_each(step, [network], share)[0]

    def keep(self, step: str, network: Network, earlier: Case, share: float, *, lasting_only: bool) -> Case:
        """The best that an earlier case's design can do in another network."""
        if earlier.plan is None:
            return Case()
        design = recover_design(network, earlier.plan, lasting_only=lasting_only)
        return self.solve_each(step, [network], share, design)[0]

    def solve_each(
        self, step: str, networks: Sequence[Network], share: float, design: Design | None = None
    ) -> list[Case]:
        self.on_step(step)
        left = self.clock.deadline - time.monotonic()
        seconds = seconds_for_search(share * left, networks[0], writes_files=False)
        cores, request = self.runner.cores, self.request
        # A runner may take small solves one after another, and the last must not be starved.
        rounds = len(networks) if is_small(networks[0]) else math.ceil(len(networks) / cores)
        each, threads = seconds / rounds, max(cores // len(networks), 1)
        task = Task((), each, gap=float(request.gap), threads=threads, seed=int(request.seed), design=design)
        units = [Solve(one, replace(task, objectives=(resolve_objective(one, self.objective),))) for one in networks]
        cases = [Case()] * len(units)
        for position, outcome in self.runner.run(units, time.monotonic() + seconds, self.stop):
            cases[position] = _verified(units[position], outcome)
        return cases


def with_foresight(network: Network, objective: Objective, alone: Sequence[Case]) -> Case:
    """The objective over all scenarios, if each could have the plan that is best for it alone."""
    statuses = {case.status for case in alone}
    if "infeasible" in statuses:
        return Case("infeasible", bound=math.inf)
    attained = _over_scenarios(network, objective, np.array([case.attained for case in alone]))
    bound = _over_scenarios(network, objective, np.array([case.bound for case in alone]))
    if "unbounded" in statuses:
        return Case("unbounded", -math.inf)
    status: Status = "optimal" if statuses == {"optimal"} else "feasible" if attained < math.inf else "no_solution"
    return Case(status, attained, bound)


def _over_scenarios(network: Network, objective: Objective, signed: Floats) -> float:
    weight = network.probability
    if objective.kind == "service_level":
        return objective.sign * float((objective.sign * signed).min())
    if objective.kind == "fill_rate":
        demanded = weight * np.bincount(network.demand.scenario, network.demand.quantity, len(weight))
        weight = demanded if demanded.any() else weight
    if objective.kind == "cvar":
        order = np.argsort(-signed)
        tail = np.minimum(np.cumsum(weight[order]), max(1 - network.settings.cvar_level, 1e-12))
        weight, signed = np.diff(tail, prepend=0.0), signed[order]
    with np.errstate(invalid="ignore"):
        return float(weight[weight > 0] @ signed[weight > 0] / weight.sum())


def _verified(unit: Solve, outcome: Outcome) -> Case:
    if outcome.status == "infeasible":
        return Case("infeasible", bound=math.inf)
    if outcome.status == "unbounded":
        return Case("unbounded", -math.inf)
    if (plan := verified_plan(unit.network, unit.task.objectives, outcome)) is None:
        return Case()
    (objective,) = unit.task.objectives
    bound = -math.inf if plan.bound is None else objective.sign * plan.bound
    return Case(outcome.status, objective.sign * plan.objectives[objective.name], bound, plan)
