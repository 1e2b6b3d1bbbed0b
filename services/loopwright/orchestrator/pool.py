"""The local runner: a worker process for each core, started when first needed and kept from batch to batch."""

import queue
import threading
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import wait
from copy import copy
from dataclasses import dataclass
from functools import partial
from itertools import count
from typing import Any, Self, TypeVar

from loopwright.orchestrator.clock import in_background
from loopwright.orchestrator.units import UNWATCHED, Shift, Unit, Watch
from loopwright.solver.pipes import GRACE, POLL, Child, Message

A = TypeVar("A")

_WORTH_WORKERS = 2.0
"""Seconds of light work, done or ahead, that repay starting processes."""


@dataclass
class _Assignment:
    position: int
    worker: Child
    watch: Watch
    draft: Any = None


class Pool:
    """Runs one batch at a time. Use it in a `with` block, which ends the workers. Ctrl-C sets the batch's `stop`."""

    def __init__(self, cores: int) -> None:
        self.cores = cores
        self._idle: list[Child] = []
        self._busy: dict[int, _Assignment] = {}
        """By ticket, since a draft may arrive after its unit has ended."""
        self._networks: dict[Child, object] = {}
        """The one that each worker was last sent, and still has."""
        self._light_seconds = 0.0
        self._tickets = count()
        self._messages: queue.SimpleQueue[Message] = queue.SimpleQueue()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Ends all workers. A later batch starts new ones."""
        for worker in (*self._idle, *(assignment.worker for assignment in self._busy.values())):
            worker.kill()
        self._idle, self._busy, self._networks, self._messages = [], {}, {}, queue.SimpleQueue()

    def run(
        self, units: Sequence[Unit[A]], deadline: float, stop: threading.Event, watch: Watch = UNWATCHED
    ) -> Iterator[tuple[int, A]]:
        """As `Runner.run`. Light units run in this process, until their pace shows that workers would be quicker."""
        done, quickest = 0, 0.0
        while done < len(units) and units[done].light and not _is_over(deadline, stop):
            # The first unit pays for imports, so it says nothing of the pace.
            ahead = quickest * (len(units) - done - 1) if done > 1 else 0.0
            if self.cores > 1 and len(units) - done > 1 and max(ahead, self._light_seconds) > _WORTH_WORKERS:
                break
            started = time.monotonic()
            shift = Shift[A](deadline, stop, partial(watch.draft, done), partial(watch.progress, done))
            answer = _perform_here(units[done], shift)
            took = time.monotonic() - started
            quickest = min(quickest, took) if done else took
            self._light_seconds += took
            yield done, answer
            done += 1
        try:
            yield from self._run_in_workers(units, done, deadline, stop, watch)
        finally:
            if self._busy:
                self.close()

    def _run_in_workers(
        self, units: Sequence[Unit[A]], upcoming: int, deadline: float, stop: threading.Event, watch: Watch
    ) -> Iterator[tuple[int, A]]:
        while not _is_over(deadline + GRACE, stop):
            while upcoming < len(units) and len(self._busy) < self.cores and time.monotonic() < deadline:
                self._assign(upcoming, units[upcoming], deadline, watch)
                upcoming += 1
            if not self._busy:
                return
            try:
                yield from self._take(*self._messages.get(timeout=POLL))
            except queue.Empty:
                pass
            except KeyboardInterrupt:
                stop.set()
        drafts = [(each.position, each.draft) for each in self._busy.values() if each.draft is not None]
        if self._busy:
            self.close()
        yield from drafts

    def _assign(self, position: int, unit: Unit[A], deadline: float, watch: Watch) -> None:
        worker = self._idle.pop() if self._idle else Child("loopwright.orchestrator.worker", self._messages)
        ticket = next(self._tickets)
        self._busy[ticket] = _Assignment(position, worker, watch)
        network = getattr(unit, "network", None)
        has_network = network is not None and self._networks.get(worker) is network
        self._networks[worker] = network
        request: Any = unit
        if has_network:
            request = copy(unit)
            object.__setattr__(request, "network", None)
        worker.send((ticket, request, deadline, has_network))

    def _take(self, kind: str, content: Any) -> Iterator[tuple[int, Any]]:
        if kind == "ended":
            raise RuntimeError(f"A worker failed: {content}")
        if kind == "failed":
            raise content
        ticket, answer = content
        if kind == "end":
            assignment = self._busy.pop(ticket)
            self._idle.append(assignment.worker)
            yield assignment.position, answer
        elif (under_way := self._busy.get(ticket)) is None:
            return
        elif kind == "progress":
            under_way.watch.progress(under_way.position, answer)
        else:
            under_way.draft = answer
            under_way.watch.draft(under_way.position, lambda: answer)


def _is_over(deadline: float, stop: threading.Event) -> bool:
    return stop.is_set() or time.monotonic() >= deadline


def _perform_here(unit: Unit[A], shift: Shift[A]) -> A:
    """In a thread of its own, since Ctrl-C inside a solver's callback would lose the plan."""
    work = in_background(lambda: unit.perform(shift))
    while not work.done():
        try:
            wait([work])
        except KeyboardInterrupt:
            if shift.stop.is_set():
                raise
            shift.stop.set()
    return work.result()
