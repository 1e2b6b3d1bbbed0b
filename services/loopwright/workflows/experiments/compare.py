"""The compare workflow: which method finds the better front of this study in equal time, over several seeds."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import combinations
from typing import TypeAlias

import numpy as np

from loopwright.evolver.settings import METHODS as EVOLVERS
from loopwright.fronts.statistics import additive_scores, t_test
from loopwright.results.appraisal import METRICS, Appraisal
from loopwright.results.result import Row
from loopwright.workflows.experiments.trials import Treatment, has_plans, measured, run_trials, trial_appraisal
from loopwright.workflows.multiobjective.setup import open_instance
from loopwright.workflows.options import CompareOptions, Request
from loopwright.workflows.setup.context import Context
from loopwright.workflows.setup.load import StudySource
from loopwright.workflows.setup.results import rounded_or_none, unread_appraisal

_SIGNIFICANCE = 0.05
_Test: TypeAlias = Callable[[Sequence[Row], Sequence[Row], str], tuple[float | None, float | None, float]]
"""From two methods' rows and a metric: t, p, and a figure that is positive if the first method's values are higher."""


def compare_study(source: StudySource, request: Request, options: CompareOptions, context: Context) -> Appraisal:
    """On a stop, the runs that were finished are the answer."""
    instance = open_instance(source, request, replace(context, writes_files=False))
    if instance is None:
        return unread_appraisal("compare", context)
    treatments = [
        Treatment(
            method, method, replace(options.evolution, method=method) if method in EVOLVERS else options.evolution
        )
        for method in options.methods
    ]
    runs = run_trials(instance, treatments, range(options.seeds), options.points, context.clock.deadline)
    tables = {}
    if has_plans(runs):
        rows: list[Row] = [{"method": run.treatment, **row} for run, row in zip(runs, measured(runs), strict=True)]
        by_method = {name: own for name in options.methods if (own := [row for row in rows if row["method"] == name])}
        tables = {
            "methods": ranked_means(by_method),
            "tests": list(pairwise_tests(by_method)),
            "runs": [row for own in by_method.values() for row in own],
        }
    appraisal = trial_appraisal("compare", instance, runs, len(treatments) * options.seeds)
    untried = [name for name in options.methods if tables and all(run.treatment != name for run in runs)]
    doubts = (f"{name} had no run, so it is not known how it compares." for name in untried)
    return replace(appraisal, warnings=(*appraisal.warnings, *doubts), tables=tables)


def sample_of(rows: Sequence[Row], metric: str) -> list[float]:
    return [row[metric] for row in rows if row[metric] is not None]


def ranked_means(by_method: Mapping[str, Sequence[Row]]) -> list[Row]:
    """The mean of each metric, best method first."""
    means = np.array(
        [[np.mean(sample_of(rows, metric) or np.nan) for metric in METRICS] for rows in by_method.values()], dtype=float
    )
    scores = additive_scores(means, np.array(list(METRICS.values())))
    ranking: list[Row] = [
        {
            "method": method,
            "rank": 1 + int((scores > score).sum()),
            "score": rounded_or_none(score),
            "runs": len(rows),
            **dict(zip(METRICS, map(rounded_or_none, own), strict=True)),
        }
        for (method, rows), score, own in zip(by_method.items(), scores, means, strict=True)
    ]
    return sorted(ranking, key=lambda row: row["rank"])


def _unpaired(first: Sequence[Row], second: Sequence[Row], metric: str) -> tuple[float | None, float | None, float]:
    ours, theirs = sample_of(first, metric), sample_of(second, metric)
    return *t_test(ours, theirs), float(np.mean(ours or 0.0) - np.mean(theirs or 0.0))


def pairwise_tests(by_method: Mapping[str, Sequence[Row]], test: _Test = _unpaired) -> Iterator[Row]:
    for first, second in combinations(by_method, 2):
        for metric, more_is_better in METRICS.items():
            statistic, chance, lead = test(by_method[first], by_method[second], metric)
            better = None
            if chance is not None and chance < _SIGNIFICANCE:
                better = first if (lead > 0) == more_is_better else second
            yield {
                "first": first,
                "second": second,
                "metric": metric,
                "t": rounded_or_none(statistic),
                "p": rounded_or_none(chance),
                "better": better,
            }
