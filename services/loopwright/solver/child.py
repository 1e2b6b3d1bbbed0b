"""A solve in a process of its own, which reports each better plan and can be killed at any time."""

import os
import queue
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from loopwright.solver.pipes import GRACE, HURRY, POLL, Child, Message, Parent
from loopwright.solver.task import Outcome, Progress, StopReason, Task
from loopwright.study.network import Network

_SECONDS_FOR_THE_LAST_DRAFT = 5.0
"""A plan over millions of lanes takes seconds to pack."""


def solve_in_child(network: Network, task: Task, report: Callable[[Progress], None], stop: threading.Event) -> Outcome:
    deadline = time.monotonic() + task.seconds
    messages: queue.SimpleQueue[Message] = queue.SimpleQueue()
    child = Child(__name__, messages)
    child.send((network, task, deadline))
    best = Outcome("no_solution", "time_limit")
    reason: StopReason = "time_limit"
    announced: float | None = None
    sign = task.objectives[0].sign
    try:
        while time.monotonic() < deadline + GRACE:
            if stop.is_set():
                # Drafts are sent with pauses, so the plan that the user has seen announced may still be on its way.
                if announced is None or (best.values and sign * (best.values[0] - announced) <= 1e-9 * abs(announced)):
                    break
                child.send(HURRY)
                deadline = min(deadline, time.monotonic() + _SECONDS_FOR_THE_LAST_DRAFT)
            try:
                kind, content = messages.get(timeout=POLL)
            except queue.Empty:
                continue
            if isinstance(content, Progress):
                announced = announced if stop.is_set() or task.aim else content.value
                report(content)
            elif isinstance(content, Outcome):
                if kind == "end":
                    return content
                # A second attempt, with more room, starts again from poor plans.
                if not is_worse(content, best, task):
                    best = content
            elif best.plan is None:
                raise RuntimeError(f"The solver failed: {content}")
            else:
                warning = f"The solver failed, so this is the best plan that it had found by then: {content}"
                return replace(best, stop_reason="solver_limit", warnings=(warning,))
    except KeyboardInterrupt:
        stop.set()
    finally:
        child.kill()
    if stop.is_set():
        reason = "interrupted"
    if best.plan is None:
        return replace(best, status="cancelled" if stop.is_set() else "no_solution", stop_reason=reason)
    return best if best.status == "optimal" else replace(best, stop_reason=reason)


def is_worse(outcome: Outcome, other: Outcome, task: Task) -> bool:
    """Whether `other` has a plan that is better on the first objective. Under an aim, the later plan is the better."""
    if not other.values or not outcome.values:
        return bool(other.values)
    worse = task.objectives[0].sign * (outcome.values[0] - other.values[0]) > 1e-9 * abs(other.values[0])
    return worse and task.aim is None


def _main() -> None:
    parent = Parent()
    try:
        # Received first, so that two threads never import the same modules at once.
        network, task, deadline = parent.receive()
        from loopwright.solver.optimise import Watcher, optimise

        watcher = Watcher(threading.Event(), lambda progress: parent.send("progress", progress), parent.offer_draft)
        parent.send("end", optimise(network, replace(task, seconds=deadline - time.monotonic()), watcher))
    except Exception as error:
        with suppress(OSError):
            parent.send("failed", f"{type(error).__name__}: {error}")
    os._exit(0)


if __name__ == "__main__":
    _main()
