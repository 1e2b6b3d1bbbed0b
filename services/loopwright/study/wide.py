"""Tables laid out across the page, turned into rows: matrices, demand by period, and settings side by side."""

from collections.abc import Mapping, Sequence

from loopwright.study.declarations import period_spellings
from loopwright.study.headings import accepted_headings, meant_column
from loopwright.study.schema import SETTINGS
from loopwright.study.sheet import Cells, Findings, Sheet, cell_text, is_filled
from loopwright.study.spelling import is_remark, near_miss, quoted
from loopwright.study.timeline import looks_like_period
from loopwright.study.vocabulary import Vocabulary
from loopwright.tables.names import keyword

MATRIX_VALUES = {"lanes": "cost", "distances": "distance"}


def unfold_matrix(sheet: Sheet, sites: Vocabulary, findings: Findings) -> None:
    """Origins down and destinations across. A blank cell is no row, and a site's own cell is passed over."""
    value = MATRIX_VALUES[sheet.name]
    if "to" in sheet.cells or not sheet.strays:
        return
    if sites.trusting:
        # Without the sites, a destination cannot be told from a mistake.
        sheet.cells.setdefault(value, [None] * len(sheet.rows))
        sheet.strays = []
        return
    if not _is_matrix(sheet, value, sites):
        return
    if "from" not in sheet.cells:
        _take_corner(sheet, value, sites)
    origins = [None if cell is None else sites.find(cell_text(cell)) for cell in sheet.cells["from"]]
    across, strays, sheet.strays = [], sheet.strays, []
    for heading, cells in strays:
        if destination := sites.find(heading):
            own = None if destination in sites.names.groups else destination
            across.append((heading, [None if own and at == own else c for at, c in zip(origins, cells, strict=True)]))
        elif not heading or is_remark(heading):
            sheet.strays.append((heading, cells))
        else:
            advice = sites.advice(heading) if findings.has_room(sheet, None) else None
            findings.in_header(sheet, heading, f"{quoted(heading)} is not in sites.", advice)
    _unfold(sheet, across, "to", value, [False] * len(sheet.rows), findings)


def _is_matrix(sheet: Sheet, value: str, sites: Vocabulary) -> bool:
    """Taken for rows, a matrix with wrong headings would give lanes to everywhere, free of charge."""
    if any(sites.alike(heading) for heading, _ in sheet.strays):
        return True
    accepted = accepted_headings(sheet.columns.values())
    unexplained = [
        c for heading, c in sheet.strays if not (is_remark(heading) or meant_column(sheet, heading, accepted))
    ]
    named = any(isinstance(cells[0], str) and sites.alike(cells[0]) for _, cells in sheet.strays[1:])
    return value not in sheet.cells and not named and sum(map(_holds_numbers, unexplained)) > 1


def _holds_numbers(cells: Cells) -> bool:
    return is_filled(cells) and all(cell is None or cell_text(cell).lstrip("([")[:1].isdigit() for cell in cells)


def _take_corner(sheet: Sheet, value: str, sites: Vocabulary) -> None:
    """The origins stand under any heading, even that of what the matrix holds."""
    if value in sheet.cells and sites.alike(sheet.strays[0][0]):
        heading, cells = sheet.heading(value, 0), sheet.cells.pop(value)
    else:
        heading, cells = sheet.strays.pop(0)
    sheet.cells["from"], sheet.headings["from"] = cells, heading or "from"


def unfold_demand(sheets: Mapping[str, Sheet], findings: Findings) -> None:
    """A column for each period, in place of `period` and `quantity`."""
    sheet = sheets["demand"]
    if "quantity" in sheet.cells or "period" in sheet.cells:
        return
    declared = "periods" in sheets
    naming = [sheets["periods"]] if declared else list(sheets.values())
    named = (cell_text(cell) for other in naming for cell in other.cells.get("period", ()) if cell is not None)
    periods = Vocabulary(dict.fromkeys(named), spellings=period_spellings)
    accepted = accepted_headings(sheet.columns.values())
    across, strays, sheet.strays = [], sheet.strays, []
    for heading, cells in strays:
        if periods.find(heading) or (not declared and looks_like_period(heading)):
            across.append((heading, cells))
        elif declared and _meant_as_period(heading, periods) and not meant_column(sheet, heading, accepted):
            findings.in_header(sheet, heading, f"{quoted(heading)} is not in periods.", periods.advice(heading))
        else:
            sheet.strays.append((heading, cells))
    if len(sheet.strays) < len(strays):
        _doubt_other_numbers(sheet, findings)
        values = [
            sheet.filled(name) for name in sheet.cells if name not in sheet.columns or not sheet.columns[name].key
        ]
        keep = [any(row) for row in zip(*values, strict=True)] or [False] * len(sheet.rows)
        _unfold(sheet, across, "period", "quantity", keep, findings)


def _meant_as_period(heading: str, periods: Vocabulary) -> bool:
    return looks_like_period(heading) or bool(near_miss(heading, [keyword(name) for name in periods.names.members]))


def _doubt_other_numbers(sheet: Sheet, findings: Findings) -> None:
    """Among columns of periods, a column of numbers under some other heading is most likely a period too."""
    accepted = accepted_headings(sheet.columns.values())
    strays, sheet.strays = sheet.strays, []
    for heading, cells in strays:
        if _holds_numbers(cells) and heading and not is_remark(heading) and not meant_column(sheet, heading, accepted):
            message = f"{quoted(heading)} holds numbers, but is not known as a period."
            findings.in_header(sheet, heading, message, 'List it in the table periods, or rename it "notes".')
        else:
            sheet.strays.append((heading, cells))


def _unfold(
    sheet: Sheet, across: Sequence[tuple[str, Cells]], key: str, value: str, keep: Sequence[bool], findings: Findings
) -> None:
    """One row for each filled cell of the columns `across`, and for each blank one in a row that `keep` marks."""
    if value in sheet.cells:
        message = f"The cells of this matrix are each a {value}, so it cannot have that column as well."
        findings.in_header(sheet, sheet.heading(value, 0), message, f"Remove it, or list the {sheet.name} row by row.")
    picks: list[int] = []
    headings: list[str] = []
    values: list[object] = []
    for heading, cells in across:
        taken = [index for index, cell in enumerate(cells) if cell is not None or keep[index]]
        if not taken and key == "period":
            # A period without demand is still a period, and lags count it.
            taken = [0]
        picks += taken
        headings += [heading] * len(taken)
        values += [cells[index] for index in taken]
    sheet.rows = [sheet.rows[index] for index in picks]
    sheet.cells = {name: [cells[index] for index in picks] for name, cells in sheet.cells.items()}
    sheet.strays = [(heading, [cells[index] for index in picks]) for heading, cells in sheet.strays]
    sheet.cells[key], sheet.cells[value] = headings, values
    sheet.headings[key] = sheet.headings[value] = headings


def unfold_settings(sheet: Sheet, findings: Findings) -> None:
    """One row with a column for each setting, which is how a JSON object of settings reads."""
    if not sheet.cells and any(keyword(heading) in SETTINGS for heading, _ in sheet.strays):
        across, sheet.strays = sheet.strays, []
        _unfold(sheet, across, "name", "value", [False] * len(sheet.rows), findings)
