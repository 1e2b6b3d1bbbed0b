"""Fuzzy numbers to crisp ones by their expected interval (Jiménez, Arenas, Bilbao and Rodríguez, 2007)."""

from loopwright.arrays import Floats
from loopwright.defuzzifier.corners import blend


def expected_interval(corners: Floats) -> tuple[Floats, Floats]:
    """E1 and E2: the means of the two lower and of the two upper corners."""
    return blend((corners[:, 0], corners[:, 1]), (0.5, 0.5)), blend((corners[:, 2], corners[:, 3]), (0.5, 0.5))


def jimenez(corners: Floats, role: str, alpha: float) -> Floats:
    """The crisp value of each row of four corners, at the feasibility degree alpha.

    A requirement is α·E2 + (1−α)·E1, a resource α·E1 + (1−α)·E2, and a coefficient (E1 + E2) / 2. So a higher alpha
    asks for more and counts on less.
    """
    share = {"requirement": alpha, "resource": 1 - alpha, "coefficient": 0.5}[role]
    return blend(expected_interval(corners), (1 - share, share))


def band(corners: Floats, alpha: float) -> tuple[Floats, Floats]:
    """The middle and the half-width of what equals each number to the degree alpha.

    The band runs from (α/2)·E2 + (1−α/2)·E1 to (α/2)·E1 + (1−α/2)·E2, and shrinks to its middle at α = 1.
    """
    lower, upper = expected_interval(corners)
    return blend((lower, upper), (0.5, 0.5)), (1 - alpha) * (upper - lower) / 2
