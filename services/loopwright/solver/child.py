"""A solve in a process of its own, which reports each better plan and can be killed at any time.

Both ends of the pipes are this package, so messages are pickled. It uses `subprocess`, since `multiprocessing` would
import the caller's script again and is not allowed inside a worker pool.
"""

import os
import pickle
import queue
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import IO

from loopwright.solver.task import Outcome, Progress, StopReason, Task
from loopwright.study.network import Network

_POLL = 0.05
_GRACE = 0.15


def solve_in_child(network: Network, task: Task, report: Callable[[Progress], None], stop: threading.Event) -> Outcome:
    deadline = time.monotonic() + task.seconds
    paths = os.pathsep.join(path for path in sys.path if path)
    environment = {**os.environ, "PYTHONPATH": paths, "OPENBLAS_NUM_THREADS": "1"}
    command = [sys.executable, "-P", "-m", __name__]
    pipe = subprocess.PIPE
    # In a session of its own, so that Ctrl-C reaches only this process. Solvers' chatter is of no use to a planner.
    child = subprocess.Popen(
        command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL, env=environment, start_new_session=True
    )
    messages: queue.SimpleQueue[tuple[str, object]] = queue.SimpleQueue()
    talk = threading.Thread(target=_talk, args=(child, (network, task, deadline), messages), daemon=True)
    talk.start()
    best = Outcome("no_solution", "time_limit")
    reason: StopReason = "time_limit"
    try:
        while time.monotonic() < deadline + _GRACE and not stop.is_set():
            try:
                kind, content = messages.get(timeout=_POLL)
            except queue.Empty:
                continue
            if isinstance(content, Progress):
                report(content)
            elif isinstance(content, Outcome):
                if kind == "end":
                    return content
                # A second attempt, with more room, starts again from poor plans.
                if not best.values or not _is_worse(content, best, task):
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
        talk.join()
    if stop.is_set():
        reason = "interrupted"
    if best.plan is None:
        return replace(best, status="cancelled" if stop.is_set() else "no_solution", stop_reason=reason)
    return best if best.status == "optimal" else replace(best, stop_reason=reason)


def _is_worse(outcome: Outcome, other: Outcome, task: Task) -> bool:
    return task.objectives[0].sign * (outcome.values[0] - other.values[0]) > 1e-9 * abs(other.values[0])


def _talk(child: "subprocess.Popen[bytes]", request: object, messages: "queue.SimpleQueue[tuple[str, object]]") -> None:
    assert child.stdin is not None
    assert child.stdout is not None
    with suppress(EOFError, OSError, pickle.UnpicklingError):
        pickle.dump(request, child.stdin, protocol=5)
        child.stdin.flush()
        while True:
            messages.put(pickle.load(child.stdout))
    for pipe in (child.stdin, child.stdout):
        with suppress(OSError):
            pipe.close()
    code = child.wait()
    messages.put(("failed", "it ran out of memory, or was killed." if code == -9 else f"it ended with code {code}."))


class _Reporter:
    """Sends the latest plan a few times a second at most, since a large one takes a while to pack."""

    def __init__(self, pipe: IO[bytes]) -> None:
        self._pipe, self._lock = pipe, threading.Lock()
        self._latest: queue.SimpleQueue[Callable[[], Outcome]] = queue.SimpleQueue()
        threading.Thread(target=self._send_plans, daemon=True).start()

    def send(self, kind: str, content: object) -> None:
        with self._lock:
            pickle.dump((kind, content), self._pipe, protocol=5)
            self._pipe.flush()

    def note_plan(self, outcome: Callable[[], Outcome]) -> None:
        self._latest.put(outcome)

    def _send_plans(self) -> None:
        while True:
            outcome = self._latest.get()
            while not self._latest.empty():
                outcome = self._latest.get()
            started = time.monotonic()
            self.send("plan", outcome())
            time.sleep(0.05 + 10 * (time.monotonic() - started))


def _main() -> None:
    # Solvers print to standard output, which must carry nothing but messages.
    reporter = _Reporter(os.fdopen(os.dup(1), "wb"))
    os.dup2(2, 1)
    try:
        from loopwright.solver.optimise import Watcher, optimise

        network, task, deadline = pickle.load(sys.stdin.buffer)
        threading.Thread(target=_end_with_parent, daemon=True).start()
        watcher = Watcher(threading.Event(), lambda progress: reporter.send("progress", progress), reporter.note_plan)
        reporter.send("end", optimise(network, replace(task, seconds=deadline - time.monotonic()), watcher))
    except Exception as error:
        with suppress(OSError):
            reporter.send("failed", f"{type(error).__name__}: {error}")
    os._exit(0)


def _end_with_parent() -> None:
    os.read(0, 1)
    os._exit(0)


if __name__ == "__main__":
    _main()
