"""Units, drafts and answers in a job's record. A network is stored once, however many units name it."""

import time
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any
from weakref import WeakValueDictionary

from loopwright.orchestrator.packing import from_bytes, to_bytes
from loopwright.orchestrator.units import Unit
from loopwright.platform.jobs.database import job_key
from loopwright.platform.jobs.scheduling import Lease

_in_memory: "WeakValueDictionary[str, Any]" = WeakValueDictionary()
_latest: deque[Any] = deque(maxlen=2)
"""Keeps them in memory from one unit to the next."""


class Withdrawn(Exception):
    """The work is no longer wanted of this worker."""


@dataclass(frozen=True)
class Assignment:
    unit: Unit[Any]
    deadline: float
    """On this process's monotonic clock."""
    watched: bool
    """Its progress is the job's."""


@dataclass(frozen=True)
class Parcels:
    lease: Lease
    _shared: set[str] = field(default_factory=set)

    def offer(self, name: str, place: int, assignment: Assignment) -> None:
        ends = assignment.deadline + self._clock_offset()
        content = to_bytes((assignment.unit, ends, assignment.watched), self._share)
        if not self.lease.change("offer", place, name, content):
            raise Withdrawn

    def assignment(self) -> Assignment:
        """What the lease is for."""
        if (content := self._read("units", [self.lease.unit])[0]) is None:
            raise Withdrawn
        unit, ends, watched = from_bytes(content, self._fetch)
        return Assignment(unit, ends - self._clock_offset(), watched)

    def open_units(self) -> set[str]:
        """Those that wait or are under way."""
        key = job_key(self.lease.job_id, "units")
        return {name.decode() for name in self.lease.database.ask(lambda redis: redis.hkeys(key))}

    def answers(self, names: Sequence[str]) -> dict[str, Any]:
        return self._unpacked("answers", names)

    def drafts(self, names: Sequence[str]) -> dict[str, Any]:
        return self._unpacked("drafts", names)

    def keep(self, draft: object) -> None:
        self.lease.change("keep", to_bytes(draft))

    def answer(self, answer: object) -> None:
        self.lease.change("answer", to_bytes(answer))

    def _unpacked(self, part: str, names: Sequence[str]) -> dict[str, Any]:
        contents = zip(names, self._read(part, names), strict=True)
        return {name: from_bytes(content) for name, content in contents if content is not None}

    def _read(self, part: str, names: Sequence[str]) -> list[bytes | None]:
        key = job_key(self.lease.job_id, part)
        return self.lease.database.ask(lambda redis: list(redis.hmget(key, names))) if names else []

    def _share(self, digest: str, part: Any) -> None:
        if digest not in self._shared:
            _in_memory[digest] = part
            self.lease.change("share", digest, to_bytes(part))
            self._shared.add(digest)

    def _fetch(self, digest: str) -> Any:
        if (part := _in_memory.get(digest)) is None:
            if (content := self._read("parts", [digest])[0]) is None:
                raise Withdrawn
            part = _in_memory[digest] = from_bytes(content)
            _latest.append(part)
        return part

    def _clock_offset(self) -> float:
        """Workers' clocks need not agree, so a deadline travels by Redis's."""
        seconds, micros = self.lease.database.ask(lambda redis: redis.time())
        return float(seconds + micros / 1e6 - time.monotonic())
