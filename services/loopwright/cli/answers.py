"""An order as the terminal sees it: where it is carried out, and how its answer is written and shown."""

import hashlib
import os
import threading
import time
from argparse import Namespace
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import cast

from loopwright.cli.output import BY_STATUS, ExitCode, invalid_result, refuse, warn
from loopwright.cli.progress import live_progress
from loopwright.cli.streams import answer, answer_json, tell
from loopwright.orchestrator.orders import Order
from loopwright.problems import InvalidInput, Problem
from loopwright.results.appraisal import Appraisal
from loopwright.workflows import catalog
from loopwright.workflows.options import Request
from loopwright.workflows.setup.results import Delivery, answer_and_network


def answer_order(order: Order, given: Namespace, stop: threading.Event) -> ExitCode:
    """The files come first, for whoever acts on the answer. If they fail, the answer is still shown."""
    from loopwright.report.files import AnswerFiles, check_destination, write_answer
    from loopwright.report.terminal.text import answer_text

    study, folder, more = given.source, given.out, given.more
    has_plans = order.declaration.answer == "plans"
    if has_plans and folder is None and not given.json:
        folder = _default_folder(study, order.declaration.folder)
    for each in (study, *more) if folder is not None else ():
        check_destination(folder, each, "compare-studies" if more else order.declaration.name)
    try:
        found, network = answer_and_network(
            _across_studies(order, given, stop)
            if more
            else _deliver(order, given, stop, writes_files=has_plans and folder is not None)
        )
    except InvalidInput as invalid:
        # A script that reads the folder it named must not find the answer to an earlier study there.
        if has_plans and given.out is not None and not given.strict:
            with suppress(InvalidInput):
                write_answer(invalid_result(invalid.problems), None, folder, study)
        raise
    if found.kind == "rank" and found.status == "cancelled":
        tell("The ranking was cancelled.")
        if given.json:
            answer_json(found.to_dict())
        return BY_STATUS[found.status]

    unwritten: Sequence[Problem] = ()
    written = False
    try:
        written = folder is not None and write_answer(found, network, folder, None if more else study)
    except InvalidInput as unwritable:
        unwritten = unwritable.problems
    warn(found.warnings)
    if given.json:
        answer_json(found.to_dict())
    else:
        answer(*answer_text(found, network, explained=order.declaration is catalog.explain).splitlines())
    if unwritten:
        return refuse(unwritten, as_json=False)
    if written:
        files = AnswerFiles(found.kind)
        tell(f"Wrote {folder}. The {'page' if files.is_appraisal else 'report'} is {folder / files.page}.")
    elif folder is not None:
        tell(f"Nothing was written, and the earlier result in {folder} is as it was.")
    return BY_STATUS[found.status]


def _deliver(order: Order, given: Namespace, stop: threading.Event, *, writes_files: bool) -> Delivery:
    started, journal = given.started, given.journal
    if given.server is not None and journal is not None:
        advice = "Leave it out: a server keeps its jobs through restarts."
        raise InvalidInput([Problem("--journal does not go with --server.", suggestion=advice)])
    if given.server is None and given.request_id is not None:
        raise InvalidInput(
            [Problem("--request-id goes only with --server.", suggestion="Here, --journal resumes a run.")]
        )
    with live_progress(started, verbose=given.verbose) as on_progress:
        if given.server is not None:
            from loopwright.cli.remote import carry_out_there

            needed, labels = writes_files or not given.json, dict(given.label)
            return carry_out_there(
                order, given.server, stop, on_progress, needs_network=needed, labels=labels, request_id=given.request_id
            )
        from loopwright.orchestrator.local import carry_out_here

        return carry_out_here(
            order, started, stop, writes_files=writes_files, on_progress=on_progress, journal=journal, tell=tell
        )


def _default_folder(study: Path, end: str) -> Path:
    """`NAME-end` in the current folder, or beside the study when that is the current folder."""
    whole = Path(os.path.abspath(study))
    if not os.path.isdir(whole):
        return Path(f"{whole.stem}-{end}")
    inside = Path.cwd().is_relative_to(whole.resolve())
    return (whole.parent if inside else Path()) / f"{whole.name}-{end}"


def _across_studies(order: Order, given: Namespace, stop: threading.Event) -> Appraisal:
    from loopwright.workflows.experiments.across_studies import compare_studies

    def appraise_one(study: Path, request: Request) -> Appraisal:
        # Each study has a folder within the journal's, so that none takes another's for a stranger's.
        journal = given.journal and given.journal / f"study-{hashlib.sha256(bytes(study.resolve())).hexdigest()[:12]}"
        flags = Namespace(**vars(given) | {"journal": journal, "started": time.monotonic()})
        return cast(Appraisal, _deliver(replace(order, source=study, request=request), flags, stop, writes_files=False))

    return compare_studies([given.source, *given.more], order.request, appraise_one, given.started, stop)
