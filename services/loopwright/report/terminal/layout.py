"""Lays out text for a terminal: paragraphs, columns, and names and lists that are cut to fit."""

from collections.abc import Sequence
from itertools import accumulate

from loopwright.report.narrative.amounts import without_exact_figures
from loopwright.report.narrative.wording import explanation
from loopwright.results.phrases import harmless
from loopwright.results.result import Result, unit_of

_MOST_LINES = 10
_ROOM_FOR_NAMES = 50
_LONGEST_NAME = 40


def paragraphs(parts: Sequence[Sequence[str]]) -> str:
    return "\n\n".join("\n".join(harmless(without_exact_figures(line)) for line in lines) for lines in parts if lines)


def verdict(result: Result, subject: str) -> str:
    """The first line: what was found and how long it took, and what the status means unless it is plain."""
    line = f"{subject} ({result.seconds:.1f} s)."
    return line if result.status == "optimal" and result.kind != "baseline" else f"{line} {explanation(result)}"


def section(title: str, lines: Sequence[tuple[str, str]]) -> list[str]:
    return [title, *first_lines(aligned(lines))] if lines else []


def aligned(lines: Sequence[tuple[str, str]]) -> list[str]:
    width = max((len(clipped(label)) for label, _ in lines), default=0)
    return [f"  {clipped(label):<{width}}  {text}" for label, text in lines]


def first_lines(lines: list[str]) -> list[str]:
    rest = len(lines) - _MOST_LINES
    return [*lines[:_MOST_LINES], f"  and {rest} more"] if rest > 1 else lines


def few(names: Sequence[str]) -> str:
    ends = accumulate(len(clipped(name)) + len(", ") for name in names)
    shown = [clipped(name) for name, end in zip(names, ends, strict=True) if end <= _ROOM_FOR_NAMES]
    rest = len(names) - len(shown)
    return ", ".join(shown) + (f" and {rest:,} more" if rest else "")


def clipped(name: str) -> str:
    return name if len(name) <= _LONGEST_NAME else f"{name[: _LONGEST_NAME - 3]}..."


def labelled(result: Result, name: str) -> str:
    """An objective's or a measure's name, with its unit."""
    unit = unit_of(result, name)
    return f"{clipped(name)} ({clipped(unit)})" if unit else clipped(name)


def figure_table(rows: Sequence[Sequence[str]]) -> list[str]:
    """Labels to the left, and figures to the right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  " + "  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]).rstrip() for row in rows]
