"""Leases on work, which is either conducting a job or performing one of its units, and the count of what waits."""

import threading
import uuid
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from loopwright.platform.jobs.database import PREFIX, Database
from loopwright.platform.jobs.store import STATES, Failure, State
from loopwright.rpc.settings import QUEUES

LEASE_SECONDS = 8.0
MOST_CRASHES = 3
_SHORT_WORKFLOWS = ("solve", "compromise", "rank")
_BRIEF_SECONDS = 60.0
_VANISHED = Failure(
    f"Gave up after {MOST_CRASHES} attempts at the same work: its worker died. It may need more memory than it has."
)


def is_brief(workflow: str, time_limit: float) -> bool:
    """Whether a job may pass the long workflows of its own client."""
    return workflow in _SHORT_WORKFLOWS or time_limit <= _BRIEF_SECONDS


@dataclass(frozen=True, eq=False)
class Lease:
    """The right to do one piece of work. Once it is lost, nothing done through it reaches the record."""

    database: Database
    job_id: str
    unit: str
    """Empty for conducting the job."""
    token: str
    seconds: float
    credit: float = 0.0
    """Seconds to add to a unit's deadline, for which its job has waited for a slot."""
    stop: threading.Event = field(default_factory=threading.Event)
    """The work should end: the lease is over, or the job that it conducts is cancelled."""
    over: threading.Event = field(default_factory=threading.Event)
    crashed: threading.Event = field(default_factory=threading.Event)
    """Its task is to be retried."""

    def change(self, step: str, *arguments: str | bytes | float) -> bool:
        """One of the `held` steps of record.lua. False if the lease is lost."""
        held = bool(self.database.change(step, f"{self.job_id}|{self.unit}", self.token, *arguments))
        if not held:
            self.end()
        return held

    def renew(self) -> None:
        standing = self.database.change("renew", f"{self.job_id}|{self.unit}", self.token, self.seconds)
        if standing == b"lost":
            self.end()
        elif standing == b"cancelling" and not self.unit:
            self.stop.set()

    def may_start(self) -> bool:
        """False while this is a unit's last attempt, and another's is under way at the same service."""
        return bool(self.database.change("may_start", f"{self.job_id}|{self.unit}", MOST_CRASHES))

    def release(self) -> None:
        """Hands the work back for another worker, which counts as no crash."""
        self.change("release")
        self.end()

    def crash(self, cause: str) -> None:
        """The work is tried again, or the job fails if this was once too often."""
        failure = Failure(f"Gave up after {MOST_CRASHES} attempts at the same work: {cause}")
        if self.change("crash", MOST_CRASHES, failure.stored()):
            self.crashed.set()

    def fail(self, failure: Failure) -> None:
        self.change("fail", failure.stored())

    def end(self) -> None:
        self.over.set()
        self.stop.set()


@dataclass(frozen=True)
class Census:
    jobs: dict[State, int]
    waiting: int
    """Jobs and units that no slot has taken."""
    longest_wait: float
    workers: int
    slots: int
    queues: dict[str, int]
    """How many wait in each queue: `jobs`, `solver` and so on."""
    solvers: int = 0
    """The workers that serve the solver's queue."""


@dataclass(frozen=True)
class Schedule:
    database: Database
    lease_seconds: float = LEASE_SECONDS

    def take(self, job_id: str, unit: str = "") -> Lease | None:
        """None if the work does not wait: it is done, withdrawn, or another's."""
        token = uuid.uuid4().hex
        credit = self.database.change("take", f"{job_id}|{unit}", token, self.lease_seconds)
        return None if credit is None else Lease(self.database, job_id, unit, token, self.lease_seconds, float(credit))

    def has_urgent(self, queues: Sequence[str]) -> bool:
        """Celery keeps the tasks of the first priority under the queue's own name."""
        return bool(self.database.ask(lambda redis: redis.exists(*(PREFIX + queue for queue in queues))))

    def reap(self) -> int:
        """Makes tasks due again that were lost, or whose lease has run out. Says how many leases had."""
        return int(self.database.change("reap", self.lease_seconds, MOST_CRASHES, _VANISHED.stored()))

    def attend(self, worker: str, slots: int) -> None:
        """Counts a worker as alive for the length of a lease."""
        self.database.change("attend", worker, slots, self.lease_seconds)

    def leave(self, worker: str) -> None:
        self.database.change("attend", worker, 0, -1)

    def census(self) -> Census:
        def read(redis: Any) -> Any:
            together = redis.pipeline(transaction=False).time().hgetall(f"{PREFIX}states").hgetall(f"{PREFIX}slots")
            together.zcard(f"{PREFIX}waiting").zrange(f"{PREFIX}waiting", 0, 0, withscores=True)
            together.hgetall(f"{PREFIX}depths")
            return together.zrange(f"{PREFIX}workers", 0, -1, withscores=True).execute()

        (seconds, micros), states, slots, waiting, oldest, depths, workers = self.database.ask(read)
        now = seconds + micros / 1e6
        live = [int(slots.get(worker, 0)) for worker, until in workers if until > now]
        jobs = {state: int(states.get(state.encode(), 0)) for state in STATES}
        queues = {name: int(depths.get(name.encode(), 0)) for name in QUEUES}
        return Census(
            jobs,
            waiting,
            max(now - oldest[0][1], 0.0) if oldest else 0.0,
            len(live),
            sum(live),
            queues,
            sum(each > 0 for each in live),
        )
