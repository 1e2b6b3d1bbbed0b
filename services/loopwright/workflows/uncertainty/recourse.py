"""The unit of a stress test: draw a Monte Carlo sample, and solve the recourse problem of a design that is built."""

import time
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, fields, is_dataclass, replace
from typing import Any, ClassVar, Literal, TypeAlias

import numpy as np

from loopwright.arrays import Bools
from loopwright.execution.units import Service, Solve, UnitContext
from loopwright.plans.reporting.describe import describe_plan
from loopwright.plans.reporting.recover import recover_design
from loopwright.results.result import PlanResult
from loopwright.solver.task import Outcome, Task
from loopwright.study.magnitudes import magnitudes
from loopwright.study.network import Limit, Network, Objective
from loopwright.study.scenarios.sampling import draw_sample
from loopwright.study.study import Study
from loopwright.workflows.uncertainty.shortfalls import Shortfall, broken_rules, shortfalls_of

Verdict: TypeAlias = Literal["planned", "last_resort", "infeasible", "unbounded", "unsolved"]

_DEFAULTED = "defaulted on"
"""A measure of the demand and returns that had to be served and were not."""
_RETURN_LEFT = 1e-3
"""What a return left behind counts beside a unit short, so that no sale is given up to avoid its return."""
_SECONDS_FOR_CAUSES = 3.0
_BY_MEASURE = ("measures", "fixed", "opening", "closing", "shortage", "uncollected")


@dataclass(frozen=True)
class SampleOutcome:
    """How a design fared. The figures are those of a verified plan, and None without one."""

    verdict: Verdict
    scenario: str | None
    proved: bool = True
    cost: float | None = None
    value: float | None = None
    fill_rate: float | None = None
    uncollected: float | None = None
    shortages: tuple[tuple[str, str, float], ...] = ()
    """Site, item and units, over all periods."""
    bound: float | None = None
    gap: float | None = None
    shortfalls: tuple[Shortfall, ...] = ()

    @property
    def falls_short(self) -> bool | None:
        """None if it is not known. What a plan misses at a price, a better plan might not."""
        if self.verdict in ("last_resort", "infeasible"):
            return True
        if self.verdict != "planned" or (self.shortfalls and not self.proved):
            return None
        return bool(self.shortfalls)


@dataclass(frozen=True)
class Recourse:
    study: Study
    kept: PlanResult
    """The plan whose sites, options and machines stay."""
    task: Task
    draw: int
    light: bool
    service: ClassVar[Service] = "solver"

    def perform(self, context: UnitContext[SampleOutcome]) -> SampleOutcome:
        started = time.monotonic()
        solving = UnitContext[Outcome](min(context.deadline, started + self.task.seconds), context.stop)
        network, scenario = draw_sample(self.study, self.task.seed, self.draw)
        design = recover_design(network, self.kept, lasting_only=True)
        if design.machines is not None:
            # The machines are bought, whatever the limit on their number turns out to be.
            room = np.maximum(network.machines.max_count, design.machines)
            network = replace(network, machines=replace(network.machines, max_count=room))
        task = replace(self.task, design=design)
        outcome = Solve(network, task).perform(solving)
        verdict: Verdict = "planned"
        firm = np.isnan(network.returns.uncollected_cost) & ~_bought_back(network)
        if outcome.status == "infeasible":
            verdict = "last_resort"
            network, task, outcome = _plan_with_shortage(network, task, solving)
        if outcome.status == "infeasible":
            # The verdict stands without its causes, so they must not take the time of other samples.
            now = time.monotonic()
            until = min(solving.deadline, now + max(now - started, _SECONDS_FOR_CAUSES))
            return SampleOutcome("infeasible", scenario, shortfalls=broken_rules(network, design, until, context.stop))
        if outcome.plan is None:
            return SampleOutcome("unbounded" if outcome.status == "unbounded" else "unsolved", scenario)
        verified = describe_plan(network, outcome.plan, objectives=task.objectives, claimed=outcome.values)
        shortfalls = shortfalls_of(network, outcome.plan, verified, firm)
        shortages = _shortages(shortfalls)
        return SampleOutcome(
            verdict,
            scenario,
            proved=outcome.status == "optimal",
            cost=verified.measures["cost"],
            value=verified.objectives[task.objectives[0].name],
            fill_rate=1 - sum(units for *_, units in shortages) / (float(network.demand.quantity.sum()) or 1.0),
            uncollected=float(sum(row["uncollected"] for row in verified.tables["returns"])),
            shortages=shortages,
            bound=outcome.bound,
            gap=outcome.gap,
            shortfalls=shortfalls,
        )


def _plan_with_shortage(network: Network, task: Task, context: UnitContext[Outcome]) -> tuple[Network, Task, Outcome]:
    """Default on as little as possible, and then pursue the objective. Two solves need no made-up penalty."""
    network = _softened(network)
    least = Objective(_DEFAULTED, "min", (0.0,) * (len(network.measures) - 1) + (1.0,))
    half = (context.deadline - time.monotonic()) / 2
    first = Solve(network, replace(task, objectives=(least,), seconds=half, gap=min(task.gap, 1e-6))).perform(context)
    if first.plan is None:
        return network, task, first
    horizon = (tuple(range(len(network.periods))),)
    filters: dict[str, Any] = dict.fromkeys(("site", "origin", "destination", "item", "mode", "option"))
    most = first.values[0] * (1 + 1e-10) + 1e-10 * magnitudes(network).items.min()
    cap = Limit(_DEFAULTED, 0, _DEFAULTED, horizon, **filters, lower=-np.inf, upper=most, penalty=None)
    task = replace(task, objectives=tuple(replace(each, factors=(*each.factors, 0.0)) for each in task.objectives))
    capped = replace(network, limits=(*network.limits, cap))
    second = Solve(capped, task).perform(context)
    if second.plan is not None and first.status == "optimal":
        return network, task, second
    # Neither bound holds for the objective at the least default.
    found = replace(first, values=()) if second.plan is None else second
    return network, task, replace(found, status="feasible", bound=None, gap=None)


def _softened(network: Network) -> Network:
    """Hard demand and returns may be left at no cost, and a new last measure counts them."""
    blocks = {field.name: block for field in fields(network) if is_dataclass(block := getattr(network, field.name))}
    for name, block in blocks.items():
        charges = {column: getattr(block, column) for column in _BY_MEASURE if hasattr(block, column)}
        wider = {column: np.insert(values, values.shape[-1], 0.0, axis=-1) for column, values in charges.items()}
        blocks[name] = replace(block, **wider)  # type: ignore[type-var]
    network = replace(network, **blocks)  # type: ignore[arg-type]
    demand, returns = network.demand, network.returns
    counted = np.eye(len(network.measures) + 1)[-1]
    demand.shortage[np.isnan(demand.shortage_cost)] = counted
    returns.uncollected[np.isnan(returns.uncollected_cost) & ~_bought_back(network)] = _RETURN_LEFT * counted
    return replace(
        network,
        measures=(*network.measures, _DEFAULTED),
        units=(*network.units, None),
        prices=np.pad(network.prices, ((0, 0), (0, 1))),
        objectives=tuple(replace(each, factors=(*each.factors, 0.0)) for each in network.objectives),
        demand=replace(demand, shortage_cost=np.nan_to_num(demand.shortage_cost)),
        returns=replace(
            returns,
            uncollected_cost=np.where(
                _bought_back(network), returns.uncollected_cost, np.nan_to_num(returns.uncollected_cost)
            ),
        ),
    )


def _bought_back(network: Network) -> Bools:
    """By stream of returns. These keep their rules, since what a customer keeps under an offer is no default."""
    offers, responses, returns = network.offers, network.responses, network.returns
    offered = np.zeros((len(network.sites.names), len(network.items.names), len(network.periods)), dtype=bool)
    offered[responses.customer, offers.item[responses.offer], offers.period[responses.offer]] = True
    return offered[returns.site, returns.item, returns.period]


def _shortages(shortfalls: Iterable[Shortfall]) -> tuple[tuple[str, str, float], ...]:
    totals: defaultdict[tuple[str, str], float] = defaultdict(float)
    for (what, site, item, *_), units in shortfalls:
        if what == "demand":
            totals[str(site), str(item)] += units
    return tuple((*place, units) for place, units in totals.items())
