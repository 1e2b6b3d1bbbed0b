from dataclasses import replace

import openpyxl

from loopwright.report.files import write_answer
from loopwright.report.narrative.echelons import return_items
from loopwright.report.page.choices import chart_data
from loopwright.report.page.recommendation import recommendation
from loopwright.report.terminal.text import answer_text
from loopwright.results.appraisal import Appraisal
from loopwright.results.result import Result
from loopwright.workflows.setup.load import load_network
from tests.report import comparisons, many_plans, small_loop
from tests.report.reading import advice_of
from tests.report.test_files import read_csv


def lines_of(result, network=None):
    return [" ".join(line.split()) for line in answer_text(result, network).splitlines()]


def test_the_recommendation_says_what_to_do_and_what_it_saves():
    assert advice_of(comparisons.against_today(), comparisons.network()) == [
        "Open Lyon.",
        "Close Lille.",
        "The plan comes to €1,730 in cost. It meets 100% of demand and collects 100% of returns.",
        "Against today, cost falls by €400 (18.78%).",
        "It is proved that no plan does better on cost.",
    ]


def test_the_terminal_gives_savings_changes_and_broken_rules():
    lines = lines_of(comparisons.against_today(), comparisons.network())
    assert {"cost falls by 400 EUR (18.78%), from 2,130 EUR", "open 1: Lyon", "close 1: Lille"} <= set(lines)
    assert lines[-1] == comparisons.BREACH["message"]


def test_a_baseline_that_cannot_be_costed_claims_no_savings():
    sentences = recommendation(comparisons.against_today(held=None, measures={}), comparisons.network())
    assert "No flows can meet the study with today's sites, so there is no cost to compare with." in sentences


def test_todays_network_is_not_called_optimal_or_recommended():
    result = replace(comparisons.against_today(), kind="baseline")
    assert lines_of(result)[0].startswith("Today's network")
    assert not any(sentence.startswith(("Open", "It is proved")) for sentence in recommendation(result, None))


def test_a_baseline_without_a_plan_blames_todays_network_and_not_the_study():
    result = Result("infeasible", kind="baseline", causes=(comparisons.SHORT,))
    assert lines_of(result)[0] == "Today's network cannot meet the study."


def test_causes_take_the_place_of_general_advice():
    assert lines_of(Result("infeasible", causes=(comparisons.SHORT,))) == [
        "No plan is possible.",
        "",
        "Nothing can reach Paris.",
    ]


def test_the_terminal_sets_whatifs_side_by_side():
    assert {
        "Lyon shuts 2,130 +400 75.0% 0% optimal opens Lille; closes Lyon",
        "strike: Nothing can reach Paris.",
        "demand.quantity 10% -123 no plan",
    } <= set(lines_of(comparisons.whatifs()))


def test_comparisons_are_written_as_text_and_go_when_the_next_result_has_none(tmp_path):
    write_answer(comparisons.whatifs("=1+1"), None, tmp_path)
    last = read_csv(tmp_path / "comparison.csv")[-1]
    assert (last["name"], last["plan"], last["cost change"], last["opened"]) == ("'=1+1", "2", "400", "Lille")
    assert read_csv(tmp_path / "tornado.csv")[0]["base"] == "1730"
    cell = openpyxl.load_workbook(tmp_path / "result.xlsx")["moved_flows"]["A2"]
    assert (cell.value, cell.data_type) == ("=1+1", "s")

    write_answer(comparisons.against_today(), comparisons.network(), tmp_path)
    changes = [(row["site"], row["change"]) for row in read_csv(tmp_path / "site_changes.csv")]
    assert changes == [("Lyon", "open"), ("Lille", "close")]
    assert read_csv(tmp_path / "savings.csv")[0]["saving"] == "400"

    write_answer(small_loop.result(), None, tmp_path)
    gone = {"comparison", "moved_flows", "tornado", "site_changes", "breaches", "savings"}
    assert not gone & {path.stem for path in tmp_path.iterdir()}


def test_a_sweep_of_factors_is_plotted_by_number():
    result = many_plans.sweep([({"demand.quantity": "x1.2"}, (12, 1)), ({"demand.quantity": "x0.8"}, (8, 1))])
    assert [case["numbers"] for case in chart_data(result)["cases"]] == [[1.2], [0.8]]
    assert "1 x1.2 12 optimal Lyon" in lines_of(result)


def test_what_is_made_only_of_returns_is_a_return_item():
    study = small_loop.study()
    study["processes"] = [{"process": "strip", "site": "Metz"}]
    study["recipes"] = [
        {"process": "strip", "item": "used fridge", "input": 1},
        {"process": "strip", "item": "scrap", "output": 0.5},
        {"process": "strip", "item": "fridge", "output": 0.5},
    ]
    assert set(return_items(load_network(study))) == {"used fridge", "scrap"}


def test_proposed_sites_can_be_pasted_into_a_study(tmp_path):
    site = {"site": "new 1", "group": "plants", "latitude": 47.0, "longitude": 4.0, "near": "Paris"}
    site |= {"demand": 100.0, "customers": 2, "mean_km": 160.0, "most_km": 250.0}
    catchments = [
        {"customer": "Paris", "site": "new 1", "demand": 60.0, "km": 100.0},
        {"customer": "Nice", "site": "new 1", "demand": 40.0, "km": 250.0},
    ]
    appraisal = Appraisal("greenfield", "feasible", tables={"sites": [site], "catchments": catchments})
    write_answer(appraisal, None, tmp_path, None)

    study = small_loop.study()
    study["sites"] += read_csv(tmp_path / "greenfield-sites.csv")
    assert "new 1" in load_network(study).sites.names
    assert read_csv(tmp_path / "greenfield-reach.csv")[0]["near"] == "Paris"
    assert "160.0 km from its site on average" in answer_text(appraisal)
