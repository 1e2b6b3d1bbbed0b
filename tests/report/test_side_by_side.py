import pytest

from loopwright import baseline, rank, solve
from loopwright.examples.catalog import example_tables
from loopwright.report.side_by_side import Side, side_by_side
from loopwright.results.appraisal import Appraisal
from loopwright.results.result import PlanResult, Result, ResultObjective


def side(cost, bound=None, unit="EUR", kind="solve", **tables):
    plan = PlanResult({"cost": cost}, {"cost": cost}, bound, tables=tables)
    objectives = (ResultObjective("cost", "min"),)
    return Side(Result("feasible", objectives=objectives, plans=(plan,), units={"cost": unit}, kind=kind))


def lines(first, second, title):
    (section,) = (each for each in side_by_side(first, second).sections if each.title == title)
    return {line.label: (line.first, line.second, line.change) for line in section.lines}


@pytest.mark.parametrize(
    ("second", "words"),
    [
        (side(950, 950), "€50 lower in cost. That is within the gaps"),
        (side(1200, None), "€200 higher in cost. It is not proved that the best plans differ"),
        (side(800, 700), "€200 lower in cost. With the gaps, the best plans differ by between €100 and €300."),
        (side(90_000, 90_000), "€89,000 higher in cost. That is more than the gaps can account for."),
        (side(1000, 1000), "B's plan is the same in cost."),
        (side(1200, kind="front"), "does not aim to be the best in one"),
        (side(1200, 1200, "USD"), "differ in their first objective, or in its unit"),
    ],
)
def test_a_difference_is_a_finding_only_as_far_as_the_bounds_prove_it(second, words):
    assert words in side_by_side(side(1000, 900), second).finding


def test_amounts_in_different_units_are_not_subtracted():
    assert lines(side(1000), side(1200, unit="USD"), "Totals")["cost"] == ("1,000 EUR", "1,200 USD", "")


def test_only_the_sites_that_differ_are_listed_with_their_periods_and_options():
    def sites(**states):
        return [
            {"site": site, "period": period, "open": state is not None, "options": {"size": state} if state else {}}
            for site, each in states.items()
            for period, state in zip(("2028", "2029"), each, strict=True)
        ]

    first = side(1, sites=sites(Old=("", None), Same=("", "")))
    second = side(1, sites=sites(Old=("", ""), Same=("", ""), New=(None, "large")))
    assert lines(first, second, "Sites that differ") == {
        "Old": ("open; from 2029 closed", "open", ""),
        "New": ("–", "closed; from 2029 open (large)", ""),
    }


def test_service_is_weighed_by_the_chances_of_the_scenarios():
    uncertain = side(
        1,
        scenarios=[{"scenario": "calm", "probability": 0.9}, {"scenario": "rush", "probability": 0.1}],
        deliveries=[{"scenario": "calm", "quantity": 100}, {"scenario": "rush", "quantity": 100}],
        shortages=[{"scenario": "rush", "quantity": 250}],
    )
    assert lines(uncertain, side(1), "Service")["Demand met"][0] == "80.0% of 125 units"


def test_answers_of_any_two_kinds_stand_side_by_side():

    ranking = rank(example_tables("providers"))
    assert len(lines(Side(ranking), side(1), "Providers")) == 10
    for other in (Side(Result("infeasible")), Side(Appraisal("stress", "cancelled"))):
        both = side_by_side(side(1000), other)
        assert both.finding == ""
        assert all(both.verdicts)
        assert lines(side(1000), other, "Totals")["cost"] == ("1,000 EUR", "–", "")


def test_a_penalty_that_is_avoided_is_no_saving_in_cash(cases):
    study = cases / "advice/penalty-saving"
    today, best = Side(baseline(study)), Side(solve(study))
    totals = lines(today, best, "Totals")
    assert (totals["cost"][:2], totals["Penalties, which are not cash"][:2]) == (("100", "200"), ("100,000", "0"))
    assert side_by_side(today, best).finding == (
        "In cash, B's plan is 100 higher in cost. With penalties, it is 99,900 lower in cost. "
        "That is more than the gaps can account for."
    )
