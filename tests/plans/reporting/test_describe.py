import json
from dataclasses import replace

import numpy as np
import pytest

from loopwright.plans.reporting.describe import describe_plan
from loopwright.plans.verifier.verify import UnsoundPlan
from loopwright.results.result import EXPLAINING_TABLES, TABLE_COLUMNS
from loopwright.study.expand import resolve_objective
from loopwright.workflows.setup.load import load_network
from tests.plans import bottles, fridges, pumps
from tests.plans.fridges import row_of

COST, PROFIT = 646.25, 1290 - 646.25


@pytest.fixture(scope="module")
def network():
    limits = [{"limit": "clean", "what": "co2", "period": "each", "max": 22, "penalty": 0}]
    return load_network(fridges.study() | {"limits": limits})


@pytest.fixture
def plan(network):
    return fridges.plan_of(network, fridges.decisions())


def described(network, plan, names=("cost", "profit"), **claims):
    return describe_plan(network, plan, objectives=[resolve_objective(network, name) for name in names], **claims)


def test_a_sound_plan_is_verified_and_measured(network, plan):
    result = described(network, plan, claimed=[COST], bound=0.9 * COST, gap=0.1)
    assert result.verified
    assert result.objectives == {"cost": COST, "profit": PROFIT}
    assert result.measures == fridges.TOTALS
    assert (result.bound, result.gap) == (581.625, 0.1)


@pytest.mark.parametrize("table", sorted(fridges.decisions().keys() - {"sites"}))
def test_each_table_of_decisions_has_just_the_rows_that_are_not_zero(network, plan, table):
    rows, expected = described(network, plan).tables[table], fridges.decisions()[table]
    assert len(rows) == len(expected)
    assert all(any(row.items() <= other.items() for other in rows) for row in expected)


def test_every_row_has_its_tables_columns_in_order_and_is_strict_json(network, plan):
    result = described(network, plan, bound=-np.inf, gap=np.inf)
    plans, filled = [result], set()
    for paper in (bottles, pumps):
        other = load_network(paper.study())
        plans.append(describe_plan(other, fridges.plan_of(other, paper.decisions()), objectives=other.objectives))
    for each in plans:
        assert tuple(each.tables) == tuple(TABLE_COLUMNS)
        assert all(tuple(row) == each.columns(name) for name, rows in each.tables.items() for row in rows)
        filled |= {name for name, rows in each.tables.items() if rows}
    assert filled == TABLE_COLUMNS.keys() - EXPLAINING_TABLES | {"utilisation"}
    assert json.loads(json.dumps(result.to_dict(), allow_nan=False))["gap"] is None


def test_sites_are_listed_open_or_not_with_the_volume_that_leaves(network, plan):
    sites = described(network, plan).tables["sites"]
    assert [row["throughput"] for row in sites] == [20, 44, 0, 0, 0, 3, 20, 46, 0, 4]
    assert row_of(sites, "Spare", "1") == {
        "site": "Spare",
        "period": "1",
        "open": False,
        "options": {},
        "throughput": 0,
    }


def test_shortages_limits_and_the_breakdown_follow_from_the_decisions(network, plan):
    tables = described(network, plan).tables
    assert [(row["site"], row["quantity"]) for row in tables["shortages"]] == [("Kiosk", 2)]
    standings = [(row["period"], row["value"], row["min"], row["max"], row["beyond"]) for row in tables["limits"]]
    assert standings == [("1", 21, None, 22, 0), ("2", 25.5, None, 22, 3.5)]
    assert {row["kind"]: row["amount"] for row in tables["breakdown"] if row["measure"] == "cost"} == fridges.COSTS


def test_a_solvers_noise_does_not_reach_the_tables(network, plan):
    noisy = replace(plan, shipped=plan.shipped + 1e-13, stock=plan.stock - 3e-7, bought=plan.bought * (1 + 1e-15))
    assert described(network, noisy) == described(network, plan)


def test_a_tiny_quantity_that_matters_is_kept():
    study = {
        "sites": [{"site": "Lab"}],
        "processes": [{"process": "grow", "site": "Lab", "cost": 1e10}],
        "recipes": [{"process": "grow", "item": "cell", "output": 1e11}],
        "demand": [{"site": "Lab", "item": "cell", "quantity": 10}],
    }
    network = load_network(study)
    idle = fridges.plan_of(network, {})
    plan = replace(idle, open=~idle.open, activity=np.array([1e-10]), delivered=np.array([10.0]))
    assert described(network, plan).tables["processes"][0]["quantity"] == 1e-10


@pytest.mark.parametrize("factor", [2, np.nan])
def test_a_plan_that_breaks_a_rule_is_never_described(network, plan, factor):
    with pytest.raises(UnsoundPlan, match="Plant"):
        described(network, replace(plan, bought=plan.bought * factor))


@pytest.mark.parametrize(
    "claims",
    [
        {"claimed": [COST - 0.01]},
        {"claimed": [COST + 0.01]},
        {"claimed": [np.nan]},
        {"claimed": [COST, PROFIT + 1]},
        {"bound": COST + 0.01},
        {"bound": COST / 2, "gap": 0.01},
        {"names": ["profit"], "bound": PROFIT - 0.01},
    ],
)
def test_a_plan_that_belies_the_solvers_figures_is_never_described(network, plan, claims):
    with pytest.raises(UnsoundPlan):
        described(network, plan, **claims)


def test_a_bound_a_hair_beyond_the_plan_is_the_plans_value(network, plan):
    result = described(network, plan, bound=COST + 1e-5, gap=1.5e-8)
    assert (result.bound, result.gap) == (COST, 0)
