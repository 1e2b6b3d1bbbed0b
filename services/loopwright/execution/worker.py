"""The main loop of a worker process, which handles one request after another until it is killed or its parent dies."""

import logging
import os
import pickle
import queue
import sys
import threading
import time
from collections.abc import Callable, Iterable
from importlib import import_module
from typing import Any

from loopwright.execution.memory import IDLENESS, give_memory_back
from loopwright.execution.process import HURRY, OUT_OF_MEMORY, Fault, MessageKind, News, trace_of
from loopwright.execution.units import UnitContext
from loopwright.problems import InvalidInput

_LONG_ENOUGH_TO_TRIM = 3.0
"""Seconds of work, beside which that costs little."""


def serve(handle: Callable[[Any, UnitContext[Any]], object], warm: Iterable[str] = ()) -> None:
    """`warm` are modules to import before the first request."""
    parent, network, log = _Parent(), None, logging.getLogger("loopwright")
    log.addHandler(parent)
    for module in warm:
        import_module(module)
    IDLENESS.caches.append(_forget_formulation)
    parent.send("ready", None)
    while True:
        request, deadline, has_network, level = parent.requests.get()
        if has_network:
            object.__setattr__(request, "network", network)
        network = getattr(request, "network", None)
        log.setLevel(level)
        try:
            with IDLENESS.working():
                started, answer = time.monotonic(), handle(request, parent.begin(deadline))
            parent.end("answer", answer)
            del answer, request
            if time.monotonic() - started > _LONG_ENOUGH_TO_TRIM:
                # The parent needs room to write the plans.
                give_memory_back()
        except MemoryError:
            os._exit(OUT_OF_MEMORY)
        except InvalidInput as error:
            parent.end("invalid", error)
        except Exception as error:
            parent.end("failed", Fault(type(error).__name__, str(error), trace_of(error)))


def _forget_formulation() -> None:
    """A process that has never solved need not import the solver for this."""
    if (solver := sys.modules.get("loopwright.solver.optimise")) is not None:
        solver.forget_formulation()


class _Parent(logging.Handler):
    """Takes over the standard streams, and ends this process when they close."""

    def __init__(self) -> None:
        super().__init__()
        # A thread that comes back from a short LP would otherwise wait up to 5 ms for one that runs Python.
        sys.setswitchinterval(2e-4)
        # Solvers print to standard output, which must carry nothing but messages.
        self._pipe, self._sending = os.fdopen(os.dup(1), "wb"), threading.RLock()
        os.dup2(2, 1)
        sys.stdout = sys.stderr
        # On Windows, OpenBLAS cannot be loaded while a thread waits on standard input (numpy's issue 24290).
        self._inbox = os.fdopen(os.dup(0), "rb")
        with open(os.devnull, "rb") as nothing:
            os.dup2(nothing.fileno(), 0)
        self.requests: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._drafts: queue.SimpleQueue[tuple[int, Callable[[], object]]] = queue.SimpleQueue()
        self._news: queue.SimpleQueue[object] = queue.SimpleQueue()
        self._hurried, self._ended = threading.Event(), 0
        for work in (self._read, self._send_drafts):
            threading.Thread(target=work, daemon=True).start()

    def begin(self, deadline: float) -> UnitContext[Any]:
        number, news = self._ended, self._news
        return UnitContext(
            deadline,
            threading.Event(),
            lambda draft: self._drafts.put((number, draft)),
            lambda progress: self.send("progress", progress, number),
            lambda: [news.get() for _ in range(news.qsize())],
        )

    def end(self, kind: MessageKind, content: object) -> None:
        with self._sending:
            self.send(kind, content)
            self._ended += 1

    def emit(self, record: logging.LogRecord) -> None:
        self.send("log", (record.name, record.levelno, self.format(record)))

    def send(self, kind: str, content: object, number: int | None = None) -> None:
        """News of the request with that number is dropped once it has ended, or it would pass for the next one's."""
        with self._sending:
            if number in (None, self._ended):
                pickle.dump((kind, content), self._pipe, protocol=5)
                self._pipe.flush()

    def _read(self) -> None:
        try:
            while True:
                if (request := pickle.load(self._inbox)) == HURRY:
                    self._hurried.set()
                elif isinstance(request, News):
                    self._news.put(request.content)
                else:
                    self._news = queue.SimpleQueue()
                    self.requests.put(request)
        except Exception as error:
            print(f"{type(error).__name__}: {error}", file=sys.stderr)
        finally:
            os._exit(1)

    def _send_drafts(self) -> None:
        """The latest, a few times a second at most, since a large plan takes a while to pack."""
        while True:
            number, draft = self._drafts.get()
            while not self._drafts.empty():
                number, draft = self._drafts.get()
            started = time.thread_time()
            self.send("draft", draft(), number)
            # It holds a whole search, which may have ended.
            del draft
            self._hurried.wait(0.05 + 10 * (time.thread_time() - started))


if __name__ == "__main__":
    serve(lambda unit, context: unit.perform(context))
