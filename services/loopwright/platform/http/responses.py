"""An RPC's answer, or its refusal, as an HTTP response."""

import json
import math
import re
from typing import Any
from urllib.parse import quote

import grpc
from google.protobuf.json_format import MessageToDict, SerializeToJsonError
from google.protobuf.message import Message
from google.protobuf.struct_pb2 import Value
from google.rpc import status_pb2
from starlette.responses import Response

from loopwright.platform.http.routes import is_map
from loopwright.rpc.generated.v1.tables_pb2 import InvalidInput

JSON, LINES, EVENTS = "application/json", "application/x-ndjson", "text/event-stream"
STATUSES = {
    "CANCELLED": 408,
    "INVALID_ARGUMENT": 400,
    "OUT_OF_RANGE": 400,
    "UNAUTHENTICATED": 401,
    "PERMISSION_DENIED": 403,
    "NOT_FOUND": 404,
    "ALREADY_EXISTS": 409,
    "ABORTED": 409,
    "FAILED_PRECONDITION": 409,
    "RESOURCE_EXHAUSTED": 429,
    "INTERNAL": 500,
    "UNIMPLEMENTED": 501,
    "UNAVAILABLE": 503,
    "DEADLINE_EXCEEDED": 504,
}
_ADVICE = {401: {"WWW-Authenticate": "Bearer"}, 429: {"Retry-After": "5"}, 503: {"Retry-After": "1"}}


def as_json(message: Message) -> dict[str, Any]:
    """A field at its default is written too, so that `done` is false and not missing."""
    try:
        return MessageToDict(message, always_print_fields_with_no_presence=True, preserving_proto_field_name=True)
    except (ValueError, SerializeToJsonError):
        _spell_infinities(message)
        return MessageToDict(message, always_print_fields_with_no_presence=True, preserving_proto_field_name=True)


def encoded(fields: dict[str, Any]) -> bytes:
    return json.dumps(fields, ensure_ascii=False, separators=(",", ":")).encode(errors="replace") + b"\n"


def download(answer: Any) -> Response:
    plain = re.sub(r"[^\w.-]", "_", answer.filename, flags=re.ASCII)
    disposition = f"attachment; filename=\"{plain}\"; filename*=UTF-8''{quote(answer.filename, safe='')}"
    return Response(answer.content, media_type=answer.content_type, headers={"Content-Disposition": disposition})


def error_of(status: grpc.Status) -> dict[str, Any]:
    invalid = InvalidInput()
    for name, content in status.trailing_metadata or ():
        if name == "grpc-status-details-bin":
            for detail in status_pb2.Status.FromString(content).details:
                detail.Unpack(invalid)
    return error(status.code.name, status.details or "", invalid)


def error(code: str, message: str, invalid: InvalidInput | None = None) -> dict[str, Any]:
    return {"error": {"code": code, "message": message, **as_json(invalid or InvalidInput())}}


def refusal(fields: dict[str, Any], status: int | None = None) -> Response:
    status = status or STATUSES.get(fields["error"]["code"], 500)
    return Response(encoded(fields), status, _ADVICE.get(status), JSON)


def _spell_infinities(message: Any) -> None:
    """Protobuf writes an infinite double as text, but refuses to if it is a cell."""
    if isinstance(message, Value) and not math.isfinite(number := message.number_value):
        message.string_value = json.dumps(number)
    for field, value in message.ListFields():
        if field.message_type is not None:
            parts = value.values() if is_map(field) else value if field.is_repeated else [value]
            for part in parts:
                if isinstance(part, Message):
                    _spell_infinities(part)
