"""A portfolio whose members are units of their own, here in threads."""

import queue
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from loopwright.execution.serialization import from_bytes, to_bytes, unit_key
from loopwright.execution.units import Solve, UnitContext, within_cores
from loopwright.solver import exchange
from loopwright.solver.exchange import Exchange
from loopwright.solver.formulate import formulate
from loopwright.solver.incumbent import Incumbent
from loopwright.solver.task import Finding, Outcome, Progress, Solution, Standing, Task
from loopwright.workflows.members import best_of, members_of
from loopwright.workflows.setup.load import load_network
from tests.reference import answer
from tests.solver.loops import closed_loop
from tests.workflows.studies import hard_to_prove

TABLES = closed_loop(1, customers=8, depots=4, periods=1)
STRATEGIES = {"facility location": 0, "general": 1e9}


@pytest.fixture(scope="module")
def network():
    return load_network(TABLES)


@pytest.fixture(scope="module")
def optimum():
    return answer.solve(TABLES).objectives["cost"]


def perform(network, present, told=()):
    """Those of two members that get a slot. Each has been `told` something beforehand."""
    inboxes = {member: queue.SimpleQueue() for member in present}

    def run(member):
        def report(news):
            for other in inboxes.keys() - {member}:
                if not isinstance(news, Progress):
                    inboxes[other].put(from_bytes(to_bytes(news)))

        def hear():
            return [*told, *(inboxes[member].get() for _ in range(inboxes[member].qsize()))]

        task = Task(network.objectives[:1], 60, gap=1e-6, threads=1, seed=member, member=member, members=2)
        return Solve(network, task).perform(
            UnitContext(time.monotonic() + 60, threading.Event(), report=report, hear=hear)
        )

    with ThreadPoolExecutor(2) as pool:
        return list(pool.map(run, present))


@pytest.mark.parametrize("present", [(0, 1), (0,), (1,)])
@pytest.mark.parametrize("strategy", STRATEGIES)
def test_whichever_members_get_a_slot_prove_the_optimum(network, optimum, search_with, monkeypatch, strategy, present):
    search_with(direct_up_to=0, lanes_for_a_decision=STRATEGIES[strategy])
    if len(present) == 1:
        monkeypatch.setattr(exchange, "_SILENCE", 0.2)
    for outcome in perform(network, present):
        assert (outcome.status, outcome.values[0]) == ("optimal", pytest.approx(optimum, rel=2e-6))
        assert any(strategy in row.strategy for row in outcome.statistics)


def test_false_plans_and_the_bound_of_another_model_are_refused(network, optimum):
    width, none = len(formulate(network, network.objectives[:1]).milp()), np.zeros(0, int)
    told = [
        Finding(1, Solution(width, none, np.zeros(0))),
        Finding(2, Solution(width, np.array([width]), np.ones(1))),
        Finding(3, Solution(width, np.arange(width), np.full(width, np.nan))),
        Standing(1, "another", True, {"another": 1e30}),
    ]
    (outcome,) = perform(network, [0], told)
    assert (outcome.status, outcome.values[0]) == ("optimal", pytest.approx(optimum, rel=2e-6))


@pytest.mark.parametrize(("scale", "bound"), [(1.0, 5.0), (2.0, -np.inf)])
def test_a_plan_passes_to_any_model_that_it_fits_and_a_bound_only_to_the_same(network, optimum, scale, bound):
    formulation, news = formulate(network, network.objectives[:1]), []
    milp, (solved,) = formulation.milp(), perform(network, [0])
    giver, taker = (Incumbent(replace(milp, cost=milp.cost * each), np.inf, 0.0) for each in (1.0, scale))
    with Exchange(0, news.append, tuple).sharing(giver, formulation):
        giver.offer(formulation.loaded(solved.solution.columns, solved.solution.values))
        giver.prove(5.0)
    with Exchange(1, lambda _: None, lambda: news).sharing(taker, formulation):
        assert (taker.value, taker.bound) == (pytest.approx(scale * optimum, rel=2e-6), bound)


def test_only_a_large_search_on_several_workers_is_split(network):
    large, cluster = load_network(hard_to_prove()), SimpleNamespace(workers=2)
    solve = Solve(large, Task(large.objectives, 60, threads=5))
    first, second = members_of(solve, cluster)
    assert (first.task.threads, second.task.threads, within_cores(first, 1).task.threads) == (3, 2, 1)
    assert unit_key(solve) == unit_key(first) != unit_key(second)
    assert len(members_of(solve, SimpleNamespace(workers=1))) == len(members_of(solve, SimpleNamespace())) == 1
    assert len(members_of(replace(solve, network=network), cluster)) == 1
    for change in ({"solver": "highs"}, {"threads": 1}, {"seconds": 1}):
        assert len(members_of(replace(solve, task=replace(solve.task, **change)), cluster)) == 1


def test_a_proof_stands_unless_another_members_plan_beats_its_bound(network):
    task, proof = Task(network.objectives[:1], 60), Outcome("optimal", "gap", values=(100.0,), bound=99.0, gap=0.01)
    within, beyond = (Outcome("feasible", "time_limit", values=(value,)) for value in (99.5, 98.0))
    assert best_of([within, proof], task) is best_of([proof, within], task) is proof
    assert best_of([proof, beyond], task) is best_of([Outcome("infeasible", "infeasible"), beyond], task) is beyond
