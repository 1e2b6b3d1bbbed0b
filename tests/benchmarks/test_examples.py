from benchmarks.cases import EXAMPLE_CASES, Case
from benchmarks.comparison import Comparison, examples_table
from benchmarks.runs import Loading, Run
from benchmarks.trace import Point
from loopwright.study.read import read_study


def test_the_eight_published_networks_are_cases_at_their_largest_size():
    assert [case.size for case in EXAMPLE_CASES] == ["largest"] * 8


def test_a_case_is_written_at_its_own_size(tmp_path):
    small, large = (read_study(Case("tsao", None, size=size).study_file(tmp_path)) for size in ("small", "largest"))
    assert len(small.sites.members) < len(large.sites.members) == 150


def test_the_baseline_is_shown_as_it_stood_at_the_same_time_limit():
    auto = Run("auto", (Point(59, 100, 99),), 1)
    baseline = Run("textbook, highs", (Point(40, 120, 90), Point(70, 100, 100)), 1)
    table = examples_table([Comparison("tsao", None, 60, Loading(3600, 1, 1), auto, (baseline,))])
    assert table.splitlines()[-1] == "| tsao | 3,600 | 59.0 | 100 | 1.00% | 60 | 120 | 25.00% |"
