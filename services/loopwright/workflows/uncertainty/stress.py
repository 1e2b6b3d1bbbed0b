"""The stress workflow: keep a plan's design, and see how it fares in many Monte Carlo samples."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import cast

import numpy as np

from loopwright.arrays import Floats
from loopwright.defuzzifier.crisp import defuzzify
from loopwright.execution.units import is_small
from loopwright.plans.reporting.recover import recover_design
from loopwright.plans.tolerance import rounded_figure
from loopwright.problems import InvalidInput, Problem
from loopwright.results.appraisal import Appraisal, AppraisalFigures
from loopwright.results.result import PlanResult, Result, ResultObjective, Row, Status
from loopwright.solver.task import Task
from loopwright.study.expand import expand, resolve_objective
from loopwright.study.network import COST, Network, Objective
from loopwright.study.scenarios.sampling import draw_sample, require_uncertainty
from loopwright.study.study import Study
from loopwright.workflows.options import Request, StressOptions
from loopwright.workflows.setup.context import Context
from loopwright.workflows.setup.load import StudySource, load_study
from loopwright.workflows.setup.results import rounded_or_none, unread_appraisal
from loopwright.workflows.uncertainty.recourse import Recourse, SampleOutcome
from loopwright.workflows.uncertainty.shortfalls import shortfall_rows
from loopwright.workflows.verify import study_behind

_Z = 1.959964
"""Standard deviations that hold 95% of a normal distribution."""


def stress_study(source: StudySource, request: Request, options: StressOptions, context: Context) -> Appraisal:
    """Stress the result's lead plan. At the time limit or on a stop, the samples planned so far are the answer."""
    result, draws = options.result, options.draws
    # Only the samples are expanded below, and they have no warnings about the study itself.
    doubts = context.read(lambda: expand(defuzzify(study_behind(result, source, request))).warnings) or ()
    kept = _design_of(result)
    read = context.read(lambda: _read(source, kept, int(request.seed)))
    if read is None:
        return unread_appraisal("stress", context)
    study, network = read
    objectives = _objectives(network, result, request.objective)
    # Better some samples planned well than all of them given too little time to find a plan.
    seconds = context.clock.remaining / min(math.ceil(draws / context.runner.cores), 10)
    task = Task(objectives, seconds, gap=float(request.gap), threads=1, seed=int(request.seed))
    light = is_small(network)
    units = [Recourse(study=study, kept=kept, task=task, draw=draw, light=light) for draw in range(1, draws + 1)]
    samples: dict[int, SampleOutcome] = {}
    timed_out: dict[int, SampleOutcome] = {}
    for position, sample in context.run(units, context.clock.deadline):
        if sample.verdict != "unsolved":
            samples[position + 1] = sample
        elif not context.stop.is_set():
            timed_out[position + 1] = sample
        context.tell(f"{len(samples):,} of {draws:,} samples")
    samples = dict(sorted(samples.items()))
    judged = list(samples.values())
    complete = len(judged) == draws and all(sample.proved for sample in judged)
    status, reason = _ending(len(judged), complete=complete, context=context)
    return Appraisal(
        "stress",
        status,
        stop_reason=reason,
        seconds=context.seconds,
        warnings=(*map(str, doubts), *_warnings(judged, draws)),
        objective=ResultObjective(objectives[0].name, objectives[0].sense),
        figures=(_figures(judged, kept) if judged else {}) | _counts(judged, len(timed_out), draws),
        tables={
            "futures": [_sample_row(*each) for each in samples.items()],
            "shortages": _shortage_rows(judged),
            "shortfalls": shortfall_rows(sample.shortfalls for sample in judged if sample.falls_short),
            "unsolved": [
                _unsolved_row(draw, timed_out.get(draw)) for draw in range(1, draws + 1) if draw not in samples
            ],
        },
        units=dict(zip(network.measures, network.units, strict=True)),
    )


def _design_of(result: Result) -> PlanResult:
    """A front's knee, or else the first plan. Without the flows, which each worker would otherwise be sent."""
    if not result.plans:
        raise InvalidInput([Problem(f"The result has no plan to stress: its status is {result.status}.")])
    plan = result.plans[result.lead]
    return replace(plan, tables={name: plan.tables.get(name, []) for name in ("sites", "machines")})


def _read(source: StudySource, kept: PlanResult, seed: int) -> tuple[Study, Network]:
    """The study, and a trial sample, which shows whether the design fits it."""
    study = load_study(source)
    require_uncertainty(study)
    network, _ = draw_sample(study, seed, 0)
    recover_design(network, kept, lasting_only=True)
    return study, network


def _objectives(network: Network, result: Result, asked: str | None) -> tuple[Objective, ...]:
    """The one asked for, or the result's. If it ignores cost, cost breaks its ties, or it would spread by chance."""
    try:
        first = resolve_objective(network, asked or next((each.name for each in result.objectives), "cost"))
    except InvalidInput:
        if asked:
            raise
        # The spreads of a split objective have no meaning once the numbers are known.
        first = network.objectives[0]
    return (first,) if first.factors[COST] else (first, resolve_objective(network, "cost"))


def _ending(judged: int, *, complete: bool, context: Context) -> tuple[Status, str]:
    if complete:
        return "optimal", "gap"
    if context.stop.is_set():
        return "feasible" if judged else "cancelled", "interrupted"
    return "feasible" if judged else "no_solution", "time_limit"


def _warnings(samples: Sequence[SampleOutcome], draws: int) -> Iterator[str]:
    verdicts = Counter(sample.verdict for sample in samples)
    if len(samples) < draws:
        yield f"Only {len(samples):,} of the {draws:,} samples were planned. Nothing is known of the others."
    if unproved := sum(not sample.proved for sample in samples):
        yield f"In {unproved:,} of the samples the plan is not proved the best, so it may overstate cost or shortage."
    if verdicts["infeasible"]:
        yield (
            f"In {verdicts['infeasible']:,} of the samples even shortage gives no plan: a minimum, a hard limit or "
            "a buy-back cannot be kept. They count as demand not met, and have no cost or fill rate."
        )
    if verdicts["unbounded"]:
        yield f"In {verdicts['unbounded']:,} of the samples the objective has no limit. They count as demand not met."


def _is_met(sample: SampleOutcome) -> bool:
    return sample.cost is not None and not sample.shortages


def _figures(samples: Sequence[SampleOutcome], kept: PlanResult) -> AppraisalFigures:
    met = sum(map(_is_met, samples)) / len(samples)
    low, high = _wilson_interval(met, len(samples))
    costs = np.array([sample.cost for sample in samples if sample.cost is not None])
    fills = np.array([sample.fill_rate for sample in samples if sample.fill_rate is not None])
    spread: dict[str, Callable[[Floats], float]] = {"mean": np.mean, "deviation": np.std}
    ranks = {"min": 0, "p5": 5, "p50": 50, "p95": 95, "max": 100}
    figures = {
        "demand_met": met,
        "demand_met_low": low,
        "demand_met_high": high,
        "last_resort": sum(sample.verdict == "last_resort" for sample in samples) / len(samples),
        "fill_rate_mean": fills.mean() if len(fills) else None,
        "fill_rate_min": fills.min() if len(fills) else None,
        "cost_planned": kept.measures.get("cost"),
        **{f"cost_{name}": statistic(costs) if len(costs) else None for name, statistic in spread.items()},
        **{f"cost_{name}": np.percentile(costs, rank) if len(costs) else None for name, rank in ranks.items()},
    }
    rounded = {name: rounded_or_none(value) for name, value in figures.items()}
    return cast(AppraisalFigures, {"draws": len(samples), **rounded})


def _counts(samples: Sequence[SampleOutcome], timed_out: int, draws: int) -> AppraisalFigures:
    """The samples that are hard to solve may be just those that fall short, so the interval counts them either way."""
    verdicts = Counter(sample.falls_short for sample in samples)
    short, known, tried = verdicts[True], verdicts[True] + verdicts[False], len(samples) + timed_out
    counts: AppraisalFigures = {"draws_asked": draws, "draws_short": short, "draws_unknown": draws - known}
    if known:
        counts["falls_short_low"] = rounded_figure(_wilson_interval(short / tried, tried)[0])
        counts["falls_short_high"] = rounded_figure(_wilson_interval(1 - verdicts[False] / tried, tried)[1])
    return counts


def _wilson_interval(share: float, trials: int) -> tuple[float, float]:
    """Where the true share lies, with 95% confidence (Wilson, 1927). It stays honest at shares of 0 and 1."""
    pull = _Z**2 / trials
    middle, reach = share + pull / 2, math.sqrt(pull * share * (1 - share) + pull**2 / 4)
    return max((middle - reach) / (1 + pull), 0.0), min((middle + reach) / (1 + pull), 1.0)


def _sample_row(draw: int, sample: SampleOutcome) -> Row:
    return {
        "draw": draw,
        "scenario": sample.scenario,
        "outcome": sample.verdict,
        "demand_met": _is_met(sample),
        "fill_rate": rounded_or_none(sample.fill_rate),
        "short": None if sample.cost is None else rounded_figure(sum(units for *_, units in sample.shortages)),
        "uncollected": rounded_or_none(sample.uncollected),
        "cost": sample.cost,
        "value": sample.value,
        "status": sample.verdict if sample.cost is None else "optimal" if sample.proved else "feasible",
        "bound": rounded_or_none(sample.bound),
        "gap": rounded_or_none(sample.gap),
        "falls_short": sample.falls_short,
    }


def _unsolved_row(draw: int, timed_out: SampleOutcome | None) -> Row:
    if timed_out is None:
        return {"draw": draw, "scenario": None, "status": "cancelled"}
    return {"draw": draw, "scenario": timed_out.scenario, "status": "no_solution"}


def _shortage_rows(samples: Sequence[SampleOutcome]) -> list[Row]:
    """Who goes short, worst first."""
    planned = sum(sample.cost is not None for sample in samples)
    by_place: defaultdict[tuple[str, str], list[float]] = defaultdict(list)
    for sample in samples:
        for site, item, units in sample.shortages:
            by_place[site, item].append(units)
    return [
        {
            "site": site,
            "item": item,
            "frequency": rounded_figure(len(short) / planned),
            "mean": rounded_figure(sum(short) / planned),
            "most": rounded_figure(max(short)),
        }
        for (site, item), short in sorted(by_place.items(), key=lambda place: -sum(place[1]))
    ]
