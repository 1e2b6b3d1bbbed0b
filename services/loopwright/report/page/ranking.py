"""What a ranking's page draws: bars, cause-and-effect diagrams and experiments."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from loopwright.report.narrative.rankings import is_weighted, methods_differ, other_method_name, ranking_brief
from loopwright.results.phrases import counted, listed
from loopwright.results.ranking import Ranking, winners
from loopwright.results.records import Row

_LEFT, _RIGHT, _TOP, _BOTTOM = 56.0, 364.0, 8.0, 308.0
"""The plot's edges, in the units of the template's `viewBox`."""
_MOST_TICKS = 6
_DOT = 20.0
"""The room that a numbered dot takes."""
_COLOURS = ("#0f6b72", "#7fb069", "#e8a317", "#7b6aa8", "#c2410c", "#5b9bd5", "#8a949e")
_MOST_PROVIDERS, _MOST_EXPLAINED, _MOST_PRINTED, _MOST_LINES = 500, 50, 3, 6


@dataclass(frozen=True)
class Dot:
    number: int
    place: tuple[float, float]
    drawn: tuple[float, float]
    """Its place, or the nearest free spot."""
    criterion: Row


@dataclass(frozen=True)
class Diagram:
    dimension: str
    dots: list[Dot]
    """Heaviest first, and numbered so: names would cover each other."""
    x_ticks: list[tuple[float, str]]
    y_ticks: list[tuple[float, str]]
    zero: float
    """Causes lie above this height, and effects below."""


@dataclass(frozen=True)
class _Axis:
    low: float
    high: float
    start: float
    end: float

    @classmethod
    def around(cls, values: Sequence[float], start: float, end: float) -> "_Axis":
        low, high = min(values), max(values)
        margin = 0.1 * (high - low) if high - low > 1e-6 * max(abs(high), 1) else 0.1 * max(abs(high), 1)
        return cls(low - margin, high + margin, start, end)

    def place(self, value: float) -> float:
        return round(self.start + (self.end - self.start) * (value - self.low) / (self.high - self.low), 1)

    def ticks(self) -> list[tuple[float, str]]:
        least = (self.high - self.low) / _MOST_TICKS
        power = 10.0 ** math.floor(math.log10(least))
        step = next(power * factor for factor in (1, 2, 5, 10, 20) if power * factor >= least)
        values = step * np.arange(math.ceil(self.low / step), math.floor(self.high / step) + 1)
        return [(self.place(value), f"{value:.8g}") for value in values.tolist()]


@dataclass(frozen=True)
class _Movement:
    """A provider's rank, and how it moves in the experiments."""

    provider: str
    rank: int
    best: int
    worst: int
    firsts: int


def ranking_values(ranking: Ranking) -> dict[str, object]:
    def table(name: str) -> list[Row]:
        return ranking.tables.get(name, [])

    shown = ranking.ranking[:_MOST_PROVIDERS]
    dimensions = list(shown[0]["scores"] or ())
    experiments = _experiments(table("sensitivity"))
    return {
        "ranking": ranking,
        "title": _title(ranking),
        "question": f"Which of {counted(len(ranking.ranking), 'provider')} is best, by the ratings given?",
        "brief": ranking_brief(ranking),
        "workbook": "result.xlsx",
        "other_method": other_method_name(ranking),
        "shown": shown,
        "explained": shown[:_MOST_EXPLAINED],
        "printed": shown[:_MOST_PRINTED],
        "dimensions": dimensions if len(dimensions) > 1 else [],
        "colours": {dimension: _COLOURS[place % len(_COLOURS)] for place, dimension in enumerate(dimensions)},
        "bars": [_bar(row, shown[0]["score"]) for row in shown],
        "second": {row["provider"]: row["rank"] for row in table("second_opinion")},
        "diagrams": _diagrams(ranking.criteria),
        "weighted": [row for row in ranking.criteria if row["prominence"] is None] if is_weighted(ranking) else [],
        "experiments": len(experiments),
        "movements": _movements(shown, table("sensitivity")),
        "upsets": [
            (*change, listed(first) or "One far down the ranking")
            for change, first in experiments.items()
            if set(first) != set(winners(ranking.ranking))
        ],
        "swaps": table("swaps")[:_MOST_LINES],
        "disagreements": sorted(table("disagreements"), key=lambda row: row["low"] - row["high"])[:_MOST_LINES],
        "reasons": _by_provider(table("reasons")),
        "ratings": _by_provider(table("ratings")),
    }


def _title(ranking: Ranking) -> str:
    first = winners(ranking.ranking)
    doubt = ", but the second method differs" if methods_differ(ranking) else ""
    if len(first) == 1:
        return f"{first[0]} ranks first{doubt}"
    return f"{' and '.join(first) if len(first) == 2 else f'{len(first):,} providers'} tie for first{doubt}"


def _bar(row: Row, best: float) -> list[tuple[str, float]]:
    """Each dimension's width, as a percentage of the best score. Together they are as long as the provider's score."""
    parts = {dimension: max(score, 0.0) for dimension, score in (row["scores"] or {}).items()}
    total = sum(parts.values())
    if min(total, best, row["score"]) <= 0:
        return []
    return [(dimension, round(100 * row["score"] / best * part / total, 2)) for dimension, part in parts.items()]


def _experiments(sensitivity: Sequence[Row]) -> dict[tuple[str, float], list[str]]:
    """Who is first, by criterion and change."""
    outcomes: defaultdict[tuple[str, float], list[Row]] = defaultdict(list)
    for row in sensitivity:
        outcomes[row["criterion"], row["change"]].append(row)
    return {change: winners(rows) for change, rows in outcomes.items()}


def _movements(ranking: Sequence[Row], sensitivity: Sequence[Row]) -> list[_Movement]:
    outcomes = _by_provider([row for row in sensitivity if row["rank"] is not None])
    return [
        _Movement(row["provider"], row["rank"], min(row["rank"], *ranks), max(row["rank"], *ranks), ranks.count(1))
        for row in ranking
        if (ranks := [outcome["rank"] for outcome in outcomes.get(row["provider"], ())])
    ]


def _by_provider(rows: Sequence[Row]) -> dict[str, list[Row]]:
    grouped = defaultdict(list)
    for row in rows:
        grouped[row["provider"]].append(row)
    return dict(grouped)


def _diagrams(criteria: Sequence[Row]) -> list[Diagram]:
    """One for each dimension whose influences were judged."""
    judged = [row for row in criteria if row["prominence"] is not None]
    dimensions = dict.fromkeys(row["dimension"] for row in judged)
    return [_diagram(name, [row for row in judged if row["dimension"] == name]) for name in dimensions]


def _diagram(dimension: str, criteria: Sequence[Row]) -> Diagram:
    across = _Axis.around([row["prominence"] for row in criteria], _LEFT, _RIGHT)
    up = _Axis.around([0.0, *(row["relation"] for row in criteria)], _BOTTOM, _TOP)
    dots, zero = list[Dot](), up.place(0.0)
    for number, row in enumerate(sorted(criteria, key=lambda row: -row["weight"]), 1):
        place = across.place(row["prominence"]), up.place(row["relation"])
        dots.append(Dot(number, place, _free_spot(place, [dot.drawn for dot in dots], zero), row))
    return Diagram(dimension, dots, across.ticks(), up.ticks(), zero)


def _free_spot(place: tuple[float, float], taken: Sequence[tuple[float, float]], zero: float) -> tuple[float, float]:
    """The nearest within the plot, on the same side of the line between causes and effects."""
    xs, ys = (np.arange(low + _DOT / 2, high - _DOT / 2, 4) for low, high in ((_LEFT, _RIGHT), (_TOP, _BOTTOM)))
    ys = ys[(ys - zero) * (place[1] - zero) > 0] if place[1] != zero else ys
    spots = np.vstack([place, np.stack(np.meshgrid(xs, ys), axis=-1).reshape(-1, 2)])
    for other in taken:
        spots = spots[np.linalg.norm(spots - other, axis=1) >= _DOT]
    x, y = spots[np.linalg.norm(spots - place, axis=1).argmin()].tolist() if len(spots) else place
    return x, y
