"""The Orchestrator as a part of the platform: the API of jobs, served from Redis."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace

import grpc
from redis import OutOfMemoryError

from loopwright.platform.job_api.servicer import Orchestrator
from loopwright.platform.jobs.broker import Broker
from loopwright.platform.jobs.conducting import warm_up
from loopwright.platform.jobs.database import AWAY, Database, redis_url
from loopwright.platform.jobs.scheduling import is_brief
from loopwright.platform.jobs.store import JobRecord, Store, Submission
from loopwright.platform.jobs.upkeep import keep_up
from loopwright.platform.webhooks import start_notifying
from loopwright.rpc.generated.v1 import orchestrator_pb2 as api
from loopwright.rpc.generated.v1.orchestrator_pb2_grpc import add_OrchestratorServiceServicer_to_server
from loopwright.rpc.interceptor import Refusal
from loopwright.rpc.server import Server
from loopwright.rpc.settings import PlatformSettings

_PATIENCE = 3.0
"""Seconds for which a call waits for Redis: enough for a restart."""


def run_orchestrator(settings: PlatformSettings) -> None:
    """Serves until SIGTERM or Ctrl-C. Raises InvalidInput."""
    open_orchestrator(settings).run()


def open_orchestrator(settings: PlatformSettings) -> Server:
    """Its server, not yet started."""
    url, server = redis_url(settings), Server("orchestrator", settings)
    warm_up()
    name = api.DESCRIPTOR.services_by_name["OrchestratorService"].full_name
    store = _RedisJobs(url, settings)
    servicer = Orchestrator(store, server.draining, settings.max_time_limit)
    server.add(name, add_OrchestratorServiceServicer_to_server, servicer)
    if settings.http_port is not None:
        from loopwright.platform.http.app import create_app
        from loopwright.platform.http.server import HttpServer
        from loopwright.platform.page.servicer import Page

        server.http = HttpServer(create_app(servicer, Page(store), settings), settings)
    threading.Thread(target=keep_up, args=(Database(url), server.draining, server.set_ready), daemon=True).start()
    start_notifying(Database(url), settings, server.draining)
    return server


@contextmanager
def _refusing() -> Iterator[None]:
    try:
        yield
    except AWAY:
        raise Refusal(grpc.StatusCode.UNAVAILABLE, "The job store does not answer. Try again.") from None
    except OutOfMemoryError:
        raise Refusal(grpc.StatusCode.RESOURCE_EXHAUSTED, "The job store is full. Delete some jobs.") from None


class _RedisJobs:
    """The platform's JobStore, with Redis's errors as refusals."""

    def __init__(self, url: str, settings: PlatformSettings) -> None:
        self._store, self._broker, self._settings = Store(Database(url, _PATIENCE)), Broker(url), settings

    @_refusing()
    def submit(self, submission: Submission, time_limit: float) -> tuple[str, bool]:
        settings = self._settings
        submission = replace(
            submission, notify=bool(self._settings.webhook_url), brief=is_brief(submission.workflow, time_limit)
        )
        job_id, is_new = self._store.submit(
            submission,
            max_queue=settings.max_queue,
            retention_hours=settings.retention_hours,
            max_client_jobs=settings.client_quota,
        )
        if is_new:
            self._broker.dispatch()
        return job_id, is_new

    @_refusing()
    def requested(self, owner: str, request_id: str) -> JobRecord | None:
        return self._store.requested(owner, request_id)

    @_refusing()
    def record(self, job_id: str) -> JobRecord | None:
        return self._store.record(job_id)

    @_refusing()
    def page(self, owner: str, size: int, before: int | None = None) -> list[JobRecord]:
        return self._store.page(owner, size, before)

    @_refusing()
    def order(self, job_id: str) -> bytes | None:
        return self._store.order(job_id)

    @_refusing()
    def result(self, job_id: str) -> bytes | None:
        return self._store.result(job_id)

    @_refusing()
    def cancel(self, job_id: str) -> None:
        self._store.cancel(job_id)

    @_refusing()
    def delete(self, job_id: str) -> None:
        self._store.delete(job_id)

    @contextmanager
    def changes(self, job_id: str) -> Iterator[Callable[[float], None]]:
        with _refusing(), self._store.database.changes(job_id) as sleep:
            yield sleep
