"""What the schema declares and the model cannot yet honour. It is refused by name, since ignoring it would mislead."""

from collections.abc import Mapping

from loopwright.problems import Problem
from loopwright.study.schema import SERVICE_OBJECTIVES
from loopwright.study.settings import Entry
from loopwright.study.sheet import Findings, Sheet, cell_text
from loopwright.tables.names import keyword

TABLES = ("scenarios", "options", "capacities", "machines", "buyback")
COLUMNS = ("scenario", "option", "machine", "hours")
SETTINGS = ("alpha_cut_side", "equalities", "fuzzy_objectives", "anti_ideal")
FUZZY_METHODS = ("weighted-average", "alpha-cut", "most-likely")


def refuse_unsupported(sheets: Mapping[str, Sheet], settings: Mapping[str, Entry], findings: Findings) -> None:
    for sheet in sheets.values():
        if sheet.name in TABLES:
            message = f'The table "{sheet.name}" is not supported by this version.'
            findings.add(Problem(message, sheet.name, value=sheet.name, suggestion="Remove it.", source=sheet.source))
            continue
        for column in COLUMNS:
            if column in sheet.cells and any(filled := sheet.filled(column)):
                message = f'The column "{column}" is not supported by this version.'
                findings.in_cell(sheet, column, filled.index(True), message, "Remove it.")
    if "objectives" in sheets:
        for index, cell in enumerate(sheets["objectives"].cells.get("objective", ())):
            if keyword(cell_text(cell)) in SERVICE_OBJECTIVES:
                message = "{} is not supported as an objective by this version."
                findings.in_cell(sheets["objectives"], "objective", index, message, "Give demand a shortage_cost.")
    for name, entry in settings.items():
        if entry.word() in FUZZY_METHODS or (name in SETTINGS and entry.word() not in (None, entry.setting.default)):
            advice = f'Use "{entry.setting.default}".' if entry.setting.default else "Remove it."
            entry.report(findings, f"{{}} is not supported as {name} by this version.", advice)
