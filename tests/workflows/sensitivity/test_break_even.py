"""Where a price changes the design. Each site serves one shop, so a design's cost is a line that can be worked out."""

import random
from itertools import pairwise

import pytest

import loopwright


def study(**sites):
    """By site: its fixed cost, and then the cost and the CO2 of each way in which it can ship."""
    ways = [(name, f"way {at}", *way) for name, (_, *own) in sites.items() for at, way in enumerate(own)]
    return {
        "sites": [*({"site": name, "fixed_cost": fixed} for name, (fixed, *_) in sites.items()), {"site": "Shop"}],
        "supply": [{"site": name} for name in sites],
        "modes": [{"mode": mode} for mode in dict.fromkeys(mode for _, mode, *_ in ways)],
        "lanes": [
            {"from": name, "to": "Shop", "mode": mode, "cost": cost, "co2": co2} for name, mode, cost, co2 in ways
        ],
        "demand": [{"site": "Shop", "quantity": 1}],
    }


def changes(tables, last=100):
    result = loopwright.sweep(tables, [f"price.co2=0,{last}"], threads=1, gap=0)
    return [(each["closed"], each["opened"], each["break_even"]) for each in result.cases[1]["design_changes"]]


def test_a_design_lasts_as_long_as_other_flows_can_save_it():
    """By rail, A costs 20 and the price. With its first flows, it would give way at 10."""
    assert changes(study(A=(10, (0, 10), (10, 1)), C=(110, (0, 0)))) == [(["A"], ["C"], pytest.approx(90))]


def test_a_design_that_is_best_only_between_two_cases_is_found():
    found = changes(study(A=(10, (0, 10)), B=(20, (0, 1)), C=(110, (0, 0))))
    assert found == [(["A"], ["B"], pytest.approx(10 / 9)), (["B"], ["C"], pytest.approx(90))]


def test_a_design_that_only_draws_level_at_the_last_price_is_no_change():
    found = changes(study(A=(10, (0, 10)), B=(20, (0, 1)), C=(120, (0, 0))))
    assert found == [(["A"], ["B"], pytest.approx(10 / 9))]


@pytest.mark.parametrize("seed", range(6))
def test_the_changes_are_those_of_the_lowest_of_all_lines(seed):
    draw, size = random.Random(seed), 10.0 ** (2 * seed - 3)
    sites = {
        f"S{at}": (size * draw.uniform(1, 9), *((size * 100 / (co2 := draw.uniform(1, 30)), co2) for _ in range(2)))
        for at in range(6)
    }
    lines = [(fixed + cost, co2, name) for name, (fixed, *ways) in sites.items() for cost, co2 in ways]
    crossings = {(b[0] - a[0]) / (a[1] - b[1]) for a in lines for b in lines if a[1] > b[1]}
    prices = sorted({0, 50 * size, *(price for price in crossings if 0 < price < 50 * size)})
    best = [min(lines, key=lambda line: line[0] + line[1] * (low + high) / 2)[2] for low, high in pairwise(prices)]
    expected = [([a], [b], pytest.approx(at)) for (a, b), at in zip(pairwise(best), prices[1:], strict=False) if a != b]
    assert expected
    assert changes(study(**sites), 50 * size) == expected
