"""What every call passes through: its token is checked, its exception becomes a status, and it is counted.

Handlers raise, and never call `abort`.
"""

import logging
import re
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, cast

import grpc
from google.rpc import status_pb2
from grpc_status import rpc_status

from loopwright.problems import InvalidInput
from loopwright.rpc import metrics
from loopwright.rpc.access import CLIENT, identify
from loopwright.rpc.channels import JOB_HEADER
from loopwright.rpc.conversions.problems import invalid_status
from loopwright.rpc.logs import about_job
from loopwright.rpc.settings import Credential
from loopwright.rpc.tracing import TRACE_HEADER, span

_log = logging.getLogger(__name__)


class Refusal(Exception):
    """Ends a call with this code. The caller sees the message, and the log does not."""

    def __init__(self, code: grpc.StatusCode, message: str) -> None:
        super().__init__(message)
        self.code = code


def status_of(error: Exception) -> grpc.Status:
    if isinstance(error, InvalidInput):
        return cast(grpc.Status, rpc_status.to_status(invalid_status(error.problems)))
    if isinstance(error, Refusal):
        code, message = error.code, str(error)[:500]
    elif isinstance(error, MemoryError):
        code, message = grpc.StatusCode.RESOURCE_EXHAUSTED, "The server ran out of memory."
    else:
        _log.error("A call failed", exc_info=error)
        code, message = grpc.StatusCode.INTERNAL, f"The server failed ({type(error).__name__}). Its log says where."
    return cast(grpc.Status, rpc_status.to_status(status_pb2.Status(code=code.value[0], message=message)))


_OPEN_TO_PROBES = "/grpc.health.v1.Health/"
_JOB_ID = re.compile(r"[\w/-]{1,80}", re.ASCII)


class Gate(grpc.ServerInterceptor):
    def __init__(self, credentials: Sequence[Credential]) -> None:
        self._credentials = credentials

    def intercept_service(self, continuation: Callable[[Any], Any], handler_call_details: Any) -> Any:
        handler, path = continuation(handler_call_details), handler_call_details.method
        # An unknown method is not counted, since its name is the caller's to choose.
        if handler is None or path.startswith(_OPEN_TO_PROBES):
            return handler
        headers = dict(handler_call_details.invocation_metadata)
        client = identify(headers.get("authorization", ""), self._credentials)
        job = headers.get(JOB_HEADER, "")
        trace = "" if client is None else headers.get(TRACE_HEADER, "")
        call = _Call(path, handler.response_streaming, client, job if _JOB_ID.fullmatch(job) else None, trace)
        if client is None:
            # As a stream, so that a stranger's message is refused before it is read.
            return grpc.stream_stream_rpc_method_handler(call.streaming(_refuse))
        shape = "_".join("stream" if each else "unary" for each in (handler.request_streaming, call.streams))
        wrap = call.streaming if call.streams else call.unary
        return getattr(grpc, f"{shape}_rpc_method_handler")(
            wrap(getattr(handler, shape)), handler.request_deserializer, handler.response_serializer
        )


def _refuse(*_: object) -> None:
    message = "The token is missing or wrong. Send the header `authorization: Bearer TOKEN`, or set LOOPWRIGHT_TOKEN."
    raise Refusal(grpc.StatusCode.UNAUTHENTICATED, message)


class _Call:
    def __init__(self, path: str, streams: bool, client: str | None, job: str | None, trace: str) -> None:
        service, self._method = path.rpartition(".")[2].strip("/").split("/")
        self._service = service.removesuffix("Service")
        self.streams, self._client, self._job, self._trace = streams, client, job, trace

    def unary(self, handle: Callable[..., Any]) -> Callable[..., Any]:
        def guarded(request: object, context: grpc.ServicerContext) -> Any:
            with self._watch(context):
                return handle(request, context)

        return guarded

    def streaming(self, handle: Callable[..., Any]) -> Callable[..., Any]:
        def guarded(request: object, context: grpc.ServicerContext) -> Iterator[Any]:
            with self._watch(context):
                yield from handle(request, context)

        return guarded

    @contextmanager
    def _watch(self, context: grpc.ServicerContext) -> Iterator[None]:
        started, code = time.monotonic(), grpc.StatusCode.OK
        if self._client is not None:
            CLIENT.set(self._client)
        traced = span(f"{self._service}/{self._method}", self._trace, {"rpc.method": self._method}, "SERVER")
        with about_job(self._job), traced as facts, metrics.RPC_ACTIVE.labels(self._service).track_inprogress():
            try:
                yield
            except Exception as error:
                # gRPC raises into a handler that reads from a caller who has left.
                if context.is_active() or not isinstance(error, grpc.RpcError):
                    status = status_of(error)
                    code = status.code
                    context.abort_with_status(status)
                raise
            finally:
                if code in (grpc.StatusCode.OK, grpc.StatusCode.CANCELLED) and not context.is_active():
                    late = context.time_remaining() < 0.05
                    code = grpc.StatusCode.DEADLINE_EXCEEDED if late else grpc.StatusCode.CANCELLED
                if code is not grpc.StatusCode.OK:
                    facts["error.type"] = code.name
                self._count(code, time.monotonic() - started)

    def _count(self, code: grpc.StatusCode, seconds: float) -> None:
        metrics.RPC_REQUESTS.labels(self._service, self._method, code.name).inc()
        metrics.RPC_SECONDS.labels(self._service, self._method, "stream" if self.streams else "unary").observe(seconds)
        facts = {"method": self._method, "code": code.name, "client": self._client, "seconds": round(seconds, 3)}
        _log.log(logging.DEBUG if code is grpc.StatusCode.OK else logging.INFO, "Call ended", extra=facts)
