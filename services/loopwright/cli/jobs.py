"""The `jobs` command: a platform's jobs, as their owner sees them."""

import sys
from argparse import ArgumentParser, Namespace
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING

from loopwright.cli.flags import Action, add_json, add_labels, as_path, as_whole_number
from loopwright.cli.output import BY_STATUS, ExitCode
from loopwright.cli.streams import answer, answer_json
from loopwright.problems import InvalidInput, Problem

if TYPE_CHECKING:
    from loopwright.platform.job import Job

ACTIONS = ("list", "show", "watch", "cancel", "result", "report", "workbook", "delete")


def jobs(command: ArgumentParser) -> Action:
    command.epilog = "It shows the jobs of the client whose token is in LOOPWRIGHT_TOKEN."
    actions = f"{', '.join(ACTIONS)} (default: list)"
    command.add_argument("action", metavar="ACTION", nargs="?", choices=ACTIONS, default="list", help=actions)
    command.add_argument("id", metavar="ID", nargs="?", help="of a job, for every action but list")
    command.add_argument("--server", metavar="HOST:PORT", default="127.0.0.1:50051", help="default: %(default)s")
    command.add_argument("--limit", metavar="N", type=as_whole_number, default=50, help="jobs to list (default: 50)")
    command.add_argument("--state", help="list only those queued, running, succeeded, failed or cancelled")
    command.add_argument("--workflow", help="list only those of this command, such as solve")
    add_labels(command, "list only those with this label; may be repeated")
    command.add_argument("--out", metavar="FILE", type=as_path, help="a new file for the report or the workbook")
    add_json(command)
    return _manage


def _manage(given: Namespace) -> ExitCode:
    from loopwright.cli.progress import live_progress
    from loopwright.cli.remote import progress_of
    from loopwright.platform.client import Client

    if (given.action == "list") != (given.id is None):
        message = "jobs list takes no id." if given.action == "list" else f"jobs {given.action} needs the id of a job."
        raise InvalidInput([Problem(message, suggestion='"loopwright jobs" lists them.')])
    if given.action != "list" and (given.state or given.workflow or given.label):
        raise InvalidInput([Problem("--state, --workflow and --label go only with jobs list.")])
    if given.out is not None and given.action not in ("report", "workbook"):
        raise InvalidInput([Problem("--out goes only with jobs report and jobs workbook.")])
    with Client(given.server) as client:
        if given.action == "list":
            listed = client.jobs(state=given.state, workflow=given.workflow, labels=dict(given.label))
            return _list(list(islice(listed, min(max(given.limit, 0), sys.maxsize))), as_json=given.json)
        if given.action in ("report", "workbook"):
            name, content = client._download(given.action, given.id)
            return _save(content, given.out or Path(Path(name).name), as_json=given.json)
        if given.action == "result":
            found = client.result(given.id)
            answer_json(found.to_dict())
            return BY_STATUS[found.status]
        if given.action == "delete":
            client.delete(given.id)
            if given.json:
                answer_json({"deleted": given.id})
            else:
                answer(f"Deleted job {given.id}.")
            return ExitCode.ANSWER
        job = (client.cancel if given.action == "cancel" else client.job)(given.id)
        if given.action == "watch":
            with live_progress(given.started) as on_progress:
                for job in client.watch(given.id):
                    on_progress(progress_of(job))
    if given.json:
        answer_json(job.to_dict())
    else:
        answer(*_details(job))
    if given.action != "watch":
        return ExitCode.ANSWER
    if job.state == "failed":
        return ExitCode.BAD_INPUT if job.problems else ExitCode.FAULT
    return BY_STATUS[job.status or "cancelled"]


def _save(content: bytes, path: Path, *, as_json: bool) -> ExitCode:
    try:
        with path.open("xb") as file:
            file.write(content)
    except OSError as error:
        advice = "Name a new file with --out."
        raise InvalidInput([Problem(f"Cannot write {path}: {error.strerror}.", suggestion=advice)]) from None
    if as_json:
        answer_json({"written": str(path)})
    else:
        answer(f"Wrote {path}.")
    return ExitCode.ANSWER


def _list(jobs: "list[Job]", *, as_json: bool) -> ExitCode:
    if as_json:
        answer_json({"jobs": [job.to_dict() for job in jobs]})
    elif not jobs:
        answer("There are no jobs.")
    else:
        for job in jobs:
            when = f"{job.created.astimezone():%Y-%m-%d %H:%M}"
            answer(f"{job.id}  {when}  {job.workflow:<10}  {job.state:<9}  {job.status or ''}".rstrip())
    return ExitCode.ANSWER


def _details(job: "Job") -> list[str]:
    times = {"Created": job.created, "Started": job.started, "Ended": job.ended, "Kept until": job.expires}
    facts = {
        "Job": job.id,
        "Workflow": job.workflow,
        "Labels": ", ".join(f"{name}={value}" for name, value in job.labels.items()),
        "State": job.state + (", cancelling" if job.cancel_requested and not job.done else ""),
        "Answer": job.status,
        "Units": f"{job.units_done:,} of {job.units_total:,}",
        **{name: moment and f"{moment.astimezone():%Y-%m-%d %H:%M:%S %Z}" for name, moment in times.items()},
        "Error": job.error,
    }
    return [f"{name:<11}{fact}" for name, fact in facts.items() if fact]
