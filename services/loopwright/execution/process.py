"""A worker process as its parent sees it: started ahead or on demand, given one request at a time, killed at will.

Both ends of the pipes are this package, so messages are pickled. It uses `subprocess`, since `multiprocessing` would
import the caller's script again and is not allowed inside a worker pool.
"""

import logging
import os
import pickle
import queue
import subprocess
import sys
import threading
import traceback
from collections import deque
from contextlib import suppress
from copy import copy
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal, TypeAlias

MessageKind: TypeAlias = Literal["ready", "progress", "draft", "answer", "invalid", "failed", "died"]
"""`ready` comes first and `died` last. A request ends in `answer`, `invalid` (InvalidInput) or `failed` (a `Fault`)."""
Messages: TypeAlias = "queue.SimpleQueue[tuple[WorkerProcess, MessageKind, Any]]"

GRACE = 0.15
"""Seconds past its deadline in which a process may still hand in its answer."""
HURRY = "hurry"
"""The request to send each draft from now on without a pause."""
OUT_OF_MEMORY = 71
"""The exit code of a process that was refused memory."""

_REASONS = {-9: "it ran out of memory, or was killed.", OUT_OF_MEMORY: "it ran out of memory."}
# glibc then reuses the memory of large arrays. Fetching it afresh for each takes a third of the time to formulate.
_KEEP_MEMORY = {"MALLOC_MMAP_MAX_": "0", "MALLOC_TRIM_THRESHOLD_": str(2**30)}
_log = logging.getLogger("loopwright")


@dataclass(frozen=True)
class Fault:
    """An exception in a worker, since not every one survives pickling. Only its text may quote a study."""

    name: str
    text: str
    trace: list[str]

    def __str__(self) -> str:
        return f"{self.name}: {self.text}"


def trace_of(error: BaseException) -> list[str]:
    frames = traceback.extract_tb(error.__traceback__)
    return [f"{'/'.join(Path(frame.filename).parts[-2:])}:{frame.lineno} {frame.name}" for frame in frames]


@dataclass(frozen=True)
class News:
    """For the request under way, from other units."""

    content: object


@dataclass(frozen=True)
class Death:
    reason: str
    last_lines: tuple[str, ...]
    """Of standard error, since the last request. They may quote a study."""

    def __str__(self) -> str:
        return f"{self.reason} Its last output: {' | '.join(self.last_lines)}" if self.last_lines else self.reason


class WorkerProcess:
    """Runs a module that calls `worker.serve`, and puts what it sends on a queue. Nothing here blocks but `kill`.

    Its log and its standard error join this process's log, if that is enabled for `log_level`.
    """

    def __init__(self, messages: Messages, *command: str, log_level: int = logging.INFO) -> None:
        paths = os.pathsep.join(path for path in sys.path if path)
        # In a session of its own, or on Windows a group, so that Ctrl-C reaches only this process.
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", *command],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            env={**os.environ, "PYTHONPATH": paths, "OPENBLAS_NUM_THREADS": "1", **_KEEP_MEMORY},
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        self.messages, self._log_level = messages, log_level
        self._network: object = None
        self._last_lines: deque[str] = deque(maxlen=3)
        self._requests: queue.SimpleQueue[object] = queue.SimpleQueue()
        self._threads = [threading.Thread(target=work, daemon=True) for work in (self._write, self._read)]
        for thread in self._threads:
            thread.start()

    @property
    def is_running(self) -> bool:
        return self._process.poll() is None

    def submit(self, request: object, deadline: float) -> None:
        """A worker keeps the network of its last request, so the same one is not sent again."""
        network = getattr(request, "network", None)
        if has_network := network is not None and network is self._network:
            request = copy(request)
            object.__setattr__(request, "network", None)
        self._network = network
        self._last_lines.clear()
        level = _log.getEffectiveLevel() if _log.isEnabledFor(self._log_level) else logging.CRITICAL + 1
        self._requests.put((request, deadline, has_network, max(level, logging.DEBUG)))

    def tell(self, news: object) -> None:
        self._requests.put(News(news))

    def hurry(self) -> None:
        self._requests.put(HURRY)

    def kill(self) -> None:
        self._process.kill()
        self._requests.put(None)
        for thread in self._threads:
            thread.join()

    def _write(self) -> None:
        assert self._process.stdin is not None
        with suppress(OSError), self._process.stdin as pipe:
            while (request := self._requests.get()) is not None:
                pickle.dump(request, pipe, protocol=5)
                pipe.flush()

    def _read(self) -> None:
        assert self._process.stdout is not None
        errors = threading.Thread(target=self._read_errors, daemon=True)
        errors.start()
        with suppress(EOFError, OSError, pickle.UnpicklingError), self._process.stdout as pipe:
            while True:
                kind, content = pickle.load(pipe)
                if kind == "log":
                    name, level, text = content
                    logging.getLogger(name).log(level, "%s", text)
                else:
                    self.messages.put((self, kind, content))
        code = self._process.wait()
        errors.join(1.0)  # A program that the worker started may still hold the pipe.
        reason = _REASONS.get(code, f"it ended with code {code}.")
        self.messages.put((self, "died", Death(reason, tuple(self._last_lines))))

    def _read_errors(self) -> None:
        assert self._process.stderr is not None
        with self._process.stderr as pipe:
            for line in pipe:
                if text := line.decode(errors="replace").strip():
                    self._last_lines.append(text[:130])
                    _log.log(self._log_level, "Worker process %d: %s", self._process.pid, text)
