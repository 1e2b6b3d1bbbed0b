"""Carries out the jobs of a local store one at a time, since each takes every core."""

import json
import logging
import shutil
import threading
import time
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path

from filelock import FileLock, Timeout

from loopwright.execution.memory import IDLENESS
from loopwright.orchestrator.local import carry_out_here
from loopwright.platform.jobs.records import Failure, JobRecord, UnknownFormat
from loopwright.platform.local.store import LocalJobs
from loopwright.problems import OUT_OF_MEMORY, InvalidInput
from loopwright.rpc.conversions.answers import answer_to_message
from loopwright.rpc.conversions.orders import order_from_message
from loopwright.rpc.generated.v1 import order_pb2
from loopwright.rpc.interceptor import Refusal
from loopwright.solver.task import Progress
from loopwright.workflows.setup.results import Answer

_log = logging.getLogger(__name__)
_GLANCE = 0.25
_MOST_RESUMPTIONS = 2
"""A job that takes the machine down must not do so at every start."""
_SECONDS_TO_RESUME = 30.0
"""A job that is stopped before it has reached its journal would lose the plans in it."""


class Conductor(threading.Thread):
    """Whoever holds the folder's lock conducts. So a job that it finds running was left by a process that died."""

    def __init__(self, store: LocalJobs, folder: Path, closing: threading.Event) -> None:
        """Once `closing` is set, the job under way stops and keeps its best plans. Those that wait stay queued."""
        super().__init__(name="conductor", daemon=True)
        self._store, self._closing = store, closing
        self._lock, self._journals = FileLock(folder / "conductor.lock"), folder / "journals"

    def run(self) -> None:
        while not self._closing.is_set():
            self._store.submitted.clear()
            # A store in trouble says so in its answer to each call of the page.
            with suppress(Timeout, Refusal, UnknownFormat), self._lock.acquire(blocking=False):
                while not self._closing.is_set() and (record := self._store.oldest_unfinished()):
                    self._attempt(record)
                    shutil.rmtree(self._journals, ignore_errors=True)
            self._store.submitted.wait(2 * _GLANCE)

    def _attempt(self, record: JobRecord) -> None:
        retries = record.retries + (record.state == "running")
        if retries > _MOST_RESUMPTIONS:
            reason = f"Loopwright was ended {retries} times in this run. If nobody did that, memory may have run out."
            return self._store.fail(record.id, Failure(reason))
        if not self._store.note(record.id, {"state": "running", "started": time.time(), "retries": retries}):
            return None
        try:
            return self._conduct(record.id, resumed=retries > 0)
        except InvalidInput as invalid:
            failure = Failure("The study cannot be used.", invalid.problems)
        except MemoryError:
            failure = Failure(OUT_OF_MEMORY)
        except Refusal as refusal:
            failure = Failure(str(refusal))
        except Exception as fault:
            _log.error("A job failed", exc_info=fault)
            failure = Failure(f"This is a fault in Loopwright, not in your study: {type(fault).__name__}: {fault}")
        return self._store.fail(record.id, failure)

    @IDLENESS.working()
    def _conduct(self, job_id: str, *, resumed: bool) -> None:
        if (stored := self._store.order(job_id)) is None:
            return
        started, order = time.monotonic(), order_from_message(order_pb2.Order.FromString(stored))
        # Other answers are made of many small units, which are done again in about the time that a journal takes.
        journal = self._journals if order.declaration.resumable and order.declaration.answer == "plans" else None
        relay = _Relay(self._store, job_id, self._closing, _SECONDS_TO_RESUME if resumed else 0.0)
        relay.start()
        try:
            delivery = carry_out_here(order, started, relay.stop, on_progress=relay.tell, journal=journal)
        finally:
            relay.ended.set()
            relay.join()
        answer = delivery.result if isinstance(delivery, Answer) else delivery
        content = answer_to_message(answer).SerializeToString()
        self._store.finish(job_id, "cancelled" if relay.stop.is_set() else "succeeded", answer.status, content)


class _Relay(threading.Thread):
    """Takes a run's progress to its record, and a request to stop the other way. The search never waits for a disk."""

    def __init__(self, store: LocalJobs, job_id: str, closing: threading.Event, delay: float) -> None:
        """A stop waits for the run's first news, for `delay` seconds at most."""
        super().__init__(name="relay", daemon=True)
        self._deaf_until = time.monotonic() + delay
        self._store, self._job_id, self._closing = store, job_id, closing
        self.stop, self.ended = threading.Event(), threading.Event()
        self._news: dict[str, str] = {}

    def tell(self, news: Progress | str) -> None:
        self._news |= {"step": news} if isinstance(news, str) else {"progress": json.dumps(asdict(news))}

    def run(self) -> None:
        noted: dict[str, str] = {}
        while not self.ended.wait(_GLANCE):
            with suppress(Refusal):
                if (self._news or time.monotonic() >= self._deaf_until) and self._is_to_stop():
                    self.stop.set()
                if self._news != noted:
                    self._store.note(self._job_id, noted := dict(self._news))

    def _is_to_stop(self) -> bool:
        return self._closing.is_set() or (record := self._store.record(self._job_id)) is None or record.cancelling
