"""Plans against today: cash apart from penalties, broken limits, net present value and payback."""

from pathlib import Path

import pytest

import loopwright
from loopwright.report.sheets.answers import answer_sheets
from loopwright.report.terminal.text import answer_text
from loopwright.rpc.conversions.answers import result_from_message, result_to_message
from loopwright.workflows.setup.load import load_network
from tests.report.reading import advice_of
from tests.workflows.investment import everything, table, upgrade
from tests.workflows.shops import costs

CASES = Path(__file__).parents[2] / "cases" / "advice"


def said(result, study):
    """In the terminal, without its alignment, and on the page."""
    network = load_network(study)
    return " ".join(answer_text(result, network).split()), " ".join(advice_of(result, network))


def test_a_larger_option_is_a_change():
    assert costs(loopwright.solve(CASES / "free-upgrade", baseline="today")) == [600]


def test_penalties_stand_apart_from_savings():
    result = loopwright.solve(CASES / "penalty-saving", baseline="today")
    savings = {row["kind"]: row["saving"] for row in result.plans[0].tables["savings"] if row["measure"] == "cost"}
    assert (savings[None], savings["penalties"]) == (-100, 100_000)
    assert result.plans[0].investment["net_present_value"] == -100
    for text in said(result, CASES / "penalty-saving"):
        assert "cost rises by 100 (100.00%)" in text
        assert "fall from 100,000 to 0" in text


def test_today_is_costed_although_it_breaks_a_cap():
    result = loopwright.baseline(CASES / "today-breaks-a-cap")
    (breach,) = result.baseline["breaches"]
    assert (costs(result), breach["limit"], breach["amount"]) == ([100], "cap", 100)
    terminal, page = said(result, CASES / "today-breaks-a-cap")
    assert 'The limit "cap" is broken: co2 comes to 100, and its max is 0.' in terminal
    assert "penalt" not in terminal + page
    assert "afresh" not in terminal


def two_plants(**tables):
    return {
        "sites": table("site status", ("Dirty", "open"), ("Clean", "open"), ("Shop", None)),
        "supply": table("site cost co2", ("Dirty", 1, 2), ("Clean", 3, 1)),
        "lanes": table("from to", ("Dirty", "Shop"), ("Clean", "Shop")),
        "demand": table("site quantity", ("Shop", 100)),
        **tables,
    }


def test_today_keeps_the_limits_that_it_can():
    result = loopwright.baseline(two_plants(limits=table("limit what max", ("cap", "co2", 150), ("few", "flow", 10))))
    assert (costs(result), [breach["limit"] for breach in result.baseline["breaches"]]) == ([200], ["few"])


@pytest.mark.parametrize("order", [1, -1])
def test_limits_that_conflict_are_all_left_out_whatever_their_order(order):
    limits = table("limit what max", ("cap", "co2", 150), ("budget", "cost", 120))[::order]
    result = loopwright.baseline(two_plants(limits=limits))
    assert (costs(result), [breach["limit"] for breach in result.baseline["breaches"]]) == ([100], ["cap"])


def test_today_builds_up_stock_for_a_limit_only_if_that_keeps_them_all():
    limits = table("limit what period max", ("late", "supplied", "2028", 40), ("few", "flow", None, 10))
    study = two_plants(periods=table("period", ("2027",), ("2028",)), stock=table("site cost", ("Dirty", 5)))
    assert costs(loopwright.baseline({**study, "limits": limits[:1]})) == [200 + 60 * 5]
    result = loopwright.baseline({**study, "limits": limits})
    assert (costs(result), [breach["limit"] for breach in result.baseline["breaches"]]) == ([200], ["late", "few"])


def test_a_broken_share_is_told_once_at_its_worst():
    study = two_plants(
        supply=table("site cost capacity", ("Dirty", 3, None), ("Clean", 1, 20)),
        demand=table("site period quantity", ("Shop", "2027", 100), ("Shop", "2028", 200)),
        limits=table("limit what site period share_of min", ("clean", "supplied", "Clean", "each", "all", "30%")),
    )
    terminal, _ = said(loopwright.baseline(study), study)
    assert terminal.count("is broken") == 1
    assert "in 2028: the share is 10.0%, and its min is 30%. That is the worst of 2 times." in terminal


def test_today_does_not_upgrade_an_option_that_the_study_leaves_open():
    study = {
        "settings": table("name value", ("design_changes", "grow")),
        "sites": table("site status", ("Works", "existing"), ("Shop", None)),
        "options": table("site option capacity fixed_cost", ("Works", "small", 10, 10), ("Works", "large", 20, 40)),
        "supply": table("site cost", ("Works", 0)),
        "lanes": table("from to", ("Works", "Shop")),
        "demand": table("site period quantity", ("Shop", "2027", 10), ("Shop", "2028", 20)),
    }
    assert (costs(loopwright.baseline(study)), costs(loopwright.solve(study))) == ([80], [50])


def test_a_site_that_opens_later_is_given_its_year():
    result = loopwright.solve(CASES / "opens-in-2029")
    assert all("Open New in 2029." in text for text in said(result, CASES / "opens-in-2029"))


def test_a_setting_can_be_swept_by_its_bare_name():
    study = two_plants(periods=table("period", ("2027",), ("2028",)))
    assert costs(loopwright.sweep(study, vary=["discount_rate=0,0.25"])) == [200, 180]


def test_a_quota_may_be_a_share_of_the_returns_that_fall_due():
    limits = table("limit what share_of min", ("due", "returned", None, None), ("quota", "collected", "due", "60%"))
    study = {
        "items": table("item", ("new",), ("old",)),
        "sites": table("site", ("Works",), ("Shop",)),
        "supply": table("site item cost", ("Works", "new", 1)),
        "lanes": table("from to item", ("Works", "Shop", "new"), ("Shop", "Works", "old")),
        "demand": table("site item quantity", ("Shop", "new", 100)),
        "returns": table("site item of rate uncollected_cost", ("Shop", "old", "new", 0.3, 0)),
        "outlets": table("site item cost", ("Works", "old", 5)),
        "limits": limits,
    }
    result = loopwright.solve(study)
    assert costs(result) == [100 + 18 * 5]
    assert [(row["value"], row["share"]) for row in result.plans[0].tables["limits"]] == [(30, None), (18, 0.6)]
    assert loopwright.verify({**study, "limits": [limits[0], {**limits[1], "min": "70%"}]}, result)
    (problem,) = loopwright.check({**study, "limits": [{**limits[0], "to": "Works"}, limits[1]]})
    assert "returned cannot be filtered by to" in str(problem)


def test_todays_flows_stay_although_they_break_a_limit():
    today = table("from to quantity", ("Dirty", "Shop", 100))
    result = loopwright.baseline(two_plants(limits=table("limit what max", ("cap", "co2", 150)), baseline=today))
    assert (costs(result), result.baseline["held"], result.baseline["breaches"][0]["amount"]) == ([100], "flows", 50)


def test_an_upgrade_pays_back_in_its_second_year():
    """It costs 600 in 2028, and gains 400 in that year and the next."""
    result = loopwright.solve(upgrade(), baseline="today")
    case = result.plans[0].investment
    assert (case["net_present_value"], case["payback_period"]) == (pytest.approx(-200 / 1.1 + 400 / 1.21), "2029")
    terminal, page = said(result, upgrade())
    for words in ("net present value 148.76", "payback in 2029", "change Works from small to large in 2028"):
        assert words in terminal
    for words in ("value of 149, and pays back in 2029", "Works from small to large in 2028"):
        assert words in page
    assert all("at 10% a year" in text for text in (terminal, page))
    sheets = answer_sheets(result, load_network(upgrade()))
    assert {"kind": "investment", "name": "payback_period", "value": "2029", "unit": None} in sheets["summary"]
    assert [row["period"] for row in sheets["site_changes"] if row["change"] == "option"] == ["2028"]


def test_residual_value_counts_but_pays_nothing_back():
    study = upgrade()
    study["options"][1] |= {"opening_cost": 1000, "life": 10}
    case = loopwright.solve(study, baseline="today").plans[0].investment
    worth = -600 / 1.1 + 400 / 1.21 + 800 / 1.331
    assert (case["net_present_value"], case["payback_period"]) == (pytest.approx(worth), None)


@pytest.mark.parametrize(("short", "cost", "bought"), [(9, 40 + 60 * 9, False), (None, 100 + 2 * 7, True)])
def test_today_has_its_machines_and_buys_more_only_if_it_must(short, cost, bought):
    study = {
        "sites": table("site status", ("Works", "open")),
        "recipes": table("process item output", ("press", "can", 1)),
        "processes": table("process site cost machine hours", ("press", "Works", 1, "press", 1)),
        "machines": table("site machine hours initial opening_cost", ("Works", "press", 40, 1, 7)),
        "demand": table("site item quantity shortage_cost", ("Works", "can", 100, short)),
    }
    result = loopwright.baseline(study)
    assert (costs(result), bool(result.baseline["breaches"]), bool(result.warnings)) == ([cost], bought, bought)


def test_an_option_that_differs_from_an_earlier_designs_is_named():
    dear = upgrade()
    dear["options"][1]["opening_cost"] = 10_000
    result = loopwright.solve(upgrade(), baseline=loopwright.solve(dear))
    assert "change Works from small to large in 2028" in said(result, upgrade())[0]
    assert result_from_message(result_to_message(result)).baseline == result.baseline
    assert loopwright.Result.from_dict(result.to_dict()).baseline == result.baseline


def test_a_what_if_keeps_penalties_apart():
    limits = [{"limit": "cap", "what": "co2", "max": 100, "penalty": 1000}]
    result = loopwright.whatif(two_plants(limits=limits), outages=True)
    (row,) = (row for row in result.comparison if row["name"] == "Without Clean")
    assert row["changes"]["cost"] == -200
    terminal, page = said(result, two_plants(limits=limits))
    assert "Without Clean 100 -200" in terminal
    assert "100,000 +100,000" in terminal
    assert "cost falls by 200 (66.67%), and penalties rise from 0 to 100,000" in page


def test_shares_and_what_is_owed_are_shown():
    result = loopwright.solve(everything())
    terminal, page = said(result, everything())
    assert "collection 25.0% (at least 25%)" in terminal
    assert "Still owed: 100 units" in terminal
    assert "100 units are still owed" in page
