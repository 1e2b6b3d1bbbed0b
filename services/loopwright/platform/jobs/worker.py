"""What a worker does with a task, and the heartbeat that keeps leases and takes up those of the dead."""

import logging
import math
import threading
import time
import uuid
from collections.abc import Callable
from contextlib import suppress

from redis import RedisError

from loopwright.platform.jobs.conducting import conduct
from loopwright.platform.jobs.database import AWAY, Database
from loopwright.platform.jobs.lane import Lane
from loopwright.platform.jobs.performing import perform_unit
from loopwright.platform.jobs.scheduling import LEASE_SECONDS, Lease, Schedule
from loopwright.platform.jobs.spans import traced
from loopwright.platform.jobs.store import Failure, Store, UnknownFormat
from loopwright.platform.jobs.unit_store import Withdrawn
from loopwright.problems import InvalidInput
from loopwright.rpc.logs import about_job
from loopwright.rpc.metrics import RETRIES
from loopwright.rpc.settings import PlatformSettings

_log = logging.getLogger(__name__)
_BEAT = 0.5
_GLANCE = 0.1
_URGENT_JOBS = 8
"""That a worker conducts beyond its slots."""
_JOBS_FOR_A_SLOT = 8
"""On a worker that leaves the solving to others, where a conductor mostly waits."""
_TURN = 2.0
"""Seconds after which a unit beyond the slots makes way for another urgent one."""


class Worker:
    def __init__(
        self, url: str, settings: PlatformSettings, dispatch: Callable[[], None], lease_seconds: float = LEASE_SECONDS
    ) -> None:
        self._settings, self._name, self._dispatch = settings, uuid.uuid4().hex, dispatch
        self._database = Database(url, patience=math.inf)
        self._schedule = Schedule(self._database, lease_seconds)
        self._leases: dict[Lease, float] = {}
        self._draining, self._closed = threading.Event(), threading.Event()
        slots, queues = settings.slots, settings.queues
        self._solver_slots = slots if "solver" in queues else 0
        jobs = self._solver_slots or _JOBS_FOR_A_SLOT * slots
        self._jobs = Lane([name for name in queues if name == "jobs"], jobs, jobs + _URGENT_JOBS)
        self._units = Lane([name for name in queues if name != "jobs"], slots, slots + 1)
        self.lanes = [lane for lane in (self._jobs, self._units) if lane.queues]

    def start(self) -> None:
        for chore, period in ((self._beat, _BEAT), (self._make_room, _GLANCE)):
            threading.Thread(target=self._repeat, args=(chore, period), daemon=True).start()

    def work_on(self, job_id: str, unit: str) -> bool:
        """Conducts the job or performs its unit, if that still waits. Says whether the task should be retried."""
        if (self._units if unit else self._jobs).closed:
            return True
        # If not even a failure can be stored, the lease runs out.
        with about_job(job_id), suppress(RedisError):
            if lease := self._schedule.take(job_id, unit):
                self._work(lease)
                self._dispatch()
                return lease.crashed.is_set()
        return False

    def drain(self, seconds: float) -> None:
        """Lets work under way finish within that time, and hands the rest to other workers."""
        self._draining.set()
        self._jobs.closed = True
        end = time.monotonic() + seconds
        while self._leases and time.monotonic() < end:
            # Its own jobs may have no other worker for their units.
            self._units.closed = all(lease.unit for lease in tuple(self._leases))
            time.sleep(0.05)
        self._units.closed = True
        self._closed.set()
        self._database.given_up.set()
        handing_back = threading.Thread(target=self._hand_back, daemon=True)
        handing_back.start()
        handing_back.join(self._schedule.lease_seconds / 2)

    def _hand_back(self) -> None:
        with suppress(RedisError):
            for lease in tuple(self._leases):
                lease.release()
            self._schedule.leave(self._name)
            self._dispatch()

    def _work(self, lease: Lease) -> None:
        self._leases[lease] = time.monotonic()
        try:
            if self._closed.is_set():
                lease.release()
            elif lease.unit:
                with traced(lease):
                    perform_unit(lease, self._settings)
            else:
                with traced(lease):
                    conduct(lease, self._dispatch)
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
            del self._leases[lease]

    def _repeat(self, chore: Callable[[], None], period: float) -> None:
        while not self._closed.is_set():
            try:
                chore()
            except Exception as error:
                # Without this thread the worker would go on taking work, and lose every lease.
                _log.warning("The heartbeat failed", exc_info=error)
            self._closed.wait(period)

    def _beat(self) -> None:
        for lease in tuple(self._leases):
            lease.renew()
        if self._draining.is_set():
            return
        self._schedule.attend(self._name, self._solver_slots)
        if expired := self._schedule.reap():
            RETRIES.labels("lease_expired").inc(expired)
            _log.warning("Taking up the work of a lost worker", extra={"pieces": expired})
        Store(self._database).expire()
        self._dispatch()

    def _make_room(self) -> None:
        for lane in self.lanes:
            waits = lane.taken >= lane.width and self._schedule.has_urgent(lane.queues)
            lane.open_for_urgent(waits)
            if waits and lane is self._units:
                units = {lease: since for lease, since in self._leases.copy().items() if lease.unit}
                # The newest has the least to lose, and goes on later from its draft.
                if len(units) >= lane.most and time.monotonic() - max(units.values()) > _TURN:
                    max(units, key=units.__getitem__).release()
