"""Which lanes an item can use at all: it must be able to get to the origin, and have a use beyond the destination."""

from dataclasses import dataclass

from loopwright.arrays import Bools, Ints


@dataclass(frozen=True)
class Ends:
    """By site and item, in any period or scenario: where an item's journey can start, and where it can end."""

    sources: Bools
    sinks: Bools


def usable_lanes(ends: Ends, customer: Bools, origin: Ints, destination: Ints, item: Ints) -> Bools:
    """Mark the lanes that lie on a way from a source of their item to a sink, which passes through no customer."""
    items = ends.sources.shape[1]
    tail, head = origin * items + item, destination * items + item
    onward, backward = ~customer[destination], ~customer[origin]
    available = reached_from(ends.sources.ravel(), tail[onward], head[onward])
    wanted = reached_from(ends.sinks.ravel(), head[backward], tail[backward])
    usable: Bools = available[tail] & wanted[head]
    return usable


def reached_from(start: Bools, tail: Ints, head: Ints) -> Bools:
    """By node: whether it is a start, or arcs from `tail` to `head` lead there from one."""
    reached = start.copy()
    while (crossed := reached[tail]).any():
        reached[head[crossed]] = True
        ahead = ~reached[head]
        tail, head = tail[ahead], head[ahead]
    return reached
