"""Refusing, before any memory is spent, a study that stands for too large a model."""

from loopwright.problems import InvalidInput, Problem
from loopwright.study.study import Table

MAX_ENTRIES = 20_000_000
"""The most combinations of keys that one table may stand for."""

MAX_NUMBERS = 100_000_000
"""The most entries × measures in one table."""


def too_large(table: Table, message: str) -> InvalidInput:
    advice = "Name sites and items instead of leaving keys blank, or use smaller groups or fewer periods."
    return InvalidInput([Problem(message, table.name, suggestion=advice, source=table.source or None)])


def check_size(table: Table, entries: float, measures: int = 1) -> None:
    """Raise `InvalidInput` if the table stands for more than can be held."""
    limit = min(MAX_ENTRIES, MAX_NUMBERS // measures)
    if entries > limit:
        raise too_large(
            table, f"The study is too large: this table expands to {entries:,.0f} entries, and the limit is {limit:,}."
        )
