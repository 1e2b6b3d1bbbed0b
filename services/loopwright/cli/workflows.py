"""The command of each workflow, from its declaration."""

import re
from argparse import ArgumentParser, Namespace
from functools import partial
from typing import Any

from loopwright.cli.flags import FORMS, Action, add_bom, add_json, add_labels, add_options, as_path
from loopwright.cli.interrupts import stop_on_signals
from loopwright.cli.output import ExitCode
from loopwright.problems import InvalidInput, Problem
from loopwright.workflows import catalog


def command_for(workflow: catalog.Workflow[Any], command: ArgumentParser) -> Action:
    command.epilog = workflow.note
    command.add_argument("source", metavar=workflow.source.upper(), type=as_path, help=FORMS)
    command.set_defaults(more=[], journal=None)
    if workflow is catalog.compare:
        more = "further studies, for a paired t-test"
        command.add_argument("more", metavar="STUDY", nargs="*", default=[], type=as_path, help=more)
    add_options(command, workflow.specs)
    usual = f"STUDY-{workflow.folder}; none with --json" if workflow.answer == "plans" else "none are written"
    command.add_argument("--out", metavar="DIR", type=as_path, help=f"folder for the files (default: {usual})")
    add_bom(command)
    add_json(command)
    command.add_argument("--verbose", action="store_true", help="log the search's steps to standard error")
    if workflow.resumable:
        journal = "keep the work done in this folder, and resume from it"
        command.add_argument("--journal", metavar="DIR", type=as_path, help=journal)
    command.add_argument("--server", metavar="HOST:PORT", help="have that platform do the work, as LOOPWRIGHT_TOKEN")
    add_labels(command, "with --server, a label for the job; may be repeated")
    again = "with --server: the same command with the same ID joins the job that it began"
    command.add_argument("--request-id", metavar="ID", help=again)
    return partial(_perform, workflow)


def _perform(workflow: catalog.Workflow[Any], given: Namespace) -> ExitCode:
    # First, since a stop may come while the rest is imported.
    with stop_on_signals() as stop:
        from loopwright.cli.answers import answer_order
        from loopwright.orchestrator.orders import make_order

        if given.label and given.server is None:
            raise InvalidInput([Problem("--label goes only with --server.")])
        order = make_order(workflow.name, given.source, **{name: _choice(given, name) for name in workflow.specs})
        return answer_order(order, given, stop)


def _choice(given: Namespace, name: str) -> object:
    """With --server, `job:ID` stands for that job's result."""
    value = getattr(given, name)
    takes_job = given.server is not None and name in ("baseline", "start", "result")
    if takes_job and (job := re.fullmatch("job:([0-9a-f]{32})", str(value))):
        from loopwright.cli.remote import result_there

        return result_there(given.server, job[1])
    return value
