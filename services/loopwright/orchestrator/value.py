"""The value workflow: what planning for uncertainty gains and costs (Birge and Louveaux, 2011, chapter 4)."""

import math
import threading
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace

from loopwright.orchestrator.answers import unread_appraisal
from loopwright.orchestrator.averaging import mean_network, scenario_alone
from loopwright.orchestrator.cases import Bench, Case, with_foresight
from loopwright.orchestrator.clock import Clock, finish_within
from loopwright.orchestrator.futures import is_fuzzy, require_uncertainty
from loopwright.orchestrator.load import StudySource, load_study
from loopwright.orchestrator.request import Request
from loopwright.orchestrator.solve import ranked_objectives
from loopwright.orchestrator.units import SETTLED, Runner, crisp
from loopwright.plans.appraisal import Appraisal
from loopwright.plans.result import ResultObjective, Row, Status
from loopwright.plans.tolerance import rounded_figure
from loopwright.study.expand import expand
from loopwright.study.network import Network, Objective

_DIFFERENCES = {
    "vss": ("mean_value_design", "study"),
    "evpi": ("study", "wait_and_see"),
    "price_of_fuzziness": ("study", "most_likely"),
    "value_of_fuzzy_design": ("most_likely_design", "study"),
}
"""Each figure is how much worse the first case is than the second."""


@dataclass
class _Solved:
    cases: dict[str, Case] = field(default_factory=dict)
    alone: list[Case] = field(default_factory=list)
    """By scenario."""


def value_study(
    source: StudySource,
    request: Request,
    runner: Runner,
    *,
    clock: Clock,
    stop: threading.Event,
    on_step: Callable[[str], object] = lambda _: None,
) -> Appraisal:
    """Compare the study's plan with plans that ignore its uncertainty, and with plans that foresee the outcome."""
    read = finish_within(clock.patience, stop, lambda: _read(source, request, runner, stop))
    if read is None:
        return unread_appraisal("value", clock, stop)
    network, likeliest = read
    objective = ranked_objectives(network, request.objective)[0]
    solved = _solve_cases(Bench(objective.name, request, runner, clock, stop, on_step), network, likeliest, objective)
    cases = _tightened(solved.cases)
    worth = [_difference(name, cases[a], cases[b]) for name, (a, b) in _DIFFERENCES.items() if {a, b} <= set(cases)]
    scenarios = zip(network.scenarios, network.probability.tolist(), solved.alone, strict=False)
    return Appraisal(
        "value",
        *_ending(cases, stop),
        seconds=round(clock.elapsed, 3),
        warnings=(*map(str, network.warnings), *_doubts(cases)),
        objective=ResultObjective(objective.name, objective.sense),
        figures={row["figure"]: row["value"] for row in worth},
        tables={
            "worth": worth,
            "cases": [{"case": name, **_standing(case, objective)} for name, case in cases.items()],
            "foresight": [
                {"scenario": name, "probability": probability, **_standing(case, objective)}
                for name, probability, case in scenarios
            ],
            "designs": list(_design_rows(cases)),
        },
    )


def _read(
    source: StudySource, request: Request, runner: Runner, stop: threading.Event
) -> tuple[Network, Network | None]:
    """The study's network and, if it has fuzzy numbers, that of their most likely values."""
    study = load_study(source, request.settings)
    network = expand(crisp(study, runner, stop))
    require_uncertainty(study)
    if not is_fuzzy(study):
        return network, None
    settings = replace(study.settings, fuzzy_method="most-likely", equalities="point")
    return network, expand(crisp(replace(study, settings=settings), runner, stop))


def _solve_cases(bench: Bench, network: Network, likeliest: Network | None, objective: Objective) -> _Solved:
    """The study itself is the hardest, so it goes last and gets all the time that the others leave."""
    solved = _Solved({"study": Case()})
    cases = solved.cases
    has_scenarios = network.scenarios != (None,)
    if has_scenarios:
        mean = cases["mean_value"] = bench.solve("mean values", mean_network(network), 0.15)
        if mean.plan is not None or mean.status == "no_solution":
            cases["mean_value_design"] = bench.keep("their design", network, mean, 0.15, lasting_only=False)
        alone = [scenario_alone(network, scenario) for scenario in range(len(network.scenarios))]
        solved.alone = bench.solve_each("each scenario alone", alone, 0.45 if likeliest is None else 0.3)
        cases["wait_and_see"] = with_foresight(network, objective, solved.alone)
    if likeliest is not None:
        crisp = cases["most_likely"] = bench.solve("most likely values", likeliest, 0.4)
        if crisp.plan is not None or crisp.status == "no_solution":
            cases["most_likely_design"] = bench.keep("their design", network, crisp, 0.25, lasting_only=True)
    cases["study"] = bench.solve("the study itself", network, 1.0)
    return solved


def _tightened(solved: Mapping[str, Case]) -> dict[str, Case]:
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


def _doubts(cases: Mapping[str, Case]) -> Iterator[str]:
    for name, values in (("mean_value", "mean values"), ("most_likely", "the most likely values")):
        if name in cases and cases[name].status == "feasible":
            yield f"The design for {values} is not proved the best for them, and the best one may fare differently."


def _ending(cases: Mapping[str, Case], stop: threading.Event) -> tuple[Status, str]:
    status = cases["study"].status
    if status in ("infeasible", "unbounded"):
        return status, status
    if all(case.status in SETTLED for case in cases.values()):
        return "optimal", "gap"
    if stop.is_set():
        return "cancelled" if status == "no_solution" else "feasible", "interrupted"
    return "no_solution" if status == "no_solution" else "feasible", "time_limit"


def _difference(name: str, worse: Case, better: Case) -> Row:
    low = worse.bound - better.attained
    if name != "price_of_fuzziness" and low < 0:
        low = 0.0
    value, high = worse.attained - better.attained, worse.attained - better.bound
    size = max((abs(case.attained) for case in (worse, better) if math.isfinite(case.attained)), default=0.0)
    ends = {"value": value, "low": low, "high": high}
    return {"figure": name, **{end: _finite(0.0 if abs(x) <= 1e-10 * size else x) for end, x in ends.items()}}


def _standing(case: Case, objective: Objective) -> Row:
    sign = objective.sign
    return {"status": case.status, "value": _finite(sign * case.attained), "bound": _finite(sign * case.bound)}


def _finite(value: float) -> float | None:
    return rounded_figure(value) if math.isfinite(value) else None


def _design_rows(cases: Mapping[str, Case]) -> Iterator[Row]:
    for name in ("study", "mean_value", "most_likely"):
        if name in cases and (plan := cases[name].plan) is not None:
            for row in plan.tables["sites"]:
                if row["open"]:
                    yield {"case": name, "site": row["site"], "period": row["period"], "options": row["options"]}
