"""Units, drafts and answers in a job's record. A network is stored once, and a large one as its study."""

import json
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from typing import Any
from weakref import WeakValueDictionary

from loopwright.execution.compression import compressed, decompressed
from loopwright.execution.parts import Mismatch, content_of, is_expandable, part_named
from loopwright.execution.serialization import Unpackable, edition, from_bytes, to_bytes
from loopwright.execution.units import Unit
from loopwright.orchestrator.resume import Inherited
from loopwright.platform.jobs.database import job_key
from loopwright.platform.jobs.scheduling import Lease
from loopwright.solver.task import Progress

_PAUSE = 0.25


def unit_name(key: str, repeat: int) -> str:
    return f"{edition()}.{key}.{repeat}"


def key_of(name: str) -> str:
    return name.split(".")[-2]


def is_ours(name: str) -> bool:
    """Whether this release named the unit."""
    return name.startswith(f"{edition()}.")


class Withdrawn(Exception):
    """The work is no longer wanted of this worker."""


@dataclass(frozen=True)
class OfferedUnit:
    unit: Unit[Any]
    deadline: float
    """On this process's monotonic clock."""
    watched: bool
    """Its progress is the job's."""


@dataclass(frozen=True)
class UnitStore:
    lease: Lease
    _shared: set[str] = field(default_factory=set)
    _expandable: "WeakValueDictionary[str, Any]" = field(default_factory=WeakValueDictionary)
    """The networks that are on record only as their studies."""

    def offer(self, name: str, queue: str, assignment: OfferedUnit) -> None:
        ends = assignment.deadline + self._clock_offset()
        content = compressed(to_bytes((assignment.unit, ends, assignment.watched), self._share))
        if not self.lease.change("offer", queue, name, content):
            raise Withdrawn

    def assignment(self) -> OfferedUnit:
        """What the lease is for."""
        if (content := self._read("units", [self.lease.unit])[0]) is None:
            raise Withdrawn
        unit, ends, watched = from_bytes(decompressed(content), self._fetch)
        return OfferedUnit(unit, ends - self._clock_offset(), watched)

    def open_units(self) -> set[str]:
        """Those that wait or are under way."""
        self._share_whole()
        return set(self._names("units"))

    def inherit(self) -> Inherited:
        """The plans that another release left on record. The job's progress no longer counts its work."""
        stored, answered = list[tuple[str, object]](), self._names("answers")
        for part, names in (("drafts", self._names("drafts")), ("answers", answered)):
            for name in (name for name in names if not is_ours(name)):
                with suppress(Unpackable):
                    stored += [(key_of(name), each) for each in self._unpacked(part, [name]).values()]
        if stored:
            self.lease.change("note", "units_done", sum(map(is_ours, answered)))
            self.lease.change("note", "progress", json.dumps(asdict(Progress(None, None, None))))
        return Inherited(stored)

    def answers(self, names: Sequence[str]) -> dict[str, Any]:
        return self._unpacked("answers", names)

    def drafts(self, names: Sequence[str]) -> dict[str, Any]:
        return self._unpacked("drafts", names)

    def keep(self, draft: object) -> None:
        self.lease.change("keep", compressed(to_bytes(draft)))

    def answer(self, answer: object) -> None:
        self.lease.change("answer", compressed(to_bytes(answer)))

    def _names(self, part: str) -> list[str]:
        key = job_key(self.lease.job_id, part)
        return sorted(name.decode() for name in self.lease.database.ask(lambda redis: redis.hkeys(key)))

    def _unpacked(self, part: str, names: Sequence[str]) -> dict[str, Any]:
        contents = zip(names, self._read(part, names), strict=True)
        return {name: from_bytes(decompressed(content)) for name, content in contents if content is not None}

    def _read(self, part: str, names: Sequence[str]) -> list[bytes | None]:
        key = job_key(self.lease.job_id, part)
        return self.lease.database.ask(lambda redis: list(redis.hmget(key, names))) if names else []

    def _share(self, digest: str, part: Any) -> None:
        if digest not in self._shared:
            self.lease.change("share", digest, content_of(digest, part))
            self._shared.add(digest)
            if is_expandable(part):
                self._expandable[digest] = part

    def _share_whole(self) -> None:
        """Stores each network that a worker could not make from its study."""
        networks = dict(self._expandable)
        for digest, wanted in zip(networks, self._read("parts", [f"{each}.wanted" for each in networks]), strict=True):
            if wanted:
                self.lease.change("share", f"{digest}.whole", compressed(to_bytes(networks[digest])))
                del self._expandable[digest]

    def _fetch(self, digest: str) -> Any:
        try:
            return part_named(digest, lambda: self._part(digest))
        except Mismatch:
            self.lease.change("share", f"{digest}.wanted", 1)
        while self._read("parts", [f"{digest}.whole"])[0] is None:
            if self.lease.over.wait(_PAUSE):
                raise Withdrawn
        return part_named(digest, lambda: self._part(digest))

    def _part(self, digest: str) -> bytes:
        whole, usual = self._read("parts", [f"{digest}.whole", digest])
        if (content := whole or usual) is None:
            raise Withdrawn
        return content

    def _clock_offset(self) -> float:
        """Workers' clocks need not agree, so a deadline travels by Redis's."""
        seconds, micros = self.lease.database.ask(lambda redis: redis.time())
        return float(seconds + micros / 1e6 - time.monotonic())
