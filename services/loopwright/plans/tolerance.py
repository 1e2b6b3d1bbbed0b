"""How far figures may differ and still count as equal.

An allowance grows with the terms that were added up, never with the bound that they are held to. So a capacity of 10¹²
excuses nothing.
"""

import numpy as np

from loopwright.arrays import Bools, Floats

TOLERANCE = 1e-6
WHOLE_TOLERANCE = 1e-5
"""How far from a whole number a count may lie. Solvers promise 1e-6 before they undo their own scaling."""
NOISE = 1e-9
"""What rounding alone can leave of a quantity that is meant to be zero."""
DIGITS = 12


def allowance(size: Floats | float) -> Floats:
    """The error that is excused in a sum whose terms add up to `size`, ignoring their signs."""
    return np.asarray(TOLERANCE * np.maximum(1.0, np.abs(size)))


def exceeds(value: Floats, bound: Floats | float) -> Bools:
    return value - bound > allowance(value)


def falls_short(value: Floats, bound: Floats) -> Bools:
    return bound - value > allowance(value)


def differs(stated: float, actual: float, size: float = 0.0) -> bool:
    """True also where `stated` is not a number."""
    return not abs(stated - actual) <= allowance(max(size, abs(actual)))


def excess(value: Floats, bound: Floats | float) -> Floats:
    """How far `value` lies above `bound`. Noise counts as nothing, or a high penalty would turn it into money."""
    beyond = value - bound
    return np.where(beyond > NOISE * np.maximum(1.0, np.abs(value)), beyond, 0.0)


def rounded(values: Floats) -> Floats:
    """Twelve significant digits, so that 32.49999999999999 reads 32.5."""
    magnitude = np.floor(np.log10(np.abs(np.where(values == 0, 1.0, values))))
    scale = 10.0 ** np.clip(DIGITS - 1 - magnitude, 0, 22)
    return np.asarray(np.round(values * scale) / scale + 0.0)


def rounded_figure(value: float) -> float:
    return float(f"{value:.{DIGITS}g}") + 0.0
