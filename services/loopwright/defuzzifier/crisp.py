"""A study with every fuzzy number made crisp."""

from dataclasses import replace

import numpy as np

from loopwright.defuzzifier.jimenez import jimenez
from loopwright.study.schema import TABLES
from loopwright.study.study import Study, Table


def defuzzify(study: Study) -> Study:
    """Replace each fuzzy number by the crisp one that its column's role and the study's `alpha` give."""
    return replace(study, tables={name: _crisp_table(study, table) for name, table in study.tables.items()})


def _crisp_table(study: Study, table: Table) -> Table:
    numbers = dict(table.numbers)
    for column in TABLES[table.name].columns(study.measures):
        if column.role is not None and column.name in numbers:
            values = jimenez(numbers[column.name], column.role, study.settings.alpha)
            numbers[column.name] = np.broadcast_to(values[:, None], (len(values), 4))
    return replace(table, numbers=numbers)
