"""Bare fuzzy numbers to crisp ones, by their role and the method that the settings name."""

from typing import get_args

from loopwright.arrays import Floats
from loopwright.defuzzifier.corners import most_likely
from loopwright.defuzzifier.cuts import alpha_cut, weighted_average
from loopwright.defuzzifier.jimenez import jimenez
from loopwright.problems import InvalidInput, Problem
from loopwright.study.columns import Role
from loopwright.study.study import Settings

ROLES: tuple[Role, ...] = get_args(Role)


def crisp_values(corners: Floats, role: Role, settings: Settings) -> Floats:
    """A value for each row of four corners. Only Jiménez's method tells the roles apart."""
    if settings.fuzzy_method == "jimenez":
        return jimenez(corners, role, settings.alpha)
    if settings.fuzzy_method == "weighted-average":
        return weighted_average(corners, settings.alpha, _weights(settings))
    if settings.fuzzy_method == "alpha-cut":
        lower, upper = alpha_cut(corners, settings.alpha)
        return lower if settings.alpha_cut_side == "lower" else upper
    if settings.fuzzy_method == "most-likely":
        return most_likely(corners)
    raise InvalidInput([Problem(f'"{settings.fuzzy_method}" is not a fuzzy method.', value=settings.fuzzy_method)])


def has_bands(settings: Settings) -> bool:
    """Bands belong to Jiménez's method. Under another, an equality holds at one point."""
    return settings.equalities == "band" and settings.fuzzy_method == "jimenez"


def _weights(settings: Settings) -> tuple[float, float, float]:
    weights = (settings.low_weight, settings.middle_weight, settings.high_weight)
    if not any(weights):
        message = "low_weight, middle_weight and high_weight are all zero, so there is no average."
        raise InvalidInput([Problem(message, "settings", value="0", suggestion="Make one of them positive.")])
    return weights
