"""Jobs in Redis: accepting, finding, listing, cancelling and deleting."""

import json
import uuid
from dataclasses import dataclass
from itertools import chain
from typing import Any, cast

from loopwright.execution.compression import compressed, decompressed
from loopwright.platform.jobs.database import PREFIX, Database, job_key
from loopwright.platform.jobs.records import (
    FORMAT,
    STATES,
    Failure,
    JobRecord,
    QueueFull,
    QuotaExceeded,
    State,
    StoreFull,
    Submission,
    UnknownFormat,
)

__all__ = [
    "FORMAT",
    "STATES",
    "Failure",
    "JobRecord",
    "QueueFull",
    "QuotaExceeded",
    "State",
    "Store",
    "StoreFull",
    "Submission",
    "UnknownFormat",
]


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
