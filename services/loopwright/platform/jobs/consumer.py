"""A worker as a process: one Celery consumer for jobs and one for units, so that neither can crowd out the other."""

import logging
import os
import signal
import socket
import threading
import uuid
from contextlib import suppress
from typing import Any

from celery.app.trace import setup_worker_optimizations
from celery.concurrency.thread import TaskPool
from celery.worker import WorkController
from kombu.asynchronous import set_event_loop

from loopwright.platform.jobs.broker import CONDUCT, PERFORM, Broker, celery_app
from loopwright.platform.jobs.conducting import warm_up
from loopwright.platform.jobs.database import redis_url
from loopwright.platform.jobs.lane import Lane
from loopwright.platform.jobs.worker import Worker
from loopwright.rpc.logs import start_logging
from loopwright.rpc.metrics import serve_metrics
from loopwright.rpc.settings import PlatformSettings, join_address
from loopwright.rpc.tracing import start_tracing, stop_tracing

_log = logging.getLogger(__name__)


def _pool_of(lane: Lane) -> type:
    """Threads that keep the lane's count. Celery's loop would notice a free one only at its next timer."""
    ear, bell = socket.socketpair()
    bell.setblocking(False)

    def ring() -> None:
        with suppress(BlockingIOError):
            bell.send(b".")

    class Pool(TaskPool):  # type: ignore[misc]
        def register_with_event_loop(self, hub: Any) -> None:
            hub.add_reader(ear.fileno(), ear.recv, 4096)

        def on_apply(self, *arguments: Any, **options: Any) -> Any:
            lane.enter()
            applied = super().on_apply(*arguments, **options)
            applied.f.add_done_callback(lambda _: lane.leave())
            return applied

    lane.wake = ring
    return Pool


def _consume(url: str, lane: Lane, worker: Worker, ended: threading.Event) -> threading.Thread:
    app = celery_app(url, lane.queues, lane.admitted)

    def work(task: Any, job_id: str, unit: str = "") -> None:
        if worker.work_on(job_id, unit):
            raise task.retry(countdown=0)

    for name in (CONDUCT, PERFORM):
        # The record counts the attempts, since a worker that dies cannot.
        app.task(name=name, bind=True, shared=False, max_retries=None)(work)
    setup_worker_optimizations(app)
    # Celery would give both consumers the same loop.
    set_event_loop(None)
    controller = WorkController(
        app=app,
        hostname=f"loopwright@{uuid.uuid4().hex}",
        pool_cls=_pool_of(lane),
        concurrency=lane.most,
        without_gossip=True,
        without_mingle=True,
        without_heartbeat=True,
    )

    def run() -> None:
        try:
            controller.start()
        finally:
            ended.set()

    return threading.Thread(target=run, daemon=True)


def run_worker(settings: PlatformSettings) -> None:
    """Works until SIGTERM or Ctrl-C, drains, and ends the process. Raises InvalidInput."""
    url = redis_url(settings)
    start_logging("worker", settings.log_level)
    start_tracing("worker")
    metrics_port = serve_metrics("worker", settings)
    warm_up()
    worker, broken, asked = Worker(url, settings, Broker(url).dispatch), threading.Event(), list[int]()
    for number in (signal.SIGTERM, signal.SIGINT):
        signal.signal(number, lambda received, _: asked.append(received))
    for consumer in [_consume(url, lane, worker, broken) for lane in worker.lanes]:
        consumer.start()
    worker.start()
    _log.info("Ready", extra={"slots": settings.slots, "metrics_port": metrics_port})
    scraped = "" if metrics_port is None else f", with metrics on {join_address(settings.host, metrics_port)}"
    print(f"The worker is ready{scraped}", flush=True)
    while not asked and not broken.wait(0.1):
        pass
    _log.info("Draining")
    worker.drain(settings.drain_seconds)
    stop_tracing()
    logging.shutdown()
    # All work is handed back. An orderly exit would wait for threads that a silent Redis holds up.
    os._exit(0 if asked else 1)
