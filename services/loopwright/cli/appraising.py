"""`value` and `stress` as the terminal sees them: their progress, files and answer."""

import threading
from argparse import Namespace
from collections.abc import Callable
from functools import partial
from typing import TypeAlias

from loopwright.cli.exits import BY_STATUS, ExitCode
from loopwright.cli.progress import live_progress
from loopwright.cli.refusal import refuse, warn
from loopwright.cli.streams import answer, answer_json, tell
from loopwright.orchestrator.clock import Clock
from loopwright.orchestrator.pool import Pool
from loopwright.orchestrator.request import Request
from loopwright.orchestrator.stress import stress_study
from loopwright.orchestrator.value import value_study
from loopwright.orchestrator.verify import read_result
from loopwright.plans.appraisal import Appraisal
from loopwright.problems import InvalidInput
from loopwright.report.appraisal_files import check_appraisal_destination, write_appraisal
from loopwright.report.appraisal_text import appraisal_text

Appraiser: TypeAlias = Callable[..., Appraisal]
"""A workflow that still needs its runner, `clock`, `stop` and `on_step`."""


def appraise_and_show(given: Namespace, request: Request, started: float, stop: threading.Event) -> ExitCode:
    if given.command == "value":
        work: Appraiser = partial(value_study, given.study, request)
    else:
        work = partial(stress_study, given.study, read_result(given.result), given.draws, request)
    return run_and_show_appraisal(work, given, request, started, stop)


def run_and_show_appraisal(
    work: Appraiser, given: Namespace, request: Request, started: float, stop: threading.Event
) -> ExitCode:
    if given.out is not None:
        check_appraisal_destination(given.command, given.out, given.study)
    with Pool(request.cores) as pool, live_progress(started) as on_step:
        appraisal = work(pool, clock=Clock(started, request.time_limit), stop=stop, on_step=on_step)
    # The files come first, for whoever acts on the answer. If they fail, the answer is still shown.
    try:
        if given.out is not None:
            write_appraisal(appraisal, given.out, given.study)
    except InvalidInput as unwritable:
        _show(appraisal, as_json=given.json)
        return refuse(unwritable.problems, as_json=False)
    _show(appraisal, as_json=given.json)
    if given.out is not None:
        tell(f"Wrote {given.out}. The page is {given.out / f'{appraisal.kind}.html'}.")
    return BY_STATUS[appraisal.status]


def _show(appraisal: Appraisal, *, as_json: bool) -> None:
    warn(appraisal.warnings)
    if as_json:
        answer_json(appraisal.to_dict())
    else:
        answer(*appraisal_text(appraisal).splitlines())
