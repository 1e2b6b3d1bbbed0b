"""Turning Ctrl-C and termination into a request to stop, so that the best plan is kept."""

import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

_ECHO_SECONDS = 1.0
"""A launcher may pass on a signal that the whole process group got as well. So quick a repeat is the same request."""


@contextmanager
def stop_on_signals(*, hangup: bool = False) -> Iterator[threading.Event]:
    """An event that SIGINT or SIGTERM sets. A second Ctrl-C raises KeyboardInterrupt, for those who will not wait.

    With `hangup`, a terminal that closes sets it too, except under nohup.
    """
    stop = threading.Event()
    first_signal: float | None = None

    def request_stop(number: int, _frame: object) -> None:
        nonlocal first_signal
        if first_signal is None:
            first_signal = time.monotonic()
            stop.set()
        elif number == signal.SIGINT and time.monotonic() - first_signal > _ECHO_SECONDS:
            raise KeyboardInterrupt

    numbers = [signal.SIGINT, signal.SIGTERM]
    if hangup and sys.platform != "win32" and signal.getsignal(signal.SIGHUP) == signal.SIG_DFL:
        numbers.append(signal.SIGHUP)
    previous = {number: signal.signal(number, request_stop) for number in numbers}
    try:
        yield stop
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)
