"""The way to Redis: its keys, the script that changes them, and patience when it is away."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib.resources import files
from typing import Any, TypeVar

import redis
from redis.backoff import NoBackoff
from redis.retry import Retry

from loopwright.problems import InvalidInput, Problem
from loopwright.rpc.settings import PlatformSettings

T = TypeVar("T")

PREFIX = "loopwright:"
AWAY = (redis.ConnectionError, redis.TimeoutError, redis.ReadOnlyError)
SOCKET_OPTIONS: dict[str, Any] = {"socket_timeout": 10, "socket_connect_timeout": 2}
"""Unless the URL says otherwise. Without them, a silent Redis would be waited for without end."""
_PAUSE = 0.2
_SLOW = 2.0


def redis_url(settings: PlatformSettings) -> str:
    if settings.redis_url is None:
        raise InvalidInput([Problem("No Redis is named.", suggestion="Give --redis URL, or LOOPWRIGHT_REDIS_URL.")])
    return settings.redis_url


def job_key(job_id: str, part: str | None = None) -> str:
    return f"{PREFIX}job:{job_id}" + (f":{part}" if part else "")


class Database:
    """Asks again for `patience` seconds while Redis is away or full, and then raises its error."""

    def __init__(self, url: str, patience: float = 0.0) -> None:
        self._redis = redis.Redis.from_url(url, retry=Retry(NoBackoff(), 1), max_connections=10_000, **SOCKET_OPTIONS)
        self._script = self._redis.register_script((files(__package__) / "record.lua").read_text("utf-8"))
        self._patience = patience
        self._counting, self._last_missed = threading.Lock(), 0.0
        self.seconds_away = 0.0
        """About how long Redis has been waited for, in all."""
        self.given_up = threading.Event()
        """Setting it ends all patience."""

    def ask(self, question: Callable[[Any], T]) -> T:
        end = time.monotonic() + self._patience
        while True:
            began = time.monotonic()
            try:
                answer = question(self._redis)
            except (*AWAY, redis.OutOfMemoryError):
                if time.monotonic() >= end or self.given_up.wait(_PAUSE):
                    raise
                self._count_away(began)
            else:
                if time.monotonic() - began > _SLOW:
                    self._count_away(began)
                return answer

    def _count_away(self, since: float) -> None:
        with self._counting:
            now = time.monotonic()
            self.seconds_away += now - max(since, self._last_missed)
            self._last_missed = now

    def change(self, step: str, *arguments: str | bytes | float) -> Any:
        """A step of record.lua. Each may safely be repeated when its reply is lost."""
        return self.ask(lambda _: self._script(args=[step, *arguments]))

    @contextmanager
    def changes(self, job_id: str) -> Iterator[Callable[[float], None]]:
        """A way to sleep until the job changes, for so many seconds at most. Read the record after entering."""
        listener = self._redis.pubsub()

        def subscribe(_: object) -> None:
            listener.subscribe(job_key(job_id))
            listener.get_message(timeout=1.0)

        def sleep(seconds: float) -> None:
            try:
                while listener.get_message(timeout=seconds):
                    seconds = 0.0
            except AWAY:
                time.sleep(_PAUSE)

        try:
            self.ask(subscribe)
            yield sleep
        finally:
            listener.close()
