"""The news of a solve's members in the job's record: each one's latest plan, and how it stands."""

import threading
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

from redis import RedisError

from loopwright.execution.serialization import edition, from_bytes, to_bytes
from loopwright.platform.jobs.database import job_key
from loopwright.platform.jobs.scheduling import Lease
from loopwright.solver.task import Finding, Standing, Task

_PAUSE = 0.15


@dataclass(frozen=True)
class RecordExchange:
    """For the member that has this task. A search goes on without news, so none is worth failing for."""

    lease: Lease
    task: Task

    def post(self, news: Finding | Standing) -> None:
        with suppress(RedisError):
            self.lease.change("post", _name(type(news), self.task.member), to_bytes(news))

    def listen(self, ended: threading.Event) -> Iterator[Finding | Standing]:
        """What the others have posted, and then whatever they post, until `ended`."""
        others = [member for member in range(self.task.members) if member != self.task.member]
        seen: dict[str, bytes | None] = {_name(kind, member): None for kind in (Finding, Standing) for member in others}
        while not ended.is_set():
            with suppress(RedisError):
                counts = dict(zip(seen, self._read([f"{name}#" for name in seen]), strict=True))
                if fresh := [name for name in seen if counts[name] != seen[name]]:
                    yield from (from_bytes(content) for content in self._read(fresh) if content is not None)
                seen = counts
            ended.wait(_PAUSE)

    def _read(self, names: list[str]) -> list[bytes | None]:
        key = job_key(self.lease.job_id, "exchange")
        return self.lease.database.ask(lambda redis: list(redis.hmget(key, names)))


def _name(kind: type, member: int) -> str:
    """No release takes another's word for a bound."""
    return f"{edition()}.{kind.__name__}.{member}"
