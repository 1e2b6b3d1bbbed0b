"""A run that ends in an appraisal, as the terminal sees it: its progress, files and answer."""

import threading
from argparse import Namespace
from typing import cast

from loopwright.cli.delivering import deliver
from loopwright.cli.exits import BY_STATUS, ExitCode
from loopwright.cli.refusal import refuse, warn
from loopwright.cli.streams import answer, answer_json, tell
from loopwright.orchestrator.orders import Order
from loopwright.plans.appraisal import Appraisal
from loopwright.problems import InvalidInput
from loopwright.report.appraisal_files import check_appraisal_destination, write_appraisal
from loopwright.report.appraisal_text import appraisal_text


def appraise_and_show(order: Order, given: Namespace, started: float, stop: threading.Event) -> ExitCode:
    if given.out is not None:
        check_appraisal_destination(given.command, given.out, given.study)
    appraisal = cast(Appraisal, deliver(order, given, started, stop, writes_files=given.out is not None))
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
