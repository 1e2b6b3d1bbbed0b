"""Turning Ctrl-C and termination into a request to stop, so that the best plan is kept."""

import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

_ECHO_SECONDS = 1.0
"""A launcher may pass on a signal that the whole process group got as well. So quick a repeat is the same request."""


@contextmanager
def stop_on_signals() -> Iterator[threading.Event]:
    """An event that SIGINT or SIGTERM sets. A second Ctrl-C raises KeyboardInterrupt, for those who will not wait."""
    stop = threading.Event()
    first_signal: float | None = None

    def request_stop(number: int, _frame: object) -> None:
        nonlocal first_signal
        if first_signal is None:
            first_signal = time.monotonic()
            stop.set()
        elif number == signal.SIGINT and time.monotonic() - first_signal > _ECHO_SECONDS:
            raise KeyboardInterrupt

    previous = {number: signal.signal(number, request_stop) for number in (signal.SIGINT, signal.SIGTERM)}
    try:
        yield stop
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)
