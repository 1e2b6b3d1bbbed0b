"""Typing the cells that hold names and keywords."""

from collections.abc import Mapping

from loopwright.study.columns import Column
from loopwright.study.sheet import Findings, Sheet, cell_text
from loopwright.study.spelling import listed, suggest
from loopwright.study.vocabulary import Vocabulary
from loopwright.tables.names import keyword

LONGEST_NAME = 500
_NOT_OWNED = {"option": "{} is an option that no site has.", "machine": "{} is a machine that no site has."}
_YES_AND_NO = {"true": "yes", "y": "yes", "1": "yes", "false": "no", "n": "no", "0": "no"}


def match_keyword(typed: str, column: Column) -> str | None:
    word = keyword(typed)
    if "yes" in column.keywords:
        word = _YES_AND_NO.get(typed.casefold(), word if word not in _YES_AND_NO else "")
    return next((known for known in column.keywords if keyword(known) == word), None)


def keyword_advice(typed: str, column: Column) -> str:
    return suggest(typed, column.keywords) or f"Use {listed(column.keywords)}."


def read_text(
    sheet: Sheet, column: Column, vocabularies: Mapping[str, Vocabulary], findings: Findings
) -> tuple[str | None, ...]:
    """Names as declared and keywords as the schema spells them. A cell at fault stays as typed."""
    cells = sheet.cells[column.name]
    if not set(map(type, cells)) <= {str, type(None)}:
        for index in (index for index, cell in enumerate(cells) if isinstance(cell, list | tuple | dict)):
            findings.in_cell(sheet, column.name, index, "{} is a list, where one name belongs.", "Give each a row.")
        cells = [None if cell is None or isinstance(cell, list | tuple | dict) else cell_text(cell) for cell in cells]
    vocabulary = vocabularies.get(column.domain or "")
    meanings = {typed: _meaning(typed, column, vocabulary) for typed in set(cells) if typed is not None}
    unknown = {typed for typed, meaning in meanings.items() if meaning is None}
    if unknown:
        for index in (index for index, typed in enumerate(cells) if typed in unknown):
            _report(sheet, column, index, vocabulary, findings)
        meanings.update({typed: typed for typed in unknown})
    return tuple(map(meanings.get, cells))


def _meaning(typed: str, column: Column, vocabulary: Vocabulary | None) -> str | None:
    if len(typed) > LONGEST_NAME:
        return None
    if column.kind == "keyword":
        return match_keyword(typed, column)
    if vocabulary is None:
        return typed
    word = match_keyword(typed, column) if column.keywords else None
    return word or vocabulary.find(typed) or (typed if vocabulary.trusting else None)


def _report(sheet: Sheet, column: Column, index: int, vocabulary: Vocabulary | None, findings: Findings) -> None:
    typed = cell_text(sheet.cell(column.name, index))
    if len(typed) > LONGEST_NAME:
        findings.in_cell(sheet, column.name, index, f"{{}} is longer than {LONGEST_NAME} characters.", "Shorten it.")
        return
    advice = None
    if findings.has_room(sheet, column.name):
        advice = vocabulary.advice(typed, column.keywords) if vocabulary else keyword_advice(typed, column)
        advice = advice or f"Add it to the table {column.domain}, or correct it here."
    message = f"{{}} is not in {column.domain}." if vocabulary else f"{{}} is not a choice for {column.name}."
    findings.in_cell(sheet, column.name, index, _NOT_OWNED.get(column.name, message), advice)
