from benchmarks.cases import EXAMPLE_CASES, Case, with_fewer_customers, with_scenarios
from loopwright.study.read import read_study
from loopwright.tables.write import write_tables
from tests.solver.loops import closed_loop


def test_the_eight_published_networks_are_cases_at_their_largest_size():
    assert [case.size for case in EXAMPLE_CASES] == ["largest"] * 8


def test_a_case_is_written_at_its_own_size(tmp_path):
    small, large = (read_study(Case("tsao", None, size=size).study_file(tmp_path)) for size in ("small", "largest"))
    assert len(small.sites.members) < len(large.sites.members) == 150


def test_scenarios_and_fewer_customers_make_valid_studies(tmp_path):
    write_tables(closed_loop(0, customers=5), path := tmp_path / "loop.json")
    assert len(read_study(with_scenarios(path, 3)).scenarios.members) == 3
    assert len(read_study(with_fewer_customers(path, 2)).sites.groups["shops"]) == 2
