"""An answer that is figures and not plans, as users and other programs see it, and the columns of its tables."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, TypeAlias, TypedDict

from loopwright.results.base import BaseAnswer
from loopwright.results.phrases import figure
from loopwright.results.records import ResultObjective, Row, Status

Kind: TypeAlias = Literal["value", "stress", "compare", "compare-studies", "tune", "greenfield"]

METRICS: Mapping[str, bool] = {
    "hypervolume": True,
    "igd": False,
    "spacing": False,
    "mean_ideal_distance": False,
    "diversity": True,
    "points": True,
    "seconds": False,
}
"""What is measured of a front, and whether more is better."""
PARAMETERS = ("population", "crossover", "mutation", "islands")
KEPT_DESIGNS: Mapping[str, str] = {"vss": "mean_value", "value_of_fuzzy_design": "most_likely"}
"""The figures of `value` that judge a design, and the case that it comes from."""

APPRAISAL_COLUMNS: Mapping[str, Mapping[str, tuple[str, ...]]] = {
    "value": {
        "worth": ("figure", "value", "low", "high", "proved"),
        "cases": ("case", "status", "value", "bound", "gap"),
        "foresight": ("scenario", "probability", "status", "value", "bound", "gap"),
        "designs": ("case", "site", "period", "options"),
    },
    "stress": {
        "futures": (
            *("draw", "scenario", "outcome", "demand_met", "fill_rate", "short", "uncollected", "cost", "value"),
            *("status", "bound", "gap", "falls_short"),
        ),
        "shortages": ("site", "item", "frequency", "mean", "most"),
        "shortfalls": ("what", "name", "item", "period", "samples", "mean", "most", "unit"),
        "unsolved": ("draw", "scenario", "status"),
    },
    "compare": {
        "methods": ("method", "rank", "score", "runs", *METRICS),
        "tests": ("first", "second", "metric", "t", "p", "better"),
        "runs": ("method", "seed", "status", *METRICS, "gap"),
    },
    "compare-studies": {
        "methods": ("method", "rank", "score", "runs", *METRICS),
        "tests": ("first", "second", "metric", "t", "p", "better"),
        "studies": ("study", "method", "rank", "score", "runs", *METRICS),
        "runs": ("study", "method", "seed", "status", *METRICS, "gap"),
    },
    "tune": {
        "trials": ("trial", *PARAMETERS, "hypervolume", "signal_to_noise", "status", "gap"),
        "effects": ("parameter", "level", "signal_to_noise", "best"),
        "confirmation": ("settings", *PARAMETERS, "hypervolume", "signal_to_noise", "status", "gap"),
        "runs": ("settings", "seed", "status", *METRICS, "gap"),
    },
    "greenfield": {
        "sites": (
            *("site", "group", "latitude", "longitude", "near", "demand", "customers", "mean_km", "most_km"),
            *("town", "held", "x", "y"),
        ),
        "catchments": ("customer", "site", "demand", "km", "latitude", "longitude", "x", "y"),
    },
}
"""The tables of each kind, in order. Each row has each column; one that does not apply is None."""


class AppraisalFigures(TypedDict, total=False):
    """An appraisal has those of its kind. A figure is None where it is unknown or has no limit."""

    # value
    vss: float | None
    evpi: float | None
    price_of_fuzziness: float | None
    value_of_fuzzy_design: float | None
    # stress
    draws: int
    draws_asked: int
    draws_short: int
    draws_unknown: int
    falls_short_low: float
    falls_short_high: float
    demand_met: float
    demand_met_low: float
    demand_met_high: float
    last_resort: float
    fill_rate_mean: float | None
    fill_rate_min: float | None
    cost_planned: float | None
    cost_mean: float | None
    cost_deviation: float | None
    cost_min: float | None
    cost_p5: float | None
    cost_p50: float | None
    cost_p95: float | None
    cost_max: float | None
    # compare and tune
    runs: int
    runs_planned: int
    studies: int
    studies_planned: int
    population: float
    crossover: float
    mutation: float
    islands: float
    p: float | None
    # greenfield
    sites: int
    customers: int
    demand: float
    mean_km: float
    most_km: float
    weight_km: float
    held: int
    within_km: float
    share_wanted: float
    share: float
    fewest: int
    most_share: float
    candidates: int
    gap: float | None


@dataclass(frozen=True, repr=False)
class Appraisal(BaseAnswer):
    """What a workflow of this `kind` found."""

    kind: Kind
    status: Status
    stop_reason: str | None = None
    seconds: float = 0.0
    warnings: tuple[str, ...] = ()
    objective: ResultObjective | None = None
    figures: AppraisalFigures = field(default_factory=AppraisalFigures)
    tables: Mapping[str, list[Row]] = field(default_factory=dict)
    units: Mapping[str, str | None] = field(default_factory=dict)
    """Of each measure, for `value` and `stress`."""

    _LEADING_KEYS = ("kind", "status")

    def _bulk(self) -> dict[str, Any]:
        return {name: list(self.tables.get(name, ())) for name in APPRAISAL_COLUMNS[self.kind]}

    def _headline(self) -> str:
        return self._outcome(self.kind)

    def _details(self) -> Iterator[str]:
        return (f"{name} {figure(value)}" for name, value in self.figures.items() if isinstance(value, int | float))
