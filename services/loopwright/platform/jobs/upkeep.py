"""What an orchestrator does between calls: forgetting expired jobs, and reporting on the store."""

import logging
import threading
from collections.abc import Callable
from contextlib import suppress

from redis import RedisError, ResponseError

from loopwright.platform.jobs.database import PREFIX, Database
from loopwright.platform.jobs.scheduling import Schedule
from loopwright.platform.jobs.store import Store
from loopwright.rpc import metrics
from loopwright.workflows.catalog import WORKFLOWS

_log = logging.getLogger(__name__)
_PERIOD = 1.0
_WITHOUT_PLAN = ("no_solution", "infeasible", "unbounded", "invalid")


def keep_up(database: Database, stop: threading.Event, set_ready: Callable[[bool], object]) -> None:
    # A series that is born at 1 shows no increase.
    for workflow in WORKFLOWS:
        metrics.JOBS_SUBMITTED.labels(workflow)
        metrics.JOB_SECONDS.labels(workflow)
        for state in ("succeeded", "failed", "cancelled"):
            metrics.JOBS_FINISHED.labels(workflow, state)
    for status in _WITHOUT_PLAN:
        metrics.JOBS_WITHOUT_PLAN.labels(status)
    answered = True
    while not stop.is_set():
        try:
            _report(database)
            Store(database).expire()
            answered = True
        except RedisError as error:
            if answered:
                _log.warning("Redis does not answer", exc_info=error)
            answered = False
        metrics.REDIS_UP.set(answered)
        set_ready(answered)
        stop.wait(_PERIOD)


def _report(database: Database) -> None:
    census = Schedule(database).census()
    for state, count in census.jobs.items():
        metrics.JOBS.labels(state).set(count)
    metrics.QUEUE_DEPTH.set(census.waiting)
    for queue, count in census.queues.items():
        metrics.QUEUE_WAITING.labels(queue).set(count)
    metrics.QUEUE_AGE.set(census.longest_wait)
    metrics.WORKERS.set(census.workers)
    metrics.WORKER_SLOTS.set(census.slots)
    # A user of Redis may be denied INFO, and can run jobs without it.
    with suppress(ResponseError):
        memory = database.ask(lambda redis: redis.info("memory"))
        metrics.REDIS_USED.set(memory["used_memory"])
        metrics.REDIS_MAX.set(memory.get("maxmemory", 0))
    # A job may end in any process, or by the death of one. Each ending is taken by one orchestrator.
    for ending in database.ask(lambda redis: redis.rpop(f"{PREFIX}endings", 10_000)) or ():
        # An ending of format 1 has no status.
        workflow, ended_as, seconds, *status = ending.decode().split()
        if ended_as == "succeeded" and status and status[0] in _WITHOUT_PLAN:
            metrics.JOBS_WITHOUT_PLAN.labels(status[0]).inc()
        metrics.JOBS_FINISHED.labels(workflow, ended_as).inc()
        metrics.JOB_SECONDS.labels(workflow).observe(float(seconds))
