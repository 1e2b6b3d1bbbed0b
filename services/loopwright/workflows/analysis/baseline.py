"""The baseline workflow: what today's network costs, which rules it breaks, and what a plan saves against it."""

import time
from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Literal, cast

import numpy as np

from loopwright.execution.clock import LEAST_SEARCH
from loopwright.execution.units import UNTRIED, Solve
from loopwright.plans.accounting.limits import Standing
from loopwright.plans.accounting.measures import measure_plan
from loopwright.plans.plan import Design, Plan
from loopwright.plans.reporting.cash import in_cash, investment_in
from loopwright.plans.reporting.describe import describe_plan
from loopwright.plans.reporting.differences import option_rows
from loopwright.plans.reporting.recover import recover_design
from loopwright.plans.tolerance import NOISE, rounded_figure
from loopwright.plans.verifier.verify import verify_plan
from loopwright.problems import InvalidInput, Problem
from loopwright.results.phrases import figure, share_text
from loopwright.results.records import BaselineSummary, Cause
from loopwright.results.result import PlanResult, Result, Row
from loopwright.results.significance import UNSETTLED_BASELINE
from loopwright.solver.diagnosis.wording import when
from loopwright.solver.keys import group
from loopwright.solver.task import Outcome, Task
from loopwright.study.network import Network, Today, design_sites, free_sites
from loopwright.workflows.infeasibility import find_causes
from loopwright.workflows.options import Baseline, BaselineOptions, Request
from loopwright.workflows.setup.context import Context
from loopwright.workflows.setup.load import StudySource
from loopwright.workflows.setup.results import Answer, bare_result, case_outcome, unread_answer
from loopwright.workflows.solve import read_network, task_for

_MORE_MACHINES = "Today's machines cannot meet the study, so the baseline buys those that it needs."


def baseline_study(source: StudySource, request: Request, options: BaselineOptions, context: Context) -> Answer:
    """Its one plan keeps what it can of today: first the flows go, then the machines. It may break limits."""
    network = read_network(source, request, context)
    if network is None:
        return unread_answer("baseline", context)
    design = _design_of(network, options.result)
    context.tell("Costing today's network")
    task = task_for(network, request, context)
    still = replace(network, options=replace(network.options, upgrades=isinstance(options.result, Result)))
    trial = _FixedDesign(
        network=still, task=task, context=context, deadline=time.monotonic() + task.seconds, breaches=[]
    )
    if design.shipped is not None:
        assert network.today is not None
        trial.breaches.extend(_laneless(network.today))
    tries = [design] if design.shipped is not None and not trial.breaches else []
    tries.append(replace(design, shipped=None))
    if design.machines is not None and not isinstance(options.result, Result):
        tries.append(replace(design, shipped=None, machines=None))
    for tried in tries:
        costed, outcome = trial.run(tried, share=1.0 if tried.shipped is None else 0.5, last=tried is tries[-1])
        if outcome.plan is not None or (tried.shipped is None and outcome.status != "infeasible"):
            break
    held: Literal["flows", "sites"] = "sites" if tried.shipped is None else "flows"
    plans: tuple[PlanResult, ...] = ()
    searched = outcome.status
    if outcome.plan is not None:
        # The proof speaks of this design alone, so it is no bound for the study.
        plans = (describe_plan(costed, outcome.plan, objectives=task.objectives, claimed=outcome.values),)
        unsettled = () if outcome.status == "optimal" else (UNSETTLED_BASELINE,)
        outcome = replace(outcome, status="feasible", warnings=(*outcome.warnings, *unsettled))
        if design.machines is not None and tried.machines is None:
            outcome = replace(outcome, warnings=(*outcome.warnings, _MORE_MACHINES))
    elif outcome.status == "no_solution" and context.stop.is_set():
        outcome = replace(outcome, status="cancelled", stop_reason="interrupted")
    assert design.open is not None
    proof = case_outcome(outcome, plans[0] if plans else None)
    summary: BaselineSummary = {
        "source": "result" if isinstance(options.result, Result) else "today",
        "held": held if plans else None,
        "sites": [
            network.sites.names[site] for site in np.flatnonzero(design.open.any(axis=1) & design_sites(network))
        ],
        "measures": dict(plans[0].measures) if plans else {},
        "breaches": list({breach["message"]: breach for breach in trial.breaches}.values()),
        "status": searched if plans else outcome.status,
        "value": proof["value"],
        "bound": proof["bound"],
        "gap": proof["gap"],
    }
    if plans and isinstance(options.result, Result) and (taken := option_rows(plans[0])):
        summary["options"] = taken
    if plans and plans[0].tables["cash_flow"]:
        summary["cash_flow"] = plans[0].tables["cash_flow"]
    result = bare_result(network, task.objectives, outcome.status, outcome.stop_reason, outcome.warnings)
    result = replace(result, kind="baseline", plans=plans, baseline=summary)
    causes = () if plans else tuple(summary["breaches"])
    return Answer(replace(result, causes=causes, seconds=context.seconds), network)


def with_savings(result: Result, today: Result) -> Result:
    """Each plan gets its `savings` and `investment`, where today's network has a plan to hold it against."""
    if not today.plans:
        why = "it cannot meet the study" if today.status == "infeasible" else "what it costs is not known"
        warning = f"There are no savings against today's network: {why}."
        return replace(result, baseline=today.baseline, warnings=(*result.warnings, warning))
    (base,) = today.plans
    plans = tuple(
        replace(each, tables={**each.tables, "savings": _savings(base, each)}, investment=investment_in(each, base))
        for each in result.plans
    )
    warnings = (*result.warnings, *(each for each in today.warnings if each in (_MORE_MACHINES, UNSETTLED_BASELINE)))
    return replace(result, baseline=today.baseline, plans=plans, warnings=warnings)


def _savings(today: PlanResult, plan: PlanResult) -> list[Row]:
    """A row without a kind is the measure's total. That of cost leaves out the row of penalties."""
    before, after = (
        {(name, None): in_cash(each, name) for name in each.measures}
        | {(row["measure"], row["kind"]): row["amount"] for row in each.tables["breakdown"]}
        for each in (today, plan)
    )
    rows = []
    for measure, kind in sorted(before | after, key=lambda key: list(plan.measures).index(key[0])):
        was, now = before.get((measure, kind), 0.0), after.get((measure, kind), 0.0)
        if was or now:
            saving = rounded_figure(was - now)
            rows.append({"measure": measure, "kind": kind, "today": was, "amount": now, "saving": saving})
    return rows


def _design_of(network: Network, against: Baseline | None) -> Design:
    if isinstance(against, Result):
        if not against.plans:
            raise InvalidInput([Problem(f"The baseline's result has no plan: its status is {against.status}.")])
        return recover_design(network, against.plans[against.lead], lasting_only=True)
    today, options = network.today, network.options
    assert today is not None
    if design_sites(network).any() and not today.open.any():
        advice = "Give today's sites the status existing, or list them in the table baseline."
        raise InvalidInput([Problem("The study does not say which sites are open today.", "sites", suggestion=advice)])
    chosen = None
    if today.chosen is not None:
        known = np.isin(options.choice, options.choice[today.chosen])
        chosen = np.where(known[:, None], today.chosen[:, None] & today.open[options.site], np.nan)
    machines, counts = network.machines, None
    if machines.initial is not None:
        running = (today.open | free_sites(network)[:, None])[machines.site]
        counts = np.minimum(machines.initial[:, None], np.floor(machines.max_count + 1e-9)) * running
    return Design(open=today.open, chosen=chosen, machines=counts, shipped=today.shipped)


def _laneless(today: Today) -> list[Cause]:
    return [
        {
            "table": "lanes",
            "from": origin,
            "to": destination,
            "amount": quantity,
            "message": f"Today {origin} ships {quantity:,.12g} to {destination}, and the study has no lane for that.",
        }
        for origin, destination, quantity in today.laneless
    ]


@dataclass(frozen=True)
class _FixedDesign:
    network: Network
    task: Task
    context: Context
    deadline: float
    breaches: list[Cause]

    def run(self, design: Design, share: float, *, last: bool) -> tuple[Network, Outcome]:
        """The best plan under the design, within that share of the time, and the network whose rules it keeps.

        That lacks the limits which the design cannot keep. The breaches name them, or say why there is no plan.
        """
        until = time.monotonic() + max(share * (self.deadline - time.monotonic()), LEAST_SEARCH)
        network, outcome = self.network, self._solve(self.network, design, until)
        hard = {limit.name for limit in network.limits if limit.penalty is None}
        if outcome.status == "infeasible" and hard:
            network, outcome = self._beyond_limits(design, hard, until)
        if outcome.status == "infeasible":
            until = until if last else min(until, (time.monotonic() + self.deadline) / 2)
            asked = (network, self.task.objectives, "infeasible", self.context, until)
            self.breaches.extend(find_causes(*asked, design=design))
        elif outcome.plan is not None:
            self.breaches.extend(_breaches(self.network, outcome.plan))
            # A held design overrides each site's status, which the verifier does not.
            if verify_plan(network, outcome.plan):
                return network, Outcome("infeasible", "infeasible")
        return network, outcome

    def _beyond_limits(self, design: Design, hard: set[str], until: float) -> tuple[Network, Outcome]:
        """The cheapest flows without the limits that the design cannot keep, or without any if the rest conflict.

        Each is tried by itself, so their order plays no part. To build up stock for its sake is not to keep it.
        """
        free = self._without(hard)
        cheapest = self._solve(free, design, until)
        if cheapest.plan is None or len(hard) == 1:
            return free, cheapest
        # Today's network may yet be able to keep some limits, at a cost of which this bound says nothing.
        unsettled = free, replace(cheapest, status="feasible", bound=None, gap=None)
        broken = {each.get("limit") for each in _breaches(self.network, cheapest.plan)} & hard
        lifted = set()
        for name in sorted(hard & broken):
            if time.monotonic() >= until:
                return unsettled
            alone = self._solve(_within_stock_of(cheapest.plan, self._without(hard - {name})), design, until, gap=1.0)
            if alone.status == "infeasible":
                lifted.add(name)
            elif alone.plan is None:
                return unsettled
        if not lifted or lifted == broken:
            return free, cheapest
        kept = self._solve(self._without(lifted), design, until)
        if kept.status == "infeasible":
            return free, cheapest
        return (self._without(lifted), kept) if kept.status == "optimal" else unsettled

    def _without(self, lifted: Collection[str]) -> Network:
        """They stay as soft limits that cost nothing, so that the plan still says where it stands."""
        limits = (
            replace(each, penalty=each.penalty or 0.0) if each.name in lifted else each for each in self.network.limits
        )
        return replace(self.network, limits=tuple(limits))

    def _solve(self, network: Network, design: Design, until: float, gap: float = 0.0) -> Outcome:
        seconds = max(until - time.monotonic(), LEAST_SEARCH)
        unit = Solve(network, replace(self.task, seconds=seconds, design=design, gap=max(gap, self.task.gap)))
        return dict(self.context.run([unit], time.monotonic() + seconds)).get(0, UNTRIED)


def _within_stock_of(plan: Plan, network: Network) -> Network:
    """No more than the plan holds. A cover moves with the flows, so a site with one may hold that of all sites."""
    stock, most = network.stock, plan.stock
    if stock.cover is not None:
        alike, _ = group(stock.item, stock.period, stock.scenario)
        most = np.where(stock.cover > 0, np.bincount(alike, plan.stock)[alike], most)
    return replace(network, stock=replace(stock, capacity=np.minimum(stock.capacity, most * (1 + NOISE))))


def _breaches(network: Network, plan: Plan) -> list[Cause]:
    """Those of one limit stand together, with the worst first."""
    violations = verify_plan(network, plan)
    standings = measure_plan(network, plan).standings if any(each.table == "limits" for each in violations) else ()
    broken = {
        (each.limit.name, each.period, network.scenarios[each.scenario]): each for each in standings if each.beyond
    }
    places = {limit.name: place for place, limit in enumerate(network.limits)}
    ranked = []
    for each in violations:
        keys = {key: str(name) for key, name in each.keys.items() if name is not None}
        rank, message = (-1, 0.0), each.message
        if standing := broken.get((keys.get("limit", ""), keys.get("period"), keys.get("scenario"))):
            rank = places[standing.limit.name], -standing.beyond / abs(standing.total or 1.0)
            message = _broken_limit(network, standing)
        ranked.append((rank, cast(Cause, {"table": each.table, **keys, "amount": each.amount, "message": message})))
    return [breach for _, breach in sorted(ranked, key=lambda pair: pair[0])]


def _broken_limit(network: Network, standing: Standing) -> str:
    limit = standing.limit
    end, bound = ("max", limit.upper) if standing.value > standing.upper else ("min", limit.lower)
    then = when(network, {"period": standing.period, "scenario": network.scenarios[standing.scenario]})
    reached = f"{standing.what.replace('_', ' ')} comes to {figure(standing.value)}"
    if standing.share is not None:
        reached = f"the share is {share_text(standing.share)}"
    asked = figure(bound) if limit.total is None else f"{figure(100 * bound)}%"
    return f'The limit "{limit.name}" is broken{then}: {reached}, and its {end} is {asked}.'
