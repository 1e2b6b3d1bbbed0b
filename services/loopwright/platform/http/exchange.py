"""One HTTP call, carried to the servicer in this process.

It passes gRPC's own gate, so that tokens, statuses, metrics and the log are the same by construction.
"""

import math
from collections.abc import Callable, Iterator
from types import SimpleNamespace
from typing import Any, NoReturn

import anyio
import grpc
from anyio import from_thread, to_thread
from starlette.requests import Request
from starlette.responses import Response
from starlette.types import Receive, Scope, Send

from loopwright.platform.http.requests import Body, TooLarge, read_body, to_message
from loopwright.platform.http.responses import EVENTS, JSON, LINES, as_json, download, encoded, error_of, refusal
from loopwright.platform.http.routes import Route
from loopwright.rpc.interceptor import Gate

_PULSE = 20.0
"""Seconds between the comments that hold a silent stream of events open through proxies."""


class _Aborted(Exception):
    def __init__(self, status: grpc.Status) -> None:
        self.status = status


class _Context:
    """What the gate and the servicers use of `grpc.ServicerContext`."""

    def __init__(self, request: Request) -> None:
        self._request = request
        self.connected = True

    def is_active(self) -> bool:
        return self.connected

    def time_remaining(self) -> float:
        return math.inf

    def invocation_metadata(self) -> list[tuple[str, str]]:
        return self._request.headers.items()

    def abort_with_status(self, status: grpc.Status) -> NoReturn:
        raise _Aborted(status)


class Exchange(Response):
    """The whole call runs on one thread, as under gRPC, since the caller's name is kept in that thread's context."""

    def __init__(
        self, route: Route, request: Request, handle: Callable[..., Any], gate: Gate, threads: anyio.CapacityLimiter
    ) -> None:
        super().__init__()
        self._route, self._request, self._handle, self._gate, self._threads = route, request, handle, gate, threads
        self._context = _Context(request)
        self._events = EVENTS in request.headers.get("accept", "")
        self._streaming = self._too_large = False

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        self._send = send
        async with anyio.create_task_group() as self._tasks:
            response = await to_thread.run_sync(self._call, limiter=self._threads)
            self._tasks.cancel_scope.cancel()
        if response is None:
            await send({"type": "http.response.body", "body": b""})
        else:
            await response(scope, receive, send)

    def _call(self) -> Response | None:
        """None after a stream."""
        method = self._route.method
        details = SimpleNamespace(
            method=f"/{method.containing_service.full_name}/{method.name}",
            invocation_metadata=self._context.invocation_metadata(),
        )
        handler: Any = (
            grpc.unary_stream_rpc_method_handler(self._stream)
            if method.server_streaming
            else grpc.unary_unary_rpc_method_handler(self._answer)
        )
        guarded = self._gate.intercept_service(lambda _: handler, details)
        try:
            if not guarded.response_streaming:
                response: Response = guarded.unary_unary(None, self._context)
                return response
            for fields in (guarded.unary_stream or guarded.stream_stream)(None, self._context):
                from_thread.run(self._write, fields)
        except _Aborted as aborted:
            if not self._streaming:
                return refusal(error_of(aborted.status), 413 if self._too_large else None)
            from_thread.run(self._write, error_of(aborted.status))
        return None if self._streaming else Response(media_type=LINES)

    def _answer(self, *_: object) -> Response:
        answer = self._handle(self._message(), self._context)
        return download(answer) if self._route.is_download else Response(encoded(as_json(answer)), media_type=JSON)

    def _stream(self, *_: object) -> Iterator[dict[str, Any]]:
        message = self._message()
        from_thread.run_sync(self._tasks.start_soon, self._notice_hanging_up)
        for answer in self._handle(message, self._context):
            yield as_json(answer)

    def _message(self) -> object:
        """Behind the gate, so that a stranger's body is never read."""
        try:
            body = from_thread.run(read_body, self._request) if self._route.has_body else Body()
        except TooLarge:
            self._too_large = True
            raise
        return to_message(self._route, self._request, body)

    async def _notice_hanging_up(self) -> None:
        try:
            while (await self._request.receive())["type"] != "http.disconnect":
                pass
        finally:
            self._context.connected = False

    async def _write(self, fields: dict[str, Any]) -> None:
        if not self._streaming:
            self._streaming = True
            headers = [(b"content-type", (EVENTS if self._events else LINES).encode()), (b"x-accel-buffering", b"no")]
            await self._send({"type": "http.response.start", "status": 200, "headers": headers})
            if self._events:
                self._tasks.start_soon(self._pulse)
        await self._send_chunk(b"data: %s\n" % encoded(fields) if self._events else encoded(fields))

    async def _pulse(self) -> None:
        while True:
            await anyio.sleep(_PULSE)
            await self._send_chunk(b":\n\n")

    async def _send_chunk(self, chunk: bytes) -> None:
        await self._send({"type": "http.response.body", "body": chunk, "more_body": True})
