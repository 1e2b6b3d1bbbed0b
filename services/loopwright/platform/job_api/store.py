"""What the API needs of the place where jobs are kept."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from typing import Protocol

from loopwright.platform.jobs.records import JobRecord, Submission


class JobStore(Protocol):
    """Any method may raise UnknownFormat, or a Refusal for trouble of the store's own."""

    def submit(self, submission: Submission, time_limit: float) -> tuple[str, bool]:
        """Sees that the job is carried out. Gives its id, and whether it is new. Raises QueueFull."""

    def requested(self, owner: str, request_id: str) -> JobRecord | None: ...

    def record(self, job_id: str) -> JobRecord | None: ...

    def page(self, owner: str, size: int, before: int | None = None) -> list[JobRecord]:
        """The newest jobs whose number is below `before`."""

    def order(self, job_id: str) -> bytes | None:
        """The serialised `Order`. A report is drawn from it, so it is kept for as long as the answer."""

    def result(self, job_id: str) -> bytes | None:
        """The serialised `GetJobResultResponse`."""

    def cancel(self, job_id: str) -> None: ...

    def delete(self, job_id: str) -> None: ...

    def changes(self, job_id: str) -> AbstractContextManager[Callable[[float], None]]:
        """A way to sleep until the job changes, for so many seconds at most."""
