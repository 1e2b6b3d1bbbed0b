"""The tune workflow: a Taguchi design over the evolver's parameters, and a check of its advice on fresh seeds."""

import time
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, cast

import numpy as np

from loopwright.evolver.settings import Evolution
from loopwright.fronts.statistics import L9, main_effects, signal_to_noise, t_test
from loopwright.results.appraisal import Appraisal, AppraisalFigures
from loopwright.results.result import Row
from loopwright.workflows.experiments.trials import Run, Treatment, has_plans, measured, run_trials, trial_appraisal
from loopwright.workflows.multiobjective.setup import open_instance
from loopwright.workflows.options import LEVELS, Request, TuneOptions
from loopwright.workflows.setup.context import Context
from loopwright.workflows.setup.load import StudySource
from loopwright.workflows.setup.results import rounded_or_none, unread_appraisal

_TIE = 1e-6
"""Decibels."""


def tune_study(source: StudySource, request: Request, options: TuneOptions, context: Context) -> Appraisal:
    """Advice is given only once every trial has been run: with one missing, the design is not balanced."""
    instance = open_instance(source, request, replace(context, writes_files=False))
    if instance is None:
        return unread_appraisal("tune", context)
    levels, base, seeds = {**LEVELS, **(options.levels or {})}, options.evolution, options.seeds
    design = [{name: levels[name][level] for name, level in zip(levels, row, strict=True)} for row in L9]
    trials = [Treatment(f"trial {number}", base.method, _with(base, each)) for number, each in enumerate(design, 1)]
    now = time.monotonic()
    runs = run_trials(
        instance, trials, range(seeds), options.points, now + (context.clock.deadline - now) * len(L9) / (len(L9) + 2)
    )
    planned = len(L9) * seeds
    tables = {"trials": _summaries("trial", trials, runs), "runs": _run_rows(runs)}
    figures: AppraisalFigures = {}
    if len(tables["trials"]) == len(L9):
        tables["effects"] = list(_effect_rows(levels, [row["signal_to_noise"] for row in tables["trials"]], base))
        advice = {row["parameter"]: row["level"] for row in tables["effects"] if row["best"]}
        figures |= cast(AppraisalFigures, advice)
        if (tuned := _with(base, advice)) != base:
            rivals = [Treatment("tuned", base.method, tuned), Treatment("default", base.method, base)]
            checks = run_trials(instance, rivals, range(seeds, 2 * seeds), options.points, context.clock.deadline)
            tables["confirmation"] = _summaries("settings", rivals, checks)
            tables["runs"] += _run_rows(checks)
            figures["p"] = rounded_or_none(t_test(*(_responses(rival, checks) for rival in rivals))[1])
            runs, planned = runs + checks, planned + 2 * seeds
    appraisal = trial_appraisal("tune", instance, runs, planned)
    return replace(appraisal, figures={**appraisal.figures, **figures}, tables=tables)


def _with(evolution: Evolution, settings: Mapping[str, Any]) -> Evolution:
    return replace(evolution, **settings)


def _run_rows(runs: Sequence[Run]) -> list[Row]:
    if not has_plans(runs):
        return []
    return [{"settings": run.treatment, **row} for run, row in zip(runs, measured(runs), strict=True)]


def _responses(treatment: Treatment, runs: Sequence[Run]) -> list[float]:
    return [row["hypervolume"] for row in _run_rows(runs) if row["settings"] == treatment.name]


def _summaries(column: str, treatments: Sequence[Treatment], runs: Sequence[Run]) -> list[Row]:
    """A row for each treatment that has been run."""
    rows = _run_rows(runs)
    return [
        {
            column: treatment.name,
            **{name: getattr(treatment.evolution, name) for name in LEVELS},
            "hypervolume": rounded_or_none(float(np.mean(responses))),
            "signal_to_noise": rounded_or_none(signal_to_noise(responses)),
            **_standing([run for run in runs if run.treatment == treatment.name]),
        }
        for treatment in treatments
        if (responses := [row["hypervolume"] for row in rows if row["settings"] == treatment.name])
    ]


def _standing(runs: Sequence[Run]) -> Row:
    """Of some runs together: no more is proved than of the least of them."""
    gaps = [run.gap for run in runs if run.gap is not None]
    proved = all(run.status == "optimal" for run in runs)
    status = "optimal" if proved else "feasible" if has_plans(runs) else "no_solution"
    return {"status": status, "gap": max(gaps) if len(gaps) == len(runs) else None}


def _effect_rows(levels: Mapping[str, Sequence[float]], ratios: Sequence[float], base: Evolution) -> Iterator[Row]:
    """Of levels that tie, the one nearest to the present setting is best, or to the median if that is left open."""
    for (name, values), effects in zip(levels.items(), main_effects(ratios), strict=True):
        tied = [value for value, effect in zip(values, effects, strict=True) if effect >= effects.max() - _TIE]
        present = getattr(base, name)
        best = tied[int(np.abs(np.array(tied) - (np.median(values) if present is None else present)).argmin())]
        for value, effect in zip(values, effects, strict=True):
            yield {"parameter": name, "level": value, "signal_to_noise": rounded_or_none(effect), "best": value == best}
