"""A Redis of the platform's own: on loopback, behind a password, and on disk before it acknowledges a write."""

import fcntl
import os
import secrets
import shutil
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

import redis
from redis.backoff import NoBackoff
from redis.retry import Retry

from loopwright.problems import InvalidInput, Problem

_HANDOVER_SECONDS = 1.0
"""How long the Redis of a supervisor that was just killed may take to let go of the folder."""

_CONFIGURATION = """\
bind 127.0.0.1
port {port}
requirepass {password}
appendonly yes
appendfsync always
save ""
maxmemory-policy noeviction
logfile redis.log
loglevel warning
"""


@dataclass(frozen=True)
class OwnRedis:
    command: tuple[str, ...]
    folder: Path
    """Where the command must run."""
    url: str = field(repr=False)
    lock: int
    """The server inherits this descriptor, so that the folder is taken for as long as anything can write to it."""


@contextmanager
def own_redis(folder: Path, port: int) -> Iterator[OwnRedis]:
    """Takes the folder and writes the configuration. Starting the server is left to the caller."""
    program = shutil.which("redis-server") or shutil.which("valkey-server")
    if program is None:
        advice = 'Install it, as by "apt install redis-server" or "brew install redis", or name one with --redis URL.'
        raise InvalidInput([Problem("redis-server is not on the PATH.", suggestion=advice)])
    folder = folder.absolute()
    password = secrets.token_hex(24)
    configuration = folder / "redis.conf"
    with _taken(folder) as lock:
        configuration.unlink(missing_ok=True)
        configuration.touch(mode=0o600)
        configuration.write_text(_CONFIGURATION.format(port=port, password=password))
        command = (os.path.abspath(program), str(configuration))
        yield OwnRedis(command, folder, f"redis://:{password}@127.0.0.1:{port}/0", lock)


def trouble_with(url: str) -> str | None:
    """Why the Redis at `url` cannot be used just now, in words that do not give the URL's password away."""
    try:
        with redis.Redis.from_url(url, socket_timeout=2, socket_connect_timeout=2, retry=Retry(NoBackoff(), 0)) as link:
            link.ping()
    except redis.AuthenticationError:
        return "refuses the password"
    except (redis.RedisError, OSError):
        return "does not answer"
    except (ValueError, TypeError):
        return "has a URL that is not of the form redis://:PASSWORD@HOST:PORT/0"
    return None


@contextmanager
def _taken(folder: Path) -> Iterator[int]:
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        lock = os.open(folder / "lock", os.O_RDWR | os.O_CREAT, 0o600)
    except OSError as error:
        reason = "It is a file" if folder.is_file() else error.strerror
        message = f'"{folder}" cannot be the data folder: {reason}.'
        raise InvalidInput([Problem(message, suggestion="Choose another with --data.")]) from None
    try:
        deadline = time.monotonic() + _HANDOVER_SECONDS
        while not _lock(lock):
            if time.monotonic() > deadline:
                message = f'The data folder "{folder}" is in use by another "loopwright serve".'
                raise InvalidInput([Problem(message, suggestion="Stop that one, or choose another with --data.")])
            time.sleep(0.05)
        yield lock
    finally:
        os.close(lock)


def _lock(descriptor: int) -> bool:
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    return True
