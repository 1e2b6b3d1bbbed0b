"""Conducting one job: running its workflow, from the start every time, and putting the answer on record."""

import logging
import math
import threading
import time
from collections.abc import Callable

from loopwright.execution.clock import LONGEST_LIMIT, Clock
from loopwright.execution.compression import compressed
from loopwright.execution.memory import IDLENESS
from loopwright.orchestrator.orders import Order, carry_out
from loopwright.platform.jobs.records import FORMAT
from loopwright.platform.jobs.runner import Delayed, RecordRunner, Stalled
from loopwright.platform.jobs.scheduling import Lease, Schedule
from loopwright.platform.jobs.store import Failure, Store
from loopwright.platform.jobs.unit_store import Withdrawn
from loopwright.rpc.channels import MAX_MESSAGE
from loopwright.rpc.conversions.answers import answer_to_message
from loopwright.rpc.conversions.orders import order_from_message
from loopwright.rpc.generated.v1 import order_pb2
from loopwright.workflows.catalog import WORKFLOWS
from loopwright.workflows.options import MAX_THREADS
from loopwright.workflows.setup.results import Answer, Delivery

_log = logging.getLogger(__name__)
_TOLERATED_SHARE = 0.2
"""Of its time limit that a job may lose to faults before it has the limit anew."""
_SECONDS_FOR_SOLVERS = 30.0
_MOST_STALLS = 3
"""Times that waiting for a slot renews the limit. Without an end to that, a job on a busy platform might have none."""


def warm_up() -> None:
    """Imports the workflows, so that no job waits for that."""
    for workflow in WORKFLOWS.values():
        _ = workflow.run


@IDLENESS.working()
def conduct(lease: Lease, dispatch: Callable[[], None]) -> None:
    """Raises InvalidInput, UnknownFormat and Withdrawn."""
    store = Store(lease.database)
    record, stored = store.record(lease.job_id), store.order(lease.job_id)
    if record is None or stored is None:
        raise Withdrawn
    _log.info("Job resumed" if record.cores else "Job started", extra={"workflow": record.workflow})
    order = order_from_message(order_pb2.Order.FromString(stored))
    del stored
    cores = record.cores or max(min(_solver_slots(lease, order), order.request.threads or MAX_THREADS), 1)
    lease.change("note", "cores", cores)
    # A job that was cancelled without a conductor first replays its record, which holds its plans.
    stop = threading.Event() if record.cancelling else lease.stop
    delivery = _deliver(order, lease, dispatch, cores, stop)
    answer = delivery.result if isinstance(delivery, Answer) else delivery
    content = answer_to_message(answer).SerializeToString()
    if len(content) > MAX_MESSAGE:
        return lease.fail(Failure(f"The answer is larger than {MAX_MESSAGE >> 20} MB. Ask for fewer plans."))
    state = "cancelled" if stop.is_set() else "succeeded"
    if not lease.over.is_set() and lease.change("finish", state, answer.status, compressed(content), FORMAT):
        _log.info("Job finished", extra={"workflow": record.workflow, "state": state})


def _solver_slots(lease: Lease, order: Order) -> int:
    """A job keeps the cores that it first plans for, so it waits a while for solvers that start after its conductor."""
    end = time.monotonic() + (0.0 if order.workflow == "rank" else _SECONDS_FOR_SOLVERS)
    while not (slots := Schedule(lease.database).census().slots) and time.monotonic() < end:
        if lease.stop.wait(0.25):
            break
    return slots


def _deliver(order: Order, lease: Lease, dispatch: Callable[[], None], cores: int, stop: threading.Event) -> Delivery:
    def tell(step: object) -> None:
        # A solve's figures are put on record by whoever performs it.
        if isinstance(step, str):
            lease.change("note", "step", step)

    limit = min(order.request.time_limit, LONGEST_LIMIT)
    tolerance, stalls = _TOLERATED_SHARE * limit, 0
    while True:
        runner = RecordRunner(lease, dispatch, cores, stop, tolerance, tolerance if stalls < _MOST_STALLS else math.inf)
        try:
            delivery = carry_out(order, runner, clock=Clock(time.monotonic(), limit), stop=stop, on_progress=tell)
            # Reading a fuzzy study has a timer of its own, which may run out while its unit waits for a slot.
            if stalls >= _MOST_STALLS or not runner.outwait_stall():
                return delivery
            stalls += 1
        except Delayed as delay:
            stalls += isinstance(delay, Stalled)
