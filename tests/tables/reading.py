"""A small vocabulary of tables, and short ways to read them."""

from loopwright.problems import Problem
from loopwright.tables.raw import RawTable
from loopwright.tables.read import Source, read_tables

HEADERS = {
    "settings": ["name", "value"],
    "periods": ["period"],
    "sites": ["site", "group", "capacity", "fixed_cost"],
    "demand": ["site", "item", "period", "quantity"],
    "distances": ["from", "to", "distance"],
}


def only_table(source: Source) -> RawTable:
    (table,), problems = read_tables(source, HEADERS)
    assert problems == []
    return table


def only_problem(source: Source) -> Problem:
    _, (problem,) = read_tables(source, HEADERS)
    return problem


def rows_of(table: RawTable) -> list[tuple]:
    return list(zip(*table.columns, strict=True))
