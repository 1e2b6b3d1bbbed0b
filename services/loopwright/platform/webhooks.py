"""Telling the operator's address that a job has ended, signed after the Standard Webhooks convention.

A notice stays in Redis until it is acknowledged or given up, so any orchestrator may send it, and may die doing so.
"""

import base64
import hmac
import json
import logging
import random
import threading
import time
from collections.abc import Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, field
from datetime import UTC, datetime
from http.client import HTTPConnection, HTTPException, HTTPSConnection
from urllib.parse import urlsplit

from redis import RedisError

from loopwright.platform.jobs.database import PREFIX, Database
from loopwright.platform.jobs.store import Store, UnknownFormat
from loopwright.rpc.logs import about_job
from loopwright.rpc.metrics import WEBHOOKS
from loopwright.rpc.settings import PlatformSettings

_log = logging.getLogger(__name__)
_KEYS = (f"{PREFIX}notices", f"{PREFIX}notices:failures")
_PAUSES = (5, 30, 120, 600, 1800, 3600, 7200, 14400, 28800, 28800)
"""Seconds between attempts: about a day in all."""
_SENDERS = 4
_IDLE_SECONDS = 1.0

# A notice's score is when it is next due. Each script removes before it adds, which a full Redis allows.
_CLAIM = """
local clock = redis.call('TIME')
local now = clock[1] + clock[2] / 1e6
local id = redis.call('ZRANGEBYSCORE', KEYS[1], '-inf', now, 'LIMIT', 0, 1)[1]
if not id then return nil end
redis.call('ZREM', KEYS[1], id)
redis.call('ZADD', KEYS[1], now + ARGV[1], id)
return {id, redis.call('HGET', KEYS[2], id) or '0'}
"""
_SETTLE = """
local was_due = redis.call('ZREM', KEYS[1], ARGV[1]) == 1
redis.call('HDEL', KEYS[2], ARGV[1])
if was_due and ARGV[2] then
  local clock = redis.call('TIME')
  redis.call('ZADD', KEYS[1], clock[1] + clock[2] / 1e6 + ARGV[2], ARGV[1])
  redis.call('HSET', KEYS[2], ARGV[1], ARGV[3])
end
"""


def start_notifying(database: Database, settings: PlatformSettings, stop: threading.Event) -> None:
    """Sends notices in the background until `stop`, if the settings name an address."""
    if settings.webhook_url:
        notifier = Notifier(database, settings.webhook_url, settings.webhook_secret)
        for _ in range(_SENDERS):
            threading.Thread(target=notifier.keep_sending, args=(stop,), daemon=True).start()


def signature(key: bytes, message_id: str, timestamp: int, body: bytes) -> str:
    return "v1," + base64.b64encode(hmac.digest(key, f"{message_id}.{timestamp}.".encode() + body, "sha256")).decode()


@dataclass(frozen=True)
class Notifier:
    database: Database
    url: str = field(repr=False)
    keys: Sequence[bytes] = field(repr=False)
    pauses: Sequence[float] = _PAUSES
    timeout: float = 15.0
    claim_seconds: float = 60.0
    """After which the notice of a sender that has died is due again."""

    def keep_sending(self, stop: threading.Event) -> None:
        while not stop.wait(_IDLE_SECONDS):
            # The upkeep reports a Redis that is away, and a later release sends the notices of its own records.
            with suppress(RedisError, UnknownFormat):
                while not stop.is_set() and self.send_next():
                    pass

    def send_next(self) -> bool:
        """Makes one attempt at the notice that has been due longest. False if none is due."""
        claimed = self.database.ask(lambda redis: redis.eval(_CLAIM, 2, *_KEYS, self.claim_seconds))
        if not claimed:
            return False
        job_id, failures = claimed[0].decode(), int(claimed[1])
        trouble = self._post(f"msg_{job_id}", self._body(job_id))
        again: tuple[float, ...] = ()
        if trouble is None:
            outcome, level = "delivered", logging.INFO
        elif failures < len(self.pauses):
            outcome, level = "postponed", logging.WARNING
            again = (self.pauses[failures] * random.uniform(0.9, 1.1), failures + 1)
        else:
            outcome, level = "abandoned", logging.ERROR
        self.database.ask(lambda redis: redis.eval(_SETTLE, 2, *_KEYS, job_id, *again))
        WEBHOOKS.labels(outcome).inc()
        with about_job(job_id):
            _log.log(level, "Webhook %s", outcome, extra={"attempt": failures + 1, "trouble": trouble})
        return True

    def _body(self, job_id: str) -> bytes:
        """A job that has been deleted meanwhile is known only by its id."""
        about: dict[str, object] = {"id": job_id}
        ended = time.time()
        if record := Store(self.database).record(job_id):
            ended = record.ended or ended
            about |= {"client": record.owner, "request_id": record.request_id, "labels": dict(record.labels)}
            about |= {"workflow": record.workflow, "state": record.state, "status": record.status}
        timestamp = datetime.fromtimestamp(ended, UTC).isoformat(timespec="milliseconds")
        return json.dumps({"type": "job.ended", "timestamp": timestamp, "data": about}).encode()

    def _post(self, message_id: str, body: bytes) -> str | None:
        """What went wrong, in words that do not give the address away. http.client follows no redirect."""
        address, now = urlsplit(self.url), int(time.time())
        headers = {
            "content-type": "application/json",
            "user-agent": "Loopwright",
            "webhook-id": message_id,
            "webhook-timestamp": str(now),
            "webhook-signature": " ".join(signature(key, message_id, now, body) for key in self.keys),
        }
        connect = HTTPSConnection if address.scheme == "https" else HTTPConnection
        target = (address.path or "/") + (f"?{address.query}" if address.query else "")
        try:
            with closing(connect(address.netloc, timeout=self.timeout)) as connection:
                connection.request("POST", target, body, headers)
                status = connection.getresponse().status
        except (OSError, HTTPException, UnicodeError) as error:
            return type(error).__name__
        return None if 200 <= status < 300 else f"HTTP {status}"
