"""A run that begins from an earlier result."""

import json
import threading
import time

import pytest

import loopwright
from loopwright.cli.run import run
from loopwright.evolver.settings import Evolution
from loopwright.execution.serialization import digest, from_bytes, to_bytes, unit_key
from loopwright.execution.units import Solve, UnitContext
from loopwright.orchestrator.identity import identity
from loopwright.orchestrator.local import carry_out_here
from loopwright.orchestrator.orders import make_order
from loopwright.solver.task import Progress, Task
from loopwright.workflows.pareto.evolutionary import Evolve
from loopwright.workflows.setup.load import load_network
from loopwright.workflows.setup.starts import starts_from
from tests.workflows.studies import four_sources, saved


def only(*sources):
    """Of `four_sources`, where (cost, co2) are: Coal (11, 90), Gas (21, 30), Peat (31, 80) and Wind (61, 10)."""
    study = four_sources()
    return study | {
        table: [row for row in study[table] if row["site"] in (*sources, "Town")] for table in ("sites", "supply")
    }


@pytest.fixture(scope="module")
def peat():
    return loopwright.solve(only("Peat"), threads=1)


@pytest.fixture(scope="module")
def front():
    return loopwright.front(four_sources(), points="all", threads=1)


def values_told(study, **options):
    """The value of each plan that a solve finds, and its result."""
    told = []
    order = make_order("solve", study, threads=1, **options)
    result = carry_out_here(order, time.monotonic(), on_progress=told.append).result
    return list(dict.fromkeys(each.value for each in told if isinstance(each, Progress) and each.value)), result


def wins_of_starts(result):
    return sum(row["wins"] for row in result.search if row["method"] == "starts")


@pytest.mark.parametrize("solver", ["auto", "highs"])
def test_a_solve_begins_at_the_earlier_plan_and_ends_at_the_optimum(peat, solver):
    values, result = values_told(four_sources(), start=peat, solver=solver)
    assert (values[0], values[-1], wins_of_starts(result)) == (31, 11, 1)
    assert (result.status, result.plans[0].bound, result.warnings) == ("optimal", 11, ())


@pytest.mark.parametrize("solver", ["scip", "cp-sat"])
def test_the_other_solvers_try_a_start_too(peat, solver):
    result = loopwright.solve(four_sources(), start=peat.to_dict(), solver=solver, threads=1)
    assert (result.plans[0].objectives["cost"], wins_of_starts(result)) == (11, 1)


def test_the_earlier_design_serves_more_demand_and_a_new_customer(peat):
    study = four_sources()
    study["sites"].insert(0, {"site": "Village", "single_source": "yes"})
    study["lanes"].append({"from": "sources", "to": "Village"})
    study["demand"] = [{"site": "Village", "quantity": 5}, {"site": "Town", "quantity": 15}]
    values, _ = values_told(study, start=peat)
    assert (values[0], values[-1]) == (1 + 20 * 3, 1 + 20 * 1)


def test_a_start_that_has_lost_a_site_is_repaired():
    earlier = loopwright.solve(four_sources(), threads=1)
    result = loopwright.solve(only("Gas", "Peat", "Wind"), start=earlier, threads=1)
    assert (result.plans[0].objectives["cost"], wins_of_starts(result), result.warnings) == (21, 1, ())


def test_a_start_does_not_hide_that_there_is_no_plan(peat):
    study = four_sources()
    study["supply"] = [row | {"capacity": 1} for row in study["supply"]]
    assert loopwright.solve(study, start=peat, threads=1).status == "infeasible"


@pytest.mark.parametrize(("objective", "best"), [("cost", 11), ("co2", 10)])
def test_of_a_front_the_best_plan_on_the_objective_is_tried_first(front, objective, best):
    values, result = values_told(four_sources(), start=front, objective=objective)
    assert (values, wins_of_starts(result)) == ([best], 1)


@pytest.mark.parametrize("method", ["auto", "epsilon"])
def test_a_front_begins_from_an_earlier_one_and_is_the_same(front, method):
    result = loopwright.front(four_sources(), method=method, start=front, threads=1)
    assert [tuple(plan.objectives.values()) for plan in result.plans] == [(11, 90), (21, 30), (61, 10)]
    assert wins_of_starts(result) >= wins_of_starts(loopwright.front(four_sources(), method=method, threads=1)) + 2


def test_a_compromise_begins_from_an_earlier_front_and_is_the_same(front):
    cold, warm = (loopwright.compromise(four_sources(), start=start, threads=1) for start in (None, front))
    assert warm.plans[0].objectives == cold.plans[0].objectives == {"cost": 21, "co2": 30}
    assert wins_of_starts(warm) == wins_of_starts(cold) + 3  # At both ends, and between them.


def test_the_first_population_has_the_earlier_plan(monkeypatch):
    subsidised = four_sources()
    subsidised["supply"][2]["cost"] = 0
    peat = loopwright.solve(subsidised, threads=1)
    units, perform = [], Evolve.perform
    monkeypatch.setattr(Evolve, "perform", lambda unit, context: units.append(unit) or perform(unit, context))
    loopwright.front(four_sources(), method="nsga2", generations=1, islands=1, start=peat, threads=1)
    founding = perform(from_bytes(to_bytes(units[0])), UnitContext(time.monotonic() + 60, threading.Event()))
    # No direction would lead to Peat, which Gas beats.
    assert [31, 80] in [each.losses.round().tolist() for each in founding.population]


@pytest.mark.parametrize("function", [loopwright.solve, loopwright.compromise, loopwright.front])
def test_a_start_without_a_plan_or_of_another_study_gives_one_warning(function, cases):
    other = loopwright.solve(cases / "two-plants", threads=1)
    for start, why in ((loopwright.Result("infeasible"), "it has no plan"), (other, "next to none of its sites")):
        result = function(four_sources(), start=start, threads=1)
        assert result.status == "optimal"
        assert [each.startswith(f"The start is not used: {why}") for each in result.warnings] == [True]


def test_a_nightly_run_starts_from_the_folder_that_it_writes_to(tmp_path):
    study, out = tmp_path / "study.json", tmp_path / "out"
    line = ["solve", str(study), "--out", str(out), "--threads", "1"]
    saved(only("Peat"), study)
    assert run(line, time.monotonic()) == 0
    saved(four_sources(), study)
    for start in (out / "result.json", out):
        assert run([*line, "--start", str(start), "--journal", str(tmp_path / "journal")], time.monotonic()) == 0
        result = loopwright.Result.from_dict(json.loads((out / "result.json").read_text()))
        assert (result.plans[0].objectives["cost"], wins_of_starts(result)) == (11, 1)


@pytest.mark.parametrize(
    ("content", "message"),
    [(None, "cannot be read"), ("site,open", "not valid JSON"), ('{"sites": []}', "not a Loopwright result")],
)
def test_a_start_that_is_no_result_is_bad_input(tmp_path, capsys, content, message):
    if content is not None:
        (tmp_path / "start.json").write_text(content)
    study = saved(four_sources(), tmp_path / "study.json")
    assert run(["solve", str(study), "--start", str(tmp_path / "start.json"), "--out", str(tmp_path / "out")], 0.0) == 2
    assert message in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


def test_a_start_names_a_journal_but_not_a_solve_in_it(peat):
    assert digest(identity(make_order("solve", "s", start=peat))) != digest(identity(make_order("solve", "s")))
    network = load_network(four_sources())
    hints = starts_from(peat, network, network.objectives).hints
    cold, warm = (Solve(network, Task(network.objectives, 1.0, hints=each)) for each in ((), hints))
    assert unit_key(cold) == unit_key(from_bytes(to_bytes(warm)))
    assert b"hints" not in to_bytes(cold)
    assert b"founders" not in to_bytes(Evolve(network, network.objectives, Evolution(), (), None, 0, (0,), True))
