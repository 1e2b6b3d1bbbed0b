"""The functions of `import loopwright`. Each imports its work when called.

A workflow's function spells out the options of its declaration, for editors and type checkers, and passes them on.
"""

import time
from collections.abc import Iterable, Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Any, Literal, cast

from loopwright.importing.reconciliation import Reconciliation
from loopwright.problems import InvalidInput, Problem, ServerError, refuse_warnings
from loopwright.results.appraisal import Appraisal
from loopwright.results.ranking import Ranking
from loopwright.results.result import PlanResult, Result
from loopwright.tables.write import csv_marked
from loopwright.workflows import catalog
from loopwright.workflows.options import (
    CompromiseOptions,
    FrontOptions,
    GreenfieldOptions,
    RankOptions,
    Request,
    StressOptions,
)
from loopwright.workflows.setup.load import ResultSource, StudySource, read_result, refuse_if_doubtful, study_path

__all__ = ["Appraisal", "InvalidInput", "PlanResult", "Problem", "Ranking", "Reconciliation", "Result", "ServerError"]
__all__ += ["check", "defuzzify", "export", "import_orders", "verify"]
__all__ += [
    "baseline",
    "compromise",
    "explain",
    "front",
    "greenfield",
    "rank",
    "solve",
    "stress",
    "sweep",
    "value",
    "whatif",
]


def solve(
    study: StudySource,
    *,
    objective: str | None = None,
    solver: str = Request.solver,
    gap: float | str = Request.gap,
    time_limit: float = Request.time_limit,
    threads: int | None = None,
    seed: int = 0,
    fuzzy_method: str | None = None,
    alpha: float | None = None,
    baseline: ResultSource | None = None,
    start: ResultSource | None = None,
    strict: bool = False,
    out: str | PathLike[str] | None = None,
    bom: bool = False,
) -> Result:
    """Find the best plan for a study, and verify it.

    `study` is a folder of CSV files, a workbook, a JSON file, or tables by name (lists of rows, dictionaries of
    columns or data frames). `time_limit` is in seconds and covers the whole call. Files are written only if `out`
    names a folder. Bad input raises InvalidInput; a study without a plan gives a result whose `status` says why.
    With `baseline`, which is "today" or an earlier result, the plan has a table of its `savings` against that network.
    With `start`, an earlier result, the search begins from its plan, repaired if the study has changed since.
    With `strict`, a warning about the tables is bad input. With `bom`, CSV files start with the mark that Excel needs.
    """
    return _plans(catalog.solve, locals())


def check(
    study: StudySource, *, fuzzy_method: str | None = None, alpha: float | None = None, strict: bool = False
) -> list[Problem]:
    """Every error and warning in a study or an assessment. It can be used if none has the `severity` "error"."""
    from loopwright.workflows.check import checked_network, is_assessment

    try:
        if is_assessment(study):
            from loopwright.ranker.read import read_assessment

            warnings = read_assessment(study).warnings
        else:
            warnings = checked_network(study, Request(fuzzy_method=fuzzy_method, alpha=alpha).settings).warnings
        if strict:
            refuse_warnings(warnings)
        return list(warnings)
    except InvalidInput as invalid:
        return list(invalid.problems)


def import_orders(
    file: str | PathLike[str],
    study: str | PathLike[str],
    *,
    site: str,
    quantity: str,
    item: str | None = None,
    date: str | None = None,
    by: Literal["year", "quarter", "month", "week"] | None = None,
    origin: str | None = None,
    city: str | None = None,
    region: str | None = None,
    country: str | None = None,
    postcode: str | None = None,
    latitude: str | None = None,
    longitude: str | None = None,
    origin_city: str | None = None,
    origin_region: str | None = None,
    origin_country: str | None = None,
    postcodes: str | PathLike[str] | None = None,
    only: Sequence[str] = (),
    skip: Sequence[str] = (),
    credits: Sequence[str] = (),
    returns: Sequence[str] = (),
    returned_as: str | None = None,
    table: Literal["demand", "returns", "history"] = "demand",
    cluster: int | None = None,
    forecast: str | None = None,
    growth: float | str | None = None,
    cost_per_km: float | None = None,
    sheet: str | None = None,
    dates: Literal["dmy", "mdy", "ymd"] | None = None,
    decimal: Literal["point", "comma"] | None = None,
    replace: bool = False,
    strict: bool = False,
    bom: bool = False,
) -> Reconciliation:
    """Write or extend a study from the order lines in a CSV file or a workbook, and account for every line.

    The arguments from `site` to `origin_country`, other than `by`, are headings in the file; `origin` is the command's
    `--from`. `only`, `skip`, `credits` and `returns` pick lines by "COLUMN=VALUE". `forecast` is a range such as
    "2027..2036", and `growth` a yearly rate. A table is written over only with `replace`. Bad input raises
    InvalidInput, and leaves the study as it was.
    """
    options = {name: value for name, value in locals().items() if name not in ("file", "study", "bom")}
    from loopwright.importing import orders
    from loopwright.importing.request import ImportRequest

    with csv_marked(bom):
        return orders.import_orders(Path(file), Path(study), ImportRequest(**options))


def verify(
    study: StudySource,
    result: ResultSource,
    *,
    fuzzy_method: str | None = None,
    alpha: float | None = None,
    strict: bool = False,
) -> list[str]:
    """A sentence for each rule of the study that a result breaks, and none if it is sound.

    `result` is a Result, a `result.json`, the folder that holds one, or its content. Fuzzy numbers are made crisp as
    they were for the result, unless `fuzzy_method` or `alpha` says otherwise.
    """
    from loopwright.workflows.verify import verify_study

    request = Request(fuzzy_method=fuzzy_method, alpha=alpha, strict=strict)
    refuse_if_doubtful(study, request.settings, strict=strict)
    return [str(violation) for violation in verify_study(study, read_result(result), request)]


def export(
    study: StudySource,
    path: str | PathLike[str],
    *,
    objective: str | None = None,
    fuzzy_method: str | None = None,
    alpha: float | None = None,
    strict: bool = False,
) -> None:
    """Write a study's mixed-integer model to `path`, which ends in .mps or .lp."""
    from loopwright.workflows.export import export_study

    request = Request(objective=objective, fuzzy_method=fuzzy_method, alpha=alpha)
    refuse_if_doubtful(study, request.settings, strict=strict)
    export_study(study, Path(path), request)


def defuzzify(
    study: StudySource,
    path: str | PathLike[str] | None = None,
    *,
    fuzzy_method: str | None = None,
    alpha: float | None = None,
    strict: bool = False,
    bom: bool = False,
) -> dict[str, list[dict[str, str | float]]]:
    """The crisp study that `solve` solves in place of a fuzzy one, as tables that `solve` takes too.

    If `path` names a new folder, .xlsx or .json, the tables are also written there.
    """
    from loopwright.workflows.defuzzify import defuzzify_study

    settings = Request(fuzzy_method=fuzzy_method, alpha=alpha).settings
    refuse_if_doubtful(study, settings, strict=strict)
    with csv_marked(bom):
        return defuzzify_study(study, settings, None if path is None else Path(path)).tables


def value(
    study: StudySource,
    *,
    objective: str | None = None,
    gap: float | str = Request.gap,
    time_limit: float = Request.time_limit,
    threads: int | None = None,
    seed: int = 0,
    fuzzy_method: str | None = None,
    alpha: float | None = None,
    strict: bool = False,
    out: str | PathLike[str] | None = None,
    bom: bool = False,
) -> Appraisal:
    """What it is worth to plan for a study's scenarios or fuzzy numbers, and to know the scenario beforehand."""
    return _appraisal(catalog.value, locals())


def stress(
    study: StudySource,
    result: ResultSource,
    *,
    draws: int = StressOptions.draws,
    objective: str | None = None,
    gap: float | str = Request.gap,
    time_limit: float = Request.time_limit,
    threads: int | None = None,
    seed: int = 0,
    strict: bool = False,
    out: str | PathLike[str] | None = None,
    bom: bool = False,
) -> Appraisal:
    """Keep a result's sites, options and machines, and plan the rest again in Monte Carlo samples.

    The same `seed` draws the same samples for any result, so designs can be compared fairly.
    """
    return _appraisal(catalog.stress, locals())


def rank(
    assessment: StudySource,
    *,
    method: str = RankOptions.method,
    rules: str | PathLike[str] | Sequence[str | PathLike[str]] = (),
    strict: bool = False,
    out: str | PathLike[str] | None = None,
    bom: bool = False,
) -> Ranking:
    """Rank the providers of an assessment, by `fis` or `ahp-topsis`. `rules` are `.fis` files, one a dimension."""
    return _ranking(catalog.rank, locals())


def baseline(
    study: StudySource,
    result: ResultSource | None = None,
    *,
    objective: str | None = None,
    solver: str = Request.solver,
    gap: float | str = Request.gap,
    time_limit: float = Request.time_limit,
    threads: int | None = None,
    seed: int = 0,
    fuzzy_method: str | None = None,
    alpha: float | None = None,
    strict: bool = False,
    out: str | PathLike[str] | None = None,
    bom: bool = False,
) -> Result:
    """Cost today's network, or the design of an earlier `result`. `baseline["breaches"]` has the rules it breaks."""
    return _plans(catalog.baseline, locals())


def whatif(
    study: StudySource,
    *,
    outages: bool = False,
    next_best: int = 0,
    tornado: float | str | None = None,
    keep_design: bool = False,
    objective: str | None = None,
    solver: str = Request.solver,
    gap: float | str = Request.gap,
    time_limit: float = Request.time_limit,
    threads: int | None = None,
    seed: int = 0,
    fuzzy_method: str | None = None,
    alpha: float | None = None,
    strict: bool = False,
    out: str | PathLike[str] | None = None,
    bom: bool = False,
) -> Result:
    """Solve the study as it stands and each of its `whatifs`. The result's `comparison` sets them side by side."""
    return _plans(catalog.whatif, locals())


def explain(
    study: StudySource,
    result: ResultSource,
    *,
    plan: int | None = None,
    time_limit: float = Request.time_limit,
    threads: int | None = None,
    strict: bool = False,
    out: str | PathLike[str] | None = None,
    bom: bool = False,
) -> Result:
    """One plan of a result, by its number from 1, with its cost to serve, its loop and its marginal values."""
    return _plans(catalog.explain, locals())


def greenfield(
    study: StudySource,
    *,
    sites: int | None = None,
    within: float | None = None,
    share: float | str | None = None,
    hold: str | Sequence[str] = (),
    group: str = GreenfieldOptions.group,
    time_limit: float = Request.time_limit,
    seed: int = 0,
    strict: bool = False,
    out: str | PathLike[str] | None = None,
    bom: bool = False,
) -> Appraisal:
    """Propose candidate sites from where the demand and the returns are, in `tables["sites"]`.

    They are as many as `sites`, or the fewest that put a `share` of the demand `within` so many km. The sites and
    groups in `hold` serve customers too, and "existing" stands for all that start open.
    """
    return _appraisal(catalog.greenfield, locals())


def compromise(
    study: StudySource,
    *,
    method: str = CompromiseOptions.method,
    gamma: float | str | None = None,
    weights: Mapping[str, float] | None = None,
    ideals: Mapping[str, float] | None = None,
    anti_ideals: Mapping[str, float] | None = None,
    objectives: Sequence[str] | None = None,
    solver: str = Request.solver,
    gap: float | str = Request.gap,
    time_limit: float = Request.time_limit,
    threads: int | None = None,
    seed: int = 0,
    fuzzy_method: str | None = None,
    alpha: float | None = None,
    baseline: ResultSource | None = None,
    start: ResultSource | None = None,
    strict: bool = False,
    out: str | PathLike[str] | None = None,
    bom: bool = False,
) -> Result:
    """Find one plan that balances the objectives. The result has the `payoff` table, and its plan a `satisfaction`."""
    return _plans(catalog.compromise, locals())


def front(
    study: StudySource,
    *,
    method: str = FrontOptions.method,
    points: int | Literal["all"] | None = None,
    objectives: Sequence[str] | None = None,
    generations: int | None = None,
    population: int | None = None,
    crossover: float | None = None,
    mutation: float | None = None,
    islands: int | None = None,
    checkpoint: str | PathLike[str] | None = None,
    solver: str = Request.solver,
    gap: float | str = Request.gap,
    time_limit: float = Request.time_limit,
    threads: int | None = None,
    seed: int = 0,
    fuzzy_method: str | None = None,
    alpha: float | None = None,
    baseline: ResultSource | None = None,
    start: ResultSource | None = None,
    strict: bool = False,
    out: str | PathLike[str] | None = None,
    bom: bool = False,
) -> Result:
    """Find the Pareto front: plans of which none beats another on every objective, best on the first one first.

    `result.plans[result.front["knee"]]` is the recommended one. The arguments from `generations` to `checkpoint` go
    with the methods nsga2 and nrga.
    """
    return _plans(catalog.front, locals())


def sweep(
    study: StudySource,
    vary: Mapping[str, Iterable[object]] | Sequence[str],
    *,
    method: str | None = None,
    gamma: float | str | None = None,
    weights: Mapping[str, float] | None = None,
    ideals: Mapping[str, float] | None = None,
    anti_ideals: Mapping[str, float] | None = None,
    objective: str | None = None,
    objectives: Sequence[str] | None = None,
    solver: str = Request.solver,
    gap: float | str = Request.gap,
    time_limit: float = Request.time_limit,
    threads: int | None = None,
    seed: int = 0,
    fuzzy_method: str | None = None,
    alpha: float | None = None,
    strict: bool = False,
    out: str | PathLike[str] | None = None,
    bom: bool = False,
) -> Result:
    """Find a plan for each combination of the values in `vary`. The result's `cases` say which plan is whose.

    `vary` holds values by name, such as {"alpha": [0.2, 0.8]}, or the texts of the flag, such as ["alpha=0:1:0.25"].
    """
    return _plans(catalog.sweep, locals())


def _plans(workflow: catalog.Workflow[Any], arguments: Mapping[str, Any]) -> Result:
    return cast(Result, _carry_out(workflow, arguments))


def _appraisal(workflow: catalog.Workflow[Any], arguments: Mapping[str, Any]) -> Appraisal:
    return cast(Appraisal, _carry_out(workflow, arguments))


def _ranking(workflow: catalog.Workflow[Any], arguments: Mapping[str, Any]) -> Ranking:
    return cast(Ranking, _carry_out(workflow, {name: each for name, each in arguments.items() if each is not None}))


def _carry_out(workflow: catalog.Workflow[Any], arguments: Mapping[str, Any]) -> Result | Appraisal | Ranking:
    """`arguments` are those of the workflow's function. Files are written if `out` names a folder."""
    started = time.monotonic()
    from loopwright.orchestrator.local import carry_out_here
    from loopwright.orchestrator.orders import order_of
    from loopwright.report.files import check_destination, write_answer
    from loopwright.workflows.setup.results import answer_and_network

    order, out = order_of(workflow, arguments[workflow.source], arguments), arguments.get("out")
    if out is not None:
        check_destination(Path(out), study_path(order.source), workflow.name)
    answer, network = answer_and_network(carry_out_here(order, started, writes_files=out is not None))
    if out is not None:
        with csv_marked(arguments.get("bom", False)):
            write_answer(answer, network, Path(out), study_path(order.source))
    return answer
