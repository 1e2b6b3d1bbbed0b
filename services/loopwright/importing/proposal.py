"""The columns that an import would take, judged by their headings and their first lines."""

import os
import re
import shlex
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from loopwright.importing.export import Column, read_export
from loopwright.importing.headings import part_of
from loopwright.importing.lines import KINDS
from loopwright.importing.request import COLUMNS, ImportRequest, flag
from loopwright.tables.cells import cell_text

_LINES = 20_000
_FIGURE = re.compile(r"[-+(\u2212]?[\d.,'’ ]*\d(?:[eE][-+]?\d+)?[-)]?")
_IDENTIFIES = re.compile(r"\b(?:no|nr|number|id|code)\b|nummer", re.IGNORECASE)


@dataclass(frozen=True)
class Proposal:
    examples: Mapping[str, list[str]]
    """A few values under each heading."""
    columns: Mapping[str, str]
    """The heading for each part, by the name of its argument."""
    flags: list[str]
    others: list[tuple[str, str]]
    """The further arguments among the flags, each with its value."""


def propose(file: Path, given: ImportRequest) -> Proposal:
    """The columns that are given stand."""
    export = read_export(file, (), given.sheet, _LINES)
    columns = [column for column in export.columns.values() if column.heading]
    taken = {part: export.column(heading).heading for part, heading in given.columns.items()}
    suggested = [
        (*found, column) for column in columns if (found := part_of(column.heading)) and _fits(found[0], column)
    ]
    # Names repeat, so a customer's number tells customers apart better than its name.
    for part, _, column in sorted(
        suggested, key=lambda each: (each[1][0], not _IDENTIFIES.search(each[2].heading), each[1])
    ):
        if part in COLUMNS and column.heading not in taken.values():
            taken.setdefault(part, column.heading)
    for part, stand_in in (("site", "city"), ("site", "postcode"), ("origin", "origin_city")):
        if part not in taken and stand_in in taken:
            taken[part] = taken.pop(stand_in) if stand_in != "postcode" else taken[stand_in]
    needs = {"latitude": "longitude", "longitude": "latitude", "origin_region": "origin", "origin_country": "origin"}
    taken = {part: taken[part] for part in COLUMNS if part in taken and needs.get(part, part) in taken}
    flags = []
    for part, heading in ({"site": "COLUMN", "quantity": "COLUMN"} | taken).items():
        flags += [flag(part), heading, *(["--by", given.by or "year"] if part == "date" else [])]
    others = []
    for part, _, column in suggested:
        for text in _texts(column)[:20] if part == "kind" else ():
            if name := next((name for name, words in KINDS.items() if words.search(text)), None):
                others.append((name, f"{column.heading}={text}"))
    others += [("returned_as", "returned {}")] if "returns" in dict(others) and "item" in taken else []
    others += [("sheet", given.sheet)] if given.sheet else []
    flags += [word for name, value in others for word in (flag(name), value)]
    return Proposal({column.heading: _texts(column)[:3] for column in columns}, taken, flags, others)


def command_line(words: list[str]) -> str:
    """To paste into this system's shell."""
    if os.name != "nt":
        return shlex.join(words)
    return " ".join(
        word if re.fullmatch(r"[\w.:\\/-]+", word) else '"{}"'.format(word.replace('"', '""')) for word in words
    )


def _texts(column: Column) -> list[str]:
    return list(dict.fromkeys(filter(None, map(cell_text, column.values))))


def _fits(part: str, column: Column) -> bool:
    """Whether most of the values could be what the heading says."""
    filled = column.where(lambda value: value is not None)
    if part in ("quantity", "latitude", "longitude"):
        fitting = column.where(lambda value: _FIGURE.fullmatch(cell_text(value)))
    elif part == "date":
        fitting = column.where(lambda value: len(re.findall(r"\d", cell_text(value))) > 1)
    else:
        fitting = filled
    return bool(2 * np.sum(fitting) > np.sum(filled))
