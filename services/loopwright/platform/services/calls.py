"""A worker's side of a unit: the call to the service that performs it."""

import math
import os
import re
import threading
import time
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from typing import Any, Protocol, TypeVar, cast

import grpc

from loopwright.execution.clock import POLL
from loopwright.execution.parts import make_whole
from loopwright.execution.serialization import edition
from loopwright.execution.units import Unit
from loopwright.platform.services.values import from_value, to_value
from loopwright.problems import InvalidInput
from loopwright.rpc.channels import open_channel
from loopwright.rpc.generated.internal.v1 import units_pb2, units_pb2_grpc
from loopwright.rpc.settings import PlatformSettings
from loopwright.solver.task import Finding, Progress, Standing

A = TypeVar("A")

_PATIENCE = 300.0
"""Seconds past a unit's deadline after which a service that still answers pings is taken to hang."""
_SEVERED = re.compile("Socket closed|Connection reset|Broken pipe|End of TCP stream")
"""How gRPC tells of a peer that vanished in mid-call. A service that is stopped in order cancels its calls instead."""


class Unreachable(Exception):
    """The service is down, full or stopping. That is no fault of the unit: wait, and call again."""


class Crashed(Exception):
    """The process that performed the unit died. Another attempt may succeed."""


class Failed(Exception):
    """The unit raised an error, or the service refused this worker. Another attempt would end the same way."""


class Relay(Protocol):
    """Carries news between a member of a solve and the others."""

    def post(self, news: Finding | Standing) -> None: ...

    def listen(self, ended: threading.Event) -> Iterator[Finding | Standing]: ...


def perform_remotely(
    unit: Unit[A],
    settings: PlatformSettings,
    deadline: float,
    stop: threading.Event,
    on_draft: Callable[[A], object] = lambda _: None,
    on_progress: Callable[[Progress], object] = lambda _: None,
    relay: Relay | None = None,
) -> A | None:
    """The answer, or None if `stop` or the (monotonic) deadline cut the unit short, when its last draft stands.

    Raises Unreachable, Crashed, Failed or InvalidInput.
    """
    stub = _stub(settings.address_of(unit.service), settings.token, settings.tls_ca, os.getpid())
    request, timeout = units_pb2.PerformRequest(version=edition(), service=unit.service, light=unit.light), None
    to_value(unit, request.unit)
    if math.isfinite(deadline):
        request.seconds = max(deadline - time.monotonic(), 0.0)
        timeout = min(request.seconds + _PATIENCE, 1e8)
    answer, ended = None, threading.Event()
    if relay is None:
        responses = call = stub.Perform(request, timeout=timeout)
    else:
        call = stub.Cooperate(_with_news(request, relay.listen(ended)), timeout=timeout)
        responses = (each.response for each in call)
    threading.Thread(target=_cancel_on, args=(stop, call), daemon=True).start()
    try:
        for response in responses:
            event = response.WhichOneof("event")
            content = from_value(getattr(response, event))
            if event == "mismatch":
                make_whole(content)
                raise Unreachable(f"The {unit.service} needs the network itself.")
            if event == "problems":
                raise InvalidInput(content)
            if event == "answer":
                answer = cast(A, content)
            elif relay is not None and isinstance(content, Finding | Standing):
                relay.post(content)
            else:
                (on_draft if event == "draft" else on_progress)(content)
    except grpc.RpcError as error:
        if answer is None and not stop.is_set():
            raise _failure(unit.service, error) from None
    finally:
        ended.set()
        call.cancel()
    return answer


def _with_news(start: units_pb2.PerformRequest, news: Iterator[object]) -> Iterator[units_pb2.CooperateRequest]:
    yield units_pb2.CooperateRequest(start=start)
    for each in news:
        request = units_pb2.CooperateRequest()
        to_value(each, request.news)
        yield request


@cache
def _stub(address: str, token: str | None, tls_ca: Path | None, _pid: int) -> Any:
    """One for each process, since a channel does not survive a fork."""
    return units_pb2_grpc.UnitServiceStub(open_channel(address, token, tls_ca))


def _cancel_on(stop: threading.Event, call: grpc.Call) -> None:
    while call.is_active():
        if stop.wait(POLL):
            call.cancel()
            return


def _failure(service: str, error: grpc.RpcError) -> Exception:
    code, details = error.code(), error.details() or ""
    if code is grpc.StatusCode.UNAVAILABLE and _SEVERED.search(details) and "failed to connect" not in details:
        return Crashed(f"The {service} died while at it. Too little memory is the likely cause.")
    if code in (grpc.StatusCode.UNAVAILABLE, grpc.StatusCode.CANCELLED) or "Concurrent RPC limit" in details:
        return Unreachable(f"The {service} cannot be reached.")
    if code is grpc.StatusCode.ABORTED:
        return Crashed(details)
    if code is grpc.StatusCode.DEADLINE_EXCEEDED:
        return Crashed(f"The {service} did not answer.")
    if code is grpc.StatusCode.UNAUTHENTICATED:
        return Failed(f"The {service} refused the worker's LOOPWRIGHT_TOKEN.")
    return Failed(details)
