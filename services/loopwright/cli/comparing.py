"""`compare` and `tune` as the terminal sees them."""

import threading
from argparse import Namespace
from contextlib import suppress
from functools import partial

from loopwright.cli.appraising import Appraiser, run_and_show_appraisal
from loopwright.cli.exits import ExitCode
from loopwright.evolver.settings import Evolution
from loopwright.orchestrator.compare import Comparing, compare_study
from loopwright.orchestrator.request import Request
from loopwright.orchestrator.tune import Tuning, tune_study
from loopwright.plans.appraisal import PARAMETERS
from loopwright.problems import InvalidInput, Problem


def compare_and_show(given: Namespace, request: Request, started: float, stop: threading.Event) -> ExitCode:
    return run_and_show_appraisal(_workflow(given, request), given, request, started, stop)


def _workflow(given: Namespace, request: Request) -> Appraiser:
    flags = vars(given)
    settings = {name: flags[name] for name in ("method", "generations", *PARAMETERS) if flags.get(name) is not None}
    evolution = Evolution(**settings)
    if given.command == "compare":
        choice = Comparing(given.methods, given.seeds, given.points, evolution)
        return partial(compare_study, given.study, request, choice)
    levels = {name: tuple(_level(name, text) for text in texts.split(",")) for name, texts in given.levels}
    return partial(tune_study, given.study, request, Tuning(given.seeds, given.points, evolution, levels))


def _level(name: str, text: str) -> float:
    for kind in (int, float):
        with suppress(ValueError):
            return kind(text)
    raise InvalidInput([Problem(f'A level of {name} must be a number, not "{text}".', value=text)])
