"""How a multi-objective workflow begins and ends: from a study to an instance, and from points to a result."""

import math
import time
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NoReturn

import numpy as np

from loopwright.execution.clock import LEAST_SEARCH, seconds_for_search
from loopwright.execution.units import SETTLED
from loopwright.plans.reporting.describe import describe_plan
from loopwright.plans.tolerance import rounded_figure
from loopwright.problems import InvalidInput, Problem
from loopwright.results.records import PayoffRow
from loopwright.results.result import PlanResult, Result, ResultKind, Status
from loopwright.results.significance import gap_of
from loopwright.solver.task import SolveStatus
from loopwright.study.expand import expand, resolve_objective
from loopwright.study.network import Network, Objective
from loopwright.study.study import Study
from loopwright.workflows.multiobjective.problem import Instance, Payoff, Point
from loopwright.workflows.options import Request
from loopwright.workflows.setup.context import Context
from loopwright.workflows.setup.load import StudySource, load_study
from loopwright.workflows.setup.results import bare_result
from loopwright.workflows.setup.starts import starts_from

MOST_OBJECTIVES = 5

_CO2_COLUMNS = (
    "co2",
    "co2_per_km",
    *(f"{at}_co2" for at in ("fixed", "opening", "closing", "shortage", "uncollected")),
)


def open_instance(source: StudySource, request: Request, context: Context) -> Instance | None:
    """It leaves time to verify and write one plan. None if the run ends while the study is read."""
    if (loaded := context.read(lambda: _load(source, request, context))) is None:
        return None
    network, objectives = loaded
    starts = starts_from(request.start, network, objectives)
    deadline = search_deadline(context, network, plans=1)
    return replace(instance_for(network, objectives, request, context, deadline), starts=starts)


def instance_for(
    network: Network, objectives: tuple[Objective, ...], request: Request, context: Context, deadline: float
) -> Instance:
    terms: dict[str, Any] = {"gap": float(request.gap), "seed": int(request.seed), "solver": request.solver}
    return Instance(network=network, objectives=objectives, context=context, deadline=deadline, **terms)


def search_deadline(context: Context, network: Network, *, plans: int) -> float:
    now = time.monotonic()
    seconds = seconds_for_search(context.clock.deadline - now, network, writes_files=context.writes_files, plans=plans)
    return now + max(seconds, LEAST_SEARCH)


def described(instance: Instance, point: Point) -> PlanResult:
    """The point's plan, verified."""
    return describe_plan(instance.network, point.plan, objectives=instance.objectives, claimed=point.values)


def payoff_rows(instance: Instance, payoff: Payoff) -> tuple[PayoffRow, ...]:
    """The payoff table as a result has it, without the rows that time did not allow."""
    names = [objective.name for objective in instance.objectives]
    rows: list[PayoffRow] = []
    for first, (objective, point) in enumerate(zip(instance.objectives, payoff.rows, strict=False)):
        if point is None:
            continue
        values = dict(zip(names, map(rounded_figure, point.values), strict=True))
        value, least = values[objective.name], _least_loss(payoff, first)
        bound = None if least is None else rounded_figure(objective.sign * min(least, objective.sign * value)) + 0.0
        gap, proved = gap_of(value, bound), payoff.status == "optimal"
        status: Status = "optimal" if proved or (gap is not None and gap <= instance.gap) else "feasible"
        row: PayoffRow = {"objective": objective.name, "values": values, "proved": proved}
        rows.append({**row, "status": status, "bound": bound, "gap": gap})
    return tuple(rows)


def _least_loss(payoff: Payoff, objective: int) -> float | None:
    """As proved with no other objective held."""
    bounds = (each.bound for each in payoff.proofs if each.weights[objective] == 1 and np.isinf(each.limits).all())
    return max(filter(math.isfinite, bounds), default=None)


def result_of(
    instance: Instance, kind: ResultKind, status: SolveStatus, warnings: Sequence[str] = (), **fields: Any
) -> Result:
    """A result with all that follows from the instance. `fields` are its others, such as `plans`."""
    ending = "cancelled" if status == "no_solution" and instance.stopped else status
    warnings = (*instance.starts.warnings, *warnings)
    result = bare_result(instance.network, instance.objectives, ending, _stop_reason(instance, status), warnings)
    distinct = tuple(dict.fromkeys(result.warnings))
    return replace(result, kind=kind, seconds=instance.context.seconds, warnings=distinct, **fields)


def _stop_reason(instance: Instance, status: SolveStatus) -> str:
    if status in SETTLED:
        return "gap" if status == "optimal" else status
    return "interrupted" if instance.stopped else "time_limit"


def _load(source: StudySource, request: Request, context: Context) -> tuple[Network, tuple[Objective, ...]]:
    study = context.crisp(load_study(source, request.settings))
    network = expand(study)
    if request.objectives is not None:
        objectives = tuple(resolve_objective(network, name) for name in request.objectives)
    else:
        objectives = objectives_to_compare(study, network)
    _check_objectives([objective.name for objective in objectives], chosen=request.objectives is not None)
    return network, objectives


def objectives_to_compare(study: Study, network: Network) -> tuple[Objective, ...]:
    """The study's own. One that names none, and counts CO2, has that as a second."""
    if not len(study.table("objectives")) and _counts_co2(study):
        return (*network.objectives, resolve_objective(network, "co2"))
    return network.objectives


def _counts_co2(study: Study) -> bool:
    return any(
        np.nan_to_num(table.numbers[column]).any()
        for table in study.tables.values()
        for column in _CO2_COLUMNS
        if column in table.numbers
    )


def _check_objectives(names: Sequence[str], *, chosen: bool) -> None:
    def refuse(message: str, suggestion: str) -> NoReturn:
        table = None if chosen else "objectives"
        raise InvalidInput([Problem(message, table, value=", ".join(names), suggestion=suggestion)])

    example = 'such as "--objectives cost,co2"'
    if repeated := [name for position, name in enumerate(names) if name in names[:position]]:
        refuse(f'The objective "{repeated[0]}" is named twice.', "Name each one once.")
    if len(names) < 2:
        only = f'there is only "{names[0]}"' if names else "none is named"
        advice = f"Give each a row in the table objectives, or name them, {example}."
        refuse(f"A trade-off needs two objectives or more, and {only}.", advice)
    if len(names) > MOST_OBJECTIVES:
        message = f"A trade-off takes at most {MOST_OBJECTIVES} objectives, and there are {len(names)}."
        refuse(message, f"Name those that matter most, {example}.")
