"""Keeping a time limit that covers reading, solving, verifying and writing together."""

import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, wait
from dataclasses import dataclass
from typing import TypeVar

from loopwright.study.network import Network

T = TypeVar("T")

LONGEST_LIMIT = 30 * 24 * 3600.0
"""Stands for any longer limit, infinity included, which would overflow the timers of back ends."""

LEAST_SEARCH = 0.05
"""Seconds that a search gets even when the limit has passed."""
POLL = 0.05
"""Seconds of one wait. On Windows, Ctrl-C cannot interrupt a wait without a timeout."""
_LEAST_READING = 0.3
_SECONDS_TO_SUM_UP = 0.6
_SECONDS_TO_START_VERIFYING = 0.008
_SECONDS_TO_VERIFY_A_LANE = 8e-8
_SECONDS_TO_DESCRIBE_A_ROW = 2.5e-6
_SECONDS_TO_EXPLAIN_A_LANE = 2e-7
_SECONDS_TO_EXPLAIN_A_ROW = 4e-6
_SECONDS_TO_PRINT_A_ROW = 4.5e-6
_SECONDS_TO_LIST_A_ROW = 1.3e-5
_SECONDS_TO_WRITE_A_ROW = 5e-5
_SECONDS_TO_START_WRITING = 0.2
_WORKBOOK_ROWS = 20_000
_MOST_ROWS = 2_100_000
"""Of all plans together. They take nearly 1 GB of memory, and 350 MB of `result.json`."""


@dataclass(frozen=True)
class Clock:
    """A time limit in seconds, counted from `started` on the monotonic clock."""

    started: float
    limit: float

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self.started

    @property
    def remaining(self) -> float:
        return min(self.limit, LONGEST_LIMIT) - self.elapsed

    @property
    def patience(self) -> float:
        """Seconds for reading: some whatever the limit, so that a tiny one still tells of mistakes in a small study."""
        return max(self.remaining, _LEAST_READING)

    @property
    def deadline(self) -> float:
        """When work must end, on the monotonic clock, to leave a moment for summing up."""
        limit = min(self.limit, LONGEST_LIMIT)
        return self.started + limit - min(_SECONDS_TO_SUM_UP, limit / 10)


def seconds_for_search(remaining: float, network: Network, *, writes_files: bool, plans: int = 1) -> float:
    """What remains, less an estimate for verifying and writing that many plans. The search always keeps half."""
    rows = _rows_of_a_plan(network)
    reserve = len(network.lanes) * _SECONDS_TO_EXPLAIN_A_LANE + rows * _SECONDS_TO_EXPLAIN_A_ROW
    reserve += (plans - 1) * _seconds_for_another_plan(network, writes_files)
    if writes_files:
        in_workbook = max(rows, min(plans * rows, _WORKBOOK_ROWS))
        reserve += _SECONDS_TO_START_WRITING + in_workbook * _SECONDS_TO_WRITE_A_ROW
    return max(remaining - reserve, remaining / 2, 0.0)


def plans_within(seconds: float, network: Network, *, writes_files: bool) -> int:
    """About how many plans can be verified and written in that time."""
    return int(seconds / _seconds_for_another_plan(network, writes_files))


def plans_in_memory(network: Network) -> int:
    """About how many plans a result should hold at most, however much time there is."""
    return _MOST_ROWS // max(_rows_of_a_plan(network), 1)


def _seconds_for_another_plan(network: Network, writes_files: bool) -> float:
    """Without the workbook, which takes only so many rows."""
    for_a_row = _SECONDS_TO_DESCRIBE_A_ROW + (_SECONDS_TO_LIST_A_ROW if writes_files else _SECONDS_TO_PRINT_A_ROW)
    verifying = _SECONDS_TO_START_VERIFYING + len(network.lanes) * _SECONDS_TO_VERIFY_A_LANE
    return verifying + _rows_of_a_plan(network) * for_a_row


def _rows_of_a_plan(network: Network) -> int:
    balances = len(network.demand) + len(network.returns) + len(network.processes) + len(network.stock)
    # A basic solution has about one flow for each balance, beside the row of the balance's own table.
    return network.sites.status.size + balances + min(balances, len(network.lanes))


def finish_within(seconds: float, stop: threading.Event, work: Callable[[], T]) -> T | None:
    """The result of `work`, or None if time runs out or `stop` is set first.

    Work that is given up runs on unheeded in a daemon thread, so it must have no side effects.
    """
    deadline, outcome = time.monotonic() + seconds, in_background(work)
    while not outcome.done():
        if stop.is_set() or time.monotonic() >= deadline:
            return None
        wait([outcome], POLL)
    return outcome.result()


def in_background(work: Callable[[], T]) -> Future[T]:
    """In a daemon thread, which unlike an executor's does not hold up the end of the process."""
    outcome: Future[T] = Future()

    def run() -> None:
        try:
            outcome.set_result(work())
        except BaseException as error:
            outcome.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    return outcome
