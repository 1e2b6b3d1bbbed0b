"""Studies whose best plan moves far more than is demanded, so that a bound guessed from demand would cut it off."""

import pytest

import loopwright
from tests.reference import answer as reference


def with_a_loop(*, depot: dict, between: dict, **tables) -> dict:
    """Ten units go from Plant through the depot A to Shop, for 20. A and B can pass goods back and forth."""
    return {
        "sites": [{"site": "Plant"}, {"site": "A"}, {"site": "B", **depot}, {"site": "Shop"}],
        "supply": [{"site": "Plant"}],
        "lanes": [
            {"from": "Plant", "to": "A", "cost": 1},
            {"from": "A", "to": "Shop", "cost": 1},
            {"from": "A", "to": "B", **between},
            {"from": "B", "to": "A", **between},
        ],
        "demand": [{"site": "Shop", "quantity": 10}],
        **tables,
    }


def mill(recipes: list[tuple[str, float | None, float | None]], **tables) -> dict:
    return {
        "sites": [{"site": "Mine", "fixed_cost": 7}, {"site": "Mill", "fixed_cost": 3}],
        "supply": [{"site": "Mine", "item": "ore", "cost": 1}],
        "lanes": [{"from": "Mine", "to": "Mill"}],
        "processes": [{"process": "smelt", "site": "Mill", "cost": 0.5}],
        "recipes": [{"process": "smelt", "item": item, "input": used, "output": made} for item, used, made in recipes],
        "demand": [{"site": "Mill", "item": "gold", "quantity": 2}],
        **tables,
    }


BEST = {
    "goods circle to meet a minimum throughput": (
        with_a_loop(depot={"status": "open", "min_throughput": 5000}, between={"cost": 1}),
        20 + 2 * 5000,
    ),
    "goods circle to meet a minimum flow": (
        with_a_loop(
            depot={"fixed_cost": 9},
            between={"cost": 1},
            limits=[{"limit": "contract", "what": "flow", "from": "B", "min": 5000}],
        ),
        20 + 9 + 2 * 5000,
    ),
    "a subsidy pays for circling up to a capacity": (
        with_a_loop(depot={"fixed_cost": 9000, "capacity": 5000}, between={"cost": -1}),
        20 + 9000 - 2 * 5000,
    ),
    "a sale pays only at a volume far above demand": (
        with_a_loop(
            depot={"fixed_cost": 20_000}, between={"cost": 1}, outlets=[{"site": "B", "cost": -3, "capacity": 30_000}]
        ),
        20 + 20_000 - 30_000,
    ),
    "a recipe needs ten thousand of its input": (mill([("ore", 10_000, None), ("gold", None, 1)]), 10 + 20_000 + 1),
    "a recipe gives back nearly all of its input": (
        mill([("ore", 1, 0.999), ("gold", None, 0.001)]),
        10 + 2 + 0.5 * 2000,
    ),
    "waste far outweighs the product": (
        mill(
            [("ore", 1, None), ("gold", None, 0.0001), ("slag", None, 0.9999)],
            outlets=[{"site": "Mill", "item": "slag", "cost": 2}],
        ),
        10 + 20_000 * 1.5 + 19_998 * 2,
    ),
}
ENDLESS = {
    "a subsidised circle": with_a_loop(depot={"fixed_cost": 500}, between={"cost": -1}),
    "a sale above cost": with_a_loop(depot={"fixed_cost": 500}, between={}, outlets=[{"site": "B", "revenue": 2}]),
}


@pytest.mark.parametrize(("study", "cost"), BEST.values(), ids=BEST)
@pytest.mark.parametrize("solver", ["auto", "scip"])
def test_the_best_plan_is_not_cut_off(study, cost, solver):
    assert reference.solve(study, most=1e5).objectives == pytest.approx({"cost": cost})
    result = loopwright.solve(study, solver=solver, gap=1e-7)
    assert result.status == "optimal"
    assert result.plans[0].objectives == pytest.approx({"cost": cost})


@pytest.mark.parametrize("study", ENDLESS.values(), ids=ENDLESS)
@pytest.mark.parametrize("solver", ["auto", "highs", "scip", "cp-sat"])
def test_a_gain_without_end_is_called_unbounded(study, solver):
    assert loopwright.solve(study, solver=solver, time_limit=30).status == "unbounded"
