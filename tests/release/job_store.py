"""A real Redis of our own, and its keys as JSON, which any version of Redis can be given."""

import json
import socket
import subprocess
from contextlib import contextmanager, suppress

import redis

import loopwright
from tests.platform.running import LOOPWRIGHT, eventually, plain_environment

_TIMED = ("expiries", "leases", "sends", "waiting", "workers")


@contextmanager
def own_redis(folder, program="redis-server"):
    """Its URL."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    url = f"redis://127.0.0.1:{port}"

    def answers():
        with suppress(redis.ConnectionError), redis.Redis.from_url(url) as client:
            return client.ping()

    line = [program, "--bind", "127.0.0.1", "--port", str(port), "--save", ""]
    with subprocess.Popen(line, cwd=folder, stdout=subprocess.DEVNULL) as process:
        try:
            eventually(answers)
            yield url
        finally:
            process.kill()


@contextmanager
def client_of_platform(url):
    """A real `loopwright serve` on that Redis, with one slot."""
    line = [*LOOPWRIGHT, "serve", "--json", "--port=0", "--metrics-port=0", "--workers=1", f"--redis={url}"]
    with subprocess.Popen(line, stdout=subprocess.PIPE, env=plain_environment()) as process:
        try:
            with loopwright.Client(json.loads(process.stdout.readline())["address"]) as client:
                yield client
        finally:
            process.terminate()


def dump(client):
    """Bytes become Latin-1 text. Celery's tasks are left out: they name the machine, and lost ones are sent again."""
    readers = {
        "string": lambda key: _text(client.get(key)),
        "hash": lambda key: {_text(name): _text(value) for name, value in client.hgetall(key).items()},
        "set": lambda key: sorted(map(_text, client.smembers(key))),
        "list": lambda key: list(map(_text, client.lrange(key, 0, -1))),
        "zset": lambda key: {_text(name): score for name, score in client.zrange(key, 0, -1, withscores=True)},
    }
    kinds = {_text(key): _text(client.type(key)) for key in sorted(client.keys("loopwright:*")) if b"celery" not in key}
    kinds = {key: kind for key, kind in kinds.items() if kind != "list" or key == "loopwright:endings"}
    # Restored without its expiry, a key of a moment would stay for ever.
    kinds = {key: kind for key, kind in kinds.items() if client.pttl(key) == -1}
    return {"time": client.time()[0], "keys": {key: [kind, readers[kind](key)] for key, kind in kinds.items()}}


def restore(client, dumped):
    """As if the platform had died a minute ago: its leases have run out, and no job has expired."""
    shift = client.time()[0] - dumped["time"] - 60
    for key, (kind, content) in dumped["keys"].items():
        if kind == "string":
            client.set(key, content.encode("latin-1"))
        elif kind == "hash":
            client.hset(key, mapping={name: value.encode("latin-1") for name, value in content.items()})
        elif kind == "set":
            client.sadd(key, *content)
        elif kind == "list":
            client.rpush(key, *content)
        else:
            later = shift if key.removeprefix("loopwright:") in _TIMED else 0
            client.zadd(key, {name: score + later for name, score in content.items()})


def _text(raw):
    return raw.decode("latin-1")
