"""The spreads of a fuzzy measure as two measures of their own, with a column beside each of its fuzzy ones."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from loopwright.defuzzifier.corners import as_corners, is_fuzzy, most_likely, spreads
from loopwright.problems import InvalidInput, Problem
from loopwright.study.columns import EACH_MEASURE
from loopwright.study.schema import TABLES
from loopwright.study.study import Study, Table

SIDES = ("below", "above")


def spread_name(name: str, side: str) -> str:
    return f"{name}_{side}"


def has_spread(study: Study, measure: str) -> bool:
    return any(next(_fuzzy_charges(table, measure), None) for table in study.tables.values())


def separate_spreads(table: Table, measures: Sequence[str]) -> Table:
    """The measures take their likeliest values, and `<m>_below` and `<m>_above` the distances to the two ends.

    A crisp cell gets spreads of zero and a blank one blanks, so that a spread comes from the same row as its value.
    """
    numbers = dict(table.numbers)
    for measure in measures:
        for pattern, columns in _fuzzy_charges(table, measure):
            _check_filled_alike(table, columns)
            numbers.update({column: as_corners(most_likely(table.corners(column))) for column in columns})
            together = np.sum([table.corners(column) for column in columns], axis=0)
            for side, spread in zip(SIDES, spreads(together), strict=True):
                numbers[pattern.replace(EACH_MEASURE, spread_name(measure, side))] = as_corners(spread)
    return replace(table, numbers=numbers)


def _fuzzy_charges(table: Table, measure: str) -> Iterator[tuple[str, list[str]]]:
    """Each kind of charge, such as `fixed_<m>`, with the fuzzy columns that count in the measure that way."""
    for pattern in (column.name for column in TABLES[table.name].declared if EACH_MEASURE in column.name):
        columns = [pattern.replace(EACH_MEASURE, measure)]
        if (table.name, columns) == ("buyback", ["cost"]):
            columns.append("price")
        if fuzzy := [column for column in columns if column in table.numbers and is_fuzzy(table.numbers[column])]:
            yield pattern, fuzzy


def _check_filled_alike(table: Table, columns: Sequence[str]) -> None:
    """Two columns can share one column of spreads only if their cells come from the same rows."""
    first, last = np.isnan(table.values(columns[0])), np.isnan(table.values(columns[-1]))
    if (first != last).any():
        row = int(np.argmax(first != last))
        problem = Problem(
            f"To split the cost, a fuzzy {columns[0]} and a fuzzy {columns[-1]} must be given in the same rows.",
            table.name,
            int(table.rows[row]),
            columns[0] if first[row] else columns[-1],
            suggestion="Fill in this cell.",
            source=table.source,
        )
        raise InvalidInput([problem])
