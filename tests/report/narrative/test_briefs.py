"""An appraisal or a ranking says first what was found, and no more than is known."""

import csv
import threading
from dataclasses import replace
from itertools import count

import pytest

import loopwright
from loopwright.examples.rows import table
from loopwright.execution.pool import Pool
from loopwright.execution.serialization import from_bytes, to_bytes
from loopwright.report.files import write_answer
from loopwright.report.narrative.amounts import without_exact_figures
from loopwright.report.narrative.appraisals import brief_of
from loopwright.report.narrative.rankings import ranking_brief
from loopwright.report.page.html import render_page
from loopwright.report.terminal.text import answer_text
from loopwright.results.appraisal import METRICS, Appraisal
from loopwright.results.ranking import Ranking
from loopwright.rpc.conversions.answers import answer_from_message, answer_to_message
from loopwright.solver.task import Outcome
from loopwright.workflows.experiments.compare import compare_study, pairwise_tests, ranked_means
from loopwright.workflows.options import CompareOptions, Request, StressOptions
from loopwright.workflows.uncertainty.recourse import SampleOutcome
from loopwright.workflows.uncertainty.stress import stress_study
from loopwright.workflows.uncertainty.value import value_study
from tests.cli.test_comparing import three_plants
from tests.ranker.test_ranking import tables
from tests.workflows.contexts import context_on
from tests.workflows.uncertainty.studies import boom_or_slump, vague_town


class Hindered(Pool):
    """Gives for each answer, numbered from 0, what `cut` makes of it. None is no answer."""

    def __init__(self, cut):
        super().__init__(1)
        self.cut, self.numbers = cut, count()

    def run(self, units, *args):
        answers = ((at, self.cut(next(self.numbers), answer)) for at, answer in super().run(units, *args))
        return ((at, answer) for at, answer in answers if answer is not None)


def answer(appraisal):
    return [without_exact_figures(sentence) for sentence in brief_of(appraisal).answer]


def lines(found):
    return [" ".join(line.split()) for line in answer_text(found).splitlines()]


def crosses_the_wire(found):
    return answer_from_message(answer_to_message(found)) == found


def town(capacity=100, demand=70, **more):
    """Only a cost is uncertain, so every sample falls short alike, or none does."""
    return {
        "periods": table("period", ("2028",), ("2029",)),
        "sites": [{"site": "Plant", "capacity": capacity}, {"site": "Town"}],
        "supply": [{"site": "Plant", "item": "salt", "cost": [1, 2, 3], "co2": 2}],
        "lanes": table("from to item", ("Plant", "Town", "salt")),
        "demand": table("site item period quantity", ("Town", "salt", "2028", 40), ("Town", "salt", "2029", demand)),
        **more,
    }


def stressed(study, draws=2):
    return loopwright.stress(study, loopwright.solve(town(), threads=1), draws=draws, threads=1)


def hindered_stress(study, cut, draws):
    options = StressOptions(result=loopwright.solve(town(), threads=1), draws=draws)
    with Hindered(cut) as runner:
        return stress_study(study, Request(), options, context_on(runner))


def test_a_design_that_holds_is_said_never_to_fall_short():
    found = stressed(town(), 3)
    assert answer(found)[0] == "The design never falls short in 3 samples."
    assert {(row["status"], row["gap"], row["falls_short"]) for row in found.tables["futures"]} == {
        ("optimal", 0, False)
    }
    # Wilson's upper end for none of n is z² / (n + z²).
    assert (found.figures["falls_short_low"], found.figures["falls_short_high"]) == pytest.approx((0, 0.5615), abs=1e-4)


LEFT_BEHIND = {
    "returns": [{"site": "Town", "item": "sacks", "period": "2028", "quantity": 12}],
    "outlets": [{"site": "Plant", "item": "sacks", "capacity": 5}],
    "lanes": table("from to item", ("Plant", "Town", "salt"), ("Town", "Plant", "sacks")),
}
CAP = {"measures": table("measure unit", ("co2", "kg")), "limits": [{"limit": "cap", "what": "co2", "max": 200}]}


@pytest.mark.parametrize(
    ("study", "where"),
    [
        (town(capacity=50), "Town lacks up to 20 units of salt in 2029"),
        (town(**LEFT_BEHIND), "Town has returns of up to 7 units of sacks left uncollected in 2028"),
        # 110 units emit 220 kg.
        (town(**CAP | {"limits": [CAP["limits"][0] | {"penalty": 1}]}), 'the limit "cap" is missed by up to 20 kg'),
        (
            town(**CAP | {"limits": [{"limit": "use", "what": "co2", "min": 250}]}),
            'the limit "use" is missed by up to 30 kg',
        ),
    ],
)
def test_a_stress_test_says_first_how_often_the_design_falls_short_and_where(study, where):
    found = stressed(study)
    assert lines(found)[0].endswith(f"s). The design falls short in 2 of 2 samples (100%): {where} (2 samples).")
    assert crosses_the_wire(found)


def test_returns_that_may_be_left_at_a_price_are_no_shortfall():
    found = stressed(town(**LEFT_BEHIND | {"returns": [LEFT_BEHIND["returns"][0] | {"uncollected_cost": 9}]}))
    assert answer(found)[0] == "The design never falls short in 2 samples."
    assert "up to 7 units of returns are left where the study allows it" in answer(found)[-1]


def test_samples_that_were_not_settled_are_not_known_and_are_all_accounted_for(tmp_path):
    def cut(number, sample):
        unproved = replace(sample, verdict="planned", proved=False, gap=0.25)
        return from_bytes(to_bytes([sample, unproved, SampleOutcome("unsolved", None), None, None][number]))

    found = hindered_stress(town(capacity=50), cut, 5)
    assert answer(found)[0].startswith(
        "The design falls short in 1 of 1 settled sample (100%, with the other 4 not known)"
    )
    assert [(row["status"], row["gap"], row["falls_short"]) for row in found.tables["futures"]] == [
        ("optimal", 0, True),
        ("feasible", 0.25, None),
    ]
    assert [found.figures[f"draws_{name}"] for name in ("asked", "short", "unknown")] == [5, 1, 4]
    # Of three that were tried, from one to all fall short.
    assert (found.figures["falls_short_low"], found.figures["falls_short_high"]) == pytest.approx((0.0615, 1), abs=1e-4)
    tally = ["Falls short 1", "Not known: short, in a plan not proved best 1", "Not known: no plan was found in time 1"]
    assert {*tally, "Not known: the run ended first 2", "In all 5"} <= set(lines(found))
    write_answer(found, None, tmp_path)
    rows = csv.DictReader((tmp_path / "stress-unsolved.csv").read_text().splitlines())
    assert [(row["draw"], row["status"]) for row in rows] == [
        ("3", "no_solution"),
        ("4", "cancelled"),
        ("5", "cancelled"),
    ]
    assert crosses_the_wire(found)


def test_a_stress_test_that_settled_nothing_claims_nothing():
    found = hindered_stress(town(), lambda *_: SampleOutcome("unsolved", None), 2)
    assert (found.status, answer(found)) == ("no_solution", ["The answer is not known."])
    assert "The answer is not known." in render_page(found)


def test_long_lists_of_places_say_that_they_are_cut_short():
    shops = [f"Shop {number}" for number in range(25)]
    study = town()
    study["sites"] += [{"site": shop, "group": "shops"} for shop in shops]
    study["demand"] += [
        {"site": shop, "item": "salt", "period": "2028", "quantity": 1 + number, "shortage_cost": 1}
        for number, shop in enumerate(shops)
    ]
    found = loopwright.stress(study, loopwright.solve(study, threads=1), draws=1, threads=1)
    assert answer(found)[0].endswith("Shop 22 lacks up to 23 units of salt in 2028 (1 sample); and 22 more places.")
    assert "These are the first 20 of 25." in lines(found)


def test_a_stress_test_of_the_first_release_is_still_told():
    found = stressed(town(capacity=50))
    columns = ("draw", "scenario", "outcome", "demand_met", "fill_rate", "short", "uncollected", "cost", "value")
    samples = [{column: row[column] for column in columns} for row in found.tables["futures"]]
    figures = {name: value for name, value in found.figures.items() if not name.startswith(("draws_", "falls_"))}
    old = Appraisal(
        "stress", "optimal", figures=figures, tables={"futures": samples, "shortages": found.tables["shortages"]}
    )
    for stored in (old, answer_from_message(answer_to_message(old))):
        assert "2 of 2 samples (100%): </strong>Town lacks up to 20 units of salt (2 samples)." in render_page(stored)


def valued(study, /, **cuts):
    """The solves of `boom_or_slump` are: mean, kept, slump, boom and study. A cut is a bound, or None for no plan."""
    order = ("mean", "kept", "slump", "boom", "study")

    def cut(number, outcome):
        if order[number] not in cuts:
            return outcome
        if (bound := cuts[order[number]]) is None:
            return Outcome("no_solution", "time_limit")
        return replace(
            outcome, status="feasible", stop_reason="time_limit", bound=bound, gap=1 - bound / outcome.values[0]
        )

    with Hindered(cut) as runner:
        return value_study(study, Request(), None, context_on(runner))


def proved(appraisal):
    return {row["figure"]: row["proved"] for row in appraisal.tables["worth"]}


def test_value_states_what_is_proved_in_its_unit_and_names_the_sites():
    found = valued(boom_or_slump() | {"measures": table("measure unit", ("cost", "million EUR"))})
    assert answer(found) == [
        "Planning for the scenarios, and not for their mean values, gains €12.5 million.",
        "Knowing the scenario beforehand would be worth €75 million.",
        "Unlike the design for mean values, that for the uncertainty opens Large, and does without Small.",
    ]
    assert proved(found) == {"vss": True, "evpi": True}
    assert crosses_the_wire(found)


def test_a_difference_within_the_gaps_is_no_finding():
    # The kept design costs from 230 to 252.5, the study from 200 to 240, and foresight 165.
    found = valued(boom_or_slump(), kept=230, study=200)
    assert answer(found) == [
        "It is not proved that planning for the scenarios gains anything: the difference lies within the gaps. "
        "It is at most 52.5.",
        "Knowing the scenario beforehand would be worth between 35 and 75.",
    ]
    assert proved(found) == {"vss": False, "evpi": True}
    gaps = {row["case"]: row["gap"] for row in found.tables["cases"]}
    assert gaps == pytest.approx(
        {"study": 40 / 240, "mean_value": 0, "mean_value_design": 22.5 / 252.5, "wait_and_see": 0}
    )


def test_a_design_for_means_that_is_not_proved_best_proves_nothing_of_them():
    found = valued(boom_or_slump(), mean=100)
    assert answer(found)[0].startswith("It is not known what planning for the scenarios gains")
    assert proved(found) == {"vss": False, "evpi": True}


def test_a_scenario_that_timed_out_is_not_known():
    found = valued(boom_or_slump(), boom=None)
    assert answer(found)[1].startswith("It is not known what knowing the scenario beforehand is worth")
    assert {"boom 0.25 - - not known -", "Of the 2 scenarios alone, 1 is not known."} <= set(lines(found))
    assert "no plan" not in answer_text(found).casefold()


def test_bolder_numbers_than_the_likeliest_are_a_saving():
    # At alpha 0 demand is 30 and not 40, at 1 a unit.
    assert (
        "likely values, makes the outlook better by 10."
        in answer(loopwright.value(vague_town(), alpha=0, threads=1))[0]
    )


def comparison(**volumes):
    runs = {
        name: [
            dict.fromkeys(METRICS, 1) | {"method": name, "seed": 0, "status": "feasible", "hypervolume": v} for v in own
        ]
        for name, own in volumes.items()
    }
    every = [row for own in runs.values() for row in own]
    found = {"methods": ranked_means(runs), "tests": list(pairwise_tests(runs)), "runs": every}
    return Appraisal("compare", "feasible", figures={"runs": len(every)}, tables=found)


@pytest.mark.parametrize(
    ("volumes", "decision"),
    [
        (
            {"a": (0.49, 0.5, 0.51), "b": (0.89, 0.9, 0.91)},
            "b finds a better front than a, by more than chance (p < 0.001).",
        ),
        ({"a": (0.5, 0.9), "b": (0.6, 0.9)}, "No method is shown to be best: these runs do not tell b apart from a."),
        ({"a": (0.5,), "b": (0.9,)}, "It is not known which method is best"),
    ],
)
def test_a_method_is_called_better_only_beyond_chance(volumes, decision):
    assert answer(comparison(**volumes))[0].startswith(decision)


def test_a_method_that_was_never_run_is_not_known_and_a_run_has_its_gap():
    stop = threading.Event()
    with Pool(1) as pool:
        context = context_on(pool, stop=stop, tell=lambda step: step.startswith("run 2 ") and stop.set())
        found = compare_study(three_plants(), Request(), CompareOptions(methods=("epsilon", "nrga"), seeds=1), context)
    assert answer(found)[0] == "Only epsilon was run, so nothing is compared."
    assert "nrga had no run, so it is not known how it compares." in found.warnings
    assert "Only 1 of the 2 runs were made, and nothing is known of the others." in lines(found)
    assert [(row["status"], row["gap"]) for row in found.tables["runs"]] == [("optimal", pytest.approx(0, abs=0.01))]
    assert crosses_the_wire(found)


@pytest.mark.parametrize(
    ("figures", "tuned", "decision"),
    [
        ({"p": 0.01}, 0.9, "Use --population 6: on fresh seeds they beat the defaults (p = 0.010)."),
        (
            {"p": 0.01},
            0.7,
            "Keep the default settings, as no others are shown to be better: on fresh seeds the defaults",
        ),
        (
            {"p": 0.3},
            0.9,
            "Keep the default settings, as no others are shown to be better: on fresh seeds the difference",
        ),
        ({"p": None}, 0.9, "Keep the default settings, as no others are shown to be better: it takes two"),
        ({}, 0.9, "Keep the default settings: they are the best levels"),
    ],
)
def test_tuned_settings_are_advised_only_if_fresh_seeds_bear_them_out(figures, tuned, decision):
    found = {
        "effects": [{"parameter": "population", "level": 6, "best": True}],
        "confirmation": table("settings hypervolume", ("tuned", tuned), ("default", 0.8)),
        "runs": [],
    }
    assert answer(Appraisal("tune", "feasible", figures={"runs": 0, **figures}, tables=found))[0].startswith(decision)


def test_places_from_the_heuristic_have_no_gap_and_a_proved_count_has_none_left():
    study = {
        "sites": table("site x y", ("A", 0, 0), ("B", 10, 0)),
        "demand": table("site quantity", ("A", 2), ("B", 1)),
    }
    placed, covered = loopwright.greenfield(study, sites=1), loopwright.greenfield(study, within=1)
    assert answer(placed)[0] == "1 site for 2 customers: near A."
    assert "not proved to be the closest" in answer_text(placed)
    assert [(each.status, each.figures["gap"]) for each in (placed, covered)] == [("feasible", None), ("optimal", 0)]


@pytest.mark.parametrize(("method", "first", "other"), [("fis", "P2", "P1"), ("ahp-topsis", "P1", "P2")])
def test_a_ranking_says_at_its_top_when_the_second_method_picks_another_winner(method, first, other, tmp_path):
    # P2 is better on average. Only AHP-TOPSIS heeds that c0, on which P1 leads, matters nine times as much.
    comparisons = [{"from": "c0", "to": "c1", "importance": 9}]
    ranking = loopwright.rank(tables([[0.9, 0.1], [0.5, 0.9]], comparisons=comparisons), method=method, out=tmp_path)
    sentence = f"picks another winner: it puts {other} first, and {first} in place 2."
    assert lines(ranking)[1].endswith(sentence)
    above_the_tables = (tmp_path / "report.html").read_text(encoding="utf-8").partition("<table")[0]
    assert sentence in above_the_tables
    assert f"{first} ranks first, but the second method differs</h1>" in above_the_tables
    assert ranking.to_dict()["same_winner"] is False
    assert "same_winner,false" in (tmp_path / "summary.csv").read_text().casefold()
    assert crosses_the_wire(ranking)
    assert loopwright.rank(tables([[0.9, 0.9], [0.5, 0.5]]), method=method).same_winner is True


@pytest.mark.parametrize(
    ("ours", "theirs", "words"),
    [
        ((1, 1, 3), (2, 1, 3), "breaks the tie: it puts only B first."),
        ((1, 2, 3), (1, 3, 1), "puts C level with A."),
        ((1, 1, 3), (3, 1, 1), "picks another winner: it puts B and C first, and A in place 3."),
        ((1, 1, 3), (1, 1, 3), "also puts A and B first."),
    ],
)
def test_ties_for_first_place_are_told_apart(ours, theirs, words):
    def rows(ranks):
        return [
            {"provider": name, "rank": rank, "tied": ranks.count(rank) > 1, "score": 1 / rank}
            for name, rank in zip("ABC", ranks, strict=True)
        ]

    found = {"ranking": rows(ours), "second_opinion": rows(theirs), "sensitivity": [], "swaps": []}
    brief = ranking_brief(Ranking("fis", tables=found))
    assert (brief.certainty[0] if ours == theirs else brief.answer[1]).endswith(words)
