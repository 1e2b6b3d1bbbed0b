"""Webhooks, from a real Redis to a receiver on loopback."""

import base64
import hmac
import json
import threading
from concurrent.futures import ThreadPoolExecutor
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
import redis
from prometheus_client import REGISTRY

import loopwright
from loopwright.platform.jobs.database import Database
from loopwright.platform.jobs.store import Store, Submission
from loopwright.platform.services.orchestrator import open_orchestrator
from loopwright.platform.webhooks import Notifier, signature
from loopwright.problems import InvalidInput
from loopwright.rpc.settings import PlatformSettings
from tests.platform.running import eventually
from tests.workflows.studies import TWO_PLANTS

KEY = b"twenty-four bytes of key"
SECRET = "whsec_" + base64.b64encode(KEY).decode()


class Receiving(BaseHTTPRequestHandler):
    def do_POST(self):
        self.server.heard.append((self.path, self.headers, self.rfile.read(int(self.headers["content-length"] or 0))))
        if status := self.server.answers.pop(0) if self.server.answers else 204:
            self.send_response(status)
            self.send_header("location", "/elsewhere")
            self.end_headers()

    do_GET = do_POST


@pytest.fixture
def receiver():
    """It gives its `answers` in turn, and then 204. At None it hangs up."""
    with ThreadingHTTPServer(("127.0.0.1", 0), Receiving) as server:
        server.heard, server.answers, server.url = [], [], f"http://127.0.0.1:{server.server_port}/hook?from=us"
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()


def end_a_job(url, notify=True):
    store = Store(Database(url))
    job_id, _ = store.submit(Submission("erp", "solve", b"", notify=notify), max_queue=99, retention_hours=1)
    store.cancel(job_id)
    return job_id


def attempt(url, receiver, **choices):
    """By a new sender each time, as after a restart."""
    return Notifier(Database(url), receiver.url, [KEY], **choices).send_next()


def test_the_signature_is_that_of_the_conventions_own_example():
    key, body = base64.b64decode("MfKQ9r8GKYqrTwjUPD8ILPZIo2LaLaSw"), b'{"test": 2432232314}'
    signed = signature(key, "msg_p5jXN8AQM9LWM0D4loKWxJek", 1614265330, body)
    assert signed == "v1,g0hM9SsE+OTPJTGt/tmIKtSyZlE3uFJELVlNIOLJ1OE="


def test_an_orchestrator_tells_the_operators_address_of_an_ended_job_and_signs_it(url, receiver):
    variables = {"PORT": "0", "REDIS_URL": url, "WEBHOOK_URL": receiver.url, "WEBHOOK_SECRET": SECRET}
    server = open_orchestrator(PlatformSettings.from_environment({f"LOOPWRIGHT_{k}": v for k, v in variables.items()}))
    server.start()
    try:
        with loopwright.Client(server.address) as client:
            job = client.cancel(client.submit("solve", TWO_PLANTS, request_id="mine").id)
        eventually(lambda: receiver.heard)
    finally:
        server.stop()
    ((path, headers, body),) = receiver.heard
    signed = f"{headers['webhook-id']}.{headers['webhook-timestamp']}.".encode() + body
    assert headers["webhook-signature"] == "v1," + base64.b64encode(hmac.digest(KEY, signed, "sha256")).decode()
    assert path == "/hook?from=us"
    assert json.loads(body)["data"].items() >= {"id": job.id, "request_id": "mine", "state": "cancelled"}.items()


def test_a_notice_comes_again_under_its_id_until_it_is_taken_and_follows_no_redirect(url, receiver):
    end_a_job(url)
    receiver.answers += [500, None, 302, 307]
    assert [attempt(url, receiver, pauses=[0] * 9) for _ in range(6)] == [True] * 5 + [False]
    assert len(receiver.heard) == 5
    assert len({(path, headers["webhook-id"], body) for path, headers, body in receiver.heard}) == 1
    assert redis.from_url(url).keys("loopwright:notices*") == []


def test_a_refused_notice_waits_its_pause_and_holds_up_no_other(url, receiver):
    jobs = [end_a_job(url), end_a_job(url)]
    receiver.answers.append(503)
    assert [attempt(url, receiver, pauses=[3600]) for _ in range(3)] == [True, True, False]
    assert redis.from_url(url).zrange("loopwright:notices", 0, -1) == [jobs[0].encode()]


def test_a_notice_is_given_up_after_the_last_pause_and_counted(url, receiver):
    end_a_job(url)
    receiver.answers += [500] * 9
    before = REGISTRY.get_sample_value("loopwright_webhooks_total", {"outcome": "abandoned"})
    assert [attempt(url, receiver, pauses=[0, 0]) for _ in range(4)] == [True, True, True, False]
    assert REGISTRY.get_sample_value("loopwright_webhooks_total", {"outcome": "abandoned"}) == before + 1


def test_the_notice_of_a_sender_that_died_is_sent_by_another(url, receiver):
    class Dying(Notifier):
        def _post(self, *_):
            raise SystemExit

    end_a_job(url)
    with pytest.raises(SystemExit):
        Dying(Database(url), receiver.url, [KEY], claim_seconds=0.05).send_next()
    eventually(lambda: attempt(url, receiver))
    assert len(receiver.heard) == 1


def test_several_senders_send_each_notice_once_even_of_a_deleted_job_from_a_full_redis(url, receiver):
    jobs = [end_a_job(url) for _ in range(8)]
    end_a_job(url, notify=False)
    Store(Database(url)).delete(jobs[0])
    redis.from_url(url).config_set("maxmemory", 1)
    with ThreadPoolExecutor(4) as senders:
        assert sum(senders.map(lambda _: attempt(url, receiver), range(12))) == 8
    assert sorted(json.loads(body)["data"]["id"] for *_, body in receiver.heard) == sorted(jobs)


@pytest.mark.parametrize(
    ("address", "secret"),
    [
        ("http://localhost/hush", ""),
        ("", SECRET),
        ("ftp://localhost/hush", SECRET),
        ("http://me:hush@localhost/", SECRET),
        ("http://localhost:99999/hush", SECRET),
        ("http://localhost/", "hush"),
        ("http://localhost/", "hush, not base64"),
    ],
)
def test_a_bad_address_or_secret_is_refused_without_being_shown(address, secret):
    with pytest.raises(InvalidInput, match="LOOPWRIGHT_WEBHOOK") as refused:
        PlatformSettings.from_environment({"LOOPWRIGHT_WEBHOOK_URL": address, "LOOPWRIGHT_WEBHOOK_SECRET": secret})
    assert "hush" not in str(refused.value)
