"""Tells an assessment on its own from a study, for `check`."""

from loopwright.study.assessment_schema import ASSESSMENT_TABLES
from loopwright.study.schema import TABLES
from loopwright.tables.read import Source, table_names


def is_assessment(source: Source) -> bool:
    names = table_names(source, {*TABLES, *ASSESSMENT_TABLES})
    return "sites" not in names and bool(names & {"criteria", "ratings"})
