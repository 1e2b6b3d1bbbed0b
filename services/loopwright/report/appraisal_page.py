"""An appraisal as one small page, without scripts."""

from dataclasses import dataclass

import numpy as np

from loopwright.plans.appraisal import Appraisal
from loopwright.report.appraisal_text import sections_of, title_of, verdict_of
from loopwright.report.templates import render
from loopwright.report.wording import figure

_MOST_BANDS = 15


@dataclass(frozen=True)
class _Band:
    """A range of cost, and the futures in it. Widths are percentages of the fullest band."""

    label: str
    count: int
    met_width: float
    short_width: float


def render_appraisal(appraisal: Appraisal, study_name: str | None) -> str:
    return render(
        "appraisal.html.jinja",
        appraisal=appraisal,
        study_name=study_name,
        title=title_of(appraisal),
        verdict=verdict_of(appraisal),
        sections=sections_of(appraisal),
        bands=_cost_bands(appraisal),
    )


def _cost_bands(appraisal: Appraisal) -> list[_Band]:
    futures = [row for row in appraisal.tables.get("futures", ()) if row["cost"] is not None]
    cost, met = np.array([row["cost"] for row in futures]), np.array([row["demand_met"] for row in futures], dtype=bool)
    if not futures or np.ptp(cost) <= 1e-9 * np.abs(cost).max():
        return []
    counts, edges = np.histogram(cost, min(int(len(cost) ** 0.5) + 1, _MOST_BANDS))
    served, scale = np.histogram(cost[met], edges)[0], 100 / counts.max()
    return [
        _Band(f"{figure(low)} to {figure(high)}", int(count), round(full * scale, 1), round((count - full) * scale, 1))
        for low, high, count, full in zip(edges, edges[1:], counts, served, strict=False)
    ]
