"""Problems in the rows where they are, with the cells around them."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from loopwright.problems import Problem
from loopwright.tables.cells import cell_text
from loopwright.tables.names import keyword
from loopwright.tables.raw import RawTable, RawTables

_MOST_PLACES = 500
_MOST_CELLS = 10
_LONGEST_CELL = 200


@dataclass(frozen=True)
class ShownCell:
    heading: str
    text: str
    severity: str | None
    """Of the worst problem in it."""


@dataclass(frozen=True)
class Place:
    """A row of a table, or else the table or the study as a whole."""

    source: str | None
    row: int | None
    problems: list[Problem]
    cells: list[ShownCell]
    more_cells: int


@dataclass(frozen=True)
class Findings:
    places: list[Place] = field(default_factory=list)
    """Those with an error come first."""
    errors: int = 0
    warnings: int = 0
    omitted: int = 0


def findings_in(tables: RawTables, problems: Sequence[Problem]) -> Findings:
    named = {table.name: table for table in tables.tables} | {table.source: table for table in tables.tables}
    grouped: dict[tuple[str | None, int | None], list[Problem]] = {}
    for problem in sorted(problems, key=lambda problem: problem.severity != "error"):
        grouped.setdefault((problem.source or problem.table, problem.row), []).append(problem)
    places = []
    for (source, row), here in list(grouped.items())[:_MOST_PLACES]:
        table = named.get(source or "") or named.get(here[0].table or "")
        cells = _cells(table, row, here) if table else []
        marked = sum(cell.severity is not None for cell in cells)
        plain = [at for at, cell in enumerate(cells) if cell.severity is None][: max(_MOST_CELLS - marked, 2)]
        shown = [cell for at, cell in enumerate(cells) if cell.severity or at in plain]
        places.append(Place(table.source if table else source, row, here, shown, len(cells) - len(shown)))
    errors = sum(problem.severity == "error" for problem in problems)
    return Findings(places, errors, len(problems) - errors, len(problems) - sum(len(each.problems) for each in places))


def _cells(table: RawTable, row: int | None, problems: Sequence[Problem]) -> list[ShownCell]:
    """Those that are filled or at fault. A problem of a whole column is shown in the header."""
    severities = {keyword(each.column): each.severity for each in reversed(problems) if each.column is not None}
    if row in table.rows:
        at = table.rows.index(row)
        pairs = [(heading, column[at]) for heading, column in zip(table.header, table.columns, strict=True)]
        cells = [(heading, "" if cell is None else cell_text(cell), keyword(heading)) for heading, cell in pairs]
        # The corner of a matrix, and a cell beyond the header, have no heading that the problem could name.
        for each in problems:
            if each.column and each.value is not None and keyword(each.column) not in (name for *_, name in cells):
                if cells and cells[0][1] == each.value:
                    severities[cells[0][2]] = each.severity
                else:
                    cells.append((each.column, each.value, keyword(each.column)))
    elif severities.keys() & set(map(keyword, table.header)) and row in (None, table.header_row):
        cells = [("", heading, keyword(heading)) for heading in table.header]
    else:
        return []
    return [
        ShownCell(heading, text if len(text) <= _LONGEST_CELL else f"{text[:_LONGEST_CELL]}…", severities.get(name))
        for heading, text, name in cells
        if text or name in severities
    ]
