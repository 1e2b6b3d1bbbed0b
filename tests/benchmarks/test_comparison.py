import pytest

from benchmarks.comparison import Comparison, ratios_table, runs_table
from benchmarks.runs import Loading, Run
from benchmarks.trace import Point, known_at

HIGHS = Run("highs", (Point(1, None, 50), Point(20, 200, 80), Point(80, 125, 90), Point(110, 100, 100)), 2_000_000)
SCIP = Run("scip", (Point(10, 160, 96),), 3_000_000)


def comparison(*baselines: Run) -> Comparison:
    return Comparison("study", 100, 30, Loading(9, 0.5, 1), Run("auto", (Point(29, 100, 90),), 1_000_000), baselines)


def test_a_trace_gives_only_what_was_known_at_the_time():
    assert known_at(HIGHS.trace, 0.5).bound is None
    assert known_at(HIGHS.trace, 5).gap is None
    assert known_at(HIGHS.trace, 30).gap == pytest.approx(0.6)


def test_auto_is_set_against_the_best_late_value_and_the_best_early_gap():
    assert ratios_table([comparison(HIGHS, SCIP)]).splitlines()[-1] == "| study | 0.8000 | 0.25 |"


def test_a_baseline_without_a_plan_gives_no_ratio():
    row = ratios_table([comparison(Run("scip", (), 0))]).splitlines()[-1]
    assert row == "| study | baseline has none | baseline has none |"


def test_a_baseline_is_shown_at_both_times_and_gains_nothing_by_overshooting():
    assert runs_table([comparison(HIGHS)]).splitlines()[3:] == [
        "| study | highs | 30 | 200 | 80 | 60.00% | 100.000% | 2 |",
        "| study | highs | 90 | 125 | 90 | 28.00% | 25.000% | 2 |",
    ]


def test_a_baseline_that_proves_its_plan_is_shown_once_with_the_time_it_took():
    proved = comparison(Run("highs", (Point(2.5, 100, 100),), 0))
    assert runs_table([proved]).splitlines()[3:] == ["| study | highs | 2.5 | 100 | 100 | 0.00% | 0.000% | 0 |"]
    assert "only the baseline proved" in ratios_table([proved])
