"""Units, answers and orders as trees of plain values and arrays, and as bytes. Only listed classes are ever built."""

import hashlib
import json
import math
import weakref
from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields, is_dataclass, replace
from datetime import date, datetime
from functools import cache
from importlib import import_module, metadata
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from loopwright.execution.migration import migrated
from loopwright.options import OptionSet

VERSION = 3
"""Of trees and bytes. Raise it when a listed class changes its fields or their meaning, or a proof is found false."""

_CLASSES = {
    "problems": "Problem",
    "tables.raw": "RawTable RawTables RuleFile",
    "study.study": "Settings Table Names Study",
    "study.network": "Network Sites Options Capacities Machines Offers Responses Items Lanes Links Supply Demand "
    "Returns Outlets Stock InitialStock Processes Recipes Limit Objective Today Loads Tiers Tariffs Owed",
    "plans.plan": "Plan Design Hint",
    "results.result": "Result PlanResult",
    "results.records": "ResultObjective",
    "results.appraisal": "Appraisal",
    "results.ranking": "Ranking",
    "solver.task": "Aim Solution Task Finding Standing Progress Outcome FrontOutcome MethodStatistics",
    "evolver.settings": "Evolution",
    "evolver.genome": "Individual",
    "ranker.assessment": "Assessment Criterion Judgements Dimension Scheme",
    "ranker.mamdani.system": "System Term Variable Clause Rule",
    "execution.units": "Solve SearchFront Defuzzify",
    "workflows.pareto.evolutionary": "Evolve Harvest",
    "workflows.pareto.decoding": "Unfold",
    "workflows.pareto.enumeration": "Enumerate Enumerated",
    "workflows.uncertainty.recourse": "Replan Future",
    "workflows.providers.rank": "Rank",
    "workflows.infeasibility": "Diagnose",
    "workflows.analysis.marginal_values": "Marginals",
    "orchestrator.orders": "Order",
    "workflows.setup.results": "Answer",
}
_HOMES = {name: f"loopwright.{module}" for module, names in _CLASSES.items() for name in names.split()}
_OPTIONS = "loopwright.workflows.options"
"""Its classes of options count as listed, and are packed without the fields that are at their defaults."""
_RENAMED = {
    "Aim": "Scalarisation",
    "Unfold": "Decode",
    "Harvest": "IslandOutcome",
    "Replan": "Recourse",
    "Future": "SampleOutcome",
}
"""Classes by the name that they are stored under, which never changes."""
_STORED_AS = {name: stored for stored, name in _RENAMED.items()}
_ADDED = {
    "Result": ("search", "design_held"),
    "PlanResult": ("investment",),
    "Settings": ("discount_rate", "periods_per_year"),
    "Task": ("hints", "member", "members"),
    "Evolve": ("founders",),
}
"""Fields that are packed only when not at their defaults, since a digest of the class names a release's journals."""
_BULKY = ("Network", "Study")
_SCALARS = frozenset((type(None), bool, int, float, str))
_MARKS = tuple(b"loopwright packed %d\n" % each for each in range(1, VERSION + 1))
_digests: dict[int, str] = {}


@dataclass(frozen=True)
class Record:
    """An object of a listed class, a `date`, `datetime` or `range`, or a `Shared` that names a part by its digest."""

    kind: str
    fields: "dict[str, Tree]"


Tree: TypeAlias = (
    "bool | int | float | str | NDArray[Any] | tuple[Tree, ...] | list[Tree] | dict[str, Tree] | Record | None"
)
"""Arrays hold booleans, whole numbers or floats, in any shape."""
Share: TypeAlias = Callable[[str, Any], object]
"""Takes the digest of a network or study, and the thing itself, to store or send apart unless it has already."""
Fetch: TypeAlias = Callable[[str], Any]
"""Gives back the network or study with that digest."""


class Unpackable(ValueError):
    """Damaged, of another version, or not made by `pack`. The message holds nothing of the content."""


@cache
def edition() -> str:
    """Marks the stored answers that this release vouches for. Those with another mark are only `resume.Inherited`."""
    return f"{metadata.version('loopwright')}+{VERSION}"


def pack(value: Any, share: Share | None = None) -> Tree:
    """With `share`, each network or study is handed to it, and only its digest is in the tree."""
    if type(value) in _SCALARS or (isinstance(value, np.ndarray) and value.dtype.kind in "biuf"):
        return value  # type: ignore[no-any-return]
    if isinstance(value, tuple | list):
        items = value if _are_scalars(value) else [pack(item, share) for item in value]
        return tuple(items) if isinstance(value, tuple) else list(items)
    if isinstance(value, Mapping) and all(isinstance(key, str) for key in value):
        return {str(key): pack(item, share) for key, item in value.items()}
    if isinstance(value, np.generic):
        return pack(value.item())
    if isinstance(value, range):
        return Record("range", {"bounds": (value.start, value.stop, value.step)})
    if isinstance(value, date):
        return Record("datetime" if isinstance(value, datetime) else "date", {"iso": value.isoformat()})
    if isinstance(value, Record):
        return Record(value.kind, {name: pack(part, share) for name, part in value.fields.items()})
    kind = _stored_name(value)
    if is_dataclass(value) and _home(kind) == type(value).__module__:
        if share is not None and kind in _BULKY:
            share(digest(value), value)
            return Record("Shared", {"digest": digest(value)})
        return Record(kind, {name: pack(part, share) for name, part in _stored_parts(value).items()})
    if isinstance(value, int):
        return int(value)
    raise TypeError(f"A {kind} cannot be packed.")


def unpack(tree: Tree, fetch: Fetch | None = None) -> Any:
    """Raises Unpackable, or InvalidInput from a class that checks its values."""
    if isinstance(tree, tuple | list):
        return tree if _are_scalars(tree) else type(tree)(unpack(item, fetch) for item in tree)
    if isinstance(tree, dict):
        return {key: unpack(item, fetch) for key, item in tree.items()}
    if not isinstance(tree, Record):
        return tree
    given = unpack(tree.fields, fetch)
    if tree.kind == "Shared" and fetch is not None:
        return fetch(given.get("digest"))
    if tree.kind == "range":
        return range(*given["bounds"])
    if tree.kind in ("date", "datetime"):
        return (date if tree.kind == "date" else datetime).fromisoformat(given["iso"])
    if (home := _home(tree.kind)) is None:
        raise Unpackable("It holds an object of an unknown class.")
    made = getattr(import_module(home), _RENAMED.get(tree.kind, tree.kind))
    try:
        built = made(**given)
    except TypeError:
        raise Unpackable(f"Its {tree.kind} has other fields than this version's.") from None
    return migrated(built)


def to_bytes(value: Any, share: Share | None = None) -> bytes:
    """A line with the version, a line of JSON, and the arrays' bytes."""
    return _marked(_MARKS[-1], pack(value, share))


def from_bytes(data: bytes, fetch: Fetch | None = None) -> Any:
    """Reads earlier versions too. Raises Unpackable."""
    if not data.startswith(_MARKS):
        raise Unpackable("It was not packed by this version.")
    start = data.find(b"\n") + 1
    offset = data.find(b"\n", start) + 1

    def node(tagged: dict[str, Any]) -> Tree:
        nonlocal offset
        ((tag, content),) = tagged.items()
        if tag == "array":
            array = np.frombuffer(data, np.dtype(content[0]), math.prod(content[1]), offset)
            offset += array.nbytes
            return array.reshape(content[1]).copy()
        if tag == "tuple":
            return tuple(content)
        named = dict(zip(*content, strict=True))
        return named if tag == "dict" else Record(tag, named)

    try:
        tree = json.loads(data[start:offset], object_hook=node)
    except (ValueError, TypeError, LookupError, RecursionError):
        raise Unpackable("It is damaged.") from None
    return unpack(tree, fetch)


def digest(value: Any) -> str:
    """A hash of the content. That of a network or study is worked out once, so they must not be changed.

    It does not depend on the version, since what an earlier release stored is found by it.
    """
    if type(value).__name__ not in _BULKY:
        return hashlib.sha256(_marked(_MARKS[0], pack(value, lambda *_: None))).hexdigest()
    if id(value) not in _digests:
        weakref.finalize(value, _digests.pop, id(value), None)
        _digests[id(value)] = hashlib.sha256(_marked(_MARKS[0], pack(value))).hexdigest()
    return _digests[id(value)]


def unit_key(unit: Any) -> str:
    """The same for units that ask the same question, whatever time, threads and starting plans they are given.

    So only an answer that is `resume.is_final` may be given again for a key.
    """
    asked = {name: part for name, part in _stored_parts(unit).items() if name != "light"}
    if "task" in asked:
        asked["task"] = replace(asked["task"], seconds=0.0, threads=1, starts=(), hints=(), members=1)
    return digest((_stored_name(unit), asked))


def _stored_parts(value: Any) -> dict[str, Any]:
    kind, parts = _stored_name(value), {field.name: getattr(value, field.name) for field in fields(value)}
    for field in fields(value):
        if (_home(kind) == _OPTIONS or field.name in _ADDED.get(kind, ())) and parts[field.name] == field.default:
            del parts[field.name]
    return parts


def _home(kind: str) -> str | None:
    if kind in _HOMES:
        return _HOMES[kind]
    found = getattr(import_module(_OPTIONS), kind, None)
    return found.__module__ if isinstance(found, type) and issubclass(found, OptionSet) else None


def _stored_name(value: object) -> str:
    return _STORED_AS.get(type(value).__name__, type(value).__name__)


def _marked(mark: bytes, tree: Tree) -> bytes:
    arrays: list[bytes] = []
    outline = json.dumps(_outline(tree, arrays), separators=(",", ":"))
    return b"".join((mark, outline.encode(), b"\n", *arrays))


def _are_scalars(items: tuple[Any, ...] | list[Any]) -> bool:
    return _SCALARS.issuperset(map(type, items))


def _outline(tree: Tree, arrays: list[bytes]) -> object:
    if isinstance(tree, np.ndarray):
        arrays.append(tree.tobytes())
        return {"array": [tree.dtype.str, tree.shape]}
    if isinstance(tree, tuple | list):
        items = tree if _are_scalars(tree) else [_outline(item, arrays) for item in tree]
        return {"tuple": items} if isinstance(tree, tuple) else items
    if isinstance(tree, Record | dict):
        tag, named = ("dict", tree) if isinstance(tree, dict) else (tree.kind, tree.fields)
        return {tag: [list(named), [_outline(item, arrays) for item in named.values()]]}
    return tree
