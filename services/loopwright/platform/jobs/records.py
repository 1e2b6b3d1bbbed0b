"""What is on record about a job, and why one may be refused, whichever store keeps it."""

import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import Literal, Self, cast, get_args

from loopwright.problems import Problem
from loopwright.solver.task import Progress

FORMAT = 2
"""Of the keys that record.lua keeps. A job's order and result are messages of the public contract.

From format 2 on, large ones are compressed.
"""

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
    """Times are seconds since 1970, by the store's clock."""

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
    stalled: bool = False
    """It has units, and all of them wait for a slot."""
    waited: float = 0.0
    """Seconds for which it was stalled before."""

    @classmethod
    def read(cls, job_id: str, stored: Mapping[bytes, bytes]) -> Self:
        fields = {name.decode(): value.decode() for name, value in stored.items()}
        if fields["format"] not in ("1", str(FORMAT)):
            raise UnknownFormat(
                f"The job's record has format {fields['format']}, and this release reads 1 and {FORMAT}."
            )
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
            expires=None if ended is None or "retention" not in fields else ended + float(fields["retention"]),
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
            stalled="stalled" in fields,
            waited=float(fields.get("waited", 0)),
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
