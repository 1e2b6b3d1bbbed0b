"""What the page says a plan does, and when. Each study is small enough that its best plan is plain."""

from dataclasses import replace

import pytest

import loopwright
from loopwright.report.narrative.decision import history_words
from loopwright.report.narrative.echelons import find_echelons
from loopwright.report.narrative.timeline import outset_of, timeline_of
from loopwright.report.narrative.wording import question
from loopwright.report.page.timeline import timeline_rows
from loopwright.workflows.setup.load import load_network
from tests.report import rollout, small_loop
from tests.report.reading import advice_of
from tests.workflows.investment import table, upgrade


def told(study, **options):
    """The sentences, and each site's row of the timeline in words."""
    result, network = loopwright.solve(study, threads=1, **options), load_network(study)
    timeline = timeline_of(result.plans[0], outset_of(result, network))
    return advice_of(result, network), {each.site: history_words(each, timeline.periods) for each in timeline.sites}


def moving(changes="once"):
    """Old serves West, whose demand ends with 2027. East's starts in 2029, and needs New's large size."""
    return {
        "settings": table("name value", ("design_changes", changes)),
        "periods": table("period", ("2027",), ("2028",), ("2029",)),
        "sites": table(
            "site status fixed_cost",
            *(
                ("Old", "existing", 10),
                ("New", None, 10),
                ("Spare", None, 99),
                ("West", None, None),
                ("East", None, None),
            ),
        ),
        "options": table("site option capacity fixed_cost", ("New", "small", 2, 1), ("New", "large", 9, 2)),
        "supply": table("site cost", ("Old", 1), ("New", 1), ("Spare", 1)),
        "lanes": table("from to", ("Old", "West"), ("New", "East"), ("Spare", "East")),
        "demand": table("site period quantity", ("West", "2027", 5), ("East", "2029", 5)),
    }


def test_sites_open_and_close_with_their_periods_and_options():
    sentences, rows = told(moving())
    assert sentences[:2] == ["Open New (large) in 2029.", "Close Old in 2028."]
    assert rows == {"Old": "closes in 2028", "New": "opens (large) in 2029"}


def test_a_design_that_cannot_change_opens_in_the_first_period_and_keeps_what_is_there():
    sentences, rows = told(moving("none"))
    assert sentences[:2] == ["Open New (large) in 2027.", "Keep Old."]
    assert rows["Old"] == "stays open"


def test_a_site_that_closes_and_opens_again_is_told_both_times():
    study = moving("any") | {"demand": table("site period quantity", ("West", "2027", 5), ("West", "2029", 5))}
    sentences, rows = told(study)
    assert sentences[:2] == ["Open Old in 2029.", "Close Old in 2028."]
    assert rows == {"Old": "closes in 2028; opens in 2029"}


@pytest.mark.parametrize("baseline", [None, "today"])
def test_an_upgrade_is_dated_with_or_without_a_baseline(baseline):
    sentences, rows = told(upgrade(), baseline=baseline)
    assert sentences[:2] == ["Change Works from small to large in 2028.", "Keep Works."]
    assert rows == {"Works": "stays open; changes from small to large in 2028"}


def test_an_earlier_design_is_compared_with_and_is_not_where_the_plan_starts():
    study = moving()
    study["sites"][2]["fixed_cost"] = 1
    sentences, _ = told(moving(), baseline=loopwright.solve(study, threads=1))
    assert sentences[:2] == ["Open New (large) in 2029.", "Close Old in 2028."]
    assert sentences[3].startswith("Unlike the earlier design, it has New; it does without Spare.")


def test_machines_are_added_as_demand_grows():
    """A press makes 40 cans, and one is there."""
    study = {
        "settings": table("name value", ("design_changes", "grow")),
        "sites": table("site status", ("Works", "open")),
        "recipes": table("process item output", ("press", "can", 1)),
        "processes": table("process site machine hours", ("press", "Works", "press", 1)),
        "machines": table("site machine hours initial fixed_cost", ("Works", "press", 40, 1, 7)),
        "demand": table(
            "site item period quantity",
            *(("Works", "can", str(2027 + at), units) for at, units in enumerate([40, 100, 150])),
        ),
    }
    sentences, rows = told(study)
    assert sentences[0] == "Add 2 × press at Works in 2028; 1 × press at Works in 2029."
    assert rows == {"Works": "stays open; adds 3 × press (2 in 2028, 1 in 2029)"}


def test_many_sites_are_summed_up_openly_and_the_timeline_names_them_all():
    """Of 30 depots, every third is there and has no demand, so 20 open and 10 close."""
    study = rollout.study(30, 1)
    result, network = loopwright.solve(study, threads=1), load_network(study)
    opening, closing, *_ = advice_of(result, network)
    assert opening.startswith("Open 20 sites: ")
    assert opening.endswith(" and 17 more. The timeline names them all.")
    assert closing.startswith("Close 10 sites: ")
    timeline = timeline_rows(timeline_of(result.plans[0], outset_of(result, network)), find_echelons(network))
    assert [(row["words"], len(row["sites"])) for row in timeline["rows"]] == [
        ("opens (small)", 10),
        (f"opens ({rollout.LARGE})", 10),
        ("closes", 10),
    ]


def test_a_fill_rate_that_is_nearly_whole_does_not_read_as_whole():
    plan = replace(small_loop.plan(), objectives={"fill_rate": 0.9998})
    assert "comes to 99.9% in fill_rate" in advice_of(small_loop.result(plans=(plan,)), small_loop.network())[1]


def test_the_question_names_the_objective():
    assert question(small_loop.result()) == "Which plan has the lowest cost?"
