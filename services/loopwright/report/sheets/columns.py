"""Every table that an answer can have, and how its header starts."""

from collections.abc import Collection, Mapping
from typing import Any, TypeAlias

from loopwright.results.appraisal import APPRAISAL_COLUMNS
from loopwright.results.ranking import RANKING_COLUMNS
from loopwright.results.records import TABLE_COLUMNS

Sheets: TypeAlias = dict[str, Collection[Mapping[str, Any]]]
RESULT_COLUMNS: Mapping[str, tuple[str, ...]] = {
    "summary": ("kind", "name", "value", "unit"),
    "front": ("plan", "knee", "neighbour"),
    "front_designs": ("design", "plans", "lead", "recommended", "with", "without"),
    "front_sites": ("site", "open_in", "plans"),
    "compromise": ("objective", "value", "ideal", "anti_ideal", "weight", "satisfaction"),
    "payoff": ("put_first", "proved"),
    "cases": ("case", "status", "plan"),
    "design_changes": ("along", "from", "to", "from_case", "to_case", "proved"),
    "comparison": ("name", "group", "status", "plan"),
    "moved_flows": ("name", "from", "to", "item", "before", "after", "change"),
    "tornado": ("input", "step", "low", "base", "high"),
    "site_changes": ("site", "change", "plan"),
    "breaches": ("message", "table", "amount"),
    **TABLE_COLUMNS,
    "causes": ("message", "table", "amount"),
    "problems": ("severity", "table", "row", "column", "value", "message", "suggestion"),
}
PROVIDER_COLUMNS = ("provider", "rank", "tied", "score")
STUDY_SITE_COLUMNS = ("site", "group", "latitude", "longitude", "status")
"""Proposed sites are written with only these, so that a study can take the rows as they are."""


def leading_columns(kind: str) -> Mapping[str, tuple[str, ...]]:
    """Every table that an answer of this kind can have, and how its header starts. Its rows may add columns."""
    if kind == "rank":
        return {"summary": ("name", "value"), **RANKING_COLUMNS, "ranking": PROVIDER_COLUMNS}
    if kind not in APPRAISAL_COLUMNS:
        return RESULT_COLUMNS
    columns = {"summary": ("name", "value"), **APPRAISAL_COLUMNS[kind]}
    return columns | {"sites": STUDY_SITE_COLUMNS, "reach": columns["sites"]} if kind == "greenfield" else columns
