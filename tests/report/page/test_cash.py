from dataclasses import replace

import loopwright
from loopwright.report.narrative.amounts import without_exact_figures
from loopwright.report.narrative.money import payback_words
from loopwright.report.page.cash import cash_parts
from tests.report import small_loop
from tests.report.small_loop import row
from tests.workflows.investment import upgrade

YEARS = ("2027", "2028", "2029")


def test_the_gain_runs_up_to_its_payback_and_adds_up_to_the_net_present_value():
    """An upgrade costs 1,000 in 2028, gains 400 in that year and the next, and is worth 800 at the end."""
    study = upgrade()
    study["options"][1] |= {"opening_cost": 1000, "life": 10}
    result = loopwright.solve(study, baseline="today", threads=1)
    _, gain = cash_parts(result, result.plans[0], YEARS)["parts"]
    assert gain["rows"] == [
        ["2027", "0", "0", "0"],
        ["2028", "-600", "-600", "-545.45"],
        ["2029", "400", "-200", "330.58"],
        ["residual value", "800", "", "601.05"],
        ["total", "600", "", "386.18"],
    ]
    assert without_exact_figures(gain["summary"]) == "The net present value is 386. Payback is not within the horizon."

    earlier = replace(result, baseline={name: part for name, part in result.baseline.items() if name != "cash_flow"})
    assert [part["title"] for part in cash_parts(earlier, result.plans[0], YEARS)["parts"]] == ["Money paid out"]


def test_a_change_that_just_breaks_even_still_has_its_payback():
    """It is behind in 2028, and ahead in 2029."""
    study = upgrade()
    plan = loopwright.solve(study, baseline="today", threads=1).plans[0]
    even = replace(plan, investment=plan.investment | {"net_present_value": 0.0})
    assert payback_words(even) == "in 2029"
    assert payback_words(replace(even, investment=even.investment | {"payback_period": "2027"})) is None


def test_large_sums_are_listed_in_millions_and_penalties_are_no_cash():
    entries = [
        ("2027", "cost", "fixed", 250_400),
        ("2028", "revenue", "sales", 400_000),
        ("2028", "cost", "penalties", 9e4),
    ]
    rows = [
        row("cash_flow", period=period, measure=measure, kind=kind, amount=value, discounted=value)
        for period, measure, kind, value in entries
    ]
    result = small_loop.result(units={"cost": "kEUR"})
    (part,) = cash_parts(result, small_loop.plan(cash_flow=rows), YEARS[:2])["parts"]
    assert (part["unit"], part["headings"]) == ("€ million", ["received", "paid", "net, as paid"])
    assert list(map(without_exact_figures, part["rows"][-1])) == ["total", "400.0", "250.4", "149.6"]
