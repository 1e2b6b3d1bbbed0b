"""The small studies of tests/cases, whose answers can be worked out on paper, on every solver."""

import pytest

import loopwright

SOLVERS = ["auto", "highs", "scip", "cp-sat"]


@pytest.fixture(params=SOLVERS)
def solve(request, cases):
    return lambda name, **flags: loopwright.solve(cases / name, solver=request.param, time_limit=60, **flags)


@pytest.fixture
def best_plan(solve):
    def best_plan(name: str, **flags) -> loopwright.PlanResult:
        result = solve(name, **flags)
        assert result.status == "optimal"
        (plan,) = result.plans
        assert plan.verified
        return plan

    return best_plan


def open_periods(plan: loopwright.PlanResult, site: str) -> list[str]:
    return [row["period"] for row in plan.tables["sites"] if row["site"] == site and row["open"]]


def by_period(plan: loopwright.PlanResult, table: str) -> dict[str, float]:
    return {row["period"]: row["quantity"] for row in plan.tables[table] if row["quantity"]}


def test_one_plant_is_enough_for_two_shops(best_plan):
    plan = best_plan("two-plants")
    assert plan.objectives == pytest.approx({"cost": 1610})
    assert (open_periods(plan, "Lyon"), open_periods(plan, "Lille")) == (["1"], [])
    assert {row["to"]: row["quantity"] for row in plan.tables["flows"]} == pytest.approx({"Paris": 60, "Nice": 32.5})


def test_a_huge_capacity_does_not_let_a_closed_site_ship(best_plan):
    plan = best_plan("huge-capacity.json")
    assert plan.measures["cost"] == pytest.approx(450)
    assert (open_periods(plan, "Far"), open_periods(plan, "Near")) == (["1"], [])


def test_a_site_without_capacity_ships_any_amount_and_pays_to_open(best_plan):
    assert best_plan("no-capacity.json").measures["cost"] == pytest.approx(1_070_000)


def test_returns_due_after_the_horizon_fall_away(best_plan):
    plan = best_plan("late-returns.json")
    assert plan.measures["cost"] == pytest.approx(7950)
    assert by_period(plan, "returns") == pytest.approx({"3": 50})


def test_returns_do_not_meet_the_demand_of_their_own_customer(best_plan):
    assert best_plan("same-item-returned.json").measures["cost"] == pytest.approx(1250)


def test_transport_counts_great_circle_distance_times_weight(best_plan):
    measures = best_plan("one-degree.json").measures
    assert (measures["cost"], measures["co2"]) == pytest.approx((1111.95, 111.195), rel=1e-5)


def test_returns_wait_in_stock_but_not_for_ever(best_plan):
    plan = best_plan("stock-until-cheap.json")
    assert plan.measures["cost"] == pytest.approx(775)
    assert by_period(plan, "outlets") == pytest.approx({"1": 50, "3": 50})


def test_a_site_stays_open_while_it_holds_stock(best_plan):
    plan = best_plan("closed-holds-nothing.json")
    assert plan.measures["cost"] == pytest.approx(310)
    assert open_periods(plan, "Depot") == ["1", "2", "3"]


def test_names_that_look_like_numbers_stay_apart(best_plan):
    plan = best_plan("odd-names")
    assert plan.measures["cost"] == pytest.approx(205)
    assert {row["site"] for row in plan.tables["sites"]} >= {"NA", "001", "1", "1E5"}


def test_files_saved_in_germany_read_as_they_were_meant(best_plan):
    assert best_plan("saved-in-germany").measures["cost"] == pytest.approx(3350.5)


@pytest.mark.parametrize("name", ["too-little-capacity.json", "no-way-there.json"])
def test_demand_that_cannot_be_met_makes_a_study_infeasible(solve, name):
    result = solve(name)
    assert (result.status, result.plans) == ("infeasible", ())


@pytest.mark.parametrize(
    ("objective", "payoff"),
    [
        ("cost", (3_075_000, 62_460, 33_000)),
        ("co2", (3_855_000, 45_180, 37_000)),
        ("imports", (3_225_000, 55_260, 23_000)),
    ],
)
def test_later_objectives_break_ties_as_in_the_payoff_table_of_mavrotas(best_plan, objective, payoff):
    measures = best_plan("energy.json", objective=objective).measures
    assert (measures["cost"], measures["co2"], measures["imports"]) == pytest.approx(payoff, rel=1e-5)


def test_three_mistakes_are_reported_at_once(cases):
    with pytest.raises(loopwright.InvalidInput) as raised:
        loopwright.solve(cases / "three-mistakes")
    errors = [str(problem) for problem in raised.value.problems if problem.severity == "error"]
    assert len(errors) == 3
    for mistake in ("fixed_cots", "116.4", "Tianjn"):
        assert any(mistake in error for error in errors)
