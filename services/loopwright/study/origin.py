"""The study that a network was expanded from. It is kept beside the network, whose fields make up its digests."""

import weakref
from dataclasses import is_dataclass
from typing import Any

from loopwright.study.network import Network
from loopwright.study.study import Study

_origins: dict[int, tuple[Study, dict[str, weakref.ref[Any]]]] = {}
"""By the identity of the lanes, which are the bulk of a network, and which an edited copy shares."""


def remember_origin(network: Network, study: Study) -> Network:
    blocks = {name: weakref.ref(block) for name, block in vars(network).items() if is_dataclass(block)}
    _origins[id(network.lanes)] = study, blocks
    weakref.finalize(network.lanes, _origins.pop, id(network.lanes), None)
    return network


def origin_of(network: Network) -> tuple[Study, dict[str, Any]] | None:
    """The study, and the fields to replace in its expansion. None if the lanes are not those of an expansion."""
    if (origin := _origins.get(id(network.lanes))) is None:
        return None
    study, blocks = origin
    kept = {name for name, block in blocks.items() if block() is getattr(network, name) is not None}
    return study, {name: part for name, part in vars(network).items() if name not in kept}
