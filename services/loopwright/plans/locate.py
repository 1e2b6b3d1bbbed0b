"""Finds the place in a network of the rows that a result states by name."""

from collections.abc import Sequence

import numpy as np

from loopwright.arrays import Bools, Ints
from loopwright.plans.keys import Key, Keys
from loopwright.plans.result import Row
from loopwright.plans.violation import Violation, abridged, quoted, violation

_ABSENT = {
    "flows": "The study has no such lane, or none that this item could use.",
    "supply": "The study has no such supply.",
    "processes": "The study does not run this process here.",
    "deliveries": "The study has no such demand.",
    "returns": "The study has no such returns.",
    "outlets": "The study has no such outlet.",
    "stock": "The study allows no such stock.",
    "used": "The study has no such fixed charge.",
    "sites": "The study has no such site.",
    "machines": "The study has no such machine.",
    "buyback": "The study has no such level for this customer.",
    "yields": "The study gives this recipe no leeway.",
}


def locate(table: str, rows: Sequence[Row], offered: Keys) -> tuple[Ints, list[Violation]]:
    """Each row's position among the entries on offer, or -1, and the rows that have no place or share one."""
    if not rows:
        return np.zeros(0, dtype=np.int64), []
    wanted, named = keys_of_rows(rows, offered)
    entries = np.full(len(rows), -1)
    entries[named] = offered.find(wanted.take(named))
    repeated = entries >= 0
    repeated[np.unique(entries, return_index=True)[1]] = False

    def strays(rule: str, marked: Bools, text: str | None = None) -> list[Violation]:
        return abridged(
            [
                violation(rule, table, _names(rows[at], offered), text or _unknown_name(rows[at], at, wanted))
                for at in np.flatnonzero(marked).tolist()
            ]
        )

    return entries, [
        *strays("unknown_name", ~named),
        *strays("not_in_study", named & (entries < 0), _ABSENT[table]),
        *strays("duplicate", repeated, "An earlier row has the same keys."),
    ]


def keys_of_rows(rows: Sequence[Row], like: Keys) -> tuple[Keys, Bools]:
    """The rows' keys in the columns of `like`, with -1 for an unknown name, and which rows have none such."""
    keys = Keys(tuple(_positions(key, rows) for key in like.keys))
    return keys, np.all([key.positions >= 0 for key in keys.keys], axis=0)


def _names(row: Row, keys: Keys) -> Row:
    return {column: row.get(column) for column in keys.columns}


def _positions(key: Key, rows: Sequence[Row]) -> Key:
    position = {name: at for at, name in enumerate(key.names)}
    return Key(key.column, np.array([position.get(row.get(key.column), -1) for row in rows], dtype=np.int64), key.names)


def _unknown_name(row: Row, at: int, wanted: Keys) -> str:
    column = next(key.column for key in wanted.keys if key.positions[at] < 0)
    name = row.get(column)
    return f"The row has no {column}." if name is None else f"{quoted(name)}, under {column}, is not in the study."
