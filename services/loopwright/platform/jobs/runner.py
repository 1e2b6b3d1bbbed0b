"""The platform's runner: it offers a workflow's units to every worker, and answers from the record where it can."""

import threading
import time
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any, TypeVar

from loopwright.execution.serialization import unit_key
from loopwright.execution.units import UNWATCHED, Unit, Watch
from loopwright.platform.jobs.scheduling import Lease, Schedule
from loopwright.platform.jobs.store import JobRecord, Store
from loopwright.platform.jobs.unit_store import OfferedUnit, UnitStore, Withdrawn, key_of, unit_name

A = TypeVar("A")

_GRACE = 0.5
"""Seconds past the deadline in which an answer may still be on its way."""
_LONGEST_SLEEP = 0.25
_AHEAD = 4
"""Units on offer for each core. More would only fill Redis."""


class Delayed(Exception):
    """Faults have taken so much of the job's time that it should have its time limit anew."""


class Stalled(Delayed):
    """Likewise for the wait for a slot. Its units stay on offer, so that they keep the slots that they have won."""


class RecordRunner:
    """For one run of a workflow. `stop` is the job's own, and `dispatch` sends the tasks that are due.

    Faults may cost it `tolerance` seconds, and waiting for a slot `patience`. A wait never shortens the units at hand.
    """

    def __init__(
        self,
        lease: Lease,
        dispatch: Callable[[], None],
        cores: int,
        stop: threading.Event,
        tolerance: float,
        patience: float,
    ) -> None:
        self.cores = cores
        self._lease, self._dispatch, self._stop = lease, dispatch, stop
        self._unit_store = UnitStore(lease)
        self._inherited = self._unit_store.inherit()
        self._asked: Counter[str] = Counter()
        self._total = 0
        record = self._record()
        self._most_delay = self._delay(record) + tolerance
        self._waited, self._most_wait = record.waited, record.waited + patience

    @property
    def workers(self) -> int:
        """As `Spread.workers`. A replay may count otherwise: a member's name does not depend on how many there are."""
        return Schedule(self._lease.database).census().solvers

    def run(
        self, units: Sequence[Unit[A]], deadline: float, stop: threading.Event, watch: Watch = UNWATCHED
    ) -> Iterator[tuple[int, A]]:
        """As `Runner.run`. Raises Withdrawn and Delayed."""
        self._total += len(units)
        self._lease.change("note", "units_total", self._total)
        missing: dict[str, int] = {}
        names = [self._name(unit) for unit in units]
        recorded = self._unit_store.answers(names)
        for position, name in enumerate(names):
            if name in recorded:
                yield position, self._inherited.or_plan(key_of(name), recorded.pop(name))
            else:
                missing[name] = position
        if not missing:
            return
        assignments = {
            name: OfferedUnit(self._inherited.started(units[at], key_of(name)), deadline, watch is not UNWATCHED)
            for name, at in missing.items()
        }
        try:
            with self._lease.database.changes(self._lease.job_id) as sleep:
                for name, answer in self._gather(assignments, deadline, stop, sleep):
                    yield missing.pop(name), self._inherited.or_plan(key_of(name), answer)
        except Stalled:
            missing.clear()
            raise
        finally:
            if missing:
                self._lease.change("withdraw")
        kept = self._unit_store.drafts(list(missing)) | self._unit_store.answers(list(missing))
        for name, position in missing.items():
            if (answer := self._inherited.or_plan(key_of(name), kept.get(name))) is not None:
                yield position, answer

    def outwait_stall(self) -> bool:
        """Whether units were still waiting for a slot, and now have one. Raises Withdrawn."""
        stalled = False
        while not self._stop.is_set() and self._record().stalled:
            stalled = True
            self._stop.wait(_LONGEST_SLEEP)
        return stalled and not self._stop.is_set()

    def _gather(
        self,
        assignments: dict[str, OfferedUnit],
        deadline: float,
        stop: threading.Event,
        sleep: Callable[[float], None],
    ) -> Iterator[tuple[str, Any]]:
        upcoming, offered, before = list(assignments)[::-1], list[str](), self._waited
        while (upcoming or offered) and self._goes_on(deadline - before, stop):
            credit = self._waited - before
            room = _AHEAD * self.cores - len(offered) if time.monotonic() < deadline + credit else 0
            for _ in range(min(room, len(upcoming))):
                name = upcoming.pop()
                offer = replace(assignments[name], deadline=assignments[name].deadline + credit)
                self._unit_store.offer(name, offer.unit.service, offer)
                offered.append(name)
                self._dispatch()
            if not offered:
                return
            still_open = self._unit_store.open_units()
            if ended := [name for name in offered if name not in still_open]:
                offered = [name for name in offered if name in still_open]
                yield from self._unit_store.answers(ended).items()
            else:
                sleep(_LONGEST_SLEEP)

    def _goes_on(self, deadline: float, stop: threading.Event) -> bool:
        """`deadline` is as if the job had never waited for a slot."""
        record = self._record()
        self._waited = record.waited
        if record.cancelling:
            self._stop.set()
        elif self._delay(record) > self._most_delay:
            raise Delayed
        elif record.waited > self._most_wait:
            raise Stalled
        return not stop.is_set() and (record.stalled or time.monotonic() < deadline + record.waited + _GRACE)

    def _name(self, unit: Unit[Any]) -> str:
        """A unit that is asked for again, as with more time, is another piece of work. A replay counts alike."""
        key = unit_key(unit)
        self._asked[key] += 1
        return unit_name(key, self._asked[key])

    def _record(self) -> JobRecord:
        record = Store(self._lease.database).record(self._lease.job_id)
        if record is None or record.ended or self._lease.over.is_set():
            raise Withdrawn
        return record

    def _delay(self, record: JobRecord) -> float:
        return record.delay + self._lease.database.seconds_away
