"""How a handler's exception becomes the status of its call. Handlers raise, and never call `abort`."""

import logging
from typing import cast

import grpc
from google.rpc import status_pb2
from grpc_status import rpc_status

from loopwright.problems import InvalidInput
from loopwright.rpc.conversions.problems import invalid_status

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
