"""The lines of a sweep: cases that differ in one varied name alone, in the order of its values."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any


def sweep_lines(cases: Sequence[Mapping[str, Any]]) -> Iterator[tuple[str, list[int]]]:
    """Each name with the positions of one line's cases. Numbers and factors rise, and words keep their order."""
    for name in cases[0] if cases else ():
        lines: dict[str, list[int]] = {}
        for position, case in enumerate(cases):
            lines.setdefault(repr([value for other, value in case.items() if other != name]), []).append(position)
        sizes = [_size(case.get(name)) for case in cases]
        for line in lines.values():
            if len(line) > 1:
                yield name, line if any(map(math.isnan, sizes)) else sorted(line, key=sizes.__getitem__)


def _size(value: object) -> float:
    try:
        return math.inf if value == "unlimited" else float(str(value).removeprefix("x"))
    except ValueError:
        return math.nan
