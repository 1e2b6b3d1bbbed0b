"""Jobs as their clients know them: what is on record, and accepting, finding, listing, cancelling and deleting."""

import json
import uuid
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from itertools import chain
from typing import Any, Literal, Self, cast, get_args

from loopwright.execution.compression import compressed, decompressed
from loopwright.platform.jobs.database import PREFIX, Database, job_key
from loopwright.problems import Problem
from loopwright.solver.task import Progress

FORMAT = 1
"""Of the keys that record.lua keeps. A job's order and result are stored as messages of the public contract."""

State = Literal["queued", "running", "succeeded", "failed", "cancelled"]
STATES: tuple[State, ...] = get_args(State)


class UnknownFormat(Exception):
    """The record was written by a later release."""


@dataclass(frozen=True)
class Failure:
    """Why a job failed. With `problems`, the input is at fault."""

    reason: str
    problems: tuple[Problem, ...] = ()

    def stored(self) -> str:
        return json.dumps(asdict(self))

    @classmethod
    def read(cls, text: str) -> Self:
        fields = json.loads(text)
        return cls(fields["reason"], tuple(Problem(**each) for each in fields["problems"]))


@dataclass(frozen=True)
class JobRecord:
    """Times are seconds since 1970, by Redis's clock."""

    id: str
    number: int
    """Rises with each job accepted."""
    revision: int
    """Rises with each change."""
    owner: str
    request_id: str
    workflow: str
    state: State
    cancelling: bool
    created: float
    started: float | None
    ended: float | None
    expires: float | None
    step: str
    progress: Progress | None
    units_done: int
    units_total: int
    retries: int
    delay: float
    """Seconds lost to dead workers and unreachable services."""
    status: str | None
    """Of the answer, if there is one."""
    cores: int | None
    """What the workflow first planned for. A replay plans for the same, so that it asks for the same units."""
    failure: Failure | None
    labels: Mapping[str, str] = field(default_factory=dict)
    order_digest: str = ""
    trace: str = ""
    """The W3C traceparent of the call that submitted it."""

    @classmethod
    def read(cls, job_id: str, stored: Mapping[bytes, bytes]) -> Self:
        fields = {name.decode(): value.decode() for name, value in stored.items()}
        if fields["format"] != str(FORMAT):
            raise UnknownFormat(f"The job's record has format {fields['format']}, and this release reads {FORMAT}.")
        ended = float(fields["ended"]) if "ended" in fields else None
        return cls(
            id=job_id,
            number=int(fields["number"]),
            revision=int(fields.get("revision", 0)),
            owner=fields["owner"],
            request_id=fields["request_id"],
            workflow=fields["workflow"],
            state=cast(State, fields["state"]),
            cancelling="cancelling" in fields,
            created=float(fields["created"]),
            started=float(fields["started"]) if "started" in fields else None,
            ended=ended,
            expires=None if ended is None else ended + float(fields["retention"]),
            step=fields.get("step", ""),
            progress=Progress(**json.loads(fields["progress"])) if "progress" in fields else None,
            units_done=int(fields.get("units_done", 0)),
            units_total=int(fields.get("units_total", 0)),
            delay=float(fields.get("delay", 0)),
            status=fields.get("status"),
            retries=int(fields.get("retries", 0)),
            cores=int(fields["cores"]) if "cores" in fields else None,
            failure=Failure.read(fields["failure"]) if fields.get("failure") else None,
            labels=json.loads(fields.get("labels", "{}")),
            order_digest=fields.get("order_digest", ""),
            trace=fields.get("trace", ""),
        )


class QueueFull(Exception):
    """No job is accepted just now."""


class QuotaExceeded(QueueFull):
    """The client has as many unfinished jobs as it may."""


class StoreFull(QueueFull):
    """What is left of Redis's memory is kept for the jobs that it has accepted."""


@dataclass(frozen=True)
class Submission:
    owner: str
    workflow: str
    order: bytes
    request_id: str = ""
    brief: bool = False
    labels: Mapping[str, str] = field(default_factory=dict)
    order_digest: str = ""
    trace: str = ""
    notify: bool = False
    """Its end adds its id to the sorted set `notices`."""


@dataclass(frozen=True)
class Store:
    database: Database

    def submit(
        self, submission: Submission, *, max_queue: int, retention_hours: float, max_client_jobs: int | None = None
    ) -> tuple[str, bool]:
        """The job's id, and whether it is new: an owner's repeated request id gives the earlier job.

        Raises QueueFull, which may be QuotaExceeded or StoreFull.
        """
        fresh = uuid.uuid4().hex
        optional = {
            "brief": int(submission.brief),
            "labels": json.dumps(dict(submission.labels)) if submission.labels else "",
            "order_digest": submission.order_digest,
            "trace": submission.trace,
            "notify": int(submission.notify),
        }
        fields: dict[str, Any] = {
            "format": FORMAT,
            "workflow": submission.workflow,
            "retention": retention_hours * 3600,
        }
        fields |= {name: value for name, value in optional.items() if value}
        about = (submission.owner, submission.request_id, max_queue, max_client_jobs or 0, compressed(submission.order))
        job_id = self.database.change("submit", fresh, *about, *chain.from_iterable(fields.items()))
        if job_id == b"queue":
            raise QueueFull(f"The queue is full, with {max_queue:,} waiting. Try again later.")
        if job_id == b"quota":
            raise QuotaExceeded(
                f"You have reached your quota of {max_client_jobs:,} unfinished jobs. Wait, or cancel one."
            )
        if job_id == b"memory":
            raise StoreFull("The job store is nearly full. Delete some jobs, or try again later.")
        return job_id.decode(), job_id.decode() == fresh

    def requested(self, owner: str, request_id: str) -> JobRecord | None:
        job_id = self.database.ask(lambda redis: redis.hget(f"{PREFIX}requests", f"{owner}|{request_id}"))
        return self.record(job_id.decode()) if job_id else None

    def record(self, job_id: str) -> JobRecord | None:
        stored = self.database.ask(lambda redis: redis.hgetall(job_key(job_id)))
        return JobRecord.read(job_id, stored) if stored else None

    def page(self, owner: str, size: int, before: int | None = None) -> list[JobRecord]:
        """The newest jobs whose number is below `before`. Jobs that come or go meanwhile shift no page."""
        records: list[JobRecord] = []
        top = "+inf" if before is None else f"({before}"
        while len(records) < size:
            found = self._numbered(owner, top, size - len(records))
            if not found:
                break
            records += filter(None, (self.record(job_id.decode()) for job_id, _ in found))
            top = f"({int(found[-1][1])}"
        return records

    def order(self, job_id: str) -> bytes | None:
        return self._value(job_key(job_id, "order"))

    def result(self, job_id: str) -> bytes | None:
        return self._value(job_key(job_id, "result"))

    def cancel(self, job_id: str) -> None:
        """A queued job ends at once, and a running one when its plans so far have been verified."""
        self.database.change("cancel", job_id)

    def delete(self, job_id: str) -> None:
        """Work under way loses its lease, and stops."""
        self.database.change("delete", job_id)

    def expire(self) -> None:
        """Deletes the jobs that ended longer ago than their retention."""
        self.database.change("expire")

    def _numbered(self, owner: str, top: str, count: int) -> list[tuple[bytes, float]]:
        key = f"{PREFIX}jobs:{owner}"
        return self.database.ask(lambda redis: list(redis.zrevrangebyscore(key, top, 0, 0, count, withscores=True)))

    def _value(self, key: str) -> bytes | None:
        content = cast(bytes | None, self.database.ask(lambda redis: redis.get(key)))
        return content and decompressed(content)
