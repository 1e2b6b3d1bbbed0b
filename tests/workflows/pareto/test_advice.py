import csv

import pytest

import loopwright
from loopwright.report.terminal.text import answer_text
from loopwright.rpc.conversions.answers import result_from_message, result_to_message
from tests.workflows.studies import four_sources


def shop(shortage_cost=3):
    """A unit costs 1 and emits 2 from A, and the reverse from B. One that is not delivered emits nothing."""
    return {
        "sites": [{"site": "A"}, {"site": "B"}, {"site": "Shop"}],
        "supply": [{"site": "A", "cost": 1, "co2": 2}, {"site": "B", "cost": 2, "co2": 1}],
        "lanes": [{"from": "A", "to": "Shop"}, {"from": "B", "to": "Shop"}],
        "demand": [{"site": "Shop", "quantity": 100, "shortage_cost": shortage_cost}],
    }


def front(study, **options):
    return loopwright.front(study, **{"method": "epsilon", "points": 9, "threads": 1} | options)


@pytest.mark.parametrize("objectives", [["cost", "co2"], ["co2", "cost"]])
def test_a_plan_that_is_greener_by_not_delivering_is_not_recommended(objectives, tmp_path):
    result = front(shop(), objectives=objectives, out=tmp_path)
    delivered = [sum(row["quantity"] for row in plan.tables["deliveries"]) / 100 for plan in result.plans]
    assert delivered[result.front["knee"]] == 1
    assert [point["demand_met"] for point in result.front["points"]] == pytest.approx(delivered)
    assert "meet 0% to 100% of demand" in result.warnings[-1]
    assert result.front["points"][result.front["knee"]]["supported"]
    assert {rate for step in result.front["steps"] if delivered[step["to"]] < 1 for rate in step["rates"].values()} <= {
        None
    }
    assert "demand met" in answer_text(result)
    with (tmp_path / "front.csv").open(newline="") as file:
        assert [float(row["demand_met"]) for row in csv.DictReader(file)] == pytest.approx(delivered)


def test_of_the_plans_that_deliver_all_the_balanced_one_is_recommended():
    result = front(shop(shortage_cost=10))
    assert result.plans[result.front["knee"]].objectives == pytest.approx({"cost": 150, "co2": 150})


def test_whoever_trades_the_fill_rate_is_not_warned_of_it():
    result = front(shop(), objectives=["co2", "fill_rate"])
    assert (result.warnings, result.front["points"][result.front["knee"]]["demand_met"]) == ((), pytest.approx(0.5))


def test_a_plan_that_is_greener_by_leaving_returns_is_not_recommended():
    study = shop(shortage_cost=None)
    study["sites"].append({"site": "Tip"})
    study["items"] = [{"item": "new"}, {"item": "used"}]
    study["supply"] = [{"site": "A", "item": "new", "cost": 1}]
    study["demand"] = [{"site": "Shop", "item": "new", "quantity": 100}]
    study["returns"] = [{"site": "Shop", "item": "used", "quantity": 40, "uncollected_cost": 2}]
    study["outlets"] = [{"site": "Tip", "item": "used", "cost": 1, "co2": 1}]
    study["lanes"] = [{"from": "A", "to": "Shop"}, {"from": "Shop", "to": "Tip"}]
    result = front(study, points=3)
    assert [point["returns_collected"] for point in result.front["points"]] == pytest.approx([1, 0.5, 0])
    assert result.front["knee"] == 0
    assert "collect 0% to 100% of returns" in result.warnings[-1]


def test_plans_that_differ_only_in_their_flows_share_a_design():
    study = shop(shortage_cost=None)
    study["sites"][1] |= {"status": "candidate", "fixed_cost": 5}
    result = front(study, points=5)
    assert [(design["plans"], design["sites"]) for design in result.front["designs"]] == [
        ([0], []),
        ([1, 2, 3, 4], ["B"]),
    ]
    assert result.warnings == ()
    assert {point["demand_met"] for point in result.front["points"]} == {None}
    assert result_from_message(result_to_message(result)).front == result.front


def test_the_bound_of_a_complete_front_runs_through_its_plans_in_their_own_senses():
    result = front(four_sources(), points="all", objectives=["profit", "co2"])
    corners = [corner["values"] for corner in result.front["bound"]]
    for plan in result.plans:
        assert any(corner == pytest.approx(plan.objectives, abs=0.01) for corner in corners)
