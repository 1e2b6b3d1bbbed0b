"""A platform that a benchmark starts for itself, and what it can be asked about its use of the machine."""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import psutil
import redis

from loopwright.platform.redis_server import own_redis, trouble_with
from loopwright.platform.supervisor.programs import LOOPBACK, reserve_port


@dataclass(frozen=True)
class Platform:
    address: str
    pid: int
    store: Any

    def megabytes(self) -> float:
        """Pages that the processes share count once."""
        family = psutil.Process(self.pid).children(recursive=True)
        return sum(each.memory_full_info().pss for each in (psutil.Process(self.pid), *family)) / 1e6

    def redis_use(self) -> dict[str, float]:
        facts = self.store.info()
        return {
            "commands": facts["total_commands_processed"],
            "processor ms": 1000 * (facts["used_cpu_sys"] + facts["used_cpu_user"]),
            "kB of memory": facts["used_memory"] / 1e3,
            "kB written": facts["aof_current_size"] / 1e3,
        }


@contextmanager
def own_platform(workers: int, **variables: str) -> Iterator[Platform]:
    """On a Redis with the platform's own settings, which is started here so that it can be asked for its figures.

    `variables` are settings, by their names after LOOPWRIGHT_.
    """
    plain = {name: text for name, text in os.environ.items() if not name.startswith("LOOPWRIGHT_")}
    with ExitStack() as held:
        port = reserve_port(held, LOOPBACK)
    with (
        tempfile.TemporaryDirectory() as folder,
        own_redis(Path(folder), port) as own,
        _running(own.command, cwd=own.folder),
    ):
        while trouble_with(own.url):
            time.sleep(0.05)
        flags = ["--json", "--port=0", "--metrics-port=off", f"--workers={workers}"]
        settings = plain | {"LOOPWRIGHT_REDIS_URL": own.url, "LOOPWRIGHT_LOG_LEVEL": "ERROR"}
        settings |= {f"LOOPWRIGHT_{name}": text for name, text in variables.items()}
        with _running([sys.executable, "-m", "loopwright", "serve", *flags], env=settings) as server:
            address = json.loads(server.stdout.readline())["address"]
            yield Platform(address, server.pid, redis.Redis.from_url(own.url))


@contextmanager
def _running(command: Any, **options: Any) -> Iterator[Any]:
    with subprocess.Popen(command, stdout=subprocess.PIPE, **options) as process:
        try:
            yield process
        finally:
            process.terminate()
