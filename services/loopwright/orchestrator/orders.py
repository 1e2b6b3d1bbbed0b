"""An order says what is asked. The command line, Python and the platform all carry it out here."""

import math
import threading
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from typing import Any

from loopwright.defuzzifier.crisp import defuzzify
from loopwright.execution.clock import Clock, finish_within
from loopwright.execution.units import UNWATCHED, Runner, Unit, UnitContext, Watch
from loopwright.options import OptionSet
from loopwright.problems import InvalidInput, Problem, refusal, refuse_warnings
from loopwright.solver.task import Progress
from loopwright.study.expand import expand
from loopwright.workflows import catalog
from loopwright.workflows.catalog import WORKFLOWS, Workflow
from loopwright.workflows.options import BaselineOptions, GreenfieldOptions, RankOptions, Request, ResultOptions
from loopwright.workflows.postprocess import finished
from loopwright.workflows.setup.context import Context
from loopwright.workflows.setup.load import StudySource, load_network, load_study
from loopwright.workflows.setup.results import Answer, Delivery

_SHARE_FOR_TODAY = 0.25


@dataclass(frozen=True, kw_only=True)
class Order:
    workflow: str
    source: StudySource
    """The study or assessment. An order that travels has `RawTables` here: see `portable`."""
    options: OptionSet
    """Of the class that the workflow declares."""
    request: Request = field(default_factory=Request)

    @property
    def declaration(self) -> Workflow[Any]:
        return WORKFLOWS[self.workflow]


def make_order(workflow: str, source: StudySource, /, **keywords: Any) -> Order:
    """From a workflow's name and options, as flags or a client give them. None is the default. Raises InvalidInput."""
    if workflow not in WORKFLOWS:
        raise InvalidInput([refusal("The workflow", workflow, f"one of {', '.join(WORKFLOWS)}")])
    known = [*WORKFLOWS[workflow].specs, *WORKFLOWS[workflow].tolerated]
    if strays := [name for name in keywords if name not in known]:
        raise InvalidInput(_stray(workflow, name, known) for name in strays)
    return order_of(WORKFLOWS[workflow], source, {name: each for name, each in keywords.items() if each is not None})


def order_of(workflow: Workflow[Any], source: StudySource, keywords: Mapping[str, Any]) -> Order:
    """Takes the keywords that are options, and leaves any others. Raises InvalidInput."""
    request = Request(**{name: keywords[name] for name in Request.specs() if name in keywords})
    options = workflow.options_from({name: keywords[name] for name in workflow.options.specs() if name in keywords})
    return Order(workflow=workflow.name, source=source, options=options, request=request)


def _stray(workflow: str, name: str, known: list[str]) -> Problem:
    near = get_close_matches(name, known, n=1)
    return Problem(f'{workflow} does not take "{name}".', suggestion=f'Did you mean "{near[0]}"?' if near else None)


def carry_out(
    order: Order,
    runner: Runner,
    *,
    clock: Clock,
    stop: threading.Event,
    writes_files: bool = False,
    on_progress: Callable[[Progress | str], object] | None = None,
) -> Delivery:
    """Run the workflow within the clock's limit. Setting `stop` keeps the best so far. Raises InvalidInput.

    `writes_files` leaves the caller time to write them. `on_progress` may be called from any thread.
    """
    workflow, source, request = order.declaration, order.source, order.request
    context = Context(
        runner=runner, clock=clock, stop=stop, tell=on_progress or (lambda _: None), writes_files=writes_files
    )
    if request.strict:
        # No time limit may let a study pass the strict check unread.
        refuse_warnings(finish_within(math.inf, stop, lambda: input_warnings(order)) or ())
    today = None
    if request.baseline is not None and workflow.answer == "plans":
        brief = replace(context, clock=replace(clock, limit=clock.limit * _SHARE_FOR_TODAY), writes_files=False)
        today = catalog.baseline.run(source, request, BaselineOptions(result=request.baseline), brief)
    found = workflow.run(source, request, order.options, context)
    if not isinstance(found, Answer):
        return found
    if isinstance(today, Answer):
        from loopwright.workflows.analysis.baseline import with_savings

        found = replace(found, result=with_savings(found.result, today.result))
    found = replace(found, result=replace(found.result, search=context.search_rows()))
    return finished(found, source, request, context)


def input_warnings(order: Order) -> tuple[Problem, ...]:
    """Of the tables, as far as the workflow reads them. Raises InvalidInput."""
    if isinstance(order.options, RankOptions):
        from loopwright.ranker.read import read_assessment

        return read_assessment(order.source, order.options.rules).warnings
    if isinstance(order.options, GreenfieldOptions):
        from loopwright.workflows.greenfield.demand_points import demand_points_of

        study = defuzzify(load_study(order.source, order.request.settings))
        return demand_points_of(study, order.options.hold).warnings
    if isinstance(order.options, ResultOptions):
        from loopwright.workflows.verify import study_behind

        return expand(defuzzify(study_behind(order.options.result, order.source, order.request))).warnings
    return load_network(order.source, order.request.settings).warnings


def check_order(order: Order) -> None:
    """Raises the InvalidInput that `carry_out` would raise before its first search, and solves nothing."""
    with suppress(_SearchReached):
        carry_out(order, _DryRunner(), clock=Clock(time.monotonic(), math.inf), stop=threading.Event())


class _SearchReached(Exception):
    """By its first search, a workflow has checked its input."""


class _DryRunner:
    cores = 1

    def run(
        self, units: Sequence[Unit[Any]], deadline: float, stop: threading.Event, watch: Watch = UNWATCHED
    ) -> Iterator[tuple[int, Any]]:
        for position, unit in enumerate(units):
            if unit.service != "defuzzifier":
                raise _SearchReached
            yield position, unit.perform(UnitContext(deadline, stop))
