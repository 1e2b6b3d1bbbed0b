"""Taguchi's (1986) design of experiments: nine trials stand for the 81 settings of four factors at three levels."""

from collections.abc import Sequence

import numpy as np

from loopwright.arrays import Floats

L9 = np.array([(a, b, (a + b) % 3, (2 * a + b) % 3) for a in range(3) for b in range(3)])
"""The level of each factor in each trial. Any two columns hold every pair of levels once."""

_LEAST_RESPONSE = 1e-3


def signal_to_noise(responses: Sequence[float]) -> float:
    """-10 log10(mean(1 / y²)), in decibels, for a share of which more is better. A share of 0 counts as -60."""
    return float(-10 * np.log10(np.mean(np.maximum(responses, _LEAST_RESPONSE) ** -2.0)))


def main_effects(ratios: Sequence[float]) -> Floats:
    """Factors x levels: the mean ratio of the trials that had that level."""
    return np.array([np.bincount(column, weights=ratios) / np.bincount(column) for column in L9.T])
