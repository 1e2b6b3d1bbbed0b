"""Performing one unit: calling its service, and putting drafts and the answer on record."""

import json
import logging
import time
from dataclasses import asdict
from typing import Any

from loopwright.execution.memory import IDLENESS
from loopwright.execution.units import Solve, better, resumed, within_cores
from loopwright.platform.jobs.exchange import RecordExchange
from loopwright.platform.jobs.scheduling import Lease
from loopwright.platform.jobs.store import Failure
from loopwright.platform.jobs.unit_store import UnitStore, is_ours
from loopwright.platform.services.calls import Crashed, Failed, Unreachable, perform_remotely
from loopwright.rpc.metrics import RETRIES
from loopwright.rpc.settings import PlatformSettings
from loopwright.solver.task import Progress

_log = logging.getLogger(__name__)
_PAUSE = 0.25


@IDLENESS.working()
def perform_unit(lease: Lease, settings: PlatformSettings) -> None:
    """An attempt starts from the last one's draft, and never leaves a worse one. Raises InvalidInput and Withdrawn."""
    if not is_ours(lease.unit):
        # Left by another release. The job's next conductor asks anew for what it needs.
        lease.change("drop")
        return
    store = UnitStore(lease)
    assignment = store.assignment()
    deadline = assignment.deadline + lease.credit
    unit, draft = within_cores(assignment.unit, settings.slots), store.drafts([lease.unit]).get(lease.unit)
    relay = RecordExchange(lease, unit.task) if isinstance(unit, Solve) and unit.task.members > 1 else None

    def keep(latest: Any) -> None:
        nonlocal draft
        draft = better(unit, draft, latest)
        store.keep(draft)

    def report(progress: Progress) -> None:
        if assignment.watched:
            lease.change("note", "progress", json.dumps(asdict(progress)))

    answer, reached = None, True
    while not lease.stop.is_set() and (began := time.monotonic()) < deadline:
        if not lease.may_start():
            lease.stop.wait(_PAUSE)
            lease.change("delay", time.monotonic() - began)
            continue
        try:
            answer = perform_remotely(resumed(unit, draft), settings, deadline, lease.stop, keep, report, relay)
            break
        except Unreachable:
            if reached:
                RETRIES.labels("unreachable").inc()
                _log.warning("Waiting for a service", extra={"service": unit.service})
            reached = False
            lease.stop.wait(_PAUSE)
            lease.change("delay", time.monotonic() - began)
        except Crashed as crash:
            RETRIES.labels("crashed").inc()
            _log.warning("A unit crashed", extra={"service": unit.service})
            return lease.crash(str(crash))
        except Failed as failure:
            _log.error("A unit failed", extra={"service": unit.service})
            return lease.fail(Failure(str(failure)))
    if answer is None:
        lease.change("drop")
    else:
        store.answer(better(unit, draft, answer))
