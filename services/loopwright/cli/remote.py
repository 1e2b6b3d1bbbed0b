"""A command's order, carried out by a platform: `--server`."""

import threading
from collections.abc import Callable, Mapping
from contextlib import suppress

from loopwright.cli.streams import tell
from loopwright.orchestrator.orders import Order
from loopwright.orchestrator.portable import portable
from loopwright.platform.client import Client
from loopwright.platform.job import Job
from loopwright.problems import InvalidInput, ServerError
from loopwright.results.result import Result
from loopwright.solver.task import Progress
from loopwright.workflows.setup.load import load_network
from loopwright.workflows.setup.results import Answer, Delivery

_POLL_SECONDS = 0.05
_PATIENCE_ONCE_STOPPED = 5.0


def carry_out_there(
    order: Order,
    address: str,
    stop: threading.Event,
    on_progress: Callable[[Progress | str], object],
    *,
    needs_network: bool,
    labels: Mapping[str, str],
    request_id: str | None = None,
) -> Delivery:
    """Setting `stop` cancels the job, which keeps its best plans so far."""
    with Client(address) as client:
        study, order = order.source, portable(order)
        job = client._submit(order, study, request_id=request_id, labels=labels)
        tell(f"Job {job.id}")
        ended = threading.Event()
        threading.Thread(target=_cancel_on, args=(stop, ended, client, job.id), daemon=True).start()
        try:
            for job in client.watch(job.id):  # noqa: B020
                on_progress(progress_of(job))
        finally:
            ended.set()
        if job.problems:
            raise InvalidInput(job.problems)
        if stop.is_set() and job.status is None:
            raise KeyboardInterrupt
        answer = client._fetch(job.id)
    if not isinstance(answer, Result):
        return answer
    # A report draws on the study too, which is at hand here and need not travel back.
    return Answer(answer, load_network(order.source, order.request.settings) if needs_network else None)


def result_there(address: str, job_id: str) -> Result:
    with Client(address) as client:
        return client._result_of(job_id)


def progress_of(job: Job) -> Progress | str:
    figures = job.progress
    if figures["value"] is not None or figures["bound"] is not None:
        return Progress(figures["value"], figures["bound"], figures["gap"])
    return str(figures["step"] or job.state.capitalize())


def _cancel_on(stop: threading.Event, ended: threading.Event, client: Client, job_id: str) -> None:
    while not ended.wait(_POLL_SECONDS):
        if stop.is_set():
            # Whoever has asked to stop will not wait for a platform that is down.
            client._patience = _PATIENCE_ONCE_STOPPED
            # ValueError is gRPC's word for a channel that has just been closed.
            with suppress(ServerError, ValueError):
                client.cancel(job_id)
            return
