"""A worker's slots, the units performed in them, and the heartbeat that keeps leases and takes up those of the dead."""

import logging
import math
import threading
import time
import uuid
from collections.abc import Callable
from contextlib import suppress

from redis import RedisError

from loopwright.platform.jobs.conducting import conduct
from loopwright.platform.jobs.database import AWAY, Database, job_key
from loopwright.platform.jobs.performing import perform_unit
from loopwright.platform.jobs.scheduling import LEASE_SECONDS, SHORT_WORKFLOWS, Lease, Schedule
from loopwright.platform.jobs.spans import traced
from loopwright.platform.jobs.store import Failure, Store, UnknownFormat
from loopwright.platform.jobs.unit_store import Withdrawn
from loopwright.problems import InvalidInput
from loopwright.rpc.logs import about_job
from loopwright.rpc.metrics import RETRIES
from loopwright.rpc.settings import PlatformSettings

_log = logging.getLogger(__name__)
_BEAT = 0.5


class Worker:
    def __init__(
        self, url: str, settings: PlatformSettings, call_slots: Callable[[], None], lease_seconds: float = LEASE_SECONDS
    ) -> None:
        self.call_slots = call_slots
        self._settings, self._name = settings, uuid.uuid4().hex
        self._database = Database(url, patience=math.inf)
        self._schedule = Schedule(self._database, lease_seconds)
        self._leases: set[Lease] = set()
        self._spare = threading.Semaphore()
        self._draining, self._closed = threading.Event(), threading.Event()
        self._in_touch, self._seconds_away = time.monotonic(), 0.0

    def start(self) -> None:
        threading.Thread(target=self._keep_beating, daemon=True).start()

    def take_turn(self) -> None:
        """What a free slot does when called: one piece of work after another, while there is any."""
        self._schedule.attend(self._name, self._settings.slots)
        self._work_through(self._schedule.claim)

    def perform_units(self, job_id: str) -> None:
        while not self._closed.is_set() and (lease := self._schedule.claim_unit(job_id)):
            self._work(lease)

    def drain(self, seconds: float) -> None:
        """Lets work under way finish within that time, and hands the rest to other workers."""
        self._draining.set()
        end = time.monotonic() + seconds
        while self._leases and time.monotonic() < end:
            time.sleep(0.05)
        self._closed.set()
        self._database.given_up.set()
        for lease in tuple(self._leases):
            with suppress(RedisError):
                lease.release()
            lease.end()
        with suppress(RedisError):
            self._schedule.leave(self._name)
        self.call_slots()

    def _work_through(self, claim: Callable[[], Lease | None]) -> None:
        while not self._draining.is_set() and (lease := claim()):
            self.call_slots()
            self._work(lease)

    def _work(self, lease: Lease) -> None:
        self._leases.add(lease)
        # If the failure cannot be stored either, the lease runs out.
        with about_job(lease.job_id), suppress(RedisError):
            try:
                if self._closed.is_set():
                    lease.release()
                elif lease.unit:
                    with traced(lease):
                        perform_unit(lease, self._settings)
                else:
                    with traced(lease):
                        conduct(lease, self)
            except (Withdrawn, *AWAY):
                pass
            except InvalidInput as error:
                lease.fail(Failure(str(error), error.problems))
            except UnknownFormat as error:
                lease.fail(Failure(str(error)))
            except Exception as error:
                _log.error("The job failed", exc_info=error)
                lease.fail(Failure(f"A worker failed ({type(error).__name__}). Its log says where."))
            finally:
                self._leases.discard(lease)

    def _keep_beating(self) -> None:
        while not self._closed.is_set():
            try:
                self._beat()
            except RedisError as error:
                _log.warning("The heartbeat failed", exc_info=error)
            self._closed.wait(_BEAT)

    def _beat(self) -> None:
        for lease in tuple(self._leases):
            lease.renew()
        if self._draining.is_set():
            return
        self._schedule.attend(self._name, self._settings.slots)
        if self._seconds_away != self._database.seconds_away:
            self._in_touch, self._seconds_away = time.monotonic(), self._database.seconds_away
        # While Redis was away nobody could renew a lease, so the living get a moment to do so.
        settled = time.monotonic() - self._in_touch > self._schedule.lease_seconds / 4
        if settled and (expired := self._schedule.reap()):
            RETRIES.labels("lease_expired").inc(expired)
            _log.warning("Taking up the work of a lost worker", extra={"pieces": expired})
        Store(self._database).expire()
        self.call_slots()
        if self._is_held_up() and self._spare.acquire(blocking=False):
            threading.Thread(target=self._use_spare_slot, daemon=True).start()

    def _is_held_up(self) -> bool:
        """Whether a slot is taken by a workflow of many solves, which keeps it to its end."""
        keys = [job_key(lease.job_id) for lease in tuple(self._leases) if not lease.unit]
        short = (None, *(name.encode() for name in SHORT_WORKFLOWS))
        return self._database.ask(lambda redis: any(redis.hget(key, "workflow") not in short for key in keys))

    def _use_spare_slot(self) -> None:
        try:
            with suppress(RedisError):
                self._work_through(lambda: self._schedule.claim_brief() if self._is_held_up() else None)
        finally:
            self._spare.release()
