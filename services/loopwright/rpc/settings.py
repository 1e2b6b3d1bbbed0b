"""The settings of a platform process, read from LOOPWRIGHT_* variables. It imports nothing heavy."""

import base64
import ipaddress
import math
import os
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Self

from loopwright.cores import usable_cores
from loopwright.problems import InvalidInput, Problem

PORTS = {"orchestrator": 50051, "defuzzifier": 50052, "solver": 50053, "evolver": 50054, "ranker": 50055}
METRICS_PORTS = {name: 9464 + offset for offset, name in enumerate((*PORTS, "worker"))}
UNIT_SERVICES = ("defuzzifier", "solver", "evolver", "ranker")
QUEUES = ("jobs", *UNIT_SERVICES)
_LEVELS = ("DEBUG", "INFO", "WARNING", "ERROR")


@dataclass(frozen=True)
class Credential:
    client: str
    token: str = field(repr=False)


@dataclass(frozen=True)
class PlatformSettings:
    """Each field is the variable LOOPWRIGHT_<FIELD>. Secrets are left out of the repr."""

    host: str = "127.0.0.1"
    port: int | None = None
    """None is the part's own, from PORTS. 0 is any that is free."""
    metrics_port: int | None = None
    """Likewise, from METRICS_PORTS. The variable may be `off`, which is -1 here."""
    http_port: int | None = None
    """Where the orchestrator serves HTTP. None, or the variable `off`, is nowhere."""
    redis_url: str | None = field(default=None, repr=False)
    data_dir: Path | None = None
    tokens: tuple[Credential, ...] = ()
    """Who may call this process, from LOOPWRIGHT_TOKENS and LOOPWRIGHT_TOKENS_FILE. With none, anybody may."""
    token: str | None = field(default=None, repr=False)
    """What this process shows when it calls another."""
    tls_cert: Path | None = None
    tls_key: Path | None = None
    tls_ca: Path | None = None
    """With it, calls to others use TLS and trust this authority."""
    allow_insecure: bool = False
    defuzzifier_address: str = f"127.0.0.1:{PORTS['defuzzifier']}"
    solver_address: str = f"127.0.0.1:{PORTS['solver']}"
    evolver_address: str = f"127.0.0.1:{PORTS['evolver']}"
    ranker_address: str = f"127.0.0.1:{PORTS['ranker']}"
    slots: int = field(default_factory=usable_cores)
    """How many units a worker or a service performs at once."""
    queues: tuple[str, ...] = QUEUES
    """What a worker serves."""
    max_queue: int = 1000
    max_client_jobs: int | None = None
    """See `client_quota`."""
    max_time_limit: float | None = None
    retention_hours: float = 168.0
    drain_seconds: float = 20.0
    """How long work under way may go on after SIGTERM."""
    log_level: str = "INFO"
    webhook_url: str | None = field(default=None, repr=False)
    webhook_secret: tuple[bytes, ...] = field(default=(), repr=False)
    """The keys that sign a webhook: more than one while the secret is being changed."""

    @classmethod
    def from_environment(cls, environment: Mapping[str, str] | None = None) -> Self:
        """A blank variable counts as unset. Raises InvalidInput with every bad one."""
        environment = os.environ if environment is None else environment
        values: dict[str, Any] = {}
        problems = []
        for name, read in _READERS.items():
            variable = f"LOOPWRIGHT_{name.upper()}"
            if text := environment.get(variable, "").strip():
                try:
                    values[name] = read(text)
                except ValueError as error:
                    shown = "" if re.search("token|secret|url", name) else f', not "{text}"'
                    problems.append(Problem(f"{variable} must be {error}{shown}."))
        values["tokens"] = (*values.get("tokens", ()), *values.pop("tokens_file", ()))
        clients = {each.token: each.client for each in values["tokens"]}
        if any(clients[each.token] != each.client for each in values["tokens"]):
            problems.append(Problem("Two clients have the same token.", suggestion="Give each its own."))
        if not problems and ("tls_cert" in values) != ("tls_key" in values):
            problems.append(Problem("LOOPWRIGHT_TLS_CERT and LOOPWRIGHT_TLS_KEY must be set together."))
        if not problems and ("webhook_url" in values) != ("webhook_secret" in values):
            problems.append(Problem("LOOPWRIGHT_WEBHOOK_URL and LOOPWRIGHT_WEBHOOK_SECRET must be set together."))
        if problems:
            raise InvalidInput(problems)
        return cls(**values)

    @property
    def client_quota(self) -> int:
        """The unfinished jobs that one client may have. Half the queue, unless it is set, leaves room for others."""
        return self.max_client_jobs or max(self.max_queue // 2, 1)

    def address_of(self, service: str) -> str:
        """Where to call one of UNIT_SERVICES."""
        return str(getattr(self, f"{service}_address"))


def is_loopback(host: str) -> bool:
    """Any name but `localhost` may lead elsewhere, so it does not count."""
    try:
        return ipaddress.ip_address(host.strip("[]")).is_loopback
    except ValueError:
        return host.lower() == "localhost"


def join_address(host: str, port: int) -> str:
    return f"[{host.strip('[]')}]:{port}" if ":" in host else f"{host}:{port}"


def _matching(pattern: str, expected: str) -> Callable[[str], str]:
    def read(text: str) -> str:
        if not re.fullmatch(pattern, text):
            raise ValueError(expected)
        return text

    return read


def _whole(lowest: int, highest: int) -> Callable[[str], int]:
    def read(text: str) -> int:
        if not (re.fullmatch(r"[0-9]{1,12}", text) and lowest <= int(text) <= highest):
            raise ValueError(f"a whole number from {lowest} to {highest}")
        return int(text)

    return read


def _positive(text: str) -> float:
    try:
        number = float(text)
    except ValueError:
        number = math.nan
    if not 0 < number <= 1e6:
        raise ValueError("a number above 0, up to a million")
    return number


def _queues(text: str) -> tuple[str, ...]:
    names = tuple(dict.fromkeys(name.strip() for name in text.split(",")))
    if not set(names) <= set(QUEUES):
        raise ValueError(f"one or more of {', '.join(QUEUES)}, parted by commas")
    return names


def _flag(text: str) -> bool:
    return _matching("(?i)1|true|yes|0|false|no", "true or false")(text).lower() in ("1", "true", "yes")


def _file(text: str) -> Path:
    if not (os.path.isfile(text) and os.access(text, os.R_OK)):
        raise ValueError("a file that can be read")
    return Path(text)


def _credentials(text: str) -> tuple[Credential, ...]:
    lines = [line for line in text.splitlines() if not line.lstrip().startswith("#")]
    pairs = [pair.strip() for line in lines for pair in line.split(",") if pair.strip()]
    # A list that turned out empty must not open the door to everybody.
    if not pairs or not all(re.fullmatch(r"[\w.@-]+:[!-~]+", pair, re.ASCII) for pair in pairs):
        raise ValueError("one or more client:token pairs in ASCII without spaces, parted by commas or lines")
    return tuple(Credential(*pair.split(":", 1)) for pair in pairs)


def _web_address(text: str) -> str:
    found = re.fullmatch(r"https?://(?:[\w.-]+|\[[0-9a-fA-F:.]+\])(?::([0-9]{1,5}))?(?:[/?][!-~]*)?", text, re.ASCII)
    if not found or not 0 < int(found[1] or 80) <= 65535:
        raise ValueError("an http:// or https:// URL in ASCII, without a user or password")
    return text


def _signing_keys(text: str) -> tuple[bytes, ...]:
    try:
        keys = tuple(base64.b64decode(each.removeprefix("whsec_"), validate=True) for each in text.split())
    except ValueError:
        keys = ()
    if not keys or min(map(len, keys)) < 24:
        raise ValueError("whsec_ and then 24 or more random bytes in base64")
    return keys


_port = _whole(0, 65535)
_READERS: dict[str, Callable[[str], object]] = {
    "host": _matching(r"[\w.-]+|\[?[0-9a-fA-F]*:[0-9a-fA-F.]*:[0-9a-fA-F:.]*\]?", "a host name or an IP address"),
    "port": _port,
    "metrics_port": lambda text: -1 if text.lower() == "off" else _port(text),
    "http_port": lambda text: None if text.lower() == "off" else _port(text),
    "redis_url": _matching(r"(rediss?|unix)://\S+", "a redis://, rediss:// or unix:// URL"),
    "data_dir": Path,
    "tokens": _credentials,
    "tokens_file": lambda text: _credentials(_file(text).read_text("utf-8-sig", errors="replace")),
    "token": _matching("[!-~]+", "in ASCII, without spaces"),
    "tls_cert": _file,
    "tls_key": _file,
    "tls_ca": _file,
    "allow_insecure": _flag,
    **{f"{service}_address": _matching(r"\S+:[0-9]{1,5}", "HOST:PORT") for service in UNIT_SERVICES},
    "slots": _whole(1, 256),
    "queues": _queues,
    "max_queue": _whole(1, 10**9),
    "max_client_jobs": _whole(1, 10**9),
    "max_time_limit": _positive,
    "retention_hours": _positive,
    "drain_seconds": _positive,
    "webhook_url": _web_address,
    "webhook_secret": _signing_keys,
    "log_level": lambda text: _matching(f"(?i){'|'.join(_LEVELS)}", f"one of {', '.join(_LEVELS)}")(text).upper(),
}
