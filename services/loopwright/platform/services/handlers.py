"""What the four services do for each request. It all runs in a worker process, reading and checking included."""

import sys
import threading
import time
from collections.abc import Callable
from dataclasses import asdict, replace
from typing import Any, TypeAlias

from loopwright.cores import usable_cores
from loopwright.evolver.settings import METHODS, Evolution
from loopwright.execution.clock import Clock
from loopwright.execution.parts import Mismatch
from loopwright.execution.pool import Pool
from loopwright.execution.units import UnitContext, within_cores
from loopwright.execution.worker import serve
from loopwright.orchestrator.local import with_losses
from loopwright.orchestrator.orders import carry_out
from loopwright.platform.services.values import Solved, from_value, to_value
from loopwright.problems import InvalidInput, Problem
from loopwright.rpc.conversions.answers import progress_to_message, ranking_to_message, result_to_message
from loopwright.rpc.conversions.fields import cell_from_value, fill, given, settings_from_message
from loopwright.rpc.conversions.orders import order_from_message
from loopwright.rpc.conversions.problems import problem_to_message
from loopwright.rpc.conversions.tables import study_from_message, study_to_message
from loopwright.rpc.generated.internal.v1.units_pb2 import PerformRequest, PerformResponse
from loopwright.rpc.generated.v1 import defuzzifier_pb2, evolver_pb2, order_pb2, ranker_pb2, solver_pb2
from loopwright.solver.task import Outcome
from loopwright.study.reading.headings import known_headings
from loopwright.tables.raw import RawTables
from loopwright.tables.read import read_tables
from loopwright.workflows.defuzzify import defuzzify_numbers, defuzzify_program, defuzzify_study
from loopwright.workflows.options import Request
from loopwright.workflows.pareto.evolutionary import Milestone

_Call: TypeAlias = UnitContext[object]
"""`report` sends a response now, and `keep` one that a later one may overtake. A handler returns the last."""

_WARM = {
    "defuzzifier": (),
    "solver": ("solver.optimise", "workflows.solve", "workflows.uncertainty.recourse"),
    "evolver": ("solver.decoder.warm", "solver.formulate", "workflows.pareto.workflow"),
    "ranker": ("workflows.providers.rank",),
}
"""What each service would otherwise import during its first call."""


def _perform(request: PerformRequest, call: _Call) -> PerformResponse:
    context = UnitContext[Any](
        call.deadline,
        call.stop,
        keep=lambda draft: call.keep(lambda: _event("draft", draft())),
        report=lambda progress: call.report(_event("progress", progress)),
        hear=lambda: [from_value(news) for news in call.hear()],
    )
    try:
        answer = within_cores(from_value(request.unit), usable_cores()).perform(context)
    except Mismatch as mismatch:
        return _event("mismatch", mismatch.name)
    except InvalidInput as error:
        # A status has room for only a few of them.
        return _event("problems", error.problems)
    if isinstance(answer, Outcome):
        call.report(Solved(answer.status, answer.gap))
    return _event("answer", answer)


def _event(name: str, content: object) -> PerformResponse:
    response = PerformResponse()
    to_value(content, getattr(response, name))
    return response


def _solve(request: solver_pb2.SolveRequest, call: _Call) -> solver_pb2.SolveResponse:
    order = order_pb2.Order(study=request.study, options=request.options, solve=order_pb2.SolveWorkflow())
    result = _deliver(
        order, lambda step: call.report(solver_pb2.SolveResponse(progress=progress_to_message(step)))
    ).result
    call.report(Solved(result.status, result.plans[0].gap if result.plans else None))
    return solver_pb2.SolveResponse(result=result_to_message(result))


def _evolve(request: evolver_pb2.EvolveRequest, call: _Call) -> evolver_pb2.EvolveResponse:
    def tell(step: object) -> None:
        if isinstance(step, Milestone):
            generation = {"number": step.generation, "points": step.points, "best": step.best}
            call.report(fill(evolver_pb2.EvolveResponse(), {"generation": generation}))

    method = request.method if request.HasField("method") else Evolution.method
    if method not in METHODS:
        raise InvalidInput([Problem(f'The method must be {" or ".join(METHODS)}, not "{method}".', value=method)])
    front = order_pb2.FrontWorkflow(method=method, evolution=request.evolution)
    if request.HasField("points"):
        front.points = request.points
    answer = _deliver(order_pb2.Order(study=request.study, options=request.options, front=front), tell)
    return evolver_pb2.EvolveResponse(result=result_to_message(answer.result))


def _rank(request: ranker_pb2.RankRequest, _: _Call) -> ranker_pb2.RankResponse:
    rank = order_pb2.RankWorkflow(method=request.method if request.HasField("method") else None)
    ranking = _deliver(order_pb2.Order(study=request.assessment, rank=rank))
    return ranker_pb2.RankResponse(ranking=ranking_to_message(ranking))


def _deliver(message: order_pb2.Order, on_progress: Callable[[Any], object] | None = None) -> Any:
    """As the command would, but on no more cores than there are. The pool's processes die with this one."""
    started, order = time.monotonic(), order_from_message(message)
    request = replace(order.request, threads=min(order.request.cores, Request().cores))
    clock, never = Clock(started, request.time_limit), threading.Event()
    with Pool(request.cores) as pool:
        found = carry_out(replace(order, request=request), pool, clock=clock, stop=never, on_progress=on_progress)
        return with_losses(found, pool, clock)


def _defuzzify_study(
    request: defuzzifier_pb2.DefuzzifyStudyRequest, _: _Call
) -> defuzzifier_pb2.DefuzzifyStudyResponse:
    crisp = defuzzify_study(study_from_message(request.study), settings_from_message(request.settings))
    response = defuzzifier_pb2.DefuzzifyStudyResponse(
        fuzzy_numbers=crisp.fuzzy_numbers, warnings=map(problem_to_message, crisp.warnings)
    )
    study_to_message(RawTables(tuple(read_tables(crisp.tables, known_headings())[0])), response.study)
    return fill(response, {"settings": asdict(crisp.settings)})


def _defuzzify_numbers(
    request: defuzzifier_pb2.DefuzzifyNumbersRequest, _: _Call
) -> defuzzifier_pb2.DefuzzifyNumbersResponse:
    cells, settings = list(map(cell_from_value, request.numbers)), settings_from_message(request.settings)
    return defuzzifier_pb2.DefuzzifyNumbersResponse(values=defuzzify_numbers(cells, request.role, settings))


def _defuzzify_program(
    request: defuzzifier_pb2.DefuzzifyProgramRequest, _: _Call
) -> defuzzifier_pb2.DefuzzifyProgramResponse:
    for form in (*request.objectives, *request.rows):
        if len({each.name for each in form.coefficients}) < len(form.coefficients):
            raise InvalidInput([Problem(f'"{form.name}" gives a variable two coefficients.', column="coefficients")])
    program = {"objectives": list(map(given, request.objectives)), "rows": list(map(given, request.rows))}
    crisp = defuzzify_program(program, settings_from_message(request.settings))
    return fill(defuzzifier_pb2.DefuzzifyProgramResponse(), crisp)


_HANDLERS: dict[type, Callable[[Any, _Call], object]] = {
    PerformRequest: _perform,
    solver_pb2.SolveRequest: _solve,
    evolver_pb2.EvolveRequest: _evolve,
    ranker_pb2.RankRequest: _rank,
    defuzzifier_pb2.DefuzzifyStudyRequest: _defuzzify_study,
    defuzzifier_pb2.DefuzzifyNumbersRequest: _defuzzify_numbers,
    defuzzifier_pb2.DefuzzifyProgramRequest: _defuzzify_program,
}

if __name__ == "__main__":
    serve(
        lambda request, call: _HANDLERS[type(request)](request, call), [f"loopwright.{m}" for m in _WARM[sys.argv[1]]]
    )
