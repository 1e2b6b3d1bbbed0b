"""Giving memory back to the system, once a process has done large work and is idle."""

import ctypes
import gc
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager


def give_memory_back() -> None:
    """glibc keeps what large work has freed."""
    gc.collect()
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)) is not None:
        trim(0)


class Idleness:
    """Empties the caches `patience` seconds after the last work that took `large` seconds, unless work is under way."""

    def __init__(self, large: float = 0.25, patience: float = 5.0) -> None:
        self.caches: list[Callable[[], object]] = []
        """Each empties one."""
        self._large, self._patience = large, patience
        self._lock, self._busy = threading.Lock(), 0
        self._timer: threading.Timer | None = None

    @contextmanager
    def working(self) -> Iterator[None]:
        started = time.monotonic()
        with self._lock:
            self._busy += 1
        try:
            yield
        finally:
            with self._lock:
                self._busy -= 1
                if time.monotonic() - started >= self._large:
                    self._wait()

    def _wait(self) -> None:
        if self._timer is not None:
            self._timer.cancel()
        self._timer = threading.Timer(self._patience, self._release)
        self._timer.daemon = True
        self._timer.start()

    def _release(self) -> None:
        with self._lock:
            if self._busy:
                return self._wait()
            for empty in self.caches:
                empty()
        give_memory_back()


IDLENESS = Idleness()
"""This process's."""
