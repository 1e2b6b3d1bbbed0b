"""The OpenAPI description of a service's routes, from its descriptors."""

from collections.abc import Sequence
from importlib.metadata import version
from typing import Any, TypeAlias

from google.protobuf.descriptor import FieldDescriptor as Field

from loopwright.platform.http.comments import comment_on
from loopwright.platform.http.requests import REQUEST_PART
from loopwright.platform.http.responses import EVENTS, JSON, LINES, STATUSES
from loopwright.platform.http.routes import Descriptor, Route, is_map
from loopwright.rpc.generated.v1 import tables_pb2

Schema: TypeAlias = dict[str, Any]

TABLES_SCHEMA_PATH = "/tables.schema.json"
_REAL = {"anyOf": [{"type": "number"}, {"type": "string", "enum": ["Infinity", "-Infinity", "NaN"]}]}
_LONG = {"type": ["string", "integer"], "pattern": "^-?[0-9]+$"}
_INTEGER = {"type": "integer", "format": "int32", "minimum": -(2**31), "maximum": 2**31 - 1}
_SCALARS: dict[int, Schema] = {
    Field.CPPTYPE_DOUBLE: _REAL,
    Field.CPPTYPE_FLOAT: _REAL,
    Field.CPPTYPE_INT32: _INTEGER,
    Field.CPPTYPE_UINT32: {"type": "integer", "minimum": 0, "maximum": 2**32 - 1},
    Field.CPPTYPE_INT64: _LONG,
    Field.CPPTYPE_UINT64: _LONG,
    Field.CPPTYPE_BOOL: {"type": "boolean"},
    Field.CPPTYPE_STRING: {"type": "string"},
}
_WELL_KNOWN: dict[str, Schema] = {
    "google.protobuf.Timestamp": {"type": "string", "format": "date-time"},
    "google.protobuf.Duration": {"type": "string", "pattern": r"^-?[0-9]+(\.[0-9]+)?s$"},
    "google.protobuf.Value": {},
    "google.protobuf.ListValue": {"type": "array", "items": {}},
    "google.protobuf.Struct": {"type": "object"},
}
_BY_NAME = {
    "type": "object",
    "description": f"In a request: each table's rows under its name, as {TABLES_SCHEMA_PATH} describes them.",
    "additionalProperties": {"type": ["array", "object"]},
}
_FILE = {"type": "string", "format": "binary"}


def describe(routes: Sequence[Route]) -> Schema:
    schemas: Schema = {}
    paths: Schema = {}
    for route in routes:
        paths.setdefault(route.path, {})[route.verb.lower()] = _operation(route, schemas)
    details = {field.name: _field(field, schemas) for field in tables_pb2.InvalidInput.DESCRIPTOR.fields}
    details |= {"code": {"type": "string", "examples": list(STATUSES)}, "message": {"type": "string"}}
    error = {"type": "object", "properties": details, "required": list(details)}
    schemas["Refusal"] = {"type": "object", "properties": {"error": error}, "required": ["error"]}
    service = routes[0].method.containing_service
    return {
        "openapi": "3.1.0",
        "info": {"title": "Loopwright", "version": version("loopwright"), **comment_on(service.full_name)},
        "paths": paths,
        "security": [{"token": []}, {}],
        "components": {"schemas": schemas, "securitySchemes": {"token": {"type": "http", "scheme": "bearer"}}},
    }


def _operation(route: Route, schemas: Schema) -> Schema:
    method, refusal = route.method, {"$ref": "#/components/schemas/Refusal"}
    content: Schema
    if route.is_download:
        content = {"*/*": {"schema": _FILE}}
    elif method.server_streaming:
        line = {"anyOf": [_message(method.output_type, schemas), refusal]}
        content = {LINES: {"schema": line}, EVENTS: {}}
    else:
        content = {JSON: {"schema": _message(method.output_type, schemas)}}
    parameters = [
        {"name": name, "in": "path", "required": True, "schema": _field(field, schemas)}
        for name, field in route.in_path.items()
    ] + [
        {"name": name, "in": "query", "schema": _field(field, schemas), **comment_on(field.full_name)}
        | ({"style": "deepObject", "explode": True} if is_map(field) else {})
        for name, field in route.in_query.items()
    ]
    operation = {
        "operationId": method.name,
        **comment_on(method.full_name),
        "parameters": parameters,
        "responses": {
            "200": {"description": "Each line or event." if method.server_streaming else "Done.", "content": content},
            "default": {"description": "Refused.", "content": {JSON: {"schema": refusal}}},
        },
    }
    if route.has_body:
        request = _message(method.input_type, schemas)
        bodies: Schema = {JSON: {"schema": request}}
        if route.files:
            parts = {"file": {"type": "array", "items": _FILE}, REQUEST_PART: request}
            bodies["multipart/form-data"] = {
                "schema": {"type": "object", "properties": parts},
                "encoding": {REQUEST_PART: {"contentType": JSON}},
            }
        operation["requestBody"] = {"content": bodies}
    return operation


def _message(message: Descriptor, schemas: Schema) -> Schema:
    if message.full_name in _WELL_KNOWN:
        return _WELL_KNOWN[message.full_name]
    name = message.full_name.removeprefix(f"{message.file.package}.")
    if name not in schemas:
        schema = schemas[name] = {"type": "object", **comment_on(message.full_name)}
        schema["properties"] = {each.name: _field(each, schemas) for each in message.fields}
        if message.full_name == tables_pb2.Study.DESCRIPTOR.full_name:
            schema["properties"]["tables"] = {"anyOf": [schema["properties"]["tables"], _BY_NAME]}
        choices = [", ".join(each.name for each in oneof.fields) for oneof in message.oneofs if len(oneof.fields) > 1]
        for choice in choices:
            schema["description"] = f"{schema.get('description', '')}\n\nAt most one of: {choice}.".strip()
    return {"$ref": f"#/components/schemas/{name}"}


def _field(field: Descriptor, schemas: Schema) -> Schema:
    schema: Schema
    if is_map(field):
        values = _field(field.message_type.fields_by_name["value"], schemas)
        return {"type": "object", "additionalProperties": values, **comment_on(field.full_name)}
    if field.message_type is not None:
        schema = _message(field.message_type, schemas)
    elif field.enum_type is not None:
        schema = {"type": "string", "enum": [value.name for value in field.enum_type.values]}
    elif field.type == Field.TYPE_BYTES:
        schema = {"type": "string", "contentEncoding": "base64"}
    else:
        schema = _SCALARS[field.cpp_type]
    return ({"type": "array", "items": schema} if field.is_repeated else schema) | comment_on(field.full_name)
