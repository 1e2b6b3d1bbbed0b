"""From an assessment to its ranking, with its tables and warnings."""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from loopwright.arrays import Floats
from loopwright.ranker.ahp import TOLERABLE_RATIO, consistency
from loopwright.ranker.assessment import Assessment
from loopwright.ranker.dematel import disagreements, relate
from loopwright.ranker.methods import Scores, by_closeness, by_inference
from loopwright.ranker.order import DIGITS, rank_correlation, ranks, reversals
from loopwright.ranker.scoring import reasons
from loopwright.ranker.sensitivity import experiments, swaps
from loopwright.results.ranking import Ranking, RankMethod, winners
from loopwright.results.result import Row

DETAILED = 100
"""How many of the best providers get their ratings, reasons and sensitivity listed."""
_MOST_REVERSALS = 5


def rank(assessment: Assessment, method: RankMethod = "fis") -> Ranking:
    inferred, compared = by_inference(assessment), by_closeness(assessment)
    own, other = (inferred, compared) if method == "fis" else (compared, inferred)
    ranking = _ranking(assessment, own)
    best: list[int] = np.argsort(ranks(own.totals), kind="stable")[:DETAILED].tolist()
    ratios = list(consistency(assessment))
    has_leader = len(ranking) > 1 and not ranking[0]["tied"]
    tables = {
        "ranking": ranking,
        **_criteria_tables(assessment, own.weights),
        "ratings": list(_ratings(assessment, best)),
        "reasons": list(reasons(assessment, best)) if method == "fis" else [],
        "sensitivity": list(experiments(assessment, own.rescore, best)),
        "swaps": swaps(assessment, own.rescore, own.totals, best[0], best[1]) if has_leader else [],
        "second_opinion": [
            {key: row[key] for key in ("provider", "rank", "score")} for row in _ranking(assessment, other)
        ],
        "consistency": ratios,
    }
    warnings = [*map(str, assessment.warnings), *_inconsistencies(ratios)]
    if method == "fis":
        warnings += _reversals(assessment, own.totals)
    elif not ratios and not assessment.has_weights:
        warnings.append("There are no comparisons, so criteria keep their DEMATEL weights, or else count equally.")
    return Ranking(
        method,
        warnings=tuple(warnings),
        rank_correlation=rank_correlation(own.totals, other.totals),
        consistency_ratio=max((row["consistency_ratio"] for row in ratios if row["expert"] is None), default=None),
        tables=tables,
        same_winner=set(winners(ranking)) == set(winners(tables["second_opinion"])),
    )


def _ranking(assessment: Assessment, scores: Scores) -> list[Row]:
    places = ranks(scores.totals)
    sharing = np.bincount(places)
    names = [dimension.name for dimension in assessment.dimensions]
    totals, parts = scores.totals.round(DIGITS).tolist(), scores.by_dimension.round(DIGITS + 2).tolist()
    return [
        {
            "provider": assessment.providers[provider],
            "rank": int(places[provider]),
            "tied": bool(sharing[places[provider]] > 1),
            "score": totals[provider],
            "scores": dict(zip(names, parts[provider], strict=True)),
        }
        for provider in np.argsort(places, kind="stable").tolist()
    ]


def _criteria_tables(assessment: Assessment, weights: Floats) -> dict[str, list[Row]]:
    selected = set(assessment.selected)
    criteria: list[Row] = [
        {"criterion": criterion.name, "dimension": criterion.dimension, "weight": float(weights[position])}
        | {"prominence": None, "relation": None, "role": None, "selected": position in selected}
        for position, criterion in enumerate(assessment.criteria)
    ]
    total: list[Row] = []
    disputed: list[Row] = []
    for dimension in assessment.dimensions:
        if dimension.influence is None:
            continue
        relations, names = relate(dimension.influence), dimension.influence.names
        figures = zip(dimension.members, relations.prominence.tolist(), relations.relation.tolist(), strict=True)
        for position, prominence, relation in figures:
            role = "cause" if relation > 0 else "effect" if relation < 0 else None
            criteria[position] |= {"prominence": prominence, "relation": relation, "role": role}
        total += [
            {"dimension": dimension.name, "from": names[origin], "to": names[target], "influence": float(value)}
            for (origin, target), value in np.ndenumerate(relations.total)
        ]
        disputed += disagreements(dimension.influence)
    return {"criteria": criteria, "total_relation": total, "disagreements": disputed}


def _ratings(assessment: Assessment, providers: list[int]) -> Iterator[Row]:
    for provider in providers:
        for position in assessment.selected:
            yield {
                "provider": assessment.providers[provider],
                "criterion": assessment.criteria[position].name,
                "rating": float(assessment.ratings[provider, position].mean()),
            }


def _inconsistencies(ratios: list[Row]) -> Iterator[str]:
    for row in ratios:
        if row["consistency_ratio"] > TOLERABLE_RATIO:
            whose = "The comparisons" if row["expert"] is None else f"The comparisons by {row['expert']}"
            yield (
                f'{whose} in "{row["group"]}" are inconsistent: their consistency ratio is '
                f"{row['consistency_ratio']:.2f}, and above {TOLERABLE_RATIO} they should be reviewed."
            )


def _reversals(assessment: Assessment, scores: Floats) -> Iterator[str]:
    pairs = list(islice(reversals(assessment, scores), _MOST_REVERSALS + 1))
    for better, worse in pairs[:_MOST_REVERSALS]:
        yield (
            f"{assessment.providers[better]} is no worse than {assessment.providers[worse]} on every criterion, yet "
            f"scores {scores[worse] - scores[better]:.2g} lower: min-max inference is not monotone. "
            "The method ahp-topsis is."
        )
    if len(pairs) > _MOST_REVERSALS:
        yield "Further providers score lower than one that they match or beat on every criterion."
