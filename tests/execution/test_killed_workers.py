"""Workflows whose worker processes are killed, as the system does to one that takes too much memory."""

import json
import os
import signal
import threading
import time
from dataclasses import dataclass

import psutil
import pytest

import loopwright
from loopwright.cli.run import run
from loopwright.execution import pool, units
from loopwright.execution.process import WorkerProcess
from loopwright.execution.units import Solve
from loopwright.solver.task import Task
from loopwright.workflows.pareto import evolutionary
from loopwright.workflows.pareto.evolutionary import Evolve
from loopwright.workflows.setup.load import load_network, read_result
from tests.workflows.studies import TWO_PLANTS, four_sources, saved

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs SIGKILL")
FRONT = [(11, 90), (21, 30), (61, 10)]


@pytest.fixture
def kill_on(monkeypatch):
    """Has every unit go to a worker, and kills that worker at work if the unit is `doomed`. Returns those units."""
    monkeypatch.setattr(units, "is_small", lambda _: False)
    monkeypatch.setattr(pool, "is_small", lambda _: False)
    monkeypatch.setattr(evolutionary, "is_small", lambda _: False)

    def kill_on(doomed):
        killed = []

        class Watched(WorkerProcess):
            def submit(self, unit, deadline):
                if doomed(unit, len(killed)):
                    killed.append(unit)
                    os.kill(self._process.pid, signal.SIGKILL)
                super().submit(unit, deadline)

        monkeypatch.setattr(pool, "WorkerProcess", Watched)
        return killed

    return kill_on


def points(result):
    return [(plan.objectives["cost"], plan.objectives["co2"]) for plan in result.plans]


def warns_of_a_loss(result):
    return sum("given up" in warning and "killed" in warning for warning in result.warnings) == 1


@pytest.mark.parametrize("journal", [False, True])
def test_a_front_is_whole_although_two_workers_are_killed(kill_on, journal, tmp_path):
    killed = kill_on(lambda unit, kills: kills < 2 and bool(unit.task.aim.rows))
    study, flags = saved(four_sources(), tmp_path / "s.json"), ["--journal", tmp_path / "j"] * journal
    line = ["front", study, "--method", "epsilon", "--points", "all", "--threads", 2, "--out", tmp_path / "o", *flags]
    assert run(list(map(str, line)), time.monotonic()) == 0
    result = read_result(tmp_path / "o" / "result.json")
    assert (len(killed), result.status, points(result), result.warnings) == (2, "optimal", FRONT, ())


def test_a_front_whose_inner_solves_are_given_up_keeps_its_ends_and_claims_no_more(kill_on):
    kill_on(lambda unit, _: bool(unit.task.aim.rows))
    result = loopwright.front(four_sources(), method="epsilon", points="all", threads=2)
    assert (result.status, result.complete, result.stop_reason) == ("feasible", False, "solver_limit")
    assert points(result) == [FRONT[0], FRONT[2]]
    assert warns_of_a_loss(result)


def test_the_evolver_goes_on_without_an_island(kill_on):
    kill_on(lambda unit, _: isinstance(unit, Evolve) and unit.seed[-1] == 0)
    result = loopwright.front(four_sources(), method="nsga2", generations=10, islands=2, population=8, threads=2)
    assert (result.status, points(result)) == ("feasible", FRONT)
    assert len(result.warnings) == 1
    assert warns_of_a_loss(result)


def test_a_case_that_is_given_up_is_not_infeasible_and_the_others_are_solved(kill_on):
    killed = kill_on(lambda unit, _: 3.0 in unit.network.prices)
    result = loopwright.sweep(four_sources(), {"price.co2": [0, 3, 5]}, threads=2)
    assert [case["status"] for case in result.cases] == ["optimal", "no_solution", "optimal"]
    assert [plan.objectives["cost"] for plan in result.plans] == [11, 61 + 5 * 10]
    assert (len(killed), result.status, result.complete) == (3, "feasible", False)
    assert warns_of_a_loss(result)
    assert result.warnings[0].startswith("Case 2: ")


def test_a_next_best_design_that_is_given_up_is_no_proof_that_there_is_none(kill_on):
    kill_on(lambda unit, _: not unit.task.starts and bool(unit.network.limits))
    result = loopwright.whatif(four_sources(), outages=True, next_best=1, threads=2)
    assert (result.status, [plan.objectives["cost"] for plan in result.plans]) == ("feasible", [11, 21])
    assert result.warnings[1:] == ("The run ended with 0 of the 1 next-best designs found.",)
    assert warns_of_a_loss(result)


def test_a_single_solve_whose_worker_dies_before_any_plan_is_tried_again(kill_on):
    killed = kill_on(lambda _, kills: kills < 2)
    result = loopwright.solve(TWO_PLANTS)
    assert (len(killed), result.status, result.warnings) == (2, "optimal", ())
    assert result.plans[0].objectives["cost"] == pytest.approx(1610)


class KilledAtTheEnd(Solve):
    light = False

    def perform(self, context):
        outcome = super().perform(context)
        context.keep(lambda: outcome)
        time.sleep(600)


def test_a_solve_that_is_given_up_keeps_its_plan_and_not_its_proof():
    def kill_once_proved(_, draft):
        if draft().status == "optimal":
            (worker,) = (each for each in psutil.Process().children() if each not in before)
            worker.kill()

    network, before = load_network(TWO_PLANTS), psutil.Process().children()
    unit, watch = KilledAtTheEnd(network, Task(network.objectives, 30, threads=1)), units.Watch(draft=kill_once_proved)
    with pool.Pool(1) as workers:
        ((_, outcome),) = workers.run([unit], time.monotonic() + 60, threading.Event(), watch)
    assert (outcome.status, outcome.stop_reason, outcome.bound) == ("feasible", "solver_limit", None)
    assert outcome.values == pytest.approx((1610,))


@dataclass(frozen=True)
class Name:
    light = False

    def perform(self, context):
        return os.getpid()


def test_a_worker_that_is_killed_between_batches_is_replaced():
    with pool.Pool(1) as workers:
        ((_, first),) = workers.run([Name()], time.monotonic() + 60, threading.Event())
        os.kill(first, signal.SIGKILL)
        ((_, second),) = workers.run([Name()], time.monotonic() + 60, threading.Event())
    assert second != first
    assert not workers.warnings


@pytest.mark.parametrize(
    "line",
    [
        *(f"front --method {method}" for method in ("auto", "epsilon", "nsga2")),
        "solve",
        "compromise",
        "sweep --vary gamma=0,1",
        "whatif --outages",
        "value",
        "compare",
    ],
)
def test_where_every_worker_is_killed_nothing_is_claimed(kill_on, line, tmp_path, capsys):
    kill_on(lambda *_: True)
    study = four_sources() | {"items": [], "demand": [{"site": "Town", "quantity": [8, 10, 12]}]}
    command, *flags = line.split()
    assert run([command, str(saved(study, tmp_path / "s.json")), *flags, "--json"], time.monotonic()) == 4
    answer = json.loads(capsys.readouterr().out)
    assert (answer["status"], answer["stop_reason"]) == ("no_solution", "solver_limit")
    assert any("given up" in warning for warning in answer["warnings"])
