"""Connections to a service, which take large messages, outlast long silences and come back after a restart."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import grpc

from loopwright.problems import InvalidInput, Problem
from loopwright.rpc.logs import current_job
from loopwright.rpc.settings import is_loopback
from loopwright.rpc.tracing import TRACE_HEADER, current_trace

JOB_HEADER = "loopwright-job"
MAX_MESSAGE = 500 * 2**20
"""Bytes. Redis holds no value above 512 MiB."""

OPTIONS = (
    ("grpc.max_send_message_length", MAX_MESSAGE),
    ("grpc.max_receive_message_length", MAX_MESSAGE),
    # Pings keep a silent call open through proxies, and find a peer that has vanished.
    ("grpc.keepalive_time_ms", 20_000),
    ("grpc.keepalive_timeout_ms", 20_000),
    ("grpc.http2.max_pings_without_data", 0),
)
_RECONNECT = (("grpc.initial_reconnect_backoff_ms", 100), ("grpc.max_reconnect_backoff_ms", 1000))


def open_channel(address: str, token: str | None = None, tls_ca: Path | str | None = None) -> grpc.Channel:
    """To HOST:PORT. It uses TLS with `tls_ca`, or with the public authorities for `grpcs://HOST:PORT`."""
    target = address.removeprefix("grpcs://").removeprefix("grpc://")
    options = [*OPTIONS, *_RECONNECT]
    if is_loopback(target.rpartition(":")[0]):
        options.append(("grpc.enable_http_proxy", 0))
    if tls_ca is None and not address.startswith("grpcs://"):
        channel = grpc.insecure_channel(target, options)
    else:
        channel = grpc.secure_channel(target, grpc.ssl_channel_credentials(_authority(tls_ca)), options)
    return grpc.intercept_channel(channel, _Headers(token))


def why_unreachable(address: str, details: str) -> str:
    """gRPC has one code for every failure to connect, so only its words tell them apart."""
    if "CERTIFICATE_VERIFY_FAILED" in details:
        if "expired" in details:
            return f"The certificate of the platform at {address} has expired."
        return (
            f"The certificate of the platform at {address} is not signed by the certificate authority trusted here. "
            "Set LOOPWRIGHT_TLS_CA to the certificate of the authority that signed it."
        )
    if "not in peer certificate" in details or "hostname verification" in details.lower():
        return f"The certificate of the platform at {address} is for another host name."
    if "WRONG_VERSION_NUMBER" in details:
        return f"The platform at {address} does not speak TLS. Unset LOOPWRIGHT_TLS_CA, and leave out grpcs://."
    return (
        f"The platform at {address} does not answer ({details.removesuffix(': OK').rpartition(': ')[2].rstrip('.')})."
    )


def _authority(path: Path | str | None) -> bytes | None:
    try:
        return None if path is None else Path(path).read_bytes()
    except OSError as error:
        raise InvalidInput([Problem(f"Cannot read the certificate {path}: {error.strerror}.")]) from None


class _Headers(grpc.UnaryUnaryClientInterceptor, grpc.UnaryStreamClientInterceptor, grpc.StreamStreamClientInterceptor):
    """gRPC's own call credentials refuse a channel without TLS, as on loopback or inside a mesh."""

    def __init__(self, token: str | None) -> None:
        self._token = token

    def _add(self, continuation: Callable[[Any, Any], Any], details: Any, request: Any) -> Any:
        ours = {"authorization": self._token and f"Bearer {self._token}", JOB_HEADER: current_job()}
        ours[TRACE_HEADER] = current_trace()
        headers = [*(details.metadata or ()), *((name, value) for name, value in ours.items() if value)]
        return continuation(details._replace(metadata=headers), request)

    intercept_unary_unary = intercept_unary_stream = intercept_stream_stream = _add  # type: ignore[assignment]
