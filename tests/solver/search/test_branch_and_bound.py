"""The parts of the search for studies in which a few sites govern many flows."""

import itertools
from dataclasses import replace
from functools import partial

import numpy as np
import pytest

from loopwright.solver.search.heuristics.completion import Completion
from loopwright.solver.search.heuristics.moves import Designs
from loopwright.solver.search.heuristics.swaps import Swaps
from loopwright.solver.search.location import LocationSearch
from loopwright.solver.search.regions import Peers
from loopwright.solver.search.root import Root
from loopwright.solver.search.strategy import classify
from tests.solver.loops import closed_loop, with_traits
from tests.solver.search import test_search
from tests.solver.search.test_search import true_cost

prepared = partial(test_search.prepared, lanes_for_a_decision=0)


def grown(incumbent, structure, aggregates):
    parameters = replace(incumbent.parameters, direct_up_to=0, aggregate_from=0 if aggregates else 10**9)
    strategy = classify(incumbent.milp, structure, parameters)
    assert len(strategy.relaxations) == 1 + aggregates
    LocationSearch(incumbent, structure, strategy, seed=0).plant_tree().work(incumbent.deadline)
    return incumbent


def depots(seed, sites=8, customers=40):
    """Without capacities, so that brute force needs no solver. Returns the tables and their optimum."""
    random = np.random.default_rng(seed)
    places, fixed = random.random((sites + customers, 2)), random.uniform(1, 3, sites).round(2)
    cost = np.linalg.norm(places[:sites, None] - places[None, sites:], axis=2).round(3)
    designs = (list(each) for size in range(1, sites + 1) for each in itertools.combinations(range(sites), size))
    tables = {
        "sites": [{"site": f"D{n}", "group": "depots", "fixed_cost": fixed[n]} for n in range(sites)]
        + [{"site": f"C{n}", "group": "shops"} for n in range(customers)],
        "supply": [{"site": "depots"}],
        "lanes": [{"from": f"D{d}", "to": f"C{c}", "cost": cost[d, c]} for d, c in np.ndindex(cost.shape)],
        "demand": [{"site": "shops", "quantity": 1}],
    }
    return tables, min(fixed[design].sum() + cost[design].min(axis=0).sum() for design in designs)


@pytest.mark.parametrize("aggregates", [False, True])
@pytest.mark.parametrize("seed", range(6))
def test_the_tree_alone_finds_and_proves_the_optimum(seed, aggregates):
    tables = closed_loop(seed, customers=10)
    incumbent, cost = grown(*prepared(tables)[:2], aggregates), true_cost(tables)
    assert incumbent.proved
    assert incumbent.value == pytest.approx(cost, rel=2e-6)
    assert incumbent.bound <= cost * (1 + 1e-7)


def test_the_tree_proves_that_no_design_works_where_only_fractions_would():
    tables, _ = depots(0)
    limits = [{"what": "open_sites", "site": "depots", "min": 2.2, "max": 2.8}]
    incumbent = grown(*prepared(tables | {"limits": limits})[:2], aggregates=False)
    assert (incumbent.best, incumbent.proved) == (None, True)


@pytest.mark.parametrize("seed", range(5))
def test_swaps_alone_reach_the_optimum_of_brute_force(seed):
    tables, cost = depots(seed)
    incumbent, structure, lanes = prepared(tables)
    swaps = Swaps(Completion(incumbent, structure, lanes), Root(incumbent, structure).peers, np.random.default_rng(0))
    swaps.begin(incumbent, np.ones(8))
    assert incumbent.value > 1.05 * cost
    incumbent.prove(cost)
    swaps.search(incumbent.deadline)
    assert incumbent.value == pytest.approx(cost)


def test_regions_nest_and_rounding_keeps_their_sums():
    places = np.array([0, 10, 1, 11, 30.0])
    peers = Peers(np.arange(5), (places[:, None] - places) ** 2)
    assert [sorted(region) for region in peers.regions] == [[0, 2], [1, 3], [0, 1, 2, 3], [0, 1, 2, 3, 4]]
    for offset in (0.1, 0.5, 0.9):
        whole = peers.rounded(np.array([0.5, 0.25, 0.5, 0.75, 0]), offset)
        assert (whole[[0, 2]].sum(), whole[[1, 3]].sum(), whole[4]) == (1, 1, 0)


def test_swaps_move_a_site_with_its_option_and_change_that_too():
    tables, cost = depots(1)
    tables["options"] = [{"site": "depots", "option": "dear", "fixed_cost": 5}, {"site": "depots", "option": "free"}]
    incumbent, structure, lanes = prepared(tables)
    swaps = Swaps(Completion(incumbent, structure, lanes), Root(incumbent, structure).peers, np.random.default_rng(0))
    swaps.begin(incumbent, np.array([1.0] * 8 + [1, 0] * 8))
    assert incumbent.value > cost + 35
    incumbent.prove(cost)
    swaps.search(incumbent.deadline)
    assert incumbent.value == pytest.approx(cost)


def test_a_rounded_design_opens_as_few_sites_as_the_rules_allow():
    tables, _ = depots(0)
    incumbent, structure, _ = prepared(tables | {"limits": [{"what": "open_sites", "site": "depots", "min": 3}]})
    designs = Designs(incumbent.milp, structure, Root(incumbent, structure).peers, np.random.default_rng(0))
    rounded = [designs.rounded(np.full(8, 3.25 / 8)) for _ in range(20)]
    assert {design.sum() for design in rounded} == {3}
    assert len({design.tobytes() for design in rounded}) > 1
    assert designs.after(rounded[0], ((int(rounded[0].argmax()),), ())) is None


@pytest.mark.parametrize("seed", range(3))
def test_swaps_alone_find_when_each_site_should_open(seed):
    tables = with_traits(closed_loop(seed, customers=8, depots=5), "growth")
    incumbent, structure, lanes = prepared(tables)
    swaps = Swaps(Completion(incumbent, structure, lanes), Root(incumbent, structure).peers, np.random.default_rng(0))
    swaps.begin(incumbent, np.ones(incumbent.milp.integer.sum()))
    cost = true_cost(tables)
    assert incumbent.value > 1.05 * cost
    incumbent.gap = 0.002
    incumbent.prove(cost)
    swaps.search(incumbent.deadline)
    assert incumbent.value == pytest.approx(cost, rel=0.002)
