"""The value workflow: what planning for uncertainty gains and costs (Birge and Louveaux, 2011, chapter 4)."""

import math
import time
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import cast

import numpy as np

from loopwright.arrays import Floats
from loopwright.execution.clock import seconds_for_search
from loopwright.execution.units import SETTLED, Solve, is_small
from loopwright.options import OptionSet
from loopwright.plans.plan import Design
from loopwright.plans.reporting.recover import recover_design
from loopwright.plans.tolerance import rounded_figure
from loopwright.results.appraisal import KEPT_DESIGNS, Appraisal, AppraisalFigures
from loopwright.results.result import PlanResult, ResultObjective, Row, Status
from loopwright.solver.task import Outcome, Task
from loopwright.study.expand import expand, resolve_objective
from loopwright.study.network import Network, Objective
from loopwright.study.scenarios.expected_value import mean_network, scenario_alone
from loopwright.study.scenarios.sampling import is_fuzzy, require_uncertainty
from loopwright.workflows.options import Request
from loopwright.workflows.setup.context import Context
from loopwright.workflows.setup.load import StudySource, load_study
from loopwright.workflows.setup.results import unread_appraisal, verified_plan
from loopwright.workflows.solve import ranked_objectives


@dataclass(frozen=True)
class Optimum:
    """An optimum lies from `bound` to `attained`. Both are signed so that less is better, and infinite if unknown."""

    status: Status = "no_solution"
    attained: float = math.inf
    bound: float = -math.inf
    plan: PlanResult | None = None

    def no_worse_than(self, restricted: "Optimum") -> "Optimum":
        """Whatever a restriction of this case attains, this one can."""
        if restricted.attained >= self.attained or self.status == "infeasible":
            return self
        status: Status = "optimal" if self.status == "optimal" else "feasible"
        return Optimum(status, restricted.attained, min(self.bound, restricted.attained), restricted.plan)

    def no_better_than(self, relaxed: "Optimum") -> "Optimum":
        """A bound on a relaxation of this case is a bound on this one."""
        return replace(self, bound=min(max(self.bound, relaxed.bound), self.attained))


@dataclass(frozen=True)
class CaseSolver:
    """Solves cases for one objective. Each call gets a share of the time that is left, so none is wasted."""

    objective: str
    request: Request
    context: Context

    def solve(self, step: str, network: Network, share: float) -> Optimum:
        return self.solve_each(step, [network], share)[0]

    def keep(self, step: str, network: Network, earlier: Optimum, share: float, *, lasting_only: bool) -> Optimum:
        """The best that an earlier case's design can do in another network."""
        if earlier.plan is None:
            return Optimum()
        design = recover_design(network, earlier.plan, lasting_only=lasting_only)
        return self.solve_each(step, [network], share, design)[0]

    def solve_each(
        self, step: str, networks: Sequence[Network], share: float, design: Design | None = None
    ) -> list[Optimum]:
        self.context.tell(step)
        left = self.context.clock.deadline - time.monotonic()
        seconds = seconds_for_search(share * left, networks[0], writes_files=False)
        cores, request = self.context.runner.cores, self.request
        # A runner may take small solves one after another, and the last must not be starved.
        rounds = len(networks) if is_small(networks[0]) else math.ceil(len(networks) / cores)
        each, threads = seconds / rounds, max(cores // len(networks), 1)
        task = Task((), each, gap=float(request.gap), threads=threads, seed=int(request.seed), design=design)
        units = [Solve(one, replace(task, objectives=(resolve_objective(one, self.objective),))) for one in networks]
        cases = [Optimum()] * len(units)
        for position, outcome in self.context.run(units, time.monotonic() + seconds):
            cases[position] = _verified(units[position], outcome)
        return cases


def with_foresight(network: Network, objective: Objective, alone: Sequence[Optimum]) -> Optimum:
    """The objective over all scenarios, if each could have the plan that is best for it alone."""
    statuses = {case.status for case in alone}
    if "infeasible" in statuses:
        return Optimum("infeasible", bound=math.inf)
    attained = _over_scenarios(network, objective, np.array([case.attained for case in alone]))
    bound = _over_scenarios(network, objective, np.array([case.bound for case in alone]))
    if "unbounded" in statuses:
        return Optimum("unbounded", -math.inf)
    status: Status = "optimal" if statuses == {"optimal"} else "feasible" if attained < math.inf else "no_solution"
    return Optimum(status, attained, bound)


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


def _verified(unit: Solve, outcome: Outcome) -> Optimum:
    if outcome.status == "infeasible":
        return Optimum("infeasible", bound=math.inf)
    if outcome.status == "unbounded":
        return Optimum("unbounded", -math.inf)
    if (plan := verified_plan(unit.network, unit.task.objectives, outcome)) is None:
        return Optimum()
    (objective,) = unit.task.objectives
    bound = -math.inf if plan.bound is None else objective.sign * plan.bound
    return Optimum(outcome.status, objective.sign * plan.objectives[objective.name], bound, plan)


_DIFFERENCES = {
    "vss": ("mean_value_design", "study"),
    "evpi": ("study", "wait_and_see"),
    "price_of_fuzziness": ("study", "most_likely"),
    "value_of_fuzzy_design": ("most_likely_design", "study"),
}
"""Each figure is how much worse the first case is than the second."""
_NOISE = 1e-9


@dataclass
class _Valued:
    cases: dict[str, Optimum] = field(default_factory=dict)
    alone: list[Optimum] = field(default_factory=list)
    """By scenario."""


def value_study(source: StudySource, request: Request, options: OptionSet, context: Context) -> Appraisal:
    """Compare the study's plan with plans that ignore its uncertainty, and with plans that foresee the outcome."""
    read = context.read(lambda: _read(source, request, context))
    if read is None:
        return unread_appraisal("value", context)
    network, likeliest = read
    objective = ranked_objectives(network, request.objective)[0]
    solved = _solve_cases(
        CaseSolver(objective=objective.name, request=request, context=context), network, likeliest, objective
    )
    cases = _tightened(solved.cases)
    worth = [_difference(name, cases) for name, pair in _DIFFERENCES.items() if set(pair) <= set(cases)]
    scenarios = zip(network.scenarios, network.probability.tolist(), solved.alone, strict=False)
    status, reason = _ending(cases, context)
    return Appraisal(
        "value",
        status,
        stop_reason=reason,
        seconds=context.seconds,
        warnings=(*map(str, network.warnings), *_doubts(cases)),
        objective=ResultObjective(objective.name, objective.sense),
        figures=cast(AppraisalFigures, {row["figure"]: row["value"] for row in worth}),
        tables={
            "worth": worth,
            "cases": [{"case": name, **_standing(case, objective)} for name, case in cases.items()],
            "foresight": [
                {"scenario": name, "probability": probability, **_standing(case, objective)}
                for name, probability, case in scenarios
            ],
            "designs": list(_design_rows(cases)),
        },
        units=dict(zip(network.measures, network.units, strict=True)),
    )


def _read(source: StudySource, request: Request, context: Context) -> tuple[Network, Network | None]:
    """The study's network and, if it has fuzzy numbers, that of their most likely values."""
    study = load_study(source, request.settings)
    network = expand(context.crisp(study))
    require_uncertainty(study)
    if not is_fuzzy(study):
        return network, None
    settings = replace(study.settings, fuzzy_method="most-likely", equalities="point")
    return network, expand(context.crisp(replace(study, settings=settings)))


def _solve_cases(solver: CaseSolver, network: Network, likeliest: Network | None, objective: Objective) -> _Valued:
    """The study itself is the hardest, so it goes last and gets all the time that the others leave."""
    solved = _Valued({"study": Optimum()})
    cases = solved.cases
    has_scenarios = network.scenarios != (None,)
    if has_scenarios:
        mean = cases["mean_value"] = solver.solve("mean values", mean_network(network), 0.15)
        if mean.plan is not None or mean.status == "no_solution":
            cases["mean_value_design"] = solver.keep("their design", network, mean, 0.15, lasting_only=False)
        alone = [scenario_alone(network, scenario) for scenario in range(len(network.scenarios))]
        solved.alone = solver.solve_each("each scenario alone", alone, 0.45 if likeliest is None else 0.3)
        cases["wait_and_see"] = with_foresight(network, objective, solved.alone)
    if likeliest is not None:
        crisp = cases["most_likely"] = solver.solve("most likely values", likeliest, 0.4)
        if crisp.plan is not None or crisp.status == "no_solution":
            cases["most_likely_design"] = solver.keep("their design", network, crisp, 0.25, lasting_only=True)
    cases["study"] = solver.solve("the study itself", network, 1.0)
    return solved


def _tightened(solved: Mapping[str, Optimum]) -> dict[str, Optimum]:
    """Foresight is no worse than the study, nor that than any kept design, so solves cut short inform each other."""
    cases = dict(solved)
    kept = [name for name in ("mean_value_design", "most_likely_design") if name in cases]
    for name in kept:
        cases["study"] = cases["study"].no_worse_than(cases[name])
    if "wait_and_see" in cases:
        cases["study"] = cases["study"].no_better_than(cases["wait_and_see"])
        if cases["wait_and_see"].attained < math.inf:
            cases["wait_and_see"] = replace(cases["wait_and_see"].no_worse_than(cases["study"]), plan=None)
    for name in kept:
        cases[name] = cases[name].no_better_than(cases["study"])
    return cases


def _doubts(cases: Mapping[str, Optimum]) -> Iterator[str]:
    for name, values in (("mean_value", "mean values"), ("most_likely", "the most likely values")):
        if name in cases and cases[name].status == "feasible":
            yield f"The design for {values} is not proved the best for them, and the best one may fare differently."


def _ending(cases: Mapping[str, Optimum], context: Context) -> tuple[Status, str]:
    status = cases["study"].status
    if status in ("infeasible", "unbounded"):
        return status, status
    if all(case.status in SETTLED for case in cases.values()):
        return "optimal", "gap"
    if context.stop.is_set():
        return "cancelled" if status == "no_solution" else "feasible", "interrupted"
    return "no_solution" if status == "no_solution" else "feasible", "time_limit"


def _difference(name: str, cases: Mapping[str, Optimum]) -> Row:
    """It is `proved` if its range leaves out zero, and any design that it keeps is proved the best for its own case."""
    worse, better = (cases[each] for each in _DIFFERENCES[name])
    low = worse.bound - better.attained
    if name != "price_of_fuzziness" and low < 0:
        low = 0.0
    value, high = worse.attained - better.attained, worse.attained - better.bound
    size = max((abs(case.attained) for case in (worse, better) if math.isfinite(case.attained)), default=0.0)
    ends = {"value": value, "low": low, "high": high}
    ends = {end: 0.0 if abs(x) <= _NOISE * size else x for end, x in ends.items()}
    is_best = name not in KEPT_DESIGNS or cases[KEPT_DESIGNS[name]].status == "optimal"
    proved = is_best and (ends["low"] > 0 or ends["high"] < 0)
    return {"figure": name, **{end: _finite(x) for end, x in ends.items()}, "proved": proved}


def _standing(case: Optimum, objective: Objective) -> Row:
    sign = objective.sign
    value, bound = _finite(sign * case.attained), _finite(sign * case.bound)
    return {"status": case.status, "value": value, "bound": bound, "gap": _gap(case)}


def _gap(case: Optimum) -> float | None:
    """Worked out here, since other cases may have tightened what its own solve found."""
    if not math.isfinite(distance := case.attained - case.bound):
        return None
    if distance <= _NOISE * abs(case.attained):
        return 0.0
    return rounded_figure(distance / (abs(case.attained) or distance))


def _finite(value: float) -> float | None:
    return rounded_figure(value) if math.isfinite(value) else None


def _design_rows(cases: Mapping[str, Optimum]) -> Iterator[Row]:
    for name in ("study", "mean_value", "most_likely"):
        if name in cases and (plan := cases[name].plan) is not None:
            for row in plan.tables["sites"]:
                if row["open"]:
                    yield {"case": name, "site": row["site"], "period": row["period"], "options": row["options"]}
