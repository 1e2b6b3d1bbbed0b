"""Runs Python in a process of its own, and measures its time and memory."""

import contextlib
import math
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from threading import Event

import psutil

_PROJECT = Path(__file__).parents[1]
_SAMPLE_SECONDS = 0.1


@dataclass(frozen=True)
class Finished:
    exit_code: int | None
    """None where it outlived its deadline, outgrew its memory or was stopped, and so was killed."""
    output: str
    errors: str
    seconds: float
    peak_bytes: int
    """The most that the process and its children held together, sampled ten times a second."""


def run_python(
    arguments: Sequence[object], deadline: float, most_bytes: float = math.inf, stop: Event | None = None
) -> Finished:
    with (
        tempfile.TemporaryFile("w+", encoding="utf-8") as output,
        tempfile.TemporaryFile("w+", encoding="utf-8") as errors,
    ):
        start, peak, exit_code = time.monotonic(), 0, None
        child = subprocess.Popen([sys.executable, *map(str, arguments)], stdout=output, stderr=errors, cwd=_PROJECT)
        try:
            while exit_code is None and time.monotonic() - start < deadline and peak <= most_bytes:
                if stop is not None and stop.is_set():
                    break
                peak = max(peak, sum(map(_resident_bytes, _family(child.pid))))
                exit_code = _wait(child)
            seconds = time.monotonic() - start
        finally:
            if exit_code is None:
                _kill(child)
        output.seek(0)
        errors.seek(0)
        return Finished(exit_code, output.read(), errors.read(), seconds, peak)


def _wait(child: "subprocess.Popen[bytes]") -> int | None:
    # Popen.wait backs off to 50 ms between looks, which would blur a start-up time.
    end = time.monotonic() + _SAMPLE_SECONDS
    while child.poll() is None and time.monotonic() < end:
        time.sleep(0.005)
    return child.returncode


def _kill(child: "subprocess.Popen[bytes]") -> None:
    for member in _family(child.pid):
        with contextlib.suppress(psutil.NoSuchProcess):
            member.kill()
    child.wait()


def _family(pid: int) -> list[psutil.Process]:
    try:
        parent = psutil.Process(pid)
        return [parent, *parent.children(recursive=True)]
    except psutil.NoSuchProcess:
        return []


def _resident_bytes(process: psutil.Process) -> int:
    try:
        return int(process.memory_info().rss)
    except psutil.NoSuchProcess:
        return 0
