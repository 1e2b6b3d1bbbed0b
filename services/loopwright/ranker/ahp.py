"""Weights from comparisons in pairs (Saaty, 1980), with the spread of Buckley's (1985) fuzzy geometric means."""

from collections.abc import Iterator

import numpy as np

from loopwright.arrays import Floats
from loopwright.plans.result import Row
from loopwright.ranker.assessment import Assessment, Judgements

TOLERABLE_RATIO = 0.1
_RANDOM_INDEX = (0.52, 0.89, 1.11, 1.25, 1.35, 1.40, 1.45, 1.49, 1.52, 1.54, 1.56, 1.58, 1.59)
"""Saaty's, for 3 to 15 rows. The last serves larger matrices too."""


def criterion_weights(assessment: Assessment) -> Floats:
    """Criteria × four corners, zero unless selected. The likeliest values add up to 1.

    What nobody compared keeps its DEMATEL weight within its dimension, and dimensions count equally.
    """
    compared = {
        name: weight
        for group in assessment.comparisons
        for name, weight in zip(group.names, _weigh(group), strict=True)
    }
    spanning = len(assessment.dimensions) > 1 and any(
        len({criterion.dimension for criterion in assessment.criteria if criterion.name in group.names}) > 1
        for group in assessment.comparisons
    )
    above = assessment.dimension_comparisons
    dimension_weights = np.ones((len(assessment.dimensions), 4)) if above is None else _weigh(above)
    weights = np.zeros((len(assessment.criteria), 4))
    for dimension, share in zip(assessment.dimensions, dimension_weights, strict=True):
        names = [assessment.criteria[position].name for position in dimension.selected]
        if names[0] in compared:
            local = np.array([compared[name] for name in names])
        else:
            local = np.repeat(dimension.selected_weights[:, None], 4, axis=1)
        weights[list(dimension.selected)] = local if spanning else share * local / likeliest(local).sum()
    return np.asarray(weights / likeliest(weights).sum())


def likeliest(corners: Floats) -> Floats:
    """The geometric middle, which keeps a comparison and its inverse reciprocal."""
    return np.asarray(np.sqrt(corners[..., 1] * corners[..., 2]))


def consistency(assessment: Assessment) -> Iterator[Row]:
    """A row for the panel, with no expert, and for each of several experts who compared every pair."""
    for group in filter(None, (*assessment.comparisons, assessment.dimension_comparisons)):
        matrices: list[tuple[str | None, Floats]] = [(None, _pooled(group.values))]
        if len(group.experts) > 1:
            matrices += [(expert, _pooled(own[None])) for expert, own in zip(group.experts, group.values, strict=True)]
        for expert, matrix in matrices:
            if not np.isnan(matrix).any():
                yield {"group": group.group, "expert": expert, "consistency_ratio": _ratio(likeliest(matrix))}


def _pooled(values: Floats) -> Floats:
    """The geometric mean over the experts who answered."""
    answers = (~np.isnan(values)).sum(axis=0)
    matrix = np.where(answers > 0, np.exp(np.nansum(np.log(values), axis=0) / np.maximum(answers, 1)), np.nan)
    matrix[np.diag_indices(len(matrix))] = 1.0
    return matrix


def _weigh(group: Judgements) -> Floats:
    matrix = _pooled(group.values)
    values, vectors = np.linalg.eig(likeliest(matrix))
    principal = np.abs(vectors[:, values.real.argmax()])
    means = np.exp(np.log(matrix).mean(axis=1))
    return np.asarray(means * (principal / principal.sum() / likeliest(means))[:, None])


def _ratio(matrix: Floats) -> float:
    """(λ - n) / (n - 1), over the same figure for random matrices."""
    size = len(matrix)
    if size < 3:
        return 0.0
    index = (float(np.linalg.eigvals(matrix).real.max()) - size) / (size - 1)
    return max(0.0, round(index / _RANDOM_INDEX[min(size - 3, len(_RANDOM_INDEX) - 1)], 12))
