"""Ways to join two degrees of truth. Conjunctions serve AND and implication; disjunctions serve OR and aggregation."""

from collections.abc import Callable

import numpy as np

from loopwright.ranker.mamdani.shapes import Degrees

Operator = Callable[[Degrees, Degrees], Degrees]


def _hamacher_product(a: Degrees, b: Degrees) -> Degrees:
    divisor = a + b - a * b
    return a * b / np.where(divisor > 0, divisor, 1.0)


CONJUNCTIONS: dict[str, Operator] = {
    "min": np.minimum,
    "prod": np.multiply,
    "einstein_product": lambda a, b: a * b / (2 - (a + b - a * b)),
    "hamacher_product": _hamacher_product,
    "bounded_difference": lambda a, b: np.maximum(np.minimum(a, b) - (1 - np.maximum(a, b)), 0.0),
    "drastic_product": lambda a, b: np.where(np.maximum(a, b) == 1, np.minimum(a, b), 0.0),
}

DISJUNCTIONS: dict[str, Operator] = {
    "max": np.maximum,
    "sum": np.add,
    "probor": lambda a, b: a + b - a * b,
    "einstein_sum": lambda a, b: (a + b) / (1 + a * b),
    "hamacher_sum": lambda a, b: 1 - _hamacher_product(1 - a, 1 - b),
    "bounded_sum": lambda a, b: np.minimum(a + b, 1.0),
    "drastic_sum": lambda a, b: np.where(np.minimum(a, b) == 0, np.maximum(a, b), 1.0),
}

SYNONYMS = {"product": "prod", "algebraic_product": "prod", "algebraic_sum": "probor"}
