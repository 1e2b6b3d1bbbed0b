"""Fuzzy numbers to crisp ones by their expected interval (Jiménez, Arenas, Bilbao and Rodríguez, 2007)."""

import numpy as np

from loopwright.arrays import Floats


def jimenez(corners: Floats, role: str, alpha: float) -> Floats:
    """The crisp value of each row of four corners, at the feasibility degree alpha.

    E1 and E2 are the means of the two lower and of the two upper corners. A requirement is α·E2 + (1−α)·E1, a resource
    α·E1 + (1−α)·E2, and a coefficient (E1 + E2) / 2. So a higher alpha asks for more and counts on less.
    """
    share = {"requirement": alpha, "resource": 1 - alpha, "coefficient": 0.5}[role]
    lower, upper = corners[:, 0] / 2 + corners[:, 1] / 2, corners[:, 2] / 2 + corners[:, 3] / 2
    # Arithmetic would blur a crisp number, and would turn an unlimited end with no share into NaN.
    if share in (0, 1):
        return upper if share else lower
    return np.where(lower == upper, lower, (1 - share) * lower + share * upper)
