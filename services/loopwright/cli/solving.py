"""A run that ends in a result, as the terminal sees it: where its files go, its progress and its answer."""

import os
import threading
from argparse import Namespace
from contextlib import suppress
from pathlib import Path
from typing import cast

from loopwright.cli.delivering import deliver
from loopwright.cli.exits import BY_STATUS, ExitCode
from loopwright.cli.refusal import invalid_result, refuse, warn
from loopwright.cli.streams import answer, answer_json, tell
from loopwright.orchestrator.answers import Answer
from loopwright.orchestrator.orders import Order
from loopwright.problems import InvalidInput
from loopwright.report.files import check_destination, write_result
from loopwright.report.terminal import explained_text, result_text


def solve_and_show(order: Order, given: Namespace, started: float, stop: threading.Event) -> ExitCode:
    study, out, as_json = given.study, given.out, given.json
    folder = out or (None if as_json else default_folder(study, order.workflow))
    if folder is not None:
        check_destination(folder, study)
    try:
        found = cast(Answer, deliver(order, given, started, stop, writes_files=folder is not None))
    except InvalidInput as invalid:
        # A script that reads the folder it named must not find the answer to an earlier study there.
        if out is not None:
            with suppress(InvalidInput):
                write_result(invalid_result(invalid.problems), None, out, study)
        raise
    # The files come first, for whoever acts on the answer. If they fail, the answer is still shown.
    try:
        if folder is not None:
            write_result(found.result, found.network, folder, study)
    except InvalidInput as unwritable:
        _show(found, order, as_json=as_json)
        return refuse(unwritable.problems, as_json=False)
    _show(found, order, as_json=as_json)
    if folder is not None:
        tell(f"Wrote {folder}. The report is {folder / 'report.html'}.")
    return BY_STATUS[found.result.status]


def default_folder(study: Path, workflow: str = "solve") -> Path:
    """`NAME-result` in the current folder, or beside the study when that is the current folder.

    A question about a result has a folder of its own name, so that its answer does not replace that result.
    """
    whole, end = Path(os.path.abspath(study)), workflow if workflow in ("baseline", "whatif", "explain") else "result"
    if not os.path.isdir(whole):
        return Path(f"{whole.stem}-{end}")
    inside = Path.cwd().is_relative_to(whole.resolve())
    return (whole.parent if inside else Path()) / f"{whole.name}-{end}"


def _show(found: Answer, order: Order, *, as_json: bool) -> None:
    warn(found.result.warnings)
    if as_json:
        answer_json(found.result.to_dict())
    else:
        text = explained_text if order.workflow == "explain" else result_text
        answer(*text(found.result, found.network).splitlines())
