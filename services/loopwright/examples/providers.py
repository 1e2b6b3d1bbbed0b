"""Ten reverse-logistics providers of a maker of pipes, rated on cost, environmental and social criteria.

The criteria and the ratings are those of chapter 7 of the thesis. It does not print its influence matrices, so ours
are illustrative, and are made to select the twelve criteria that it selects.
"""

from collections.abc import Iterator
from itertools import permutations
from random import Random

from loopwright.examples.rows import Row, Tables

CRITERIA = {
    "cost": (
        *("responsiveness", "flexibility", "product quality", "financial strength", "customer satisfaction"),
        *("modern equipment", "transport capacity", "location", "track record", "network capacity", "reliability"),
        *("trust", "use of IT", "added services", "handling of claims", "green purchasing"),
    ),
    "environmental": (
        *("pollution control", "environmental spending", "certification", "green transport", "waste and emissions"),
        *("use of resources", "renewable energy", "environmental awareness", "green packaging"),
    ),
    "social": (
        *("training", "staff satisfaction", "health and safety", "knowledge sharing", "image and reputation"),
        *("community impact", "alliances", "working relations", "staff morale", "green reputation", "local jobs"),
        *("gender balance", "direct employment"),
    ),
}
_LESS_IS_BETTER = ("waste and emissions", "use of resources")

_RATINGS = {
    "product quality": (0.59, 0.57, 0.63, 0.59, 0.54, 0.48, 0.60, 0.55, 0.39, 0.46),
    "added services": (0.55, 0.40, 0.57, 0.35, 0.48, 0.46, 0.51, 0.38, 0.51, 0.39),
    "transport capacity": (0.49, 0.44, 0.37, 0.27, 0.36, 0.48, 0.54, 0.36, 0.41, 0.50),
    "modern equipment": (0.54, 0.49, 0.60, 0.46, 0.53, 0.39, 0.55, 0.37, 0.33, 0.48),
    "pollution control": (0.48, 0.49, 0.43, 0.60, 0.41, 0.50, 0.40, 0.53, 0.33, 0.41),
    "green transport": (0.58, 0.55, 0.69, 0.47, 0.47, 0.49, 0.65, 0.58, 0.36, 0.51),
    "certification": (0.59, 0.43, 0.63, 0.47, 0.51, 0.55, 0.63, 0.31, 0.29, 0.37),
    "renewable energy": (0.43, 0.44, 0.50, 0.49, 0.38, 0.45, 0.48, 0.44, 0.39, 0.40),
    "training": (0.61, 0.49, 0.44, 0.51, 0.42, 0.37, 0.51, 0.54, 0.31, 0.49),
    "local jobs": (0.33, 0.32, 0.49, 0.49, 0.50, 0.50, 0.38, 0.58, 0.49, 0.51),
    "gender balance": (0.60, 0.44, 0.38, 0.43, 0.39, 0.48, 0.46, 0.58, 0.29, 0.61),
    "staff morale": (0.46, 0.54, 0.61, 0.55, 0.47, 0.29, 0.34, 0.46, 0.38, 0.64),
}
"""Table 7.8, for P1 to P10. It rates only the selected criteria."""

_EXPERTS = ("illustrative 1", "illustrative 2", "illustrative 3")
_TERMS = ("no", "very low", "low", "high", "very high")


def providers_tables() -> Tables:
    ratings: list[Row] = [
        {"provider": f"P{number}", "criterion": criterion, "rating": row[number - 1]}
        for number in range(1, 11)
        for criterion, row in _RATINGS.items()
    ]
    return {"criteria": criteria_rows(), "influence": list(_influence_rows()), "ratings": ratings}


def criteria_rows() -> list[Row]:
    return [
        {"criterion": name, "dimension": dimension, "sense": "min" if name in _LESS_IS_BETTER else "max"}
        for dimension, names in CRITERIA.items()
        for name in names
    ]


def _influence_rows() -> Iterator[Row]:
    """Each criterion has a push and a pull, which add up to more for a rated one. Answers scatter around them."""
    draw = Random(7).random
    for names in CRITERIA.values():
        total = {name: (2.7 if name in _RATINGS else 1.3) + 0.8 * draw() for name in names}
        lean = {name: 1.6 * (draw() - 0.5) for name in names}
        for expert in _EXPERTS:
            for cause, effect in permutations(names, 2):
                level = (total[cause] + lean[cause] + total[effect] - lean[effect]) / 2 + 1.6 * (draw() - 0.5)
                term = _TERMS[min(max(round(level), 0), len(_TERMS) - 1)]
                yield {"expert": expert, "from": cause, "to": effect, "influence": term}
