"""Objectives: weighted sums of measures, risk and service."""

from collections.abc import Sequence
from difflib import get_close_matches
from typing import Literal

import numpy as np

from loopwright.arrays import Floats
from loopwright.problems import InvalidInput, Problem
from loopwright.study.expansion.coverage import cover
from loopwright.study.expansion.findings import RowFindings, listing
from loopwright.study.expansion.keys import NAME, build_key, number_terms
from loopwright.study.network import COST, REVENUE, Objective
from loopwright.study.schema.columns import EACH_MEASURE
from loopwright.study.schema.tables import RISK_OBJECTIVE, SERVICE_OBJECTIVES, TABLES
from loopwright.study.study import Study
from loopwright.tables.names import keyword


def expand_objectives(study: Study, findings: RowFindings) -> tuple[Objective, ...]:
    table = study.table("objectives")
    if not len(table):
        return (pick_objective("profit" if _has_revenue(study) else "cost", (), study.measures),)
    names, term = number_terms([str(name) for name in table.names("objective")])
    key = build_key("objective", names, term, [(NAME, (position,)) for position in range(len(names))])
    entries = cover(table, [key], findings)
    senses = entries.rows_for("sense")
    factors = np.zeros((len(names), len(study.measures)))
    np.add.at(factors, term, _row_factors(study))

    kinds = {each.name: each.kind for each in _plain_objectives(study.measures)}

    def sense(position: int) -> Literal["min", "max"]:
        if senses[position] < 0:
            return _usual_sense(names[position])
        return "max" if table.names("sense")[senses[position]] == "max" else "min"

    def number(column: str, position: int) -> float | None:
        value = float(entries.numbers(column, np.nan)[position])
        return None if np.isnan(value) else value

    return tuple(
        Objective(
            name,
            sense(position),
            tuple(factors[position].tolist()),
            number("weight", position),
            kinds.get(name, "expected"),
            number("ideal", position),
            number("anti_ideal", position),
        )
        for position, name in enumerate(names)
    )


def pick_objective(name: str, declared: Sequence[Objective], measures: Sequence[str]) -> Objective:
    """A declared objective, else one that every study has, spelled exactly or else in any case."""
    known = [*declared, *_plain_objectives(measures)]
    matches = [each for each in known if each.name == name]
    matches += [each for each in known if keyword(each.name) == keyword(name)]
    if matches:
        return matches[0]
    names = list(objective_names(declared, measures))
    close = get_close_matches(name.lower(), names, n=1)
    suggestion = f'Did you mean "{close[0]}"?' if close else f"Choose from {listing(names, shown=20)}."
    raise InvalidInput([Problem(f'"{name}" is not an objective of this study.', value=name, suggestion=suggestion)])


def objective_names(declared: Sequence[Objective], measures: Sequence[str]) -> tuple[str, ...]:
    """All that `pick_objective` knows, with the declared ones first."""
    return tuple(dict.fromkeys(each.name for each in (*declared, *_plain_objectives(measures))))


def _row_factors(study: Study) -> Floats:
    """What each row adds to its objective. A row without a measure counts the one that the objective is named for."""
    table = study.table("objectives")
    plain = {each.name: each.factors for each in _plain_objectives(study.measures)}
    rows = zip(table.names("objective"), table.names("measure"), strict=True)
    counted = np.array([plain[str(measure or name)] for name, measure in rows], dtype=float)
    counted *= np.nan_to_num(table.values("factor"), nan=1.0)[:, None]
    return counted


def _plain_objectives(measures: Sequence[str]) -> list[Objective]:
    unit = np.eye(len(measures))
    factors = [*zip(measures, unit, strict=True), ("profit", unit[REVENUE] - unit[COST])]
    nothing = (0.0,) * len(measures)
    return [
        *(Objective(name, _usual_sense(name), tuple(row.tolist())) for name, row in factors),
        Objective("service_level", "max", nothing, kind="service_level"),
        Objective("fill_rate", "max", nothing, kind="fill_rate"),
        Objective(RISK_OBJECTIVE, "min", tuple(unit[COST].tolist()), kind="cvar"),
    ]


def _usual_sense(name: str) -> Literal["min", "max"]:
    return "max" if keyword(name) in ("revenue", "profit", *SERVICE_OBJECTIVES) else "min"


def _has_revenue(study: Study) -> bool:
    return any(
        np.nan_to_num(table.numbers[name]).any()
        for table in study.tables.values()
        for column in TABLES[table.name].declared
        if EACH_MEASURE in column.name and (name := column.name.replace(EACH_MEASURE, "revenue")) in table.numbers
    )
