"""What an appraisal's page draws: its words and tables, the spread of cost, and the map of catchments."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from loopwright.report.narrative.appraisals import sections_of, title_of, verdict_of
from loopwright.results.appraisal import Appraisal
from loopwright.results.phrases import figure

MAP_SCRIPTS = ("elements", "geography", "layouts", "catchments")
_MOST_BANDS = 15


@dataclass(frozen=True)
class _Band:
    """A range of cost, and the Monte Carlo samples in it. Widths are percentages of the fullest band."""

    label: str
    count: int
    met_width: float
    short_width: float


def appraisal_values(appraisal: Appraisal) -> dict[str, object]:
    words = {"title": title_of(appraisal), "verdict": verdict_of(appraisal), "sections": sections_of(appraisal)}
    return {"appraisal": appraisal, "bands": _cost_bands(appraisal), **words}


def catchment_data(appraisal: Appraisal) -> dict[str, Any] | None:
    """None unless there are customers, and the appraisal says where they are."""
    first = next(iter(appraisal.tables.get("catchments", ())), {})
    if first.get("latitude") is None and first.get("x") is None:
        return None
    return {**appraisal.tables, "within": appraisal.figures.get("within_km")}


def _cost_bands(appraisal: Appraisal) -> list[_Band]:
    samples = [row for row in appraisal.tables.get("futures", ()) if row["cost"] is not None]
    cost, met = np.array([row["cost"] for row in samples]), np.array([row["demand_met"] for row in samples], dtype=bool)
    if not samples or np.ptp(cost) <= 1e-9 * np.abs(cost).max():
        return []
    counts, edges = np.histogram(cost, min(int(len(cost) ** 0.5) + 1, _MOST_BANDS))
    served, scale = np.histogram(cost[met], edges)[0], 100 / counts.max()
    return [
        _Band(f"{figure(low)} to {figure(high)}", int(count), round(full * scale, 1), round((count - full) * scale, 1))
        for low, high, count, full in zip(edges, edges[1:], counts, served, strict=False)
    ]
