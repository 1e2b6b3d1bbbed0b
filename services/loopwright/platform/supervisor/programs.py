"""The platform's parts as programs: what each runs, is told, and does when it is ready."""

import os
import secrets
import socket
import sys
from collections.abc import Mapping
from contextlib import ExitStack
from functools import partial

from loopwright.platform.jobs.database import AWAY, Database
from loopwright.platform.jobs.scheduling import Schedule
from loopwright.platform.redis_server import OwnRedis, trouble_with
from loopwright.platform.supervisor.supervision import Executable
from loopwright.problems import InvalidInput, Problem
from loopwright.rpc.settings import UNIT_SERVICES, PlatformSettings, join_address

LOOPBACK = "127.0.0.1"

# With -P, a file such as redis.py in the current folder is not taken for a library.
_LOOPWRIGHT = (sys.executable, "-P", "-m", "loopwright")
_FOR_THE_FRONT_DOOR = ("HOST", "TOKENS", "TOKENS_FILE", "TLS_CERT", "TLS_KEY", "TLS_CA", "ALLOW_INSECURE")


def reserve_port(held: ExitStack, host: str, port: int = 0, flag: str = "--port") -> int:
    """Keeps the port, or any free one, until `held` closes. Raises InvalidInput."""
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        listener = held.enter_context(socket.create_server((host.strip("[]"), port), family=family))
    except OSError as error:
        message = f"Cannot listen on {join_address(host, port)}: {str(error.strerror).partition(' (while')[0]}."
        raise InvalidInput([Problem(message, suggestion=f"Choose another with {flag} or --host.")]) from None
    return int(listener.getsockname()[1])


def redis_program(redis: OwnRedis) -> Executable:
    def is_ready() -> bool:
        return trouble_with(redis.url) is None

    log = redis.folder / "redis.log"
    return Executable("redis", redis.command, os.environ, is_ready, redis.folder, log, inherits=(redis.lock,))


def platform_programs(settings: PlatformSettings, workers: int, ports: Mapping[str, int]) -> list[list[Executable]]:
    """In tiers: the four services, the workers, the orchestrator. `settings.slots` is each worker's.

    The orchestrator alone faces callers. The services stay on loopback, behind a token that only the workers know.
    """
    token = secrets.token_urlsafe(32)
    outer = {**os.environ, **_variables(metrics_port="off", redis_url=settings.redis_url)}
    inner = {name: text for name, text in outer.items() if name.removeprefix("LOOPWRIGHT_") not in _FOR_THE_FRONT_DOOR}

    def server(name: str, host: str, environment: Mapping[str, str]) -> Executable:
        environment = {**environment, **_variables(host=host, port=ports[name])}
        # The orchestrator takes its port for HTTP after the one for gRPC.
        last = ports.get("http", ports[name]) if name == "orchestrator" else ports[name]
        return Executable(name, (*_LOOPWRIGHT, "serve", name), environment, partial(_listens, host, last))

    serving = inner | _variables(tokens=f"worker:{token}", slots=workers * settings.slots, redis_url="")
    addresses = {f"{name}_address": join_address(LOOPBACK, ports[name]) for name in UNIT_SERVICES}
    working = inner | _variables(token=token, slots=settings.slots, queues=",".join(settings.queues), **addresses)
    at_work = partial(_are_at_work, Schedule(Database(str(settings.redis_url))), workers)
    return [
        [server(name, LOOPBACK, serving) for name in UNIT_SERVICES],
        [Executable(f"worker-{number + 1}", (*_LOOPWRIGHT, "worker"), working, at_work) for number in range(workers)],
        [server("orchestrator", settings.host, outer | _variables(http_port=ports.get("http", "off")))],
    ]


def _variables(**settings: object) -> dict[str, str]:
    return {f"LOOPWRIGHT_{name.upper()}": str(value) for name, value in settings.items()}


def _listens(host: str, port: int) -> bool:
    host = host.strip("[]")
    try:
        socket.create_connection(({"0.0.0.0": LOOPBACK, "::": "::1"}.get(host, host), port), timeout=1).close()
    except OSError:
        return False
    return True


def _are_at_work(schedule: Schedule, workers: int) -> bool:
    """So that the first job is planned for all the slots that there are."""
    try:
        return schedule.census().workers >= workers
    except AWAY:
        return False
