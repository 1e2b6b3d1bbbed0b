"""A folder that keeps the answers and drafts of one order's units, and the runner that writes to it and reads it."""

import hashlib
import os
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, Generic, Literal, TypeVar

from loopwright.execution.serialization import Unpackable, digest, edition, from_bytes, to_bytes, unit_key
from loopwright.execution.units import UNWATCHED, Runner, SearchFront, Solve, Unit, Watch, better, resumed
from loopwright.orchestrator.identity import identity
from loopwright.orchestrator.orders import Order
from loopwright.orchestrator.resume import Inherited, is_final
from loopwright.problems import InvalidInput, Problem
from loopwright.tables.atomic import replacing

Entry = Literal["answer", "draft"]

_CHECKSUM = hashlib.sha256().digest_size
_NAMING = (1, "0.1.0")
"""Part of every journal's name since the first release. Another value would hide the journals that users have."""


class Journal:
    def __init__(self, folder: Path, tell: Callable[[str], object], earlier: Sequence[Path] = ()) -> None:
        """`earlier` are the files that other releases wrote for the same order."""
        self._folder, self._tell = folder, tell
        self.inherited = Inherited((path.stem, _read(path)) for path in earlier)
        self._failed = threading.Event()

    def read(self, key: str, entry: Entry) -> Any:
        """None if it is missing or damaged: a machine that loses power may leave half a file."""
        return _read(self._path(key, entry))

    def write(self, key: str, entry: Entry, answer: object) -> None:
        """A full disk must not cost the run its answer, so a failure is only told, once."""
        content = to_bytes(answer)
        try:
            with replacing(self._path(key, entry)) as path:
                path.write_bytes(hashlib.sha256(content).digest() + content)
            if entry == "answer":
                self._path(key, "draft").unlink(missing_ok=True)
        except OSError as error:
            if not self._failed.is_set():
                self._failed.set()
                self._tell(f"Warning: The journal cannot be written: {error.strerror}. The run goes on.")

    def _path(self, key: str, entry: Entry) -> Path:
        return self._folder / f"{key}.{entry}"


def open_journal(folder: Path, order: Order, tell: Callable[[str], object]) -> Journal:
    """Each order and edition has its own subfolder. The first release named no edition. Raises InvalidInput."""
    name = f"journal-{_name(order)}"
    own = folder / f"{name}-{edition()}"
    try:
        own.mkdir(parents=True, exist_ok=True)
        if not os.access(own, os.W_OK):
            raise PermissionError(0, "Permission denied")
        answers, drafts = (len(list(own.glob(f"*.{entry}"))) for entry in ("answer", "draft"))
        stored = (path for entry in ("draft", "answer") for path in sorted(folder.glob(f"{name}*/*.{entry}")))
        earlier = [path for path in stored if path.parent != own]
        others = any(each != own for each in folder.glob("journal-*"))
    except OSError as error:
        raise InvalidInput([Problem(f"Cannot keep a journal in {folder}: {error.strerror}.")]) from error
    if answers or drafts:
        tell(f"Resuming from {folder}. Steps finished: {answers:,}. Steps begun: {drafts:,}.")
    elif earlier:
        tell(f"Resuming from {folder}, which another version wrote. Its plans serve as starts, and are proved anew.")
    elif others:
        tell(f"The journal in {folder} is of another study, command or version. It is set aside, and a new one begun.")
    return Journal(own, tell, earlier)


def _read(path: Path) -> Any:
    with suppress(OSError, Unpackable):
        stored = path.read_bytes()
        if hashlib.sha256(content := stored[_CHECKSUM:]).digest() == stored[:_CHECKSUM]:
            return from_bytes(content)
    return None


def _name(order: Order) -> str:
    return digest((*_NAMING, identity(order)))[:24]


A = TypeVar("A")

_PAUSE = 0.5
"""Seconds between writing drafts."""
_SECONDS_TO_LOOK = 2.0
"""For which a run that is over still looks for answers. The keys of thousands of units take far longer."""


class JournalRunner:
    def __init__(self, runner: Runner, journal: Journal) -> None:
        self.cores = runner.cores
        self._runner, self._journal = runner, journal
        self._inherited = journal.inherited

    def run(
        self, units: Sequence[Unit[A]], deadline: float, stop: threading.Event, watch: Watch = UNWATCHED
    ) -> Iterator[tuple[int, A]]:
        steps: list[_OpenUnit[A]] = []
        patience = time.monotonic() + _SECONDS_TO_LOOK
        for position, unit in enumerate(units):
            if (now := time.monotonic()) > patience and (stop.is_set() or now > deadline):
                break
            key = unit_key(unit)
            if (answer := self._journal.read(key, "answer")) is not None:
                yield position, answer
            else:
                steps.append(_OpenUnit(position, self._inherited.started(unit, key), key, self._journal))
        inner = Watch(lambda at, news: watch.progress(steps[at].position, news), lambda at, get: steps[at].offer(get))
        ended = threading.Event()
        scribe = threading.Thread(target=_write_drafts, args=(steps, ended), daemon=True)
        scribe.start()
        try:
            for at, answer in self._runner.run(
                [resumed(each.unit, each.best) for each in steps], deadline, stop, inner
            ):
                # What comes after a stop or the deadline may be a draft that only looks final.
                answer = steps[at].end(answer, whole=not stop.is_set() and time.monotonic() < deadline)
                yield steps[at].position, self._inherited.or_plan(steps[at].key, answer)
        finally:
            ended.set()
            scribe.join()
        for step in steps:
            if not step.ended and (best := self._inherited.or_plan(step.key, step.best)) is not None:
                yield step.position, best


class _OpenUnit(Generic[A]):
    """A unit without a final answer. Only a search can go on from a draft, so only its drafts are kept."""

    def __init__(self, position: int, unit: Unit[A], key: str, journal: Journal) -> None:
        self.position, self.unit, self.ended = position, unit, False
        self.key, self._journal, self._lock = key, journal, threading.Lock()
        self._drafted = isinstance(unit, Solve | SearchFront)
        self.best: A | None = journal.read(key, "draft") if self._drafted else None
        self._offered: Callable[[], A] | None = None
        self._written: Callable[[], A] | None = None

    def offer(self, get: Callable[[], A]) -> None:
        # Wrapped, since the same function may be offered for each better plan.
        self._offered = lambda: get()

    def write_draft(self) -> None:
        with self._lock:
            if self._drafted and not self.ended and (get := self._offered) is not self._written and get is not None:
                self._written = get
                self._keep(get())

    def end(self, answer: A, *, whole: bool) -> A:
        with self._lock:
            self.ended = True
            answer = better(self.unit, self.best, answer)
            if whole and is_final(self.unit, answer):
                self._journal.write(self.key, "answer", answer)
            elif self._drafted:
                self._keep(answer)
            self.best = self._offered = self._written = None
            return answer

    def _keep(self, draft: A) -> None:
        self.best = better(self.unit, self.best, draft)
        if getattr(self.best, "plan", None) is not None or getattr(self.best, "solutions", None):
            self._journal.write(self.key, "draft", self.best)


def _write_drafts(steps: Sequence[_OpenUnit[Any]], ended: threading.Event) -> None:
    while not ended.wait(_PAUSE):
        for step in steps:
            step.write_draft()
