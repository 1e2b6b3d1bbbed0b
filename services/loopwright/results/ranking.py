"""A ranking of providers, as users and other programs see it, and the columns of its tables."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, ClassVar, Literal, TypeAlias

from loopwright.results.base import BaseAnswer
from loopwright.results.phrases import counted
from loopwright.results.records import Row, Status

RankMethod: TypeAlias = Literal["fis", "ahp-topsis"]
RANK_METHODS: tuple[RankMethod, ...] = ("fis", "ahp-topsis")

RANKING_COLUMNS: Mapping[str, tuple[str, ...]] = {
    # Best first. `scores` maps each dimension to its score.
    "ranking": ("provider", "rank", "tied", "score", "scores"),
    # `role` is "cause", "effect" or None. `prominence` and `relation` are None in a dimension without influence.
    "criteria": ("criterion", "dimension", "weight", "prominence", "relation", "role", "selected"),
    "total_relation": ("dimension", "from", "to", "influence"),
    "disagreements": ("dimension", "from", "to", "low", "low_expert", "high", "high_expert"),
    # The panel's mean, for the selected criteria.
    "ratings": ("provider", "criterion", "rating"),
    # The strongest rule behind each output term. `rule` is the sentence after "if".
    "reasons": ("provider", "dimension", "rule", "then", "strength"),
    # `change` is 0.15 or 0.3.
    "sensitivity": ("criterion", "change", "provider", "score", "rank"),
    # Smallest `share` (of the criterion's range) first.
    "swaps": ("provider", "criterion", "rating", "new_rating", "change", "share"),
    # By the other method.
    "second_opinion": ("provider", "rank", "score"),
    "consistency": ("group", "expert", "consistency_ratio"),
}
"""The tables, in order. Each row has each column; one that does not apply is None."""


@dataclass(frozen=True, repr=False)
class Ranking(BaseAnswer):
    """What `rank` found."""

    method: RankMethod
    status: Status = "optimal"
    seconds: float = 0.0
    warnings: tuple[str, ...] = ()
    rank_correlation: float | None = None
    """Spearman's, between the two methods. None if either ranks all providers alike."""
    consistency_ratio: float | None = None
    """The worst of the panel's comparison matrices. None without comparisons."""
    tables: Mapping[str, list[Row]] = field(default_factory=dict)
    same_winner: bool | None = None
    """Whether both methods put the same providers first, and no others. None in a ranking of release 0.1.0."""

    kind: ClassVar[Literal["rank"]] = "rank"
    _LEADING_KEYS = ("kind", "status")

    @property
    def ranking(self) -> list[Row]:
        return self.tables.get("ranking", [])

    @property
    def criteria(self) -> list[Row]:
        return self.tables.get("criteria", [])

    def _bulk(self) -> dict[str, Any]:
        return {name: list(self.tables.get(name, ())) for name in RANKING_COLUMNS}

    def _headline(self) -> str:
        return self._outcome(self.method, counted(len(self.ranking), "provider"))

    def _details(self) -> Iterator[str]:
        if self.same_winner is False:
            yield "the other method differs on first place"
        yield from (f"{row['rank']}. {row['provider']} ({row['score']:.3f})" for row in self.ranking)


def winners(rows: Iterable[Row]) -> list[str]:
    """Those in first place, in the table `ranking` or `second_opinion`."""
    return [row["provider"] for row in rows if row["rank"] == 1]
