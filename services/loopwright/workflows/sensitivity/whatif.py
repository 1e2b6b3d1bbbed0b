"""The whatif workflow: the study as it stands, and then each question about it, solved side by side."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, cast

import numpy as np

from loopwright.execution.units import SETTLED, UNTRIED, Solve
from loopwright.plans.accounting.measures import measure_plan
from loopwright.plans.plan import Design, Plan
from loopwright.plans.reporting.carry_over import carry_over
from loopwright.plans.reporting.cash import in_cash, penalties_of
from loopwright.plans.reporting.comparison import NO_PLAN, ranked_swings
from loopwright.plans.reporting.differences import differences
from loopwright.plans.verifier.verify import verify_plan
from loopwright.problems import InvalidInput, Problem
from loopwright.results.phrases import listed
from loopwright.results.records import CaseOutcome, Cause, ComparisonRow, TornadoRow
from loopwright.results.result import PlanResult
from loopwright.results.significance import gap_of
from loopwright.solver.task import Outcome
from loopwright.study.expand import resolve_objective
from loopwright.study.network import Limit, Network, SiteStatus, design_sites
from loopwright.study.study import Study
from loopwright.study.whatifs import scalable_inputs, whatif_names
from loopwright.workflows.infeasibility import find_causes
from loopwright.workflows.multiobjective.batch import solve_in_time, solve_of
from loopwright.workflows.multiobjective.problem import Instance
from loopwright.workflows.multiobjective.setup import instance_for, objectives_to_compare, result_of, search_deadline
from loopwright.workflows.options import Request, WhatIfOptions
from loopwright.workflows.sensitivity.cases import Case, check_room, network_in
from loopwright.workflows.setup.context import Context
from loopwright.workflows.setup.load import StudySource, load_study
from loopwright.workflows.setup.results import Answer, case_outcome, unread_answer, verified_plan
from loopwright.workflows.solve import ranked_objectives

_SHARE_FOR_CAUSES = 0.1


@dataclass(frozen=True)
class _Trial:
    name: str
    group: str
    case: Case
    network: Network
    outcome: Outcome = UNTRIED
    restricted: bool = False
    """Its proof does not speak of the whole of its study."""


@dataclass(frozen=True)
class _Questions:
    study: Study
    base: _Trial
    trials: list[_Trial]
    inputs: Sequence[str]
    """Of the tornado."""


def whatif_study(source: StudySource, request: Request, options: WhatIfOptions, context: Context) -> Answer:
    loaded = context.read(lambda: _load(source, request, options))
    if loaded is None:
        return unread_answer("whatif", context, complete=False)
    study, base, trials = loaded.study, loaded.base, loaded.trials
    network = base.network
    # About a third of the sites that could be open are.
    count = len(trials) + options.outages * (1 + int(design_sites(network).sum()) // 3)
    end = search_deadline(context, network, plans=1 + count + options.next_best)
    compared = replace(network, objectives=objectives_to_compare(study, network))
    instance = instance_for(network, ranked_objectives(compared, request.objective), request, context, end)

    # Every answer is held against the base, so it gets the time of several. What it leaves goes to the others.
    rounds = count / context.runner.cores + options.next_best
    context.tell("Solving the study as it stands")
    (base,) = _solved(instance.part(max(2 / (2 + rounds), 1 / 3)), [base], base, keep_design=False)
    if options.outages and base.outcome.plan is not None:
        lost = _sites_at_work(network, base.outcome.plan)
        check_room(network, len(trials) + len(lost))
        trials += [_trial(study, f"Without {site}", "outage", {"without": site}) for site in lost]
    share = (1 - _SHARE_FOR_CAUSES) * len(trials) / max(len(trials) + context.runner.cores * options.next_best, 1)
    trials = _solved(instance.part(share), trials, base, keep_design=options.keep_design)
    designs = _next_best(instance.part(1 - _SHARE_FOR_CAUSES), base, options.next_best)
    warnings = list(_unanswered(options, base, designs))
    # That no further design exists is an answer, but no case.
    trials = [base, *trials, *(each for each in designs if each.outcome.status not in NO_PLAN)]

    plans, comparison = _compared(instance, [each for each in trials if each.group != "tornado"], options)
    complete = all(each.outcome.status in SETTLED for each in trials)
    status = base.outcome.status if not plans else "optimal" if complete else "feasible"
    warnings[:0] = [f"{each.name}: {warning}" for each in trials for warning in each.outcome.warnings]
    swung = [(each, _figures_of(_described(instance, each))) for each in trials if each.group == "tornado"]
    if penalised := dict.fromkeys(each.name for each, plan in swung if plan and penalties_of(plan)):
        warnings.append(
            f"The tornado leaves out the penalties of soft limits, which plans pay with {listed(list(penalised))}."
        )
    result = replace(
        result_of(instance, "whatif", status, warnings, complete=complete),
        plans=tuple(plans),
        comparison=tuple(comparison),
        tornado=_tornado_rows(instance.objectives[0].name, loaded.inputs, swung, options.tornado or 0.0),
        design_held=options.keep_design and base.outcome.plan is not None,
    )
    return Answer(replace(result, tornado=tuple(swing.row for swing in ranked_swings(result))), network)


def _unanswered(options: WhatIfOptions, base: _Trial, designs: Sequence[_Trial]) -> Iterator[str]:
    """Warnings about what was asked for and has no row."""
    if base.outcome.plan is None:
        lacks = "has no plan" if base.outcome.status in NO_PLAN else "was not solved before the run ended"
        if options.keep_design:
            yield f"The study as it stands {lacks}, so there is no design to keep, and each what-if has its own."
        asked = {"outages": options.outages, "next-best designs": options.next_best}
        if skipped := [name for name, wanted in asked.items() if wanted]:
            yield f"The study as it stands {lacks}, so no {' or '.join(skipped)} were tried."
    elif designs and designs[-1].outcome.status in NO_PLAN:
        yield f"The study allows no more designs than these {len(designs)}."
    elif designs and designs[-1].outcome.plan is None:
        yield f"The run ended with {len(designs) - 1} of the {options.next_best} next-best designs found."


def _load(source: StudySource, request: Request, options: WhatIfOptions) -> _Questions:
    study = load_study(source, request.settings)
    names, base = whatif_names(study), _trial(study, "As it stands", "base", {})
    if not (names or options.outages or options.next_best or options.tornado):
        advice = "Add a table whatifs, or ask for outages, next-best designs or a tornado chart."
        raise InvalidInput([Problem("There is no question to answer.", "whatifs", suggestion=advice)])
    first = ranked_objectives(base.network, request.objective)[0]
    counted = {name for name, factor in zip(base.network.measures, first.factors, strict=True) if factor}
    inputs = scalable_inputs(study, counted) if options.tornado else []
    check_room(base.network, 1 + len(names) + 2 * len(inputs))
    trials = [_trial(study, name, "whatif", {"whatif": name}) for name in names]
    for name in inputs:
        for sign in (-1, 1):
            # A share may pass the whole, or a limit's min its max. That side is then not tried.
            with suppress(InvalidInput):
                trials.append(_trial(study, name, "tornado", {name: f"x{1 + sign * (options.tornado or 0):.12g}"}))
    return _Questions(study, base, trials, inputs)


def _trial(study: Study, name: str, group: str, case: Case) -> _Trial:
    return _Trial(name, group, case, network_in(study, case))


def _instance_on(instance: Instance, network: Network) -> Instance:
    return replace(
        instance, network=network, objectives=tuple(resolve_objective(network, o.name) for o in instance.objectives)
    )


def _solved(instance: Instance, trials: Sequence[_Trial], base: _Trial, *, keep_design: bool) -> list[_Trial]:
    starts = [base.outcome.solution] if base.outcome.solution else []
    solves = [solve_of(_instance_on(instance, each.network), None, starts, strict=False) for each in trials]
    if not keep_design and (described := _described(instance, base)):
        # A start fits only a model with the same columns, and a lost site takes some away. A hint is repaired.
        solves = [
            replace(each, task=replace(each.task, hints=(carry_over(each.network, described.tables)[0],)))
            for each in solves
        ]
    if kept := base.outcome.plan if keep_design else None:
        solves = [Solve(each.network, replace(each.task, design=_design(each.network, kept))) for each in solves]
    outcomes = solve_in_time(instance, solves, lambda done: instance.tell(f"What-ifs: {done} of {len(trials)}"))
    return [
        replace(each, outcome=_or_base_plan(solve, outcome, base.outcome.plan), restricted=bool(kept))
        for each, solve, outcome in zip(trials, solves, outcomes, strict=True)
    ]


def _or_base_plan(solve: Solve, outcome: Outcome, plan: Plan | None) -> Outcome:
    """The base's plan, where a search that was cut short found none as good, and it keeps the changed study's rules."""
    if outcome.status in SETTLED or plan is None or verify_plan(solve.network, plan):
        return outcome
    measures, sign = measure_plan(solve.network, plan), solve.task.objectives[0].sign
    values = tuple(map(measures.value, solve.task.objectives))
    if outcome.values and sign * values[0] >= sign * outcome.values[0]:
        return outcome
    bound = outcome.bound if outcome.bound is not None and sign * outcome.bound <= sign * values[0] else None
    gap = gap_of(values[0], bound)
    return replace(outcome, status="feasible", plan=plan, values=values, bound=bound, gap=gap, solution=None)


def _design(network: Network, plan: Plan) -> Design:
    """The plan's sites, options and machines, except at sites that the changed study itself opens or closes."""
    status = network.sites.status
    is_open = plan.open & (status != SiteStatus.CLOSED) | (status == SiteStatus.OPEN)
    same = (is_open == plan.open).all(axis=1)
    chosen = np.where(same[network.options.site, None], plan.chosen, np.nan)
    return Design(is_open, chosen, np.where(same[network.machines.site, None], plan.machines, np.nan))


def _sites_at_work(network: Network, plan: Plan) -> list[str]:
    busy, lanes = np.zeros(len(network.sites.names), dtype=bool), network.lanes
    busy[lanes.origin[plan.shipped > 0]] = busy[lanes.destination[plan.shipped > 0]] = True
    busy[network.demand.site] &= design_sites(network)[network.demand.site]
    return [network.sites.names[site] for site in np.flatnonzero(busy & ~network.sites.customer)]


def _next_best(instance: Instance, base: _Trial, count: int) -> list[_Trial]:
    """Each is the best plan whose open sites differ from those of all before it. The last may have no plan."""
    network, found = base.network, [base]
    horizon, limits = (tuple(range(len(network.periods))),), network.limits
    while len(found) <= count and (last := found[-1].outcome.plan) is not None:
        instance.tell(f"Next-best designs: {len(found) - 1} of {count}")
        terms: dict[str, Any] = dict.fromkeys(("origin", "destination", "item", "mode", "option", "penalty"))
        terms |= {"site": design_sites(network), "lower": 1.0, "upper": np.inf, "reference": last.open}
        limits += (Limit("another design", 0, "changes", horizon, **terms, sites_only=True),)
        solve = solve_of(replace(instance, network=replace(network, limits=limits)), None, strict=False)
        (outcome,) = solve_in_time(instance.part(1 / (count + 1 - len(found))), [solve])
        number = len(found) + 1
        found.append(
            _Trial(
                name=f"Design {number}",
                group="design",
                case={"design": number},
                network=network,
                outcome=outcome,
                restricted=True,
            )
        )
    return found[1:]


def _described(instance: Instance, trial: _Trial) -> PlanResult | None:
    outcome = replace(trial.outcome, bound=None, gap=None) if trial.restricted else trial.outcome
    plan = verified_plan(trial.network, _instance_on(instance, trial.network).objectives, outcome)
    return plan and replace(plan, case=trial.case or None)


def _compared(
    instance: Instance, trials: Sequence[_Trial], options: WhatIfOptions
) -> tuple[list[PlanResult], list[ComparisonRow]]:
    described = [_described(instance, each) for each in trials]
    deciding = np.any([design_sites(each.network) for each in trials], axis=0)
    sites = {instance.network.sites.names[site] for site in np.flatnonzero(deciding)}
    failed = sum(each.outcome.status in NO_PLAN for each in trials)
    plans: list[PlanResult] = []
    rows: list[ComparisonRow] = []
    for trial, plan in zip(trials, described, strict=True):
        status, causes = trial.outcome.status, list[Cause]()
        if status in NO_PLAN:
            kept = trials[0].outcome.plan if options.keep_design else None
            own, failed = _instance_on(instance.part(1 / failed), trial.network), failed - 1
            design = None if kept is None else _design(trial.network, kept)
            causes += find_causes(own.network, own.objectives, status, own.context, own.deadline, design=design)
        position, changes = None if plan is None else len(plans), differences(described[0], plan, sites)
        row = {"name": trial.name, "group": trial.group, **case_outcome(trial.outcome, plan), "plan": position}
        rows.append(cast(ComparisonRow, {**row, **changes, "causes": causes}))
        plans += [plan] if plan else []
    return plans, rows


def _figures_of(plan: PlanResult | None) -> PlanResult | None:
    """Without its long tables, since a tornado has many plans."""
    return plan and replace(plan, tables={"breakdown": plan.tables["breakdown"]})


def _tornado_rows(
    objective: str, inputs: Sequence[str], trials: Sequence[tuple[_Trial, PlanResult | None]], step: float
) -> tuple[TornadoRow, ...]:
    """In cash, where the objective is cost or profit."""
    tried = {(trial.name, float(str(trial.case[trial.name])[1:]) > 1): (trial, plan) for trial, plan in trials}

    def side(name: str, *, higher: bool) -> tuple[float | None, CaseOutcome]:
        if (name, higher) not in tried:
            return None, {"status": "invalid", "value": None, "bound": None, "gap": None}
        trial, plan = tried[name, higher]
        cash = None if plan is None else in_cash(plan, objective)
        return cash, case_outcome(trial.outcome, plan)

    rows: list[TornadoRow] = []
    for name in inputs:
        (low, low_case), (high, high_case) = side(name, higher=False), side(name, higher=True)
        rows.append(
            {"input": name, "step": step, "low": low, "high": high, "low_case": low_case, "high_case": high_case}
        )
    return tuple(rows)
