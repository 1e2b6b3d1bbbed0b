"""A service's pool of worker processes: started ahead, kept from call to call, and killed when a caller leaves."""

import logging
import math
import queue
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from typing import Any, Self

import grpc

from loopwright.execution.clock import POLL
from loopwright.execution.process import GRACE, Death, MessageKind, WorkerProcess
from loopwright.platform.services.values import Solved
from loopwright.rpc import metrics
from loopwright.rpc.generated.internal.v1.units_pb2 import PerformRequest
from loopwright.rpc.interceptor import Refusal

_log = logging.getLogger(__name__)
_MOST_STARTED_AHEAD = {"solver": 4}
"""Others start one. The rest start when a call finds none idle, and then stay."""


class ProcessPool:
    """Handles `slots` requests at once, and lets more wait. Use it in a `with` block, which waits until it is warm."""

    def __init__(self, service: str, slots: int) -> None:
        self._service = service
        # Workers limit themselves, and each has a spare slot, so that a short job need not wait for a long one.
        self._slots = {"caller": threading.Semaphore(slots), "worker": threading.Semaphore(2 * slots)}
        self._lock = threading.Lock()
        self._idle = [self._start() for _ in range(min(slots, _MOST_STARTED_AHEAD.get(service, 1)))]
        self._closed = False
        metrics.CRASHES.labels(service)

    def __enter__(self) -> Self:
        for worker in self._idle:
            while worker.messages.empty():
                time.sleep(0.005)
            _, kind, death = worker.messages.get()
            if kind == "died":
                self.__exit__()
                raise RuntimeError(f"A process of the {self._service} could not start: {death}")
        return self

    def __exit__(self, *_: object) -> None:
        with self._lock:
            idle, self._idle, self._closed = self._idle, [], True
        for worker in idle:
            worker.kill()

    def handle(
        self,
        request: object,
        context: grpc.ServicerContext,
        deadline: float = math.inf,
        *,
        strict: bool = True,
        hear: Callable[[], Iterable[object]] = tuple,
    ) -> Iterator[Any]:
        """The responses to a request of `handlers`. If `strict`, they end at the deadline, finished or not."""
        cutoff = deadline + GRACE if strict else math.inf
        slots = self._slots["worker" if isinstance(request, PerformRequest) else "caller"]
        while not slots.acquire(timeout=POLL):
            if not context.is_active() or time.monotonic() >= deadline:
                return
        try:
            yield from self._attend(request, context, deadline, cutoff, hear)
        finally:
            slots.release()

    def _attend(
        self,
        request: object,
        context: grpc.ServicerContext,
        deadline: float,
        cutoff: float,
        hear: Callable[[], Iterable[object]],
    ) -> Iterator[Any]:
        worker, started, done = self._take(), time.monotonic(), False
        try:
            worker.submit(request, deadline)
            while not done and context.is_active():
                for news in hear():
                    worker.tell(news)
                # What was sent in time still counts, however slowly the caller reads.
                if time.monotonic() >= cutoff:
                    worker.kill()
                try:
                    _, kind, content = worker.messages.get(timeout=POLL)
                except queue.Empty:
                    continue
                if kind == "died":
                    if time.monotonic() >= cutoff:
                        return
                    raise self._crash(content)
                done = kind in ("answer", "invalid", "failed")
                yield from self._responses(kind, content, time.monotonic() - started)
        finally:
            metrics.UNIT_SECONDS.labels(self._service).observe(time.monotonic() - started)
            self._give_back(worker, done and time.monotonic() < cutoff)

    def _responses(self, kind: MessageKind, content: Any, seconds: float) -> Iterator[Any]:
        if kind == "invalid":
            raise content
        if kind == "failed":
            _log.error("Work failed", extra={"error": content.name, "trace": content.trace})
            raise Refusal(grpc.StatusCode.INTERNAL, f"The {self._service} failed ({content.name}). Its log says where.")
        if isinstance(content, Solved):
            metrics.SOLVE_SECONDS.labels(content.status).observe(seconds)
            if content.gap is not None and math.isfinite(content.gap):
                metrics.SOLVE_GAP.observe(content.gap)
        elif kind != "ready":
            yield content

    def _crash(self, death: Death) -> Refusal:
        metrics.CRASHES.labels(self._service).inc()
        _log.error("A process died at work", extra={"reason": death.reason})
        return Refusal(grpc.StatusCode.ABORTED, f"The {self._service}'s process died: {death}")

    def _start(self) -> WorkerProcess:
        """What it logs or prints may quote a study, so it is heard only at DEBUG."""
        command = ("loopwright.platform.services.handlers", self._service)
        return WorkerProcess(queue.SimpleQueue(), *command, log_level=logging.DEBUG)

    def _take(self) -> WorkerProcess:
        with self._lock:
            while self._idle:
                if (worker := self._idle.pop()).is_running:
                    return worker
                worker.kill()
        return self._start()

    def _give_back(self, worker: WorkerProcess, done: bool) -> None:
        with self._lock:
            if done and not self._closed:
                self._idle.append(worker)
                return
            if not self._closed:
                # Last in line, so that it has time to warm up.
                self._idle.insert(0, self._start())
        worker.kill()
