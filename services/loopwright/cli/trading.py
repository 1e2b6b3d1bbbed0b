"""`compromise`, `front` and `sweep` as the terminal sees them."""

import threading
from argparse import Namespace
from collections.abc import Callable
from functools import partial

from loopwright.cli.exits import ExitCode
from loopwright.cli.solving import run_and_show
from loopwright.orchestrator.clock import Clock
from loopwright.orchestrator.compromising import Compromising
from loopwright.orchestrator.pool import Pool
from loopwright.orchestrator.request import Request
from loopwright.orchestrator.solve import Answer
from loopwright.orchestrator.tracing import Tracing

_COMPROMISING = ("method", "gamma", "weights", "ideals", "anti_ideals")
_EVOLVING = ("generations", "population", "crossover", "mutation", "islands", "checkpoint")


def trade_and_show(given: Namespace, request: Request, started: float, stop: threading.Event) -> ExitCode:
    workflow = _workflow(given, request)

    def work(writes_files: bool, on_step: Callable[[str], object]) -> Answer:
        with Pool(request.cores) as pool:
            clock = Clock(started, request.time_limit)
            return workflow(pool, clock=clock, stop=stop, writes_files=writes_files, on_step=on_step)

    return run_and_show(work, given.study, given.out, as_json=given.json, started=started)


def _workflow(given: Namespace, request: Request) -> Callable[..., Answer]:
    if given.command == "front":
        from loopwright.orchestrator.front import front_study

        tracing = Tracing.of(given.method, given.points, **{name: getattr(given, name) for name in _EVOLVING})
        return partial(front_study, given.study, request, tracing)
    asked = {name: getattr(given, name) for name in _COMPROMISING if getattr(given, name) is not None}
    if given.command == "compromise":
        from loopwright.orchestrator.compromise import compromise_study

        return partial(compromise_study, given.study, request, Compromising(**asked))
    from loopwright.orchestrator.sweep import sweep_study

    return partial(sweep_study, given.study, request, Compromising(**asked) if asked else None, given.vary)
