"""A real `loopwright serve` on free loopback ports, for tests and for them to break."""

import json
import os
import subprocess
import sys
import time
import urllib.request
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

import psutil
from prometheus_client.parser import text_string_to_metric_families

T = TypeVar("T")

LOOPWRIGHT = (sys.executable, "-m", "loopwright")


@dataclass(frozen=True)
class Platform:
    process: subprocess.Popen[str]
    address: str
    """The orchestrator's, as `--server` takes it."""
    metrics_address: str
    log: Path
    http_address: str | None = None

    def pid(self, part: str) -> int:
        """Of "redis", "orchestrator", "solver", "worker-1" and so on, as the supervisor last logged it."""
        events = [json.loads(line) for line in self.log.read_text().splitlines() if '"program_pid"' in line]
        return int([event["program_pid"] for event in events if event["program"] == part][-1])

    def metric(self, name: str, **labels: str) -> float:
        """The sum of the series that have these labels."""
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        with direct.open(f"http://{self.metrics_address}/metrics", timeout=30) as page:
            families = text_string_to_metric_families(page.read().decode())
        samples = [sample for family in families for sample in family.samples]
        return sum(each.value for each in samples if each.name == name and labels.items() <= each.labels.items())


def is_alive(process: psutil.Process) -> bool:
    """An orphan stays a zombie where nothing reaps it, as in many containers."""
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def plain_environment() -> dict[str, str]:
    """Without the developer's own settings, which could name a platform that is not the test's."""
    return {name: value for name, value in os.environ.items() if not name.startswith("LOOPWRIGHT_")}


@contextmanager
def serving(folder: Path, *flags: str, environment: Mapping[str, str] | None = None) -> Iterator[Platform]:
    """The same folder serves the same jobs again. Later flags beat the usual ones."""
    data = [] if "LOOPWRIGHT_REDIS_URL" in (environment or {}) else [f"--data={folder / 'data'}"]
    command = [*LOOPWRIGHT, "serve", "--json", "--port=0", "--metrics-port=0", *data, *flags]
    log = folder / "serve.log"
    with log.open("a") as errors:
        process = subprocess.Popen(
            command,
            stdout=subprocess.PIPE,
            stderr=errors,
            text=True,
            env={**plain_environment(), **(environment or {})},
        )
    with process:
        try:
            assert process.stdout is not None
            ready = json.loads(process.stdout.readline() or "{}")
            if "address" not in ready:
                raise RuntimeError(f"The platform did not start:\n{log.read_text()}")
            yield Platform(process, ready["address"], ready["metrics_address"], log, ready["http_address"])
        finally:
            process.terminate()
            try:
                process.wait(30)
            finally:
                process.kill()


def eventually(look: Callable[[], T], seconds: float = 60) -> T:
    """The first true answer. The limit only keeps a broken test from hanging."""
    deadline = time.monotonic() + seconds
    while not (seen := look()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"Still not so after {seconds} s.")
        time.sleep(0.02)
    return seen
