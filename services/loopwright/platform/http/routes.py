"""The routes of a service, as the `(http)` options of its RPCs declare them."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeAlias

from google.protobuf.descriptor import FieldDescriptor

from loopwright.rpc.generated.v1 import http_pb2

Descriptor: TypeAlias = Any
"""Of a service, a method, a message or a field. Protobuf's back ends have no class in common."""

_WRITTEN_AS_TEXT = ("google.protobuf.Timestamp", "google.protobuf.Duration")


@dataclass(frozen=True)
class Route:
    method: Descriptor
    verb: str
    path: str
    has_body: bool
    """The body is the request, less what the path holds."""

    @cached_property
    def in_path(self) -> dict[str, Descriptor]:
        return {name: self.method.input_type.fields_by_name[name] for name in re.findall(r"{(\w+)}", self.path)}

    @cached_property
    def in_query(self) -> dict[str, Descriptor]:
        """By dotted name."""
        fields = {} if self.has_body else dict(_leaves(self.method.input_type))
        return {name: field for name, field in fields.items() if name not in self.in_path}

    @cached_property
    def files(self) -> tuple[Descriptor, ...]:
        """The fields that lead to the request's list of uploaded files, if it has one."""
        ways: list[tuple[Descriptor, ...]] = [(field,) for field in self.method.input_type.fields]
        for way in ways:
            if (kind := way[-1].message_type) is None or kind in (field.message_type for field in way[:-1]):
                continue
            if not way[-1].is_repeated:
                ways += [(*way, field) for field in kind.fields]
            elif {"name", "content"} <= set(kind.fields_by_name):
                return way
        return ()

    @property
    def is_download(self) -> bool:
        return {"content", "content_type", "filename"} <= set(self.method.output_type.fields_by_name)


def routes_of(service: Descriptor) -> list[Route]:
    routes = []
    for method in service.methods:
        rule = method.GetOptions().Extensions[http_pb2.http]
        if (verb := rule.WhichOneof("pattern")) is None or rule.body not in ("", "*") or method.client_streaming:
            raise TypeError(f'{method.full_name} needs the option (http), with the body "*" or none.')
        routes.append(Route(method, verb.upper(), getattr(rule, verb), bool(rule.body)))
    return routes


def is_map(field: Descriptor) -> bool:
    return field.type == FieldDescriptor.TYPE_MESSAGE and bool(field.message_type.GetOptions().map_entry)


def _leaves(message: Descriptor, prefix: str = "") -> Iterator[tuple[str, Descriptor]]:
    for field in message.fields:
        if field.message_type is None or is_map(field) or field.message_type.full_name in _WRITTEN_AS_TEXT:
            yield prefix + field.name, field
        elif not field.is_repeated:
            yield from _leaves(field.message_type, f"{prefix}{field.name}.")
