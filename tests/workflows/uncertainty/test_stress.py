import numpy as np
import pytest
from scipy import stats

import loopwright
from loopwright.study.scenarios.sampling import quantiles
from tests.workflows.studies import clean_or_cheap
from tests.workflows.uncertainty.studies import boom_or_slump, vague_town


def stress(study, alpha=0, draws=12, **flags):
    return loopwright.stress(study, loopwright.solve(study, alpha=alpha, threads=1), draws=draws, threads=1, **flags)


@pytest.mark.parametrize("corners", [(20, 40, 40, 100), (0, 1, 3, 7), (5, 5, 5, 6), (-4, 2, 2, 2), (1, 1, 2, 2)])
def test_draws_follow_the_shape_of_the_fuzzy_number(corners):
    low, left, right, high = corners
    chance, width = np.linspace(0, 1, 21), high - low
    expected = stats.trapezoid.ppf(chance, (left - low) / width, (right - low) / width, low, width)
    assert quantiles(np.tile(np.array(corners, dtype=float), (21, 1)), chance) == pytest.approx(expected)


def test_a_bold_design_falls_short_by_just_what_a_cautious_one_delivers_beyond_its_capacity():
    bold, cautious = stress(vague_town(), 0, 40), stress(vague_town(), 1, 40)
    demand = np.array([row["cost"] - 200 for row in cautious.tables["futures"]])
    futures = bold.tables["futures"]
    assert [row["short"] for row in futures] == pytest.approx(np.maximum(demand - 50, 0), abs=1e-5)
    assert [row["cost"] for row in futures] == pytest.approx(100 + np.minimum(demand, 50))
    assert [row["outcome"] for row in futures] == ["last_resort" if units > 50 else "planned" for units in demand]
    assert bold.figures["demand_met"] == pytest.approx(np.mean(demand <= 50))
    assert bold.figures["demand_met_low"] < 1 - 50**2 / (80 * 60) < bold.figures["demand_met_high"]
    assert bold.figures["fill_rate_min"] == pytest.approx(50 / demand.max())
    assert bold.tables["shortages"][0]["most"] == pytest.approx(demand.max() - 50)
    assert cautious.figures["demand_met"] == 1
    assert cautious.figures["demand_met_low"] == pytest.approx(40 / (40 + 1.96**2), abs=1e-4)
    assert cautious.figures["cost_p50"] == pytest.approx(200 + np.median(demand))


def test_scenarios_are_drawn_and_priced_shortage_is_no_last_resort():
    study = boom_or_slump(shortage_cost=8)
    futures = stress(study, draws=20).tables["futures"]
    seen = {(row["scenario"], row["outcome"], row["demand_met"], row["cost"]) for row in futures}
    assert seen == {("slump", "planned", True, 120), ("boom", "planned", False, 150 + 50 * 8)}


def test_returns_that_do_not_fit_are_left_before_any_sale_is_given_up():
    study = {
        "sites": [{"site": "Plant"}, {"site": "Town"}],
        "supply": [{"site": "Plant", "item": "new", "cost": 1}],
        "lanes": [{"from": "Plant", "to": "Town", "item": "new"}, {"from": "Town", "to": "Plant", "item": "old"}],
        "demand": [{"site": "Town", "item": "new", "quantity": 10}],
        "returns": [{"site": "Town", "item": "old", "of": "new", "rate": 2}],
        "outlets": [{"site": "Plant", "item": "old", "capacity": [0, 15, 15, 30]}],
    }
    appraisal = stress(study)
    assert appraisal.figures["demand_met"] == 1
    assert appraisal.figures["last_resort"] > 0
    assert all((row["uncollected"] > 0) == (row["outcome"] == "last_resort") for row in appraisal.tables["futures"])


def test_a_future_that_shortage_cannot_save_counts_as_demand_not_met():
    study = vague_town()
    study["sites"][1]["min_throughput"] = 60
    appraisal = stress(study, alpha=1)
    lost = [row for row in appraisal.tables["futures"] if row["outcome"] == "infeasible"]
    assert appraisal.figures["demand_met"] == pytest.approx(1 - len(lost) / 12)
    assert appraisal.figures["cost_min"] >= 260
    assert f"In {len(lost)} of the samples even shortage gives no plan" in appraisal.warnings[0]


def test_the_options_and_machines_of_the_plan_are_kept():
    study = vague_town() | {
        "sites": [{"site": "Plant"}, {"site": "Town"}],
        "options": [
            {"site": "Plant", "option": "small", "capacity": 35, "fixed_cost": 10},
            {"site": "Plant", "option": "large", "capacity": 100, "fixed_cost": 20},
        ],
        "machines": [{"site": "Plant", "machine": "press", "hours": 16, "fixed_cost": 3}],
        "processes": [{"process": "make", "site": "Plant", "machine": "press", "hours": 1}],
        "recipes": [{"process": "make", "output": 1}],
        "lanes": [{"from": "Plant", "to": "Town"}],
    }
    del study["supply"]
    futures = stress(study, draws=6).tables["futures"]
    assert [row["cost"] for row in futures] == pytest.approx([16] * 6)
    delivered = [row["short"] / (1 / row["fill_rate"] - 1) for row in futures if row["short"]]
    assert delivered
    assert delivered == pytest.approx([32] * len(delivered))


def test_overlapping_rows_that_agree_still_agree_when_drawn():
    lanes = [{"from": "plants", "to": "Town"}, {"from": "Large", "to": "towns", "cost": [1, 2, 3]}]
    study = vague_town() | {"lanes": [lanes[0] | {"cost": [1, 2, 3]}, lanes[1]]}
    study["sites"][2]["group"] = "towns"
    assert stress(study, alpha=1, draws=3).figures["demand_met"] == 1


def test_shares_beyond_the_whole_are_drawn_again():
    study = vague_town() | {
        "supply": [{"site": "plants", "item": "ore"}],
        "processes": [{"process": "smelt", "site": "plants"}],
        "recipes": [
            {"process": "smelt", "item": "ore", "input": [0.5, 1, 1.5]},
            {"process": "smelt", "item": "metal", "output": 0.9},
            {"process": "smelt", "item": "slag", "output": "rest"},
        ],
        "outlets": [{"site": "plants", "item": "slag"}],
        "demand": [{"site": "Town", "item": "metal", "quantity": 10}],
    }
    assert stress(study).figures["demand_met"] == 1


def test_the_seed_decides_the_futures():
    first, again, other = (stress(vague_town(), 1, 3, seed=seed).tables for seed in (1, 1, 2))
    assert first == again != other


@pytest.mark.parametrize("draws", [0, 2.5, True, 10**9])
def test_a_senseless_number_of_draws_is_refused(draws):
    with pytest.raises(loopwright.InvalidInput, match="number of draws"):
        stress(vague_town(), draws=draws)


def test_the_result_of_another_study_is_refused():
    with pytest.raises(loopwright.InvalidInput, match="Coal"):
        loopwright.stress(vague_town(), loopwright.solve(clean_or_cheap(), threads=1))


def test_at_the_time_limit_the_futures_so_far_are_the_answer():
    appraisal = stress(vague_town(), draws=100_000, time_limit=2)
    assert appraisal.stop_reason == "time_limit"
    assert "of the 100,000 samples were planned" in appraisal.warnings[0]
