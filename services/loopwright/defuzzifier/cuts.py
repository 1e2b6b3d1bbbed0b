"""The methods that work on an α-cut: the values whose possibility is at least alpha."""

from loopwright.arrays import Floats
from loopwright.defuzzifier.corners import blend, most_likely


def alpha_cut(corners: Floats, alpha: float) -> tuple[Floats, Floats]:
    """The cut's two ends: a + α·(b − a) and d − α·(d − c), for the corners a, b, c, d."""
    lower = blend((corners[:, 0], corners[:, 1]), (1 - alpha, alpha))
    upper = blend((corners[:, 2], corners[:, 3]), (alpha, 1 - alpha))
    return lower, upper


def weighted_average(corners: Floats, alpha: float, weights: tuple[float, float, float]) -> Floats:
    """The mean of the cut's lower end, the likeliest value and the cut's upper end (Lai and Hwang, 1992)."""
    lower, upper = alpha_cut(corners, alpha)
    return blend((lower, most_likely(corners), upper), weights)
