"""Celery carries the calls for a free slot. What the slot then does is decided by the record, when it answers.

So a message holds no data, and one that is lost or delivered twice does no harm.
"""

import threading

from celery import Celery
from kombu.exceptions import OperationalError

from loopwright.platform.jobs.database import AWAY, PREFIX, Database

TURN = "loopwright.take_turn"
QUEUE = f"{PREFIX}celery"
_MOST_CALLS = 32
"""Unanswered at once. Each slot that finds work calls for more."""


class Broker:
    def __init__(self, url: str) -> None:
        self._database = Database(url)
        self._calling = threading.Lock()
        self.app = Celery("loopwright", set_as_current=False)
        address = _for_kombu(url)
        self.app.conf.update(
            # Unlike broker_url, these two do not yield to a CELERY_BROKER_URL meant for something else.
            broker_read_url=address,
            broker_write_url=address,
            broker_url=address,
            broker_connection_retry_on_startup=True,
            broker_connection_max_retries=None,
            broker_transport_options={"socket_connect_timeout": 2, "unacked_key": f"{QUEUE}:unacked"},
            task_default_queue=QUEUE,
            task_serializer="json",
            accept_content=["json"],
            task_ignore_result=True,
            # A busy worker must leave the calls to idle ones.
            worker_disable_prefetch=True,
            worker_enable_remote_control=False,
            worker_hijack_root_logger=False,
        )

    def call_slots(self) -> None:
        """One call for each piece of work that waits. If Redis is away, the workers' heartbeats make up for it."""
        try:
            with self._calling:
                waiting, calls = self._database.ask(
                    lambda redis: redis.pipeline().zcard(f"{PREFIX}waiting").llen(QUEUE).execute()
                )
                for _ in range(min(waiting, _MOST_CALLS) - calls):
                    self.app.send_task(TURN, retry=False, ignore_result=True)
        except (*AWAY, OperationalError):
            pass


def _for_kombu(url: str) -> str:
    if url.startswith("unix://"):
        return "redis+socket://" + url.removeprefix("unix://").replace("?db=", "?virtual_host=")
    if url.startswith("rediss://") and "ssl_cert_reqs" not in url:
        # Kombu would otherwise trust any certificate.
        return f"{url}{'&' if '?' in url else '?'}ssl_cert_reqs=required"
    return url
