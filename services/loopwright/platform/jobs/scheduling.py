"""Who does what next, and for how long it stays theirs.

Work is either conducting a job or performing one of its units. A conductor performs its job's units in its own slot,
so a job that has started is never left waiting while its time runs. Other slots help, when no new job needs them.
"""

import threading
import uuid
from dataclasses import dataclass, field
from typing import Any

from loopwright.platform.jobs.database import PREFIX, Database
from loopwright.platform.jobs.store import STATES, Failure, State

LEASE_SECONDS = 8.0
MOST_CRASHES = 3
SHORT_WORKFLOWS = ("solve", "compromise", "rank")
_BRIEF_SECONDS = 60.0
_VANISHED = Failure(
    f"Gave up after {MOST_CRASHES} attempts at the same work: its worker died. It may need more memory than it has."
)


def is_brief(workflow: str, time_limit: float) -> bool:
    """Whether a job may take a worker's spare slot, so as not to wait for the end of a long workflow."""
    return workflow in SHORT_WORKFLOWS or time_limit <= _BRIEF_SECONDS


@dataclass(frozen=True, eq=False)
class Lease:
    """The right to do one piece of work. Once it is lost, nothing done through it reaches the record."""

    database: Database
    job_id: str
    unit: str
    """Empty for conducting the job."""
    token: str
    seconds: float
    stop: threading.Event = field(default_factory=threading.Event)
    """The work should end: the lease is over, or the job that it conducts is cancelled."""
    over: threading.Event = field(default_factory=threading.Event)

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

    def release(self) -> None:
        """Hands the work back for another worker, which counts as no crash."""
        self.change("release")
        self.end()

    def crash(self, cause: str) -> None:
        """The work is tried again, or the job fails if this was once too often."""
        failure = Failure(f"Gave up after {MOST_CRASHES} attempts at the same work: {cause}")
        self.change("crash", MOST_CRASHES, failure.stored())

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


@dataclass(frozen=True)
class Schedule:
    database: Database
    lease_seconds: float = LEASE_SECONDS

    def claim(self) -> Lease | None:
        """The oldest job without a conductor, or else a unit of the job that has gone longest without help."""
        return self._claim("any")

    def claim_brief(self) -> Lease | None:
        """The oldest brief job, if no free slot has taken it for a moment."""
        return self._claim("brief")

    def claim_unit(self, job_id: str) -> Lease | None:
        return self._claim("own", job_id)

    def reap(self) -> int:
        """Puts work whose lease has run out back in the queue, and says how much."""
        return int(self.database.change("reap", self.lease_seconds, MOST_CRASHES, _VANISHED.stored()))

    def attend(self, worker: str, slots: int) -> None:
        """Counts a worker as alive for the length of a lease."""
        self.database.change("attend", worker, slots, self.lease_seconds)

    def leave(self, worker: str) -> None:
        self.database.change("attend", worker, 0, -1)

    def census(self) -> Census:
        def read(redis: Any) -> Any:
            together = redis.pipeline().time().hgetall(f"{PREFIX}states").hgetall(f"{PREFIX}slots")
            together.zcard(f"{PREFIX}waiting").zrange(f"{PREFIX}waiting", 0, 0, withscores=True)
            return together.zrange(f"{PREFIX}workers", 0, -1, withscores=True).execute()

        (seconds, micros), states, slots, waiting, oldest, workers = self.database.ask(read)
        now = seconds + micros / 1e6
        live = [int(slots[worker]) for worker, until in workers if until > now]
        jobs = {state: int(states.get(state.encode(), 0)) for state in STATES}
        return Census(
            jobs,
            waiting,
            max(now - oldest[0][1], 0.0) if oldest else 0.0,
            len(live),
            sum(live),
            {"jobs": jobs["queued"]},
        )

    def _claim(self, *scope: str) -> Lease | None:
        token = uuid.uuid4().hex
        if not (piece := self.database.change("claim", token, self.lease_seconds, *scope)):
            return None
        job_id, _, unit = piece.decode().partition("|")
        return Lease(self.database, job_id, unit, token, self.lease_seconds)
