"""The networks and studies that units share, in few bytes: a large network is its study and the fields that differ."""

import weakref
from collections import deque
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from loopwright.execution.compression import compressed, decompressed
from loopwright.execution.memory import IDLENESS
from loopwright.execution.serialization import digest, from_bytes, to_bytes
from loopwright.execution.units import is_small
from loopwright.study.network import Network
from loopwright.study.origin import origin_of

_in_memory: "weakref.WeakValueDictionary[str, Any]" = weakref.WeakValueDictionary()
_contents: dict[str, bytes] = {}
"""By digest, for as long as the part lives."""
_whole: set[str] = set()
_latest: deque[Any] = deque(maxlen=2)
"""Keeps parts in memory from one unit to the next."""
IDLENESS.caches.append(_latest.clear)


class Mismatch(Exception):
    """The study expands to another network here, as where processors round a distance differently."""

    def __init__(self, name: str) -> None:
        super().__init__(name)
        self.name = name


def is_expandable(part: Any) -> bool:
    """A small network is quicker to read than to expand."""
    return isinstance(part, Network) and not is_small(part) and origin_of(part) is not None


def content_of(name: str, part: Any) -> bytes:
    """`name` is its digest."""
    _in_memory[name] = part
    if (content := _contents.get(name)) is None:
        brief = is_expandable(part) and name not in _whole
        content = _contents[name] = compressed(to_bytes(origin_of(part) if brief else part))
        weakref.finalize(part, _contents.pop, name, None)
    return content


def make_whole(name: str) -> None:
    """After a Mismatch elsewhere, `content_of` gives the network itself."""
    _whole.add(name)
    _contents.pop(name, None)


def part_named(name: str, read: Callable[[], bytes]) -> Any:
    """From memory if it is there. Raises Mismatch."""
    if (part := _in_memory.get(name)) is None:
        part = from_bytes(decompressed(read()))
        if isinstance(part, tuple):
            from loopwright.study.expand import expand

            # Two large networks need not be held at once.
            _latest.clear()
            study, changes = part
            part = replace(expand(study), **changes)
            if digest(part) != name:
                raise Mismatch(name)
        _in_memory[name] = part
        _latest.append(part)
    return part
