"""A run that ends in an appraisal, as the terminal sees it: its progress, files and answer."""

import threading
from argparse import Namespace
from typing import cast

from loopwright.cli.concluding import conclude
from loopwright.cli.delivering import deliver
from loopwright.cli.exits import ExitCode
from loopwright.orchestrator.orders import Order
from loopwright.plans.appraisal import Appraisal
from loopwright.report.appraisal_files import check_appraisal_destination, write_appraisal
from loopwright.report.appraisal_text import appraisal_text


def appraise_and_show(order: Order, given: Namespace, started: float, stop: threading.Event) -> ExitCode:
    if given.out is not None:
        check_appraisal_destination(given.command, given.out, given.study)
    appraisal = cast(Appraisal, deliver(order, given, started, stop, writes_files=given.out is not None))
    return conclude(
        appraisal,
        given.out,
        write=lambda folder: write_appraisal(appraisal, folder, given.study),
        text=lambda: appraisal_text(appraisal),
        as_json=given.json,
        page=("page", f"{appraisal.kind}.html"),
    )
