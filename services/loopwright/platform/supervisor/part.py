"""One supervised program, which neither outlives the supervisor nor leaves processes behind."""

import subprocess
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

_SENTINEL = ("/bin/sh", "-c", "trap '' HUP INT TERM; read -r line; kill -s KILL 0")
"""Leads the part's process group, and kills it once its input closes, which happens however the supervisor ends."""

_STEADY_SECONDS = 10.0
_LONGEST_PAUSE = 30.0


@dataclass(frozen=True)
class Program:
    name: str
    command: Sequence[str]
    environment: Mapping[str, str] = field(repr=False)
    is_ready: Callable[[], bool]
    folder: Path | None = None
    log: Path | None = None
    """Where it writes, if not to the standard streams."""
    inherits: tuple[int, ...] = ()
    """File descriptors that stay open in it."""


class Part:
    """A program in a process group of its own, so that Ctrl-C reaches only the supervisor."""

    def __init__(self, program: Program) -> None:
        self.program = program
        self._early_deaths = 0
        self.start()

    def start(self) -> None:
        self._started = time.monotonic()
        self.restart_at: float | None = None
        self._sentinel = subprocess.Popen(_SENTINEL, stdin=subprocess.PIPE, process_group=0, env={})
        self.process = subprocess.Popen(
            self.program.command,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            process_group=self._sentinel.pid,
            env=self.program.environment,
            cwd=self.program.folder,
            pass_fds=self.program.inherits,
        )

    @property
    def is_running(self) -> bool:
        return self.process.poll() is None

    def plan_restart(self) -> float:
        """Clears up after a death, and gives the pause: none at first, and longer while the part keeps dying young."""
        self.kill()
        now = time.monotonic()
        if now - self._started > _STEADY_SECONDS:
            self._early_deaths = 0
        pause = min(2.0**self._early_deaths - 1, _LONGEST_PAUSE)
        self._early_deaths = min(self._early_deaths + 1, 8)
        self.restart_at = now + pause
        return pause

    def kill(self) -> None:
        """Ends the program and all that it started."""
        if self._sentinel.returncode is None:
            self._sentinel.communicate()
        self.process.kill()
        self.process.wait()
