"""Keeps text in a CSV file from being run as a formula, and takes that guard off again."""

import re

_RUNS_AS_FORMULA = re.compile(r"'*[=+\-@\t\r]")
_SIGNED_NUMBER = re.compile(r"[+-][0-9]+(?:\.[0-9]+)?")
_TEXT_FORMULA = re.compile(r'="([^"]*)"')


def guard(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would evaluate."""
    return f"'{text}" if _RUNS_AS_FORMULA.match(text) and not _SIGNED_NUMBER.fullmatch(text) else text


def unguard(text: str) -> str:
    """Undo `guard`, and the `="001"` by which exports protect leading zeros."""
    if text.startswith("'") and _RUNS_AS_FORMULA.match(text):
        return text[1:]
    protected = _TEXT_FORMULA.fullmatch(text)
    return protected[1] if protected else text
