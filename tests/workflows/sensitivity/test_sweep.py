import csv

import pytest

import loopwright
from loopwright.execution.pool import Pool
from loopwright.problems import InvalidInput
from loopwright.report.terminal.tradeoffs import sweep_text
from loopwright.workflows.options import Request, SweepOptions
from loopwright.workflows.sensitivity.cases import cases_of
from loopwright.workflows.sensitivity.sweep import sweep_study
from tests.workflows.contexts import context_on
from tests.workflows.studies import clean_or_cheap


def sweep(study, *vary, **more):
    return loopwright.sweep(study, list(vary), threads=1, **more)


def column(result, name):
    return [plan.objectives[name] for plan in result.plans]


def uncertain_demand():
    """Demand is 10 at alpha 0 and 20 at 1, and at most 16 units can be had, at 2 each."""
    return {
        "sites": [{"site": "Mill"}, {"site": "Town"}],
        "supply": [{"site": "Mill", "cost": 2, "capacity": 16}],
        "lanes": [{"to": "Town"}],
        "demand": [{"site": "Town", "quantity": [5, 15, 25]}],
    }


def test_ranges_include_their_end_and_lists_are_crossed():
    assert [case["alpha"] for case in cases_of(["alpha=0.1:0.9:0.2"])] == [0.1, 0.3, 0.5, 0.7, 0.9]
    assert [case["gamma"] for case in cases_of(["gamma=1:0:0.5,0.5,0.2"])] == [1, 0.5, 0, 0.2]
    crossed = cases_of(["method=th, SO", "weights=1/3,0.50/.5"])
    assert [tuple(case.values()) for case in crossed] == [
        (method, weights) for method in ("th", "so") for weights in ("1/3", "0.5/0.5")
    ]


def test_an_infeasible_case_is_a_row_and_each_plan_is_verified_under_its_own_alpha():
    result = sweep(uncertain_demand(), "alpha=1:0:0.25")
    assert [(case["status"], case["plan"]) for case in result.cases[1:3]] == [("infeasible", None), ("optimal", 0)]
    assert (column(result, "cost"), result.status, result.complete) == ([30, 25, 20], "optimal", True)
    assert loopwright.verify(uncertain_demand(), result) == []
    rows = [line.split() for line in sweep_text(result).splitlines()[3:]]
    assert rows[1:3] == [["2", "0.75", "no", "plan"], ["3", "0.5", "30", "0%", "optimal"]]


def test_a_sweep_without_any_plan_is_infeasible():
    assert sweep(uncertain_demand(), "alpha=0.9,1").status == "infeasible"


def test_a_carbon_price_replaces_the_study_s_own_and_moves_the_plan(tmp_path):
    """Gas costs 1 + 4p a unit and wind 3 + 2p, so wind wins above a price of 1."""
    study = clean_or_cheap() | {"measures": [{"measure": "co2", "price": 7, "unit": "t"}]}
    result = sweep(study, "price.CO2=0,0.5,2", out=tmp_path)
    assert (column(result, "cost"), column(result, "co2")) == ([10, 30, 70], [40, 40, 20])
    assert result.units["co2"] == "t"
    assert loopwright.verify(study, tmp_path) == []
    with (tmp_path / "cases.csv").open(encoding="utf-8-sig") as file:
        rows = [[float(row[name]) for name in ("price.CO2", "plan", "cost")] for row in csv.DictReader(file)]
    assert rows == [[0, 1, 10], [0.5, 2, 30], [2, 3, 70]]


def test_a_varied_weight_is_a_share_and_the_others_take_the_rest():
    result = sweep(clean_or_cheap(), "weight.co2=0,0.2,0.8,1", method="weighted")
    assert column(result, "co2") == [40, 40, 20, 20]
    assert result.cases[1]["compromise"]["weights"] == {"cost": 0.8, "co2": 0.2}
    assert "40 (0.0000)" in sweep_text(result)


def test_gamma_moves_a_compromise_from_the_weights_to_balance():
    result = sweep(clean_or_cheap(), "weights=4/1", "gamma=0,1")
    assert column(result, "cost") == pytest.approx([10, 20])


def test_cases_share_a_payoff_table_and_lend_each_other_their_plans():
    class Recording(Pool):
        def run(self, units, *rest):
            batches.append(units)
            return super().run(units, *rest)

    batches = []
    with Recording(1) as pool:
        sweep_study(
            clean_or_cheap(), Request(), SweepOptions(vary=["method=zimmermann,th", "gamma=0.1,0.2"]), context_on(pool)
        )
        assert list(map(len, batches)) == [2, 3]
        batches.clear()
        sweep_study(clean_or_cheap(), Request(), SweepOptions(vary=["price.co2=0:7:1"]), context_on(pool))
    assert list(map(len, batches)) == [2, 6]
    assert all(unit.task.starts for unit in batches[1])


@pytest.mark.parametrize(
    ("vary", "words"),
    [
        (["alpha"], "gives no values"),
        (["alfa=1"], 'Did you mean "alpha"'),
        (["alpha=0:2:1"], "from 0 to 1"),
        (["alpha=0:1"], "first:last:step"),
        (["alpha=0:1:0"], "never reaches"),
        (["alpha=0:1:1e-300"], "limit"),
        (["alpha=0:1:0.01", "gamma=0:1:0.01"], "10,201 cases"),
        (["alpha=nan"], "not a number"),
        (["alpha=0", "alpha=1"], "second time"),
        (["method=best"], "not a method"),
        (["price.co2=1e999999999"], "too large"),
        (["price.c02=1"], 'Did you mean "co2"'),
        (["weight.jobs=1"], "not one of the objectives"),
        (["weights=1/2/3"], "must be 2 numbers"),
        (["weights=1/-2"], "0 or more"),
    ],
)
def test_a_bad_variation_is_refused(vary, words):
    with pytest.raises(InvalidInput, match=words):
        sweep(clean_or_cheap(), *vary)


def test_varying_alpha_without_fuzzy_numbers_is_pointed_out():
    assert sweep(clean_or_cheap(), "alpha=0,1").warnings == (
        "The study has no fuzzy numbers, so alpha changes nothing.",
    )
    assert sweep(uncertain_demand(), "alpha=0,0.5").warnings == ()
