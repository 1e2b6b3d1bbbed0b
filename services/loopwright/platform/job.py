"""A job as its client sees it."""

from dataclasses import asdict, dataclass, field
from datetime import UTC, datetime
from typing import Any, Self

from loopwright.problems import Problem
from loopwright.rpc.conversions.fields import plain
from loopwright.rpc.conversions.problems import problems_from_messages
from loopwright.rpc.generated.v1 import orchestrator_pb2

_TIMES = {"created": "create_time", "started": "start_time", "ended": "end_time", "expires": "expire_time"}
_PLAIN = ("id", "request_id", "workflow", "state", "done", "cancel_requested", "status", "units_done", "units_total")


@dataclass(frozen=True)
class Job:
    """An order that a platform has accepted, as it stood when asked."""

    id: str
    request_id: str
    workflow: str
    state: str
    """`queued`, `running`, `succeeded`, `failed` or `cancelled`."""
    done: bool
    cancel_requested: bool
    status: str | None
    """Of the answer, once there is one."""
    units_done: int
    units_total: int
    progress: dict[str, Any]
    """`step`, `value`, `bound` and `gap`, each None until it is known."""
    created: datetime
    started: datetime | None
    ended: datetime | None
    expires: datetime | None
    error: str | None
    problems: tuple[Problem, ...]
    labels: dict[str, str] = field(default_factory=dict)

    def to_dict(self) -> dict[str, Any]:
        """Ready for JSON, with times in ISO 8601."""
        return {name: part.isoformat() if isinstance(part, datetime) else part for name, part in asdict(self).items()}

    @classmethod
    def _from_message(cls, message: orchestrator_pb2.Job) -> Self:
        present = {each.name: part for each, part in message.ListFields()}
        times: dict[str, Any] = {
            name: present[own].ToDatetime(UTC) if own in present else None for name, own in _TIMES.items()
        }
        return cls(
            **plain(message, _PLAIN),
            **times,
            progress=plain(message.progress),
            error=message.error or None,
            problems=problems_from_messages(message.problems),
            labels=dict(sorted(message.labels.items())),
        )
