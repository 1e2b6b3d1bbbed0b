"""What an appraisal's page draws: its words and tables, the spread of cost, and the map of catchments."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from loopwright.report.narrative.appraisals import brief_of, question_of, sections_of, title_of
from loopwright.report.narrative.stress import falls_short
from loopwright.results.appraisal import Appraisal
from loopwright.results.phrases import rounded_amounts

_MOST_BANDS, _MOST_LINES = 15, 60


@dataclass(frozen=True)
class _Band:
    """A range of cost, and the Monte Carlo samples in it. Widths are percentages of the fullest band."""

    label: str
    count: int
    short: int
    other_width: float
    short_width: float


def appraisal_values(appraisal: Appraisal) -> dict[str, object]:
    return {
        "appraisal": appraisal,
        "title": title_of(appraisal),
        "question": question_of(appraisal),
        "brief": brief_of(appraisal),
        "sections": sections_of(appraisal, _MOST_LINES),
        "bands": _cost_bands(appraisal),
        "workbook": f"{appraisal.kind}.xlsx",
    }


def catchment_data(appraisal: Appraisal) -> dict[str, Any] | None:
    """None unless there are customers, and the appraisal says where they are."""
    first = next(iter(appraisal.tables.get("catchments", ())), {})
    if first.get("latitude") is None and first.get("x") is None:
        return None
    return {**appraisal.tables, "within": appraisal.figures.get("within_km")}


def _cost_bands(appraisal: Appraisal) -> list[_Band]:
    samples = [row for row in appraisal.tables.get("futures", ()) if row["cost"] is not None]
    cost = np.array([row["cost"] for row in samples])
    if not samples or np.ptp(cost) <= 1e-9 * np.abs(cost).max():
        return []
    counts, edges = np.histogram(cost, min(int(len(cost) ** 0.5) + 1, _MOST_BANDS))
    shorts = np.histogram(cost[[bool(falls_short(row)) for row in samples]], edges)[0]
    ends, scale = rounded_amounts(edges.tolist(), appraisal.units.get("cost")), 100 / counts.max()
    return [
        _Band(f"{low} to {high}", count, short, round((count - short) * scale, 1), round(short * scale, 1))
        for low, high, count, short in zip(ends, ends[1:], counts.tolist(), shorts.tolist(), strict=False)
    ]
