"""Sentences that could claim more than is so."""

import math

import pytest

import loopwright
from loopwright.report.narrative.amounts import amount_range, at_most, without_exact_figures
from loopwright.report.narrative.promises import promises_of
from loopwright.report.narrative.today import savings_sentence
from loopwright.report.page.distance import distance_bands
from loopwright.report.terminal.text import answer_text
from loopwright.workflows.setup.load import load_network


def study(**more):
    """Far lies 300 km from the shop and costs 10, and Near lies 50 km from it and costs 100."""
    return {
        "sites": [
            {"site": "Far", "fixed_cost": 10, "x": 300, "y": 0},
            {"site": "Near", "fixed_cost": 100, "x": 50, "y": 0, "status": "existing"},
            {"site": "Shop", "x": 0, "y": 0},
        ],
        "supply": [{"site": "Far", "cost": 1}, {"site": "Near", "cost": 1}],
        "lanes": [{"to": "Shop"}],
        "demand": [{"site": "Shop", "quantity": 10}],
    } | more


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (amount_range(10_860, math.inf, "EUR"), "at least €10,800"),
        (amount_range(948_513, 1_201_000, "EUR"), "between €948,000 and €1.21 million"),
        (amount_range(0.1 + 0.2, 0.7, None), "between 0.3 and 0.7"),
        (at_most(510_001, "t"), "at most 511 kt"),
    ],
)
def test_rounding_only_widens_a_proved_range(text, words):
    assert without_exact_figures(text) == words


def test_a_case_that_moves_a_promise_is_not_shown_with_the_distance_of_another():
    limits = [{"limit": "next day", "what": "flow", "to": "Shop", "within_km": 100, "share_of": "all", "min": 0.95}]
    whatifs = [{"whatif": "Relaxed", "table": "limits", "column": "within_km", "set": 400}]
    tables = study(limits=limits, whatifs=whatifs)
    network = load_network(tables)
    for result in (loopwright.whatif(tables), loopwright.sweep(tables, ["limits.within_km=100,400"])):
        (promise,) = promises_of(result, result.plans[1], network)
        assert (result.plans[1].objectives["cost"], promise.what) == (
            20,
            "flow within this case's distance, as a share",
        )
        assert not any(band["promises"] for band in distance_bands(result.plans[1], [promise], network)["bands"])


def test_revenue_is_in_the_unit_of_cost_and_the_change_in_profit_is_told():
    demand, measures = [{"site": "Shop", "quantity": 10, "revenue": 20}], [{"measure": "cost", "unit": "kEUR"}]
    result = loopwright.solve(study(demand=demand, measures=measures), baseline="today")
    words = without_exact_figures(savings_sentence(result, result.plans[0]))
    assert words.startswith("Against today, profit rises by €90,000 (100.00%); cost falls by €90,000")
    assert "200 kEUR" in answer_text(result)


def test_what_ifs_that_tie_are_neither_best_nor_worst():
    whatifs = [{"whatif": name, "table": "supply", "column": "cost", "set": 2} for name in ("Dear", "Costly")]
    text = answer_text(loopwright.whatif(study(whatifs=whatifs)))
    assert "With “Dear” and “Costly” alike, cost rises by 10" in text
    assert "worst" not in text


def test_the_widest_input_is_not_called_so_beside_one_that_leaves_no_plan():
    supply = [{"site": "Far", "cost": 1, "capacity": 10}]
    text = answer_text(
        loopwright.whatif(study(supply=supply, lanes=[{"from": "Far", "to": "Shop", "cost": 0}]), tornado=0.1)
    )
    assert "Leaving aside those that can leave no plan, the input that moves cost most" in text


def test_a_timetable_has_the_changes_of_the_first_period_too():
    tables = study(
        periods=[{"period": "2028"}, {"period": "2029"}],
        demand=[{"site": "Shop", "period": "2029", "quantity": 10}],
        settings=[{"name": "design_changes", "value": "once"}],
    )
    text = answer_text(loopwright.solve(tables), load_network(tables))
    assert "Timetable\n  Close Near in 2028.\n  Open Far in 2029.\n" in text
