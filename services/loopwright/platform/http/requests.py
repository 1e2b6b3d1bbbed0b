"""An HTTP request as its RPC's message: from the path, the query, and a body of JSON or of uploaded files."""

import json
import re
from collections.abc import AsyncGenerator
from dataclasses import dataclass, field
from typing import Any, NoReturn, cast

import anyio
import grpc
from google.protobuf import json_format, message_factory
from google.protobuf.descriptor import FieldDescriptor
from google.protobuf.message import Message
from starlette.formparsers import MultiPartException, MultiPartParser
from starlette.requests import ClientDisconnect, Request

from loopwright.platform.http.routes import Route, is_map
from loopwright.problems import InvalidInput, Problem
from loopwright.rpc.channels import MAX_MESSAGE
from loopwright.rpc.conversions.fields import EXACT_INTEGERS
from loopwright.rpc.interceptor import Refusal

REQUEST_PART = "request"
"""The part of a form that holds the JSON. Every other is a file."""
_SILENCE = 60.0
"""Seconds for which a body may stall."""


class TooLarge(Refusal):
    def __init__(self) -> None:
        super().__init__(grpc.StatusCode.RESOURCE_EXHAUSTED, f"A request may have {MAX_MESSAGE >> 20} MB at most.")


@dataclass
class Body:
    text: bytes = b""
    files: list[tuple[str, bytes]] = field(default_factory=list)


async def read_body(request: Request) -> Body:
    """Anything but a form with files counts as JSON, since `curl -d` and many ERPs send it under another type."""
    if request.headers.get("content-encoding", "identity").lower() != "identity":
        _refuse("The body must be sent without a Content-Encoding.")
    if not request.headers.get("content-type", "").lower().startswith("multipart/form-data"):
        return Body(b"".join([chunk async for chunk in _chunks(request)]))
    try:
        form = await MultiPartParser(request.headers, _chunks(request), max_part_size=MAX_MESSAGE).parse()
    except (MultiPartException, ValueError) as error:
        _refuse(f"The form cannot be read. {getattr(error, 'message', '')}".strip())
    body = Body()
    try:
        if len(form.getlist(REQUEST_PART)) > 1:
            _refuse(f'The form has the part "{REQUEST_PART}" twice.')
        for name, part in form.multi_items():
            if name == REQUEST_PART:
                body.text = part.encode() if isinstance(part, str) else await part.read()
            elif isinstance(part, str):
                advice = f'Send a file with its name, as in -F file=@study.xlsx, and all else in "{REQUEST_PART}".'
                _refuse(f'The part "{name[:80]}" of the form is not a file.', advice)
            else:
                body.files.append((part.filename or "", await part.read()))
    finally:
        await form.close()
    return body


def to_message(route: Route, request: Request, body: Body) -> Message:
    """Raises InvalidInput."""
    fields = _json_object(body.text) if body.text.strip() else {}
    files = [*body.files, *_tables_as_file(route, fields)]
    if files and not route.files:
        _refuse("This call takes no files.")
    for name, text in request.query_params.multi_items():
        _set_parameter(route, fields, name, text)
    for name, text in request.path_params.items():
        if fields.get(name) not in (None, "", text):
            _refuse(f"The body and the path differ on the {name}.")
        fields[name] = text
    message: Any = message_factory.GetMessageClass(route.method.input_type)()
    try:
        json_format.ParseDict(fields, message)
    # Protobuf lets some of Python's own errors through, such as for half a surrogate pair in a name.
    except (json_format.ParseError, ValueError, TypeError, OverflowError, AttributeError, SystemError) as error:
        reason = re.sub(r"(Failed to parse \w+ field: )+(?=Failed to parse)", "", str(error)).partition("\n")[0]
        _refuse(f"The request is not as /openapi.json describes it. {reason[:300].rstrip('.')}.")
    for name, content in files:
        target: Any = message
        for step in route.files:
            target = getattr(target, step.name)
        target.add(name=name, content=content)
    if body.files and not body.text.strip() and route.files[0].name == "order":
        # A workbook alone asks for its best plan.
        message.order.solve.SetInParent()
    return cast(Message, message)


async def _chunks(request: Request) -> AsyncGenerator[bytes, None]:
    if int(request.headers.get("content-length", 0)) > MAX_MESSAGE:
        raise TooLarge
    size, stream = 0, request.stream()
    while True:
        try:
            with anyio.fail_after(_SILENCE):
                chunk = await anext(stream, None)
        except (ClientDisconnect, TimeoutError):
            raise Refusal(grpc.StatusCode.CANCELLED, "The body broke off.") from None
        if chunk is None:
            return
        if (size := size + len(chunk)) > MAX_MESSAGE:
            raise TooLarge
        yield chunk


def _json_object(text: bytes) -> dict[str, Any]:
    try:
        fields = json.loads(text, object_pairs_hook=_without_repeats, parse_int=_exact, parse_constant=_not_json)
    except json.JSONDecodeError as error:
        advice = "Send a workbook as a form, as in -F file=@study.xlsx." if text.startswith(b"PK") else None
        _refuse(f"The body is not JSON. {error.msg}: line {error.lineno}, column {error.colno}.", advice)
    except UnicodeDecodeError:
        _refuse("The body is not JSON in UTF-8.", "Send a workbook as a form, as in -F file=@study.xlsx.")
    except RecursionError:
        _refuse("The JSON is nested too deeply.")
    if not isinstance(fields, dict):
        _refuse("The body must be a JSON object.")
    return fields


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    fields: dict[str, Any] = {}
    for name, value in pairs:
        if name in fields:
            _refuse(f'The JSON has "{name[:80]}" twice in one object.')
        fields[name] = value
    return fields


def _exact(digits: str) -> int | str:
    """A cell's number is a double, which would turn two long article numbers into one."""
    return int(digits) if len(digits) < 18 and abs(int(digits)) < EXACT_INTEGERS else digits


def _not_json(word: str) -> NoReturn:
    _refuse(f"{word} is not a number in JSON.", "Write null for a blank.")


def _tables_as_file(route: Route, fields: dict[str, Any]) -> list[tuple[str, bytes]]:
    """Takes out tables that are given by name, as in a study's JSON file, for that file's reader to judge."""
    order = fields.get("order")
    study = order.get("study") if isinstance(order, dict) else None
    if not (route.files and isinstance(study, dict) and isinstance(study.get("tables"), dict)):
        return []
    try:
        content = json.dumps(study.pop("tables")).encode()
    except RecursionError:
        _refuse("The JSON is nested too deeply.")
    if not study:
        del fields["order"]["study"]
    return [("tables.json", content)]


def _set_parameter(route: Route, fields: dict[str, Any], name: str, text: str) -> None:
    entry = re.fullmatch(r"([\w.]+)\[(.*)\]", name, re.DOTALL)
    dotted = entry[1] if entry else name
    target = route.in_query.get(dotted)
    if target is None or is_map(target) != bool(entry):
        known = ", ".join(f"{each}[KEY]" if is_map(kind) else each for each, kind in route.in_query.items())
        _refuse(f'"{name[:80]}" is not a parameter of this call.', f"It takes {known or 'none'}.")
    *parents, last = str(dotted).split(".") + ([entry[2]] if entry else [])
    for parent in parents:
        fields = fields.setdefault(parent, {})
    value = {"true": True, "false": False}.get(text, text) if target.type == FieldDescriptor.TYPE_BOOL else text
    if target.is_repeated and not entry:
        fields.setdefault(last, []).append(value)
    elif last in fields:
        _refuse(f'The parameter "{name[:80]}" is given twice.')
    else:
        fields[last] = value


def _refuse(message: str, suggestion: str | None = None) -> NoReturn:
    raise InvalidInput([Problem(message.encode(errors="replace").decode(), suggestion=suggestion)]) from None
