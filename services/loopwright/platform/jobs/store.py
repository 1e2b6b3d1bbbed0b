"""Jobs as their clients know them: accepting, finding, listing, cancelling and deleting."""

import uuid
from dataclasses import dataclass
from typing import cast

from loopwright.platform.jobs.database import PREFIX, Database, job_key
from loopwright.platform.jobs.record import FORMAT, Record


class QueueFull(Exception):
    pass


@dataclass(frozen=True)
class Submission:
    owner: str
    workflow: str
    order: bytes
    request_id: str = ""
    brief: bool = False


@dataclass(frozen=True)
class Store:
    database: Database

    def submit(self, submission: Submission, *, max_queue: int, retention_hours: float) -> tuple[str, bool]:
        """The job's id, and whether it is new: an owner's repeated request id gives the earlier job."""
        fresh = uuid.uuid4().hex
        about = (submission.owner, submission.request_id, submission.workflow, int(submission.brief))
        job_id = self.database.change(
            "submit", fresh, FORMAT, *about, retention_hours * 3600, max_queue, submission.order
        )
        if not job_id:
            raise QueueFull(f"The queue is full, with {max_queue:,} waiting. Try again later.")
        return job_id.decode(), job_id.decode() == fresh

    def requested(self, owner: str, request_id: str) -> Record | None:
        job_id = self.database.ask(lambda redis: redis.hget(f"{PREFIX}requests", f"{owner}|{request_id}"))
        return self.record(job_id.decode()) if job_id else None

    def record(self, job_id: str) -> Record | None:
        stored = self.database.ask(lambda redis: redis.hgetall(job_key(job_id)))
        return Record.read(job_id, stored) if stored else None

    def page(self, owner: str, size: int, before: int | None = None) -> list[Record]:
        """The newest jobs whose number is below `before`. Jobs that come or go meanwhile shift no page."""
        records: list[Record] = []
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
        return cast(bytes | None, self.database.ask(lambda redis: redis.get(key)))
