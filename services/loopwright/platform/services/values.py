"""Units and their answers as messages of the internal contract."""

from typing import Any, NamedTuple

import numpy as np

from loopwright.execution import serialization
from loopwright.execution.parts import content_of, part_named
from loopwright.execution.serialization import Record, Tree
from loopwright.rpc.generated.internal.v1.units_pb2 import Value

_WITH_PARTS = "WithParts"
"""Networks and studies travel beside what names them, so that a process that has them need not read them."""


class Solved(NamedTuple):
    """A handler's news that a solve has ended, for the service's metrics."""

    status: str
    gap: float | None


def to_value(content: object, value: Value) -> None:
    """Fills `value` in place, since protobuf copies a message that is assigned."""
    parts: dict[str, Any] = {}
    tree = serialization.pack(content, parts.__setitem__)
    if parts:
        packed: Tree = {name: np.frombuffer(content_of(name, part), np.uint8) for name, part in parts.items()}
        tree = Record(_WITH_PARTS, {"content": tree, "parts": packed})
    _write(tree, value)


def from_value(value: Value) -> Any:
    """Raises Mismatch."""
    tree = _read(value)
    if not (isinstance(tree, Record) and tree.kind == _WITH_PARTS):
        return serialization.unpack(tree)
    parts = serialization.unpack(tree.fields["parts"])
    return serialization.unpack(tree.fields["content"], lambda name: part_named(name, parts[name].tobytes))


def _write(tree: Tree, value: Value) -> None:
    if tree is None:
        value.SetInParent()
    elif isinstance(tree, bool):
        value.flag = tree
    elif isinstance(tree, int):
        if tree.bit_length() < 64:
            value.whole = tree
        else:
            value.huge = str(tree)
    elif isinstance(tree, float):
        value.number = tree
    elif isinstance(tree, str):
        value.text = tree
    elif isinstance(tree, np.ndarray):
        value.array.dtype, value.array.data = tree.dtype.str, tree.tobytes()
        value.array.shape.extend(tree.shape)
    elif isinstance(tree, tuple | list):
        value.items.mutable = isinstance(tree, list)
        texts = [item for item in tree if isinstance(item, str)]
        if len(texts) == len(tree):
            value.items.texts.extend(texts)
        else:
            for item in tree:
                _write(item, value.items.values.add())
    else:
        value.fields.record, named = (tree.kind, tree.fields) if isinstance(tree, Record) else ("", tree)
        value.fields.names.extend(named)
        for item in named.values():
            _write(item, value.fields.values.add())


def _read(value: Value) -> Tree:
    kind = value.WhichOneof("kind")
    if kind == "array":
        return np.frombuffer(value.array.data, np.dtype(value.array.dtype)).reshape(tuple(value.array.shape)).copy()
    if kind == "items":
        items: list[Tree] = [*value.items.texts, *map(_read, value.items.values)]
        return items if value.items.mutable else tuple(items)
    if kind == "fields":
        named = dict(zip(value.fields.names, map(_read, value.fields.values), strict=True))
        return Record(value.fields.record, named) if value.fields.record else named
    if kind == "huge":
        return int(value.huge)
    scalar: Tree = None if kind is None else getattr(value, kind)
    return scalar
