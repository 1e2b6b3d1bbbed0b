"""Scenarios, leeways, and what unmet demand and uncollected returns count."""

import numpy as np
import pytest

from loopwright.study.expand import resolve_objective
from tests.study.expansion.small_studies import by_key, network_of

SORTING = {
    "supply": "site,item | plants,used",
    "demand": "site,item,quantity | shops,good,1",
    "processes": "process,site | sort,plants",
}


@pytest.mark.parametrize(
    ("rows", "expected"),
    [("a,0.25 | b,75%", [0.25, 0.75]), ("a, | b,", [0.5, 0.5]), ("a,0.3333 | b,0.3333 | c,0.3333", [1 / 3] * 3)],
)
def test_probabilities_add_up_to_one(rows, expected):
    assert network_of(scenarios=f"scenario,probability | {rows}").probability == pytest.approx(expected, abs=1e-15)


def test_a_scenarios_row_overrules_the_row_for_all():
    network = network_of(scenarios="scenario | calm | boom", demand="site,scenario,quantity | Nice,,5 | Nice,Boom,9")
    assert by_key(network, network.demand, network.demand.quantity, "scenario") == {"calm": 5, "boom": 9}


def test_only_a_cost_makes_demand_or_returns_soft():
    network = network_of(
        demand="site,quantity,shortage_cost,shortage_co2 | Paris,1,4,2 | Nice,1,,3",
        returns="site,quantity,uncollected_cost,uncollected_co2 | Paris,1,,5 | Nice,1,0,6",
    )
    assert network.demand.shortage.tolist() == [[4, 0, 2], [0, 0, 3]]
    assert np.isnan(network.demand.shortage_cost).tolist() == [False, True]
    assert network.returns.uncollected.tolist() == [[0, 0, 5], [0, 0, 6]]
    assert np.isnan(network.returns.uncollected_cost).tolist() == [True, False]


@pytest.mark.parametrize("amount", ["quantity", "rate"])
def test_a_row_that_overrules_an_amount_of_returns_overrules_its_leeway_too(amount):
    network = network_of(returns=f"site,{amount},{amount}_leeway | shops,0.5,0.1 | Nice,0.4,")
    leeway = getattr(network.returns, f"{amount}_leeway")
    assert by_key(network, network.returns, leeway, "site") == {"Paris": 0.1, "Nice": 0}


def test_leeways_add_up_with_the_rows_that_are_summed():
    network = network_of(
        settings="name,value | duplicates,sum", returns="site,quantity,quantity_leeway | Nice,5,1 | Nice,6,2 | Nice,1,"
    )
    assert (network.returns.quantity.tolist(), network.returns.quantity_leeway.tolist()) == ([12], [3])


def test_a_rest_of_zero_stays_only_where_leeway_can_raise_it():
    network = network_of(
        **SORTING,
        recipes="process,item,site,input,output,output_leeway | sort,used,,1,, | sort,good,,,1,0.1 "
        "| sort,good,Lille,,1, | sort,scrap,,,rest,",
        outlets="site,item | Nice,scrap",
    )
    recipes, names = network.recipes, network.items.names
    rows = zip(recipes.run, recipes.item, recipes.output_leeway, recipes.rest, strict=True)
    assert {(run, names[item], leeway, rest) for run, item, leeway, rest in rows} == {
        (0, "used", 0, False),
        (0, "good", 0.1, False),
        (0, "scrap", 0, True),
        (1, "used", 0, False),
        (1, "good", 0, False),
    }
    assert network.lanes.origin[network.lanes.item == names.index("scrap")].tolist() == [0]


@pytest.mark.parametrize(
    ("typed", "kind", "sense", "factors"),
    [
        ("Service Level", "service_level", "max", (0, 0, 0)),
        ("fill-rate", "fill_rate", "max", (0, 0, 0)),
        ("CVaR", "cvar", "min", (1, 0, 0)),
    ],
)
def test_service_and_risk_are_objectives_whether_declared_or_not(typed, kind, sense, factors):
    (declared,) = network_of(objectives=f"objective | {typed}").objectives
    assert (declared.name, declared.kind, declared.sense, declared.factors) == (kind, kind, sense, factors)
    assert resolve_objective(network_of(), typed) == declared
