from dataclasses import replace
from xml.etree import ElementTree

from benchmarks.bench import Bench, Race
from benchmarks.cases import Case
from benchmarks.plot import plot
from benchmarks.runs import Run
from benchmarks.trace import Point, known_at


def run(method, *points):
    return Run(method, tuple(Point(*point) for point in points), 1)


def test_what_is_known_at_a_moment_is_the_last_point_before_it():
    trace = run("highs", (1, 120, 90), (5, 100, 95)).trace
    assert (known_at(trace, 0.5).value, known_at(trace, 4).gap, known_at(trace, 9).gap) == (None, 0.25, 0.05)


def test_the_rival_is_the_baseline_with_a_proof_and_its_time_is_that_of_the_proof():
    ours = run("auto", (1, 101_000), (4, 100_040), (9, 100_000))
    race = Race("x", 1, ours, (run("scip", (80, 100_000, 90_000)), run("highs", (80, 100_000, 99_999))), 300)
    assert (race.rival.method, race.rival_seconds, race.seconds_to_match) == ("highs", 80, 4)
    assert replace(race, baselines=(*race.baselines, run("scip", (60, 100_000, 100_000)))).rival_seconds == 60


def test_where_more_is_better_the_higher_plan_is_the_one_to_match():
    race = Race("x", -1, run("auto", (1, 50), (7, 95)), (run("highs", (9, 60, 200)), run("scip", (9, 90, 200))), 300)
    assert (race.rival.method, race.rival_seconds, race.seconds_to_match) == ("scip", 300, 7)
    assert Race("x", -1, run("auto", (1, 50)), race.baselines, 300).seconds_to_match is None


def test_any_plan_matches_a_baseline_that_has_none():
    assert Race("x", 1, run("auto", (1, None, 3), (2, 9, 3)), (run("highs"), run("scip")), 300).seconds_to_match == 2


def test_the_plot_has_a_line_for_each_method_and_a_key():
    race = Race("x", 1, run("auto", (1, 110), (3, 100)), (run("highs", (30, 101, 90)), run("scip")), 300)
    lines = [each.get("d") for each in ElementTree.fromstring(plot([race])).iter() if each.get("fill") == "none"]
    # 10% is a quarter of the way down four decades, and 3 s is 42 of 220 along a logarithmic axis to 300.
    assert (len(lines), lines[-1]) == (6, "M0 38H42V150")


def test_a_kept_run_is_used_again_unless_asked_otherwise(tmp_path):
    case = Case("starter", None)
    first = Bench(tmp_path, 1, full=False).auto(case, 30)
    assert first.proved
    assert Bench(tmp_path, 1, full=False).auto(case, 30) == first
    assert Bench(tmp_path, 1, full=False, again=True).auto(case, 30) != first
