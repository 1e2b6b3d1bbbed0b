import json

import numpy as np
import pytest

from benchmarks.fronts import targets
from benchmarks.fronts.__main__ import main
from benchmarks.fronts.epsilon_loop import epsilon_loop
from benchmarks.fronts.model import Model
from benchmarks.fronts.priorities import Encoding
from benchmarks.fronts.pymoo_search import pymoo_search
from benchmarks.fronts.runs import Bench, Run
from benchmarks.fronts.scores import dominated_by, extreme_gaps, front_of, hypervolume_share
from loopwright.workflows.setup.load import load_network

PLANTS = {"coal": (10, 90), "gas": (40, 60), "wind": (70, 10), "oil": (80, 95)}
FRONT = {(20, 90), (50, 60), (80, 10)}
"""One plant is enough, and ten units cost 1 each. Oil is dominated, and no weighted sum would choose gas."""


def study(capacity=10, **tables):
    plants = [
        {"site": name, "group": "plants", "capacity": capacity, "fixed_cost": cost, "fixed_co2": co2}
        for name, (cost, co2) in PLANTS.items()
    ]
    return {
        "sites": [*plants, {"site": "town"}],
        "supply": [{"site": "plants"}],
        "lanes": [{"from": "plants", "to": "town", "cost": 1}],
        "demand": [{"site": "town", "quantity": 10}],
        "objectives": [{"objective": "cost"}, {"objective": "co2"}],
        **tables,
    }


def points(losses):
    return {tuple(np.round(plan, 4)) for plan in front_of([Run("any", list(losses), 0, 0)])}


def evolved(tables):
    found = []
    # No thread count: HiGHS refuses to change it once another test has solved in this process.
    pymoo_search(Model.of(load_network(tables)), 60, 0, found.append, generations=3)
    return found


@pytest.fixture
def study_file(tmp_path):
    path = tmp_path / "study.json"
    path.write_text(json.dumps(study()))
    return path


def test_pymoo_finds_the_front_worked_out_by_hand():
    assert points(evolved(study())) == FRONT


def test_pymoo_repairs_every_design_that_is_too_small():
    found = evolved(study(capacity=4))
    assert len(found) == 3 * 40
    assert points(found) == {(130, 160)}


def test_pymoo_keeps_single_sourcing_where_splitting_would_be_cheaper():
    tables = study(capacity=5)
    tables["sites"][3]["capacity"] = 10
    tables["sites"][4]["single_source"] = "yes"
    assert points(evolved(tables)) == {(90, 95)}


def test_the_epsilon_loop_finds_the_front_worked_out_by_hand():
    found = []
    epsilon_loop(Model.of(load_network(study())), 60, 0, found.append, grids=2)
    assert points(found) == FRONT


def test_every_genome_opens_as_many_sites_as_the_limits_ask():
    limits = [{"limit": "two or three", "what": "open_sites", "site": "plants", "min": 2, "max": 3}]
    model = Model.of(load_network(study(limits=limits)))
    encoding = Encoding(model)
    genomes = np.random.default_rng(0).random((50, encoding.length))
    assert {encoding.bounds(genome, 0)[0][model.columns.open[:4, 0]].sum() for genome in genomes} == {2, 3}


def test_a_plan_that_ships_from_a_barely_open_site_does_not_count():
    model = Model.of(load_network(study(capacity=1e8)))
    columns, plan = model.columns, np.zeros(len(model.milp.cost))
    plan[[columns.bought[0], columns.shipped[0], columns.delivered[0]]] = 10
    plan[columns.open[[0, 4], 0]] = 1
    assert model.checked_losses(plan) == pytest.approx([20, 90])
    plan[columns.open[0, 0]] = 1e-7
    assert model.checked_losses(plan) is None


def test_scores_match_a_hand_calculation():
    standard = np.array([[100.0, -10], [150, -15], [200, -20]])
    whole = 0.5 * 0.1 + 0.5 * 0.6 + 0.1 * 1.1
    assert hypervolume_share(standard[1:2], standard) == pytest.approx(0.6 * 0.6 / whole)
    assert extreme_gaps(standard[1:2], standard) == pytest.approx([0.5, 0.25])
    assert hypervolume_share(front_of([]), standard) == 0


def test_a_kept_run_is_used_until_it_is_asked_for_again_or_the_study_changes(study_file, tmp_path, capsys):
    first = Bench(tmp_path, 1, 8e9).run(study_file, "plants", "solve", 30)
    assert points(first.losses) == {(20, 90), (80, 10)}
    assert Bench(tmp_path, 1, 8e9).run(study_file, "plants", "solve", 30) == first
    assert capsys.readouterr().err.count("Running") == 1
    assert Bench(tmp_path, 1, 1, again=["solve"]).run(study_file, "plants", "solve", 30).failure
    Bench(tmp_path, 1, 8e9).run(study_file, "plants", "epsilon-loop", 0.1)
    assert len(Bench(tmp_path, 1, 8e9).kept_runs(study_file, "plants")) == 1
    study_file.write_text(json.dumps(study(capacity=4)))
    assert Bench(tmp_path, 1, 8e9).kept_runs(study_file, "plants") == []


def test_the_front_command_is_read_as_losses(study_file, tmp_path):
    run = Bench(tmp_path, 1, 8e9).run(study_file, "plants", "epsilon", 30)
    assert (run.failure, points(run.losses)) == (None, FRONT)


def test_a_run_that_outgrows_its_memory_fails_and_is_not_kept(study_file, tmp_path):
    bench = Bench(tmp_path, 1, 1e6)
    assert bench.run(study_file, "plants", "pymoo", 30).failure == "killed for its memory"
    assert bench.kept_runs(study_file, "plants") == []


def test_a_study_without_its_data_is_skipped_by_name(monkeypatch, capsys):
    monkeypatch.delenv("LOOPWRIGHT_DATA", raising=False)
    assert main(["--only", "H10-2000"]) == 2
    assert "H10-2000" in capsys.readouterr().err


def test_dominance_is_measured_in_shares_of_the_range():
    front = np.array([[0.0, 100], [6, 60], [10, 0]])
    assert dominated_by(front, np.array([5.0, 40])) == pytest.approx(np.array([[0.1, 0.2]]))
    assert len(dominated_by(front, front[1])) == 0


def test_a_complete_front_is_reported_with_its_proof(study_file, tmp_path):
    ((_, count, proved, *_),) = targets.completeness(Bench(tmp_path, 1, 8e9), study_file, "plants", 30)
    assert (count, proved) == ("3", "yes")


@pytest.mark.long
def test_solves_at_prices_and_caps_give_plans_of_the_front_at_their_own_cost(study_file, tmp_path):
    rows = targets.dominance(Bench(tmp_path, 1, 8e9), study_file, "plants", 30)
    assert {(int(cost), int(co2)) for _, _, cost, co2, *_ in rows} == FRONT
    assert [row[4:] for row in rows] == [("0", "0.00%", "0.00%")] * 10


@pytest.mark.long
def test_ends_and_generations_are_read_from_real_runs(study_file, tmp_path):
    bench = Bench(tmp_path, 1, 8e9, standard_seconds=30)
    rows = targets.ends(bench, study_file, "plants", 30)
    assert [row[1:] for row in rows] == [("cost", "20.00", "20.00", "0.00%"), ("co2", "10.00", "10.00", "0.00%")]
    assert bench.run(study_file, "plants", "nsga2", 15).generations > 0
