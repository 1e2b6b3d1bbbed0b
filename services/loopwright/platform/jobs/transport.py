"""Kombu's Redis transport, made to read a URL as redis-py does, keep to our prefix, and take only what has room."""

from collections.abc import Sequence
from typing import Any

from kombu.transport import redis as kombu_redis
from kombu.transport import virtual
from redis import Connection
from redis.connection import parse_url

from loopwright.platform.jobs.database import PREFIX, SOCKET_OPTIONS

PRIORITIES = tuple(range(6))
"""The lowest number goes first. record.lua gives them out."""
URGENT = PRIORITIES[:1]


class _Admission(virtual.QoS):
    """Keeps no copy of a message in Redis, which a full one would refuse. The lease brings back a lost task."""

    restore_at_shutdown = False

    def can_consume(self) -> bool:
        # What has been asked for must be read, or it would lie in the socket where no other worker sees it.
        return bool(self.channel._in_poll or self.channel.admitted())


class _Channel(kombu_redis.Channel):
    keyprefix_queue = f"{PREFIX}celery:binding.%s"
    keyprefix_binding_deadlines = f"{PREFIX}celery:binding_deadlines"
    keyprefix_binding_permanent = f"{PREFIX}celery:binding_permanent.%s"
    QoS = _Admission  # type: ignore[assignment]
    do_restore = False
    sep = "#"
    priority_steps = [*PRIORITIES]  # noqa: RUF012
    health_check_interval = 5

    def admitted(self) -> Sequence[int]:
        """The priorities that the consumer has room for."""
        return tuple(self.connection.client.transport_options["admitted"]())

    def _brpop_start(self, timeout: float | None = None) -> None:
        self.priority_steps = list(self.admitted() or URGENT)
        try:
            super()._brpop_start(timeout)  # type: ignore[no-untyped-call]
        finally:
            self.priority_steps = list(PRIORITIES)

    def _connparams(self, asynchronous: bool = False) -> dict[str, Any]:
        named = parse_url(self.connection.client.transport_options["url"])  # type: ignore[no-untyped-call]
        self.connection_class = named.pop("connection_class", Connection)
        watched = super()._connparams(asynchronous)["connection_class"]  # type: ignore[no-untyped-call]
        options = {"db": 0, **SOCKET_OPTIONS, **named, "connection_class": watched}
        if "path" not in options:
            options.setdefault("socket_keepalive", True)
        return options


class Transport(kombu_redis.Transport):
    """Its options are `url` and, for a consumer, `admitted`."""

    Channel = _Channel
