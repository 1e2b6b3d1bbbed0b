"""The Defuzzifier, Solver, Evolver and Ranker. Each passes its requests to a process pool, which runs `handlers`."""

import math
import queue
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from importlib import import_module
from typing import Any

import grpc

from loopwright.execution.serialization import edition
from loopwright.platform.services.pool import ProcessPool
from loopwright.rpc.generated.internal.v1 import units_pb2, units_pb2_grpc
from loopwright.rpc.interceptor import Refusal
from loopwright.rpc.server import Server
from loopwright.rpc.settings import PlatformSettings


def run_service(service: str, settings: PlatformSettings) -> None:
    """One of UNIT_SERVICES as the process's main work, until SIGTERM or Ctrl-C. Raises InvalidInput."""
    with open_service(service, settings) as server:
        server.run()


@contextmanager
def open_service(service: str, settings: PlatformSettings) -> Iterator[Server]:
    """Its server, not yet started, with a warm process pool."""
    server = Server(service, settings)
    messages, stubs = (import_module(f"loopwright.rpc.generated.v1.{service}_{end}") for end in ("pb2", "pb2_grpc"))
    (contract,) = messages.DESCRIPTOR.services_by_name.values()
    with ProcessPool(service, settings.slots) as pool:
        register = getattr(stubs, f"add_{contract.name}Servicer_to_server")
        server.add(contract.full_name, register, _Public(contract, pool))
        internal = units_pb2.DESCRIPTOR.services_by_name["UnitService"].full_name
        server.add(internal, units_pb2_grpc.add_UnitServiceServicer_to_server, _Units(service, pool))
        yield server


class _Public:
    """Has a method for each of the contract's."""

    def __init__(self, contract: Any, pool: ProcessPool) -> None:
        self._pool = pool
        for method in contract.methods:
            setattr(self, method.name, pool.handle if method.server_streaming else self._answer)

    def _answer(self, request: object, context: grpc.ServicerContext) -> Any:
        if responses := list(self._pool.handle(request, context)):
            return responses[-1]
        raise Refusal(grpc.StatusCode.CANCELLED, "The caller has left.")


class _Units(units_pb2_grpc.UnitServiceServicer):
    def __init__(self, service: str, pool: ProcessPool) -> None:
        self._service, self._pool = service, pool

    def Perform(self, request: units_pb2.PerformRequest, context: Any) -> Iterator[units_pb2.PerformResponse]:
        return self._perform(request, context)

    def Cooperate(
        self, request_iterator: Iterator[units_pb2.CooperateRequest], context: Any
    ) -> Iterator[units_pb2.CooperateResponse]:
        start, news = next(request_iterator, units_pb2.CooperateRequest()).start, queue.SimpleQueue[object]()

        def listen() -> None:
            with suppress(grpc.RpcError):
                for request in request_iterator:
                    news.put(request.news)

        threading.Thread(target=listen, daemon=True).start()
        for response in self._perform(start, context, lambda: [news.get() for _ in range(news.qsize())]):
            yield units_pb2.CooperateResponse(response=response)

    def _perform(
        self, request: units_pb2.PerformRequest, context: Any, hear: Callable[[], Iterable[object]] = tuple
    ) -> Iterator[units_pb2.PerformResponse]:
        if (request.service, request.version) != (self._service, edition()):
            message = (
                f"A worker of version {request.version} looked for its {request.service}, "
                f"and found the {self._service} of version {edition()}."
            )
            raise Refusal(grpc.StatusCode.FAILED_PRECONDITION, message)
        deadline = time.monotonic() + request.seconds if request.HasField("seconds") else math.inf
        return self._pool.handle(request, context, deadline, strict=not request.light, hear=hear)
