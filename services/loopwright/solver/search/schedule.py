"""Which method a core runs next. Time goes to what wins."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass

_MEMORY = 0.2
"""How much the time before a method's last win still counts against it."""
_HEAD_START = 0.3
"""Seconds that each is taken to have failed already, so that one of low priority does not begin at once."""


@dataclass
class Method:
    step: Callable[[], object]
    """Works for a moment. False if it has nothing left to try."""
    value: Callable[[], float]
    """Of the plan that it improves."""
    priority: Callable[[], float]
    """Its claim on time beside methods that fail as long. With none, it is passed over."""
    seconds: float = 0.0
    idle: float = 0.0
    """Of those, since its last win."""


def take_turn(methods: Sequence[Method]) -> bool:
    """Run a step of the method that has failed least for its priority. False if none has anything to try."""
    claims = [(method, priority) for method in methods if (priority := method.priority()) > 0]
    for method, _ in sorted(
        claims, key=lambda each: (each[0].idle + _MEMORY * each[0].seconds + _HEAD_START) / each[1]
    ):
        started, before = time.monotonic(), method.value()
        worked = method.step() is not False
        seconds = time.monotonic() - started
        method.seconds += seconds
        method.idle = 0.0 if method.value() < before - 1e-6 * abs(before) else method.idle + seconds
        if worked:
            return True
    return False
