import pytest

import loopwright
from tests.defuzzifier.studies import shop, solved

BAND = {"equalities": "band", "alpha": 0.8}


def returning(cost, **row):
    return shop(
        BAND,
        supply=[{"site": "Plant", "capacity": 0}],
        demand=[{"site": "Shop", "quantity": 0}],
        lanes=[{"from": "Plant", "to": "Shop"}, {"from": "Shop", "to": "Plant"}],
        returns=[{"site": "Shop", "quantity": [20, 30, 50], **row}],
        outlets=[{"site": "Plant", "cost": cost}],
    )


@pytest.mark.parametrize(("cost", "total"), [(1, 31), (-1, -34)])
def test_the_plan_takes_the_end_of_the_band_that_suits_it(cost, total):
    assert solved(returning(cost)).plans[0].objectives["cost"] == pytest.approx(total)


def test_a_fuzzy_yield_may_be_as_good_as_its_band_allows():
    study = shop(
        BAND,
        supply=[{"site": "Plant", "item": "ore", "cost": 1}],
        processes=[{"process": "smelt", "site": "Plant"}],
        recipes=[
            {"process": "smelt", "item": "ore", "input": 1},
            {"process": "smelt", "item": "tin", "output": [0.2, 0.3, 0.5]},
        ],
        demand=[{"site": "Shop", "item": "tin", "quantity": 34}],
    )
    assert solved(study).plans[0].objectives["cost"] == pytest.approx(100)


def test_a_typed_leeway_widens_the_band():
    (row,) = loopwright.defuzzify(returning(1, quantity_leeway=2))["returns"]
    assert (row["quantity"], row["quantity_leeway"]) == pytest.approx((32.5, 3.5))


def test_other_methods_have_no_band():
    assert loopwright.defuzzify(returning(1), fuzzy_method="most-likely")["returns"] == [
        {"site": "Shop", "quantity": 30}
    ]
