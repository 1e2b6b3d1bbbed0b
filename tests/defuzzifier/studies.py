"""Small fuzzy studies to vary."""

import loopwright


def shop(settings=None, **tables):
    """A plant sends ten units to a shop."""
    return {
        "settings": [{"name": name, "value": value} for name, value in (settings or {"alpha": 0.5}).items()],
        "sites": [{"site": "Plant"}, {"site": "Shop"}],
        "supply": [{"site": "Plant", "cost": [2, 3, 7]}],
        "lanes": [{"from": "Plant", "to": "Shop"}],
        "demand": [{"site": "Shop", "quantity": 10}],
    } | tables


def solved(study, **choices):
    return loopwright.solve(study, solver="highs", threads=1, gap=0, **choices)
