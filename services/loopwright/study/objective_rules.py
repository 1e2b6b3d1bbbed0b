"""Checks on the rows of `objectives`."""

from collections.abc import Hashable, Iterable

import numpy as np

from loopwright.study.schema import RISK_OBJECTIVE, SERVICE_OBJECTIVES
from loopwright.study.sheet import Findings, Sheet
from loopwright.study.spelling import suggest
from loopwright.study.study import Study, Table


def ready_objectives(study: Study) -> tuple[str, ...]:
    return (*study.measures, "profit", RISK_OBJECTIVE, *SERVICE_OBJECTIVES)


def check_objectives(study: Study, sheet: Sheet, findings: Findings) -> None:
    table = study.table("objectives")
    names, terms = table.names("objective"), table.names("measure")
    ready = ready_objectives(study)
    first: dict[Hashable, int] = {}
    for index, name in enumerate(names):
        earlier = first.setdefault((name, terms[index]), index)
        if name is not None and terms[index] is None and name not in ready:
            message = "{} is neither a measure nor profit, and the row names no measure to build it from."
            advice = suggest(name, ready) if findings.has_room(sheet, "objective") else None
            findings.in_cell(sheet, "objective", index, message, advice)
        elif name is not None and earlier != index:
            message = f"{{}} repeats row {sheet.rows[earlier]}."
            findings.in_cell(sheet, "objective", index, message, "Keep one of the rows.")
    _check_risk_and_service(table, sheet, findings)
    _check_agreement(table, sheet, "sense", table.names("sense"), findings)
    for column in ("weight", "ideal", "anti_ideal"):
        _check_agreement(table, sheet, column, [None if np.isnan(v) else v for v in table.values(column)], findings)


def _check_risk_and_service(table: Table, sheet: Sheet, findings: Findings) -> None:
    terms, senses = table.names("measure"), table.names("sense")
    scaled = np.nan_to_num(table.values("factor"), nan=1.0) != 1
    for index, name in enumerate(table.names("objective")):
        if name not in (RISK_OBJECTIVE, *SERVICE_OBJECTIVES):
            continue
        if terms[index] is not None or scaled[index]:
            column = "factor" if terms[index] is None else "measure"
            message = f"{name} is not a weighted sum, and takes no {column}."
            findings.in_cell(sheet, column, index, message, "Leave it blank, or give your sum another name.")
        if name == RISK_OBJECTIVE and senses[index] == "max":
            message = f"{name} is the mean cost of the worst futures, and can only be minimised."
            findings.in_cell(sheet, "sense", index, message, "Leave the sense blank.")


def _check_agreement(table: Table, sheet: Sheet, column: str, values: Iterable[object], findings: Findings) -> None:
    first: dict[str | None, tuple[int, object]] = {}
    for index, (name, value) in enumerate(zip(table.names("objective"), values, strict=True)):
        if value is not None and first.setdefault(name, (index, value))[1] != value:
            message = f"{{}} disagrees with row {sheet.rows[first[name][0]]} about the same objective."
            findings.in_cell(sheet, column, index, message, f"Give an objective's {column} once.")
