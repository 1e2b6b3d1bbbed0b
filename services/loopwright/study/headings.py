"""Matching the user's table names and column headings to the schema."""

from collections.abc import Iterable, Sequence

from loopwright.problems import Problem
from loopwright.study.columns import BUILT_IN_MEASURES, Column
from loopwright.study.schema import TABLES
from loopwright.study.sheet import Findings, Sheet, is_filled
from loopwright.study.spelling import near_miss, quoted
from loopwright.tables.names import keyword
from loopwright.tables.raw import RawTable

ENDS = ("_low", "_high")

# What other tools call our columns. Ignoring one would quietly turn a key into "all" or a value into its default.
_OTHER_WORDS = {
    "site": ("name", "site_name", "location", "facility", "node", "customer", "supplier", "plant", "warehouse"),
    "from": ("origin", "source", "from_site"),
    "to": ("destination", "target", "to_site"),
    "item": ("product", "sku", "material", "commodity"),
    "period": ("date", "year", "quarter", "month", "week", "time"),
    "quantity": ("qty", "demand", "amount", "units"),
    "latitude": ("lat",),
    "longitude": ("lon", "lng", "long"),
    "distance": ("km", "distance_km", "dist"),
    "capacity": ("cap", "max_capacity"),
    "cost": ("unit_cost", "cost_per_unit", "variable_cost"),
    "rate": ("return_rate",),
    "name": ("setting",),
    "min": ("minimum",),
    "max": ("maximum",),
}


def accepted_headings(columns: Iterable[Column]) -> dict[str, str]:
    """The schema's name for each heading that a table takes, by keyword."""
    names = [column.name + end for column in columns for end in (("", *ENDS) if column.kind == "fuzzy" else ("",))]
    return {keyword(name): name for name in names}


def known_headings() -> dict[str, set[str]]:
    return {name: set(accepted_headings(table.columns())) for name, table in TABLES.items()}


def match_tables(raw_tables: Sequence[RawTable], findings: Findings) -> dict[str, RawTable]:
    """The tables that the schema knows. A misspelt one is an error, yet is checked as what it was meant to be."""
    matched = {raw.name: raw for raw in raw_tables if raw.name in TABLES}
    for raw in raw_tables:
        if raw.name in TABLES:
            continue
        meant = near_miss(raw.name, TABLES)
        if meant:
            message, advice = f"{quoted(raw.name)} is not a table of a study.", f'Did you mean "{meant}"?'
            findings.add(Problem(message, raw.name, value=raw.name, suggestion=advice, source=raw.source))
            matched.setdefault(meant, raw)
        else:
            message = f"{quoted(raw.name)} is not a table of a study, and is ignored."
            findings.add(Problem(message, raw.name, value=raw.name, severity="warning", source=raw.source))
    return {name: matched[name] for name in TABLES if name in matched and len(matched[name].rows)}


def match_columns(name: str, raw: RawTable, measures: Sequence[str], findings: Findings) -> Sheet:
    """A sheet with the columns that the schema knows. The others are left in its `strays`."""
    columns = TABLES[name].columns(measures)
    accepted = accepted_headings(columns)
    sheet = Sheet(name, raw.source, raw.header_row, raw.rows, {column.name: column for column in columns})
    for heading, cells in zip(raw.header, raw.columns, strict=True):
        column = accepted.get(keyword(heading))
        if column is None:
            sheet.strays.append((heading, cells))
        elif column not in sheet.cells:
            sheet.cells[column], sheet.headings[column] = cells, heading
        else:
            _join_spellings(sheet, column, heading, cells, findings)
    return sheet


def _join_spellings(sheet: Sheet, column: str, heading: str, cells: Sequence[object], findings: Findings) -> None:
    """JSON rows may spell one column in two ways, which is harmless until a row uses both."""
    pairs = list(zip(sheet.cells[column], cells, strict=True))
    if any(first is not None and second is not None for first, second in pairs):
        findings.in_header(sheet, heading, f'The column "{column}" appears twice.', "Remove or rename one.")
    sheet.cells[column] = [second if first is None else first for first, second in pairs]


def settle_strays(sheet: Sheet, findings: Findings) -> None:
    """Report each unknown column. A misspelt one is an error, yet is checked as what it was meant to be."""
    accepted = accepted_headings(sheet.columns.values())
    for heading, cells in sheet.strays:
        if not heading:
            if is_filled(cells):
                findings.in_header(sheet, heading, "A column without a heading is ignored.", severity="warning")
            continue
        searching = findings.has_room(sheet, None)
        meant = meant_column(sheet, heading, accepted) if searching else None
        if meant:
            message = f"{quoted(heading)} is not a column of {sheet.name}."
            findings.in_header(
                sheet, heading, message, f'Did you mean "{meant}"? If not, give it a clearly other name.'
            )
            if meant not in sheet.cells:
                sheet.cells[meant], sheet.headings[meant] = cells, heading
        else:
            message = f"{quoted(heading)} is not a column of {sheet.name}, and is ignored."
            findings.in_header(sheet, heading, message, _advice(sheet, keyword(heading)), "warning")
    sheet.strays = []


def meant_column(sheet: Sheet, heading: str, accepted: dict[str, str]) -> str | None:
    for column, words in _OTHER_WORDS.items():
        if column in sheet.columns and column not in sheet.cells and keyword(heading) in words:
            return column
    meant = near_miss(heading, accepted)
    return accepted[meant] if meant else None


def _advice(sheet: Sheet, word: str) -> str | None:
    for measure in BUILT_IN_MEASURES:
        if word.endswith(f"_{measure}"):
            counted = [name for name in sheet.columns if measure in name.split("_")]
            return f"Only these count as {measure} here: {', '.join(counted)}." if counted else None
    homes = [name for name, table in TABLES.items() if any(word == column.name for column in table.columns())]
    if homes and word not in ("name", "value", "unit"):
        return f"It is a column of {', '.join(homes)}."
    if word.startswith(("fixed_", "opening_", "closing_")) or word.endswith("_per_km"):
        return "To count a measure of your own, declare it in the table measures."
    return None
