"""A worker as a process: Celery's consumer, with a thread for each slot. The solving itself is done by the services."""

import logging
import socket
import threading
import uuid
from contextlib import suppress
from typing import Any

from celery import signals
from celery.concurrency.thread import TaskPool

from loopwright.platform.jobs.broker import TURN, Broker
from loopwright.platform.jobs.conducting import warm_up
from loopwright.platform.jobs.database import redis_url
from loopwright.platform.jobs.worker import Worker
from loopwright.rpc.logs import start_logging
from loopwright.rpc.metrics import serve_metrics
from loopwright.rpc.settings import PlatformSettings, join_address
from loopwright.rpc.tracing import start_tracing

_log = logging.getLogger(__name__)


class _WakingPool(TaskPool):  # type: ignore[misc]
    """Celery's loop would notice a free thread only at its next timer, up to a second later."""

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self._ear, self._bell = socket.socketpair()
        self._bell.setblocking(False)

    def register_with_event_loop(self, hub: Any) -> None:
        hub.add_reader(self._ear.fileno(), self._ear.recv, 4096)

    def on_apply(self, *arguments: Any, **options: Any) -> Any:
        applied = super().on_apply(*arguments, **options)
        applied.f.add_done_callback(self._ring)
        return applied

    def _ring(self, _: object) -> None:
        with suppress(BlockingIOError):
            self._bell.send(b".")


def run_worker(settings: PlatformSettings) -> None:
    """Works until SIGTERM or Ctrl-C, and then drains. Raises InvalidInput."""
    url = redis_url(settings)
    start_logging("worker", settings.log_level)
    start_tracing("worker")
    metrics_port = serve_metrics("worker", settings)
    warm_up()
    broker = Broker(url)
    worker = Worker(url, settings, broker.call_slots)
    draining = threading.Thread(target=worker.drain, args=(settings.drain_seconds,))

    def take_turn() -> None:
        """Celery compiles a header from a task's name and signature, so it takes neither a lambda nor a method."""
        worker.take_turn()

    def ready(**_: object) -> None:
        worker.start()
        _log.info("Ready", extra={"slots": settings.slots, "metrics_port": metrics_port})
        scraped = "" if metrics_port is None else f", with metrics on {join_address(settings.host, metrics_port)}"
        print(f"The worker is ready{scraped}", flush=True)

    def drain(**_: object) -> None:
        if draining.ident is None:
            draining.start()
            _log.info("Draining")

    broker.app.task(name=TURN, shared=False)(take_turn)
    signals.setup_logging.connect(lambda **_: None, weak=False)
    signals.worker_ready.connect(ready, weak=False)
    signals.worker_shutting_down.connect(drain, weak=False)
    broker.app.Worker(
        hostname=f"loopwright@{uuid.uuid4().hex}",
        pool_cls=_WakingPool,
        concurrency=settings.slots,
        quiet=True,
        redirect_stdouts=False,
        without_gossip=True,
        without_mingle=True,
        without_heartbeat=True,
    ).start()
    drain()
    draining.join()
