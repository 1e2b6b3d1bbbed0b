"""The Defuzzifier, Solver, Evolver and Ranker. Each hands its requests to its crew: `errands` says what they do."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from typing import Any

import grpc

from loopwright.platform.services.crew import Crew
from loopwright.platform.services.values import version
from loopwright.rpc.errors import Refusal
from loopwright.rpc.generated.internal.v1 import units_pb2, units_pb2_grpc
from loopwright.rpc.server import Server
from loopwright.rpc.settings import Settings


def run_service(service: str, settings: Settings) -> None:
    """One of UNIT_SERVICES as the process's main work, until SIGTERM or Ctrl-C. Raises InvalidInput."""
    with open_service(service, settings) as server:
        server.run()


@contextmanager
def open_service(service: str, settings: Settings) -> Iterator[Server]:
    """Its server, not yet started, with a warm crew."""
    server = Server(service, settings)
    messages, stubs = (import_module(f"loopwright.rpc.generated.v1.{service}_{end}") for end in ("pb2", "pb2_grpc"))
    (contract,) = messages.DESCRIPTOR.services_by_name.values()
    with Crew(service, settings.slots) as crew:
        register = getattr(stubs, f"add_{contract.name}Servicer_to_server")
        server.add(contract.full_name, register, _Public(contract, crew))
        internal = units_pb2.DESCRIPTOR.services_by_name["UnitService"].full_name
        server.add(internal, units_pb2_grpc.add_UnitServiceServicer_to_server, _Units(service, crew))
        yield server


class _Public:
    """Has a method for each of the contract's."""

    def __init__(self, contract: Any, crew: Crew) -> None:
        self._crew = crew
        for method in contract.methods:
            setattr(self, method.name, crew.handle if method.server_streaming else self._answer)

    def _answer(self, request: object, context: grpc.ServicerContext) -> Any:
        if responses := list(self._crew.handle(request, context)):
            return responses[-1]
        raise Refusal(grpc.StatusCode.CANCELLED, "The caller has left.")


class _Units(units_pb2_grpc.UnitServiceServicer):
    def __init__(self, service: str, crew: Crew) -> None:
        self._service, self._crew = service, crew

    def Perform(self, request: units_pb2.PerformRequest, context: Any) -> Iterator[units_pb2.PerformResponse]:
        if (request.service, request.version) != (self._service, version()):
            message = (
                f"A worker of version {request.version} looked for its {request.service}, "
                f"and found the {self._service} of version {version()}."
            )
            raise Refusal(grpc.StatusCode.FAILED_PRECONDITION, message)
        deadline = time.monotonic() + request.seconds if request.HasField("seconds") else math.inf
        return self._crew.handle(request, context, deadline, strict=not request.light)
