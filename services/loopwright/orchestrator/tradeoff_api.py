"""The functions of `import loopwright` that weigh objectives against each other, or vary a study."""

import threading
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any, Literal

from loopwright.orchestrator.clock import Clock
from loopwright.orchestrator.compromise import compromise_study
from loopwright.orchestrator.compromising import Compromising
from loopwright.orchestrator.front import front_study
from loopwright.orchestrator.load import StudySource, study_path
from loopwright.orchestrator.pool import Pool
from loopwright.orchestrator.request import DEFAULT_GAP, DEFAULT_TIME_LIMIT, Request
from loopwright.orchestrator.solve import Answer
from loopwright.orchestrator.sweep import sweep_study
from loopwright.orchestrator.tracing import Tracing
from loopwright.plans.result import Result
from loopwright.problems import InvalidInput, Problem
from loopwright.report.files import check_destination, write_result


def compromise(
    study: StudySource,
    *,
    method: str = "th",
    gamma: float | None = None,
    weights: Mapping[str, float] | None = None,
    ideals: Mapping[str, float] | None = None,
    anti_ideals: Mapping[str, float] | None = None,
    objectives: Sequence[str] | None = None,
    solver: str = "auto",
    gap: float = DEFAULT_GAP,
    time_limit: float = DEFAULT_TIME_LIMIT,
    threads: int | None = None,
    seed: int = 0,
    fuzzy_method: str | None = None,
    alpha: float | None = None,
    out: str | PathLike[str] | None = None,
) -> Result:
    """Find one plan that balances the objectives. The result has the `payoff` table, and its plan a `satisfaction`."""
    request = Request(None, solver, gap, time_limit, threads, seed, fuzzy_method, alpha, objectives)
    choice = Compromising(method, gamma, weights, ideals, anti_ideals)
    return _run(partial(compromise_study, study, request, choice), study, request, out)


def front(
    study: StudySource,
    *,
    method: str = "auto",
    points: int | Literal["all"] | None = None,
    objectives: Sequence[str] | None = None,
    generations: int | None = None,
    population: int | None = None,
    crossover: float | None = None,
    mutation: float | None = None,
    islands: int | None = None,
    checkpoint: str | PathLike[str] | None = None,
    solver: str = "auto",
    gap: float = DEFAULT_GAP,
    time_limit: float = DEFAULT_TIME_LIMIT,
    threads: int | None = None,
    seed: int = 0,
    fuzzy_method: str | None = None,
    alpha: float | None = None,
    out: str | PathLike[str] | None = None,
) -> Result:
    """Find plans of which none beats another on every objective, the best on the first objective first.

    `result.plans[result.front["knee"]]` is the recommended one. The arguments from `generations` to `checkpoint` go
    with the methods nsga2 and nrga.
    """
    request = Request(None, solver, gap, time_limit, threads, seed, fuzzy_method, alpha, objectives)
    choice = Tracing.of(
        method,
        points,
        generations=generations,
        population=population,
        crossover=crossover,
        mutation=mutation,
        islands=islands,
        checkpoint=checkpoint,
    )
    return _run(partial(front_study, study, request, choice), study, request, out)


def sweep(
    study: StudySource,
    vary: Mapping[str, Iterable[object]] | Sequence[str],
    *,
    method: str | None = None,
    gamma: float | None = None,
    weights: Mapping[str, float] | None = None,
    ideals: Mapping[str, float] | None = None,
    anti_ideals: Mapping[str, float] | None = None,
    objective: str | None = None,
    objectives: Sequence[str] | None = None,
    solver: str = "auto",
    gap: float = DEFAULT_GAP,
    time_limit: float = DEFAULT_TIME_LIMIT,
    threads: int | None = None,
    seed: int = 0,
    fuzzy_method: str | None = None,
    alpha: float | None = None,
    out: str | PathLike[str] | None = None,
) -> Result:
    """Find a plan for each combination of the values in `vary`. The result's `cases` say which plan is whose.

    `vary` holds values by name, such as {"alpha": [0.2, 0.8]}, or the texts of the flag, such as ["alpha=0:1:0.25"].
    """
    request = Request(objective, solver, gap, time_limit, threads, seed, fuzzy_method, alpha, objectives)
    given = {"method": method, "gamma": gamma, "weights": weights, "ideals": ideals, "anti_ideals": anti_ideals}
    asked: dict[str, Any] = {name: value for name, value in given.items() if value is not None}
    choice = Compromising(**asked) if asked else None
    return _run(partial(sweep_study, study, request, choice, _variations(vary)), study, request, out)


def _variations(vary: object) -> list[str]:
    if isinstance(vary, Mapping):
        return [f"{name}={_joined(values, ',/')}" for name, values in vary.items()]
    texts = [vary] if isinstance(vary, str) else vary
    if not isinstance(texts, list | tuple) or not all(isinstance(text, str) for text in texts):
        message = 'What to vary must be values by name, such as {"alpha": [0.2, 0.8]}.'
        raise InvalidInput([Problem(message, value=str(vary))])
    return list(texts)


def _joined(values: object, separators: str) -> str:
    """With a separator for each depth: commas part the values, and slashes the weights within one."""
    if not separators or isinstance(values, str | Mapping) or not isinstance(values, Iterable):
        return str(values)
    return separators[0].join(_joined(value, separators[1:]) for value in values)


def _run(
    workflow: Callable[..., Answer], study: StudySource, request: Request, out: str | PathLike[str] | None
) -> Result:
    clock = Clock(time.monotonic(), request.time_limit)
    if out is not None:
        check_destination(Path(out), study_path(study))
    with Pool(request.cores) as pool:
        answer = workflow(pool, clock=clock, stop=threading.Event(), writes_files=out is not None)
    if out is not None:
        write_result(answer.result, answer.network, Path(out), study_path(study))
    return answer.result
