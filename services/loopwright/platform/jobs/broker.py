"""Celery carries the work: a task for each job and each unit, on the queue of its service.

A task only names its work. Whoever receives it must win the lease, so one that is delivered twice does no harm.
"""

import logging
from collections.abc import Callable, Sequence

from celery import Celery
from kombu.entity import Queue
from kombu.exceptions import OperationalError
from redis import RedisError

from loopwright.platform.jobs.database import PREFIX, Database
from loopwright.platform.jobs.transport import Transport
from loopwright.rpc.settings import QUEUES

CONDUCT, PERFORM = "loopwright.conduct_job", "loopwright.perform_unit"
_log = logging.getLogger(__name__)


def celery_app(url: str, queues: Sequence[str] = QUEUES, admitted: Callable[[], Sequence[int]] = tuple) -> Celery:
    """As a consumer, it takes from those queues the priorities that are `admitted` at the moment."""
    app = Celery("loopwright", set_as_current=False)
    app.conf.update(
        # The transport has the real URL. Unlike broker_url, these do not yield to a CELERY_BROKER_URL.
        broker_read_url="loopwright",
        broker_write_url="loopwright",
        broker_transport=f"{Transport.__module__}:{Transport.__name__}",
        broker_transport_options={"url": url, "admitted": admitted, "max_retries": 0},
        broker_connection_retry_on_startup=True,
        broker_connection_max_retries=None,
        broker_channel_error_retry=True,
        task_queues=[Queue(PREFIX + name, routing_key=PREFIX + name) for name in queues],  # type: ignore[no-untyped-call]
        task_default_queue=PREFIX + queues[0],
        task_serializer="json",
        accept_content=["json"],
        task_ignore_result=True,
        task_acks_late=True,
        task_publish_retry=False,
        worker_enable_prefetch_count_reduction=False,
        worker_enable_remote_control=False,
        worker_hijack_root_logger=False,
    )
    return app


class Broker:
    def __init__(self, url: str) -> None:
        self._database, self._app = Database(url), celery_app(url)

    def dispatch(self) -> None:
        """Sends the tasks that the record says are due. One that fails to go is found by the workers' audit."""
        try:
            for piece, queue, priority, now in self._database.change("due"):
                job_id, _, unit = piece.decode().partition("|")
                self._app.send_task(
                    PERFORM if unit else CONDUCT,
                    (job_id, unit) if unit else (job_id,),
                    queue=PREFIX + queue.decode(),
                    priority=int(priority),
                    headers={"sent": float(now)},
                    ignore_result=True,
                )
        except (RedisError, OperationalError) as error:
            _log.debug("A task was not sent", exc_info=error)
