"""What the four services do for each request. It all runs in a process of the crew, reading and checking included."""

import threading
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from loopwright.orchestrator.units import Shift
from loopwright.platform.services.values import from_value, to_value
from loopwright.problems import InvalidInput
from loopwright.rpc.generated.internal.v1.units_pb2 import PerformRequest, PerformResponse
from loopwright.solver.task import Outcome


@dataclass(frozen=True)
class Desk:
    """An errand's way to its caller. What the errand returns is the last response."""

    deadline: float
    tell: Callable[[object], object]
    """Sends a response now."""
    offer: Callable[[Callable[[], object]], object]
    """Takes a way to make a response, which is sent unless a later one overtakes it."""
    solved: Callable[[str, float | None], object]
    """Counts a solve, by its status and gap."""


def _perform(request: PerformRequest, desk: Desk) -> PerformResponse:
    shift = Shift[Any](
        desk.deadline,
        threading.Event(),
        keep=lambda draft: desk.offer(lambda: _event("draft", draft())),
        report=lambda progress: desk.tell(_event("progress", progress)),
    )
    try:
        answer = from_value(request.unit).perform(shift)
    except InvalidInput as error:
        # A status has room for only a few of them.
        return _event("problems", error.problems)
    if isinstance(answer, Outcome):
        desk.solved(answer.status, answer.gap)
    return _event("answer", answer)


def _event(name: str, content: object) -> PerformResponse:
    response = PerformResponse()
    to_value(content, getattr(response, name))
    return response


ERRANDS: dict[type, Callable[[Any, Desk], object]] = {
    PerformRequest: _perform,
}
