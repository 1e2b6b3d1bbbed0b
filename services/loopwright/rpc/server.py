"""A gRPC server as every service has it: guarded, with health, reflection, metrics and a graceful end."""

import logging
import signal
import socket
import ssl
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any, Protocol

import grpc
from grpc_health.v1 import health, health_pb2, health_pb2_grpc
from grpc_reflection.v1alpha import reflection

from loopwright.problems import InvalidInput, Problem
from loopwright.rpc.access import check_exposure
from loopwright.rpc.channels import OPTIONS
from loopwright.rpc.interceptor import Gate
from loopwright.rpc.logs import start_logging
from loopwright.rpc.metrics import serve_metrics
from loopwright.rpc.settings import PORTS, PlatformSettings, is_loopback, join_address
from loopwright.rpc.tracing import start_tracing

_log = logging.getLogger(__name__)
_CALLS = 1000
"""At once. Each holds a thread, which is started only when needed. More are RESOURCE_EXHAUSTED."""

_LISTENING = (
    # Two servers would otherwise share a port in silence.
    ("grpc.so_reuseport", 0),
    # By default a caller that pings more than once in five minutes is cut off.
    ("grpc.http2.min_ping_interval_without_data_ms", 1000),
    ("grpc.http2.max_ping_strikes", 0),
    ("grpc.keepalive_permit_without_calls", 1),
)


class Companion(Protocol):
    """Another way in to the same servicer, which starts and drains with the gRPC server."""

    address: str

    def start(self) -> None: ...
    def drain(self) -> None: ...
    def stop(self, grace: float = 0.0) -> None: ...


class Server:
    """Make it, `add` servicers, then `run`. Making it takes the port, and raises InvalidInput if that cannot be."""

    def __init__(self, part: str, settings: PlatformSettings) -> None:
        check_exposure(settings)
        self._part, self._settings = part, settings
        self._server = grpc.server(
            ThreadPoolExecutor(_CALLS, thread_name_prefix="call"),
            interceptors=[Gate(settings.tokens)],
            options=[*OPTIONS, *_LISTENING],
            maximum_concurrent_rpcs=_CALLS,
        )
        self._health = health.HealthServicer()
        self._names: list[str] = []
        self.http: Companion | None = None
        self.draining = threading.Event()
        """Set when the server begins to stop. A call that only watches should end then, as UNAVAILABLE."""
        self.port = self._listen(PORTS[part] if settings.port is None else settings.port)
        self.address = join_address(settings.host, self.port)

    def add(self, name: str, register: Callable[[Any, grpc.Server], None], servicer: object) -> None:
        """Such as `add("loopwright.v1.Ranker", add_RankerServicer_to_server, Ranker())`."""
        register(servicer, self._server)
        self._names.append(name)

    def set_ready(self, ready: bool) -> None:
        """The health of the named services. That of the empty name says only that the process lives."""
        status = health_pb2.HealthCheckResponse.SERVING if ready else health_pb2.HealthCheckResponse.NOT_SERVING
        for name in self._names:
            self._health.set(name, status)

    def start(self) -> None:
        health_pb2_grpc.add_HealthServicer_to_server(self._health, self._server)
        public = [name for name in self._names if ".internal." not in name]
        reflection.enable_server_reflection([*public, health.SERVICE_NAME, reflection.SERVICE_NAME], self._server)
        self.set_ready(True)
        if self.http:
            self.http.start()
        self._server.start()

    def stop(self, grace: float = 0.0) -> None:
        """Refuses new calls at once, and cancels those that outlast `grace` seconds."""
        self._health.enter_graceful_shutdown()
        self.draining.set()
        deadline = time.monotonic() + grace
        if self.http:
            self.http.drain()
        self._server.stop(grace).wait()
        if self.http:
            self.http.stop(max(0.0, deadline - time.monotonic()))

    def run(self) -> None:
        """As the process's main work: logs and metrics too, until SIGTERM or Ctrl-C. A second signal ends the drain."""
        settings = self._settings
        start_logging(self._part, settings.log_level)
        start_tracing(self._part)
        metrics_port = serve_metrics(self._part, settings)
        asked = threading.Event()

        def on_signal(*_: object) -> None:
            if asked.is_set():
                threading.Thread(target=self.stop).start()
            asked.set()

        for number in (signal.SIGTERM, signal.SIGINT):
            signal.signal(number, on_signal)
        self.start()
        if not is_loopback(settings.host) and settings.tls_cert is None:
            _log.warning("Calls and tokens cross the network unencrypted. Set LOOPWRIGHT_TLS_CERT and _TLS_KEY.")
        _log.info("Listening", extra={"address": self.address, "metrics_port": metrics_port})
        scraped = "" if metrics_port is None else f", with metrics on {join_address(settings.host, metrics_port)}"
        web = f", for HTTP on {self.http.address}" if self.http else ""
        print(f"The {self._part} listens on {self.address}{web}{scraped}", flush=True)
        # A signal that reaches one of gRPC's threads does not wake this one.
        while not asked.wait(0.2):
            pass
        _log.info("Draining")
        self.stop(settings.drain_seconds)

    def _listen(self, port: int) -> int:
        address, credentials = join_address(self._settings.host, port), _credentials(self._settings)
        try:
            # gRPC does not say why it cannot have a port.
            host = self._settings.host.strip("[]")
            socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET).close()
            if credentials is None:
                return self._server.add_insecure_port(address)
            return self._server.add_secure_port(address, credentials)
        except (OSError, RuntimeError) as error:
            reason = (getattr(error, "strerror", None) or "it is in use").partition(" (while")[0]
            suggestion = "Choose another LOOPWRIGHT_PORT or LOOPWRIGHT_HOST."
            raise InvalidInput([Problem(f"Cannot listen on {address}: {reason}.", suggestion=suggestion)]) from None


def _credentials(settings: PlatformSettings) -> grpc.ServerCredentials | None:
    if settings.tls_cert is None and settings.tls_key is None:
        return None
    problem = Problem("LOOPWRIGHT_TLS_CERT and LOOPWRIGHT_TLS_KEY must be a PEM certificate and its unencrypted key.")
    if settings.tls_cert is None or settings.tls_key is None:
        raise InvalidInput([problem])
    try:
        ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER).load_cert_chain(settings.tls_cert, settings.tls_key, password="")
    except OSError:
        raise InvalidInput([problem]) from None
    return grpc.ssl_server_credentials([(settings.tls_key.read_bytes(), settings.tls_cert.read_bytes())])
