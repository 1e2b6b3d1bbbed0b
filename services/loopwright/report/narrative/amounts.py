"""Rounded amounts that keep their exact figures on hand, inside sentences that are otherwise plain text.

A sentence for a page is built with `amount` or `amounts`. A template shows it by the filter `amounts`, and a script by
`withAmounts`.
"""

import math
import re
from collections.abc import Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, Context

from markupsafe import Markup, escape

from loopwright.results.phrases import amount_text, rounded_amount, rounded_amounts

# Unicode keeps these three noncharacters for a program's own use.
_MARKED = re.compile("\ufdd0([^\ufdd0-\ufdd2]*)\ufdd1([^\ufdd0-\ufdd2]*)\ufdd2")


def amount(value: float, unit: str | None) -> str:
    return amounts([value], unit)[0]


def amounts(values: Sequence[float], unit: str | None) -> list[str]:
    """For amounts that are set against each other: those that differ never read alike."""
    pairs = zip(rounded_amounts(values, unit), (amount_text(value, unit) for value in values), strict=True)
    return [with_exact(rounded, exact) for rounded, exact in pairs]


def with_exact(rounded: str, exact: str) -> str:
    return exact if rounded == exact else f"\ufdd0{rounded}\ufdd1{exact}\ufdd2"


def without_exact_figures(text: str) -> str:
    """For a terminal or a cell."""
    return _MARKED.sub(r"\1", text)


def with_exact_figures(text: str) -> Markup:
    """Escaped, with each rounded amount as an element that shows its exact figure when pointed at or touched."""
    return Markup(_MARKED.sub(r'<span class="amount" tabindex="0" title="\2">\1</span>', str(escape(text))))


def amount_range(least: float, most: float, unit: str | None) -> str:
    """Such as "between €948,000 and €1.2 million", or "at least €10,800". Rounding only widens what is proved."""
    if math.isinf(most):
        return f"at least {_outward(least, unit, ROUND_FLOOR)}"
    return f"between {_outward(least, unit, ROUND_FLOOR)} and {_outward(most, unit, ROUND_CEILING)}"


def at_most(value: float, unit: str | None) -> str:
    return f"at most {_outward(value, unit, ROUND_CEILING)}"


def _outward(value: float, unit: str | None, rounding: str) -> str:
    # The last digits of a float are noise, which must not move the third.
    rounded = Context(prec=3, rounding=rounding).create_decimal(f"{value:.12g}")
    return with_exact(rounded_amount(float(rounded), unit), amount_text(value, unit))
