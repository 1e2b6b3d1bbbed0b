"""Published networks as seeded generators, a module for each."""

from collections.abc import Mapping
from importlib import import_module
from typing import Any, Protocol, cast

from loopwright.examples.rows import Tables

PAPERS = ("saffar", "darestani", "khodadadian", "tsao", "glass", "thesis-4", "thesis-5", "thesis-6")


class Paper(Protocol):
    """What each module offers. A size is the paper's own dataclass of set sizes."""

    SUMMARY: str
    SIZES: Mapping[str, Any]
    """In ascending order."""
    DEFAULT_SIZE: str

    def tables(self, size: Any, seed: int) -> Tables: ...


def load_paper(name: str) -> Paper:
    return cast(Paper, import_module(f"{__name__}.{name.replace('-', '_')}"))
