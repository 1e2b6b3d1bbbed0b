"""Every relaxation bounds the optimum of a plain formulation, whatever the study's traits and units."""

from dataclasses import replace
from functools import cache
from itertools import islice

import numpy as np
import pytest

import loopwright
from loopwright.solver.milp import Rows
from loopwright.solver.scaling import cost_scale
from loopwright.solver.search.aggregation.model import aggregate, split
from loopwright.solver.search.lp.first_order import FirstOrder
from loopwright.solver.search.lp.multicommodity import multicommodity
from tests.reference import answer as reference
from tests.reference.generator import rich_study
from tests.reference.rescaling import divisible, restated
from tests.solver.loops import TRAITS, closed_loop, with_traits
from tests.solver.search.test_search import optimum, prepared


def relaxed(milp):
    return optimum(replace(milp, integer=milp.integer & False))


def first_order_bound(model, milp, rounds):
    *_, last = islice(FirstOrder(model).rounds(milp.lower, milp.upper), rounds)
    return last.bound


def loop(seed):
    """The first seeds have one trait each, and the others a few."""
    drawn = np.random.default_rng(seed).choice(TRAITS, 3, replace=False)
    return with_traits(closed_loop(seed, customers=8, depots=4), *(drawn if seed >= len(TRAITS) else [TRAITS[seed]]))


@cache
def cost_of_loop(seed):
    return reference.solve(loop(seed)).objectives["cost"]


def units(seed):
    random = np.random.default_rng(seed)
    return 10.0 ** random.uniform(-5, 7), 10.0 ** random.uniform(-4, 5)


LOOPS = [*range(12), *(pytest.param(seed, marks=pytest.mark.long) for seed in range(12, 40))]


@pytest.mark.parametrize("seed", LOOPS)
def test_each_relaxation_of_a_loop_is_close_below_its_optimum_in_any_units(seed):
    quantity, money = units(seed)
    incumbent, structure, _ = prepared(restated(loop(seed), quantity, money), aggregate_from=0)
    scale = cost_scale(incumbent.milp.cost)
    fine = split(replace(incumbent.milp, cost=incumbent.milp.cost * scale), structure)
    cost = cost_of_loop(seed) * money * scale
    for each in (fine, aggregate(fine, incumbent.parameters) or fine):
        model = multicommodity(each.milp, each.structure, zones=8, room=10**6)
        exact = relaxed(model.milp)
        assert 0.995 * exact < first_order_bound(model, each.milp, 30) <= exact * (1 + 1e-7)
        assert 0.8 * cost < exact <= optimum(model.milp) * (1 + 1e-6) <= cost * (1 + 2e-6)


@pytest.mark.parametrize("seed", LOOPS)
def test_the_search_proves_the_optimum_of_a_loop_in_any_units(seed, search_with):
    search_with(direct_up_to=0, aggregate_from=0, lanes_for_a_decision=0, zones=2.0, rows_to_restart=0)
    quantity, money = units(seed)
    result = loopwright.solve(restated(loop(seed), quantity, money), time_limit=120)
    assert result.status == "optimal"
    assert result.plans[0].objectives["cost"] == pytest.approx(cost_of_loop(seed) * money, rel=1.01e-4)
    assert result.plans[0].bound <= cost_of_loop(seed) * money * (1 + 1e-7)


def test_no_relaxation_passes_the_optimum_of_a_study_of_every_feature(study_seed):
    incumbent, structure, _ = prepared(divisible(rich_study(900 + study_seed)), aggregate_from=0, least_shrinkage=0)
    best, fine = optimum(incumbent.milp), split(incumbent.milp, structure)
    for each in (fine, aggregate(fine, incumbent.parameters) or fine):
        model = multicommodity(each.milp, each.structure, zones=8, room=10**6)
        assert optimum(model.milp) <= best + 1e-6 * (1 + abs(best))
        assert first_order_bound(model, each.milp, 8) <= best + 1e-6 * (1 + abs(best))


def test_zones_show_that_a_plant_half_open_cannot_fill_the_demand_beside_it():
    """Six shops of 1 lie three at each of two towns, each town with a free depot and a plant that costs 10.

    A unit costs 2 between the towns, so one plant is best: 10 + 3 × 2. Linking rows alone open each plant by half.
    """
    tables = {
        "sites": [{"site": f"plant {town}", "group": "plants", "fixed_cost": 10} for town in "AB"]
        + [{"site": f"depot {town}", "group": "depots"} for town in "AB"]
        + [{"site": f"shop {number}", "group": "shops"} for number in range(6)],
        "supply": [{"site": "plants"}],
        "lanes": [{"from": f"plant {a}", "to": f"depot {b}", "cost": 2 * (a != b)} for a in "AB" for b in "AB"]
        + [{"from": f"depot {a}", "to": f"shop {n}", "cost": 9 * (a != "AB"[n % 2])} for a in "AB" for n in range(6)],
        "demand": [{"site": "shops", "quantity": 1}],
    }
    incumbent, structure, _ = prepared(tables)
    assert relaxed(incumbent.milp.with_rows(Rows.at_most(structure.links[0]))) == pytest.approx(10)
    assert relaxed(multicommodity(incumbent.milp, structure, zones=6, room=1000).milp) == pytest.approx(16)


def two_plants(**tables):
    return {
        "sites": [{"site": name, "group": "plants", "fixed_cost": 100, "capacity": 60} for name in "ABC"]
        + [{"site": "Shop"}],
        "lanes": [{"from": "plants", "to": "Shop"}],
        **tables,
    }


def test_the_relaxation_knows_how_many_sites_a_season_needs_although_stock_is_built():
    """130 in two periods is more than one plant's 120, so two are open in both: 400."""
    demand = [{"site": "Shop", "period": period, "quantity": amount} for period, amount in ((1, 10), (2, 120))]
    tables = two_plants(supply=[{"site": "plants"}], demand=demand, stock=[{"site": "Store"}])
    tables["sites"].append({"site": "Store"})
    tables["lanes"] = [{"from": "plants", "to": "Store"}, {"from": "Store", "to": "Shop"}]
    assert relaxed(prepared(tables)[0].milp) == pytest.approx(400)


def test_the_relaxation_knows_how_many_sites_one_product_needs():
    """25 nuts at 20 a plant need two plants."""
    tables = two_plants(
        supply=[{"site": "plants", "item": item} for item in ("nuts", "bolts")],
        demand=[{"site": "Shop", "item": item, "quantity": 25} for item in ("nuts", "bolts")],
        capacities=[{"site": "plants", "item": "nuts", "capacity": 20}],
    )
    assert relaxed(prepared(tables)[0].milp) == pytest.approx(200)


def test_lanes_to_a_site_that_is_undecided_in_one_period_are_not_added_to_those_of_another():
    """An item of no volume is in no linking row, which would otherwise keep the periods apart.

    With the depots shut in period 1, its 40 units go direct at 20, and those of period 2 through a depot at 2: 880.
    """
    states = ({"group": "depots"}, {"period": 1, "fixed_cost": 5000}, {"period": 2, "status": "open"})
    tables = {
        "settings": [{"name": "design_changes", "value": "any"}],
        "items": [{"item": "goods", "volume": 0}],
        "sites": [{"site": name, "group": "plants"} for name in "PQR"]
        + [{"site": name, **state} for name in "AB" for state in states]
        + [{"site": name, "group": "shops"} for name in "WXYZ"],
        "supply": [{"site": "plants", "item": "goods"}],
        "lanes": [
            {"from": origin, "to": end, "cost": cost}
            for origin, end, cost in (("plants", "depots", 1), ("depots", "shops", 1), ("plants", "shops", 20))
        ],
        "demand": [{"site": "shops", "item": "goods", "period": period, "quantity": 10} for period in (1, 2)],
    }
    incumbent, structure, _ = prepared(tables, aggregate_from=0, least_shrinkage=0)
    coarse = aggregate(split(incumbent.milp, structure), incumbent.parameters)
    model = multicommodity(coarse.milp, coarse.structure)
    lower, upper = model.bounds(coarse.milp.lower, np.where(coarse.milp.integer, 0.0, coarse.milp.upper))
    assert relaxed(replace(model.milp, lower=lower, upper=upper)) <= 880 + 1e-6
