import itertools
import random
import threading
import time
from dataclasses import replace

import numpy as np
import pytest

from loopwright.execution.pool import Pool
from loopwright.execution.serialization import from_bytes, to_bytes
from loopwright.execution.units import UnitContext
from loopwright.orchestrator.journal import Journal, JournalRunner
from loopwright.orchestrator.resume import is_final
from loopwright.workflows.pareto.enumeration import Enumerate
from loopwright.workflows.pareto.epsilon_constraint import epsilon_front
from loopwright.workflows.pareto.search_region import resolution
from loopwright.workflows.setup.load import load_network
from tests.workflows.pareto.test_epsilon_constraint import BLEND, job_of, location_study, values_of


class Relay(Pool):
    """Two cores in this process. Units and answers travel as bytes, and those of the tree may be spoilt."""

    def __init__(self, spoil=lambda number, answer, stop: answer):
        super().__init__(2)
        self.spoil, self.searches, self.solves = spoil, 0, 0

    def run(self, units, deadline, stop, watch=None):
        for position, unit in enumerate(units):
            answer = from_bytes(to_bytes(from_bytes(to_bytes(unit)).perform(UnitContext(deadline, stop))))
            if isinstance(unit, Enumerate):
                self.searches += 1
                answer = self.spoil(self.searches, answer, stop)
            else:
                self.solves += 1
            if answer is not None:
                yield position, answer


def whole_tree(tables, front):
    """With no plan to start from. The known front only sets the scale."""
    network = load_network(tables)
    losses = np.array(list(front), dtype=float) * [objective.sign for objective in network.objectives]
    tops, ranges = np.full((1, losses.shape[1]), np.inf), np.abs(losses).max(axis=0)
    return Enumerate(network, network.objectives, tops, resolution(losses), ranges, None, 10**6)


def performed(unit, stop=None):
    return unit.perform(UnitContext(time.monotonic() + 300, stop or threading.Event()))


def assert_same(values, expected):
    def in_order(points):
        return np.array(sorted(points, key=lambda point: [float(f"{value:.9g}") for value in point]))

    assert in_order(values) == pytest.approx(in_order(expected), rel=1e-9, abs=1e-12)


def crowded_study(seed, count, units, amount):
    """Sites too small for all the demand, and the front from trying every assignment. Each objective has its unit."""
    draw, names = random.Random(seed), ["cost", "co2", "water", "noise"][:count]
    demand = [draw.randint(1, 5) for _ in range(4)]
    room = max(*demand, sum(demand) - 3)
    fixed = np.array([[draw.randint(0, 30) for _ in names] for _ in range(3)])
    lanes = np.array([[[draw.randint(-3, 12) for _ in names] for _ in demand] for _ in fixed])
    units = np.array(units[:count])
    tables = {
        "measures": [{"measure": name} for name in names[2:]],
        "sites": [
            *(
                {"site": f"S{s}", "capacity": room * amount}
                | {f"fixed_{name}": value for name, value in zip(names, (row * units).tolist(), strict=True)}
                for s, row in enumerate(fixed)
            ),
            *({"site": f"C{c}", "single_source": "yes"} for c in range(4)),
        ],
        "supply": [{"site": f"S{s}"} for s in range(3)],
        "lanes": [
            {"from": f"S{s}", "to": f"C{c}"} | dict(zip(names, (lanes[s, c] * units / amount).tolist(), strict=True))
            for s, c in itertools.product(range(3), range(4))
        ],
        "demand": [{"site": f"C{c}", "quantity": quantity * amount} for c, quantity in enumerate(demand)],
        "objectives": [{"objective": name} for name in names],
    }
    plans = [
        fixed[list(set(served))].sum(axis=0) + sum(demand[c] * lanes[s, c] for c, s in enumerate(served))
        for served in itertools.product(range(3), repeat=4)
        if np.bincount(served, demand).max() <= room
    ]
    plans = np.unique(plans, axis=0)
    return tables, [tuple(plan * units) for plan in plans if (plans <= plan).all(axis=1).sum() == 1]


SEEDS = [0, 1, *(pytest.param(seed, marks=pytest.mark.long) for seed in range(2, 12))]


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("count", [2, 3, 4])
@pytest.mark.parametrize(("units", "amount"), [((1.0,) * 4, 1), ((1e9, 1e-5, 1.0, 1e4), 1e6), ((1e-4, 1e7) * 2, 1e-3)])
def test_the_tree_alone_finds_the_front_of_brute_force_in_any_units(seed, count, units, amount):
    tables, expected = crowded_study(seed, count, units, amount)
    answer = performed(whole_tree(tables, expected))
    assert len(answer.branches) == 0
    assert_same([plan.values for plan in answer.plans], expected)


@pytest.mark.parametrize(("seed", "count", "unit"), [(1, 3, 0.01), (2, 4, 1e8)])
def test_a_large_front_is_completed_by_the_tree_on_two_cores(seed, count, unit):
    tables, expected = location_study(seed, count, unit=unit)
    runner = Relay()
    front = epsilon_front(job_of(tables, runner), "all")
    assert_same(values_of(front), expected)
    assert front.complete
    assert runner.searches > 0
    assert runner.solves < len(expected)


def test_the_tree_proves_nothing_of_a_continuous_front():
    assert performed(whole_tree(BLEND, [(10, 40), (30, 10)])).branches is None


def test_a_search_that_is_stopped_keeps_its_branches_and_is_not_final():
    unit, stop = whole_tree(*location_study(1, 3)), threading.Event()
    stop.set()
    answer = performed(unit, stop)
    assert (len(answer.branches), is_final(unit, answer)) == (1, False)


@pytest.mark.parametrize("spoilt", [lambda _: None, lambda answer: replace(answer, plans=(), branches=None)])
def test_branches_that_are_lost_do_not_count_as_searched(spoilt):
    def spoil(number, answer, stop):
        if number == 1:
            return answer
        stop.set()
        return spoilt(answer)

    assert not epsilon_front(job_of(location_study(2, 4)[0], Relay(spoil)), "all").complete


@pytest.mark.long
def test_the_solves_complete_a_front_whose_tree_is_lost():
    tables, expected = location_study(1, 3)
    front = epsilon_front(job_of(tables, Relay(lambda number, answer, _: answer if number == 1 else None)), "all")
    assert_same(values_of(front), expected)
    assert front.complete


def test_a_journal_spares_a_second_run_the_whole_tree(tmp_path):
    tables, expected = location_study(1, 3)
    first, second = Relay(), Relay()
    for runner in (first, second):
        front = epsilon_front(job_of(tables, JournalRunner(runner, Journal(tmp_path, print))), "all")
    assert (set(values_of(front)), front.complete) == (expected, True)
    assert first.searches > 0 == second.searches
