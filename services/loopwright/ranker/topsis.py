"""Fuzzy TOPSIS (Hwang and Yoon, 1981; Chen, 2000): how near each provider is to the ideal one."""

import numpy as np

from loopwright.arrays import Floats
from loopwright.ranker.assessment import Assessment


def closeness(assessment: Assessment, weights: Floats, positions: list[int], ratings: Floats) -> Floats:
    """d⁻ / (d⁺ + d⁻) over some criteria, by weighted vertex distances.

    The ideal and the worst provider lie at the ends of the criteria's ranges, so a new bid cannot reorder the others.
    """
    shares = np.clip(assessment.shares(ratings, positions), 0.0, 1.0)
    reversed_ = np.array([[assessment.criteria[position].lower_is_better] for position in positions])
    merit = np.where(reversed_, 1 - shares[..., ::-1], shares)
    from_worst = np.sqrt(((weights[positions] * merit) ** 2).sum(axis=(1, 2)))
    from_ideal = np.sqrt(((weights[positions] * (1 - merit)) ** 2).sum(axis=(1, 2)))
    return np.asarray(from_worst / (from_worst + from_ideal))
