import itertools
import threading
import time
from dataclasses import replace

import numpy as np
import pytest

from loopwright.execution.serialization import from_bytes, to_bytes
from loopwright.execution.units import SearchFront, UnitContext, resumed
from loopwright.fronts.distance import proved_distance
from loopwright.plans.reporting.describe import describe_plan
from loopwright.solver.attempt import Watcher
from loopwright.solver.fronts.curves import Curves, CurveTracer
from loopwright.solver.fronts.flows import FlowPlanner
from loopwright.solver.fronts.search import FrontSearch
from loopwright.solver.optimise import kept_formulation, optimise
from loopwright.solver.task import Scalarisation, Task
from loopwright.workflows.setup.load import load_network
from tests.solver.loops import TRAITS, closed_loop, with_traits
from tests.workflows.pareto.test_epsilon_constraint import BLEND

MEASURES = ["cost", "co2", "water"]


@pytest.fixture
def tuned_at_any_size(search_with):
    search_with(direct_up_to=0, aggregate_from=0, lanes_for_a_decision=0, least_shrinkage=0)


def depots(seed, count=2, units=(1, 1, 1), sites=5, customers=8):
    """Without capacities. Returns the tables, and each design's best plans for many weights, by brute force."""
    random, names = np.random.default_rng(seed), MEASURES[:count]
    fixed = random.uniform(0.2, 3, (sites, count)).round(2) * units[:count]
    lanes = random.uniform(0, 1, (sites, customers, count)).round(2) * units[:count]
    tables = {
        "measures": [{"measure": name} for name in names[2:]],
        "sites": [
            *(
                {"site": f"D{d}", "group": "depots"} | {f"fixed_{m}": v for m, v in zip(names, fixed[d], strict=True)}
                for d in range(sites)
            ),
            *({"site": f"C{c}", "group": "shops"} for c in range(customers)),
        ],
        "supply": [{"site": "depots"}],
        "lanes": [
            {"from": f"D{d}", "to": f"C{c}"} | dict(zip(names, lanes[d, c], strict=True))
            for d, c in np.ndindex(sites, customers)
        ],
        "demand": [{"site": "shops", "quantity": 1}],
        "objectives": [{"objective": name} for name in names],
    }
    weights = (np.vstack([np.eye(count), random.dirichlet(np.ones(count), 300)]) + 1e-9) / units[:count]
    plans = []
    for size in range(1, sites + 1):
        for design in map(list, itertools.combinations(range(sites), size)):
            choice = (lanes[design] @ weights.T).argmin(axis=0)
            plans.append(fixed[design].sum(axis=0) + lanes[design][choice, np.arange(customers)[:, None]].sum(axis=0))
    return tables, np.unique(np.vstack(plans), axis=0)


def search_of(tables, seconds, threads=1, points=60):
    network = load_network(tables)
    task = Task(network.objectives, seconds, threads=threads)
    return FrontSearch(network, task, points, (), time.monotonic() + seconds, threading.Event())


def by_the_tree_alone(search):
    """To its end, from the ends' first plans, so that no clock counts."""
    flows = FlowPlanner(search.terms, search.pool.formulation.structure, 0)
    tracer = CurveTracer(Curves(search.pool), flows, None)
    while not search.portfolio.has_ends:
        search.portfolio.begin()
    while tracer.step() or search.tree.work(tracer.plan):
        pass
    return search.outcome()


def distances(outcome, truth):
    """The true one, and the one that the corners prove."""
    losses, corners = np.array(outcome.losses), np.array(outcome.empty)
    ends = losses.min(axis=0), losses.max(axis=0)
    true = ((losses[:, None] - truth) / (ends[1] - ends[0])).max(axis=2).min(axis=0).max()
    proved = proved_distance(losses, np.zeros(corners.shape), corners, np.full(len(corners), np.inf), *ends)
    return true, proved


def check_proofs(outcome, truth):
    assert not any((truth <= corner).all(axis=1).any() for corner in outcome.empty)
    for weights, bound in zip(outcome.weights, outcome.bounds, strict=True):
        assert bound <= (truth @ weights).min() * (1 + 1e-7)


def verified(tables, outcome):
    network = load_network(tables)
    formulation, signs = kept_formulation(network, network.objectives), [each.sign for each in network.objectives]
    plans = (formulation.plan(formulation.loaded(each.columns, each.values)) for each in outcome.solutions)
    return [
        describe_plan(network, plan, objectives=network.objectives, claimed=tuple(np.multiply(losses, signs)))
        for plan, losses in zip(plans, outcome.losses, strict=True)
    ]


@pytest.mark.usefixtures("tuned_at_any_size")
@pytest.mark.parametrize(("seed", "units"), list(enumerate([(1, 1), (1, 1), (1e7, 1e-4), (1e-5, 1e6)] * 2)))
def test_the_tree_follows_a_front_into_its_hollows_and_proves_nothing_false(seed, units):
    tables, truth = depots(seed, units=units)
    outcome = by_the_tree_alone(search_of(tables, 300))
    check_proofs(outcome, truth)
    true, proved = distances(outcome, truth)
    assert true <= proved < 0.04


@pytest.mark.usefixtures("tuned_at_any_size")
@pytest.mark.parametrize(("count", "threads"), [(2, 3), (3, 2)])
def test_whenever_the_search_ends_its_plans_are_sound_and_its_proofs_hold(count, threads):
    tables, truth = depots(7, count)
    outcome = search_of(tables, 2, threads).run(lambda: None)
    check_proofs(outcome, truth)
    assert all(plan.verified for plan in verified(tables, outcome))


def with_emissions(tables, seed):
    """Fixed emissions fall as fixed costs rise. Products differ in what they emit on the road, though not in cost."""
    random = np.random.default_rng(seed)
    sites = [
        row | ({"fixed_co2": int(2e7 / row["fixed_cost"])} if row.get("fixed_cost") else {}) for row in tables["sites"]
    ]
    lanes = [row | {"co2": round(random.uniform(0, 3), 2)} for row in tables["lanes"]]
    supply = [row | {"co2": round(random.uniform(0, 3), 2)} for row in tables["supply"]]
    modes = [row | {"co2_per_km": round(random.uniform(0.001, 0.01), 4)} for row in tables["modes"]]
    objectives = [{"objective": "cost"}, {"objective": "co2"}]
    return tables | {"sites": sites, "lanes": lanes, "supply": supply, "modes": modes, "objectives": objectives}


@pytest.mark.usefixtures("tuned_at_any_size")
@pytest.mark.parametrize("seed", [3, *(pytest.param(seed, marks=pytest.mark.long) for seed in (0, 1, 2, 4, 5, 6, 7))])
def test_plain_highs_finds_no_plan_where_the_search_says_there_is_none(seed):
    tables = with_emissions(with_traits(closed_loop(seed, customers=6, depots=4), TRAITS[seed]), seed)
    search = search_of(tables, 3, points=8)
    outcome, network = search.run(lambda: None), search.pool.formulation.network
    assert all(plan.verified for plan in verified(tables, outcome))
    for corner in outcome.empty:
        finite = np.isfinite(corner)
        rows = tuple(map(tuple, np.eye(2)[finite].tolist()))
        limits = np.array(corner)[finite] * (1 - 1e-6) - 1e-3
        aim = Scalarisation(((1.0, 0.0),), rows, tuple(limits.tolist()))
        task = Task(network.objectives, 60, solver="highs", threads=1, aim=aim)
        assert optimise(network, task, Watcher(threading.Event())).status == "infeasible"


def test_a_line_is_filled_with_mixes_of_its_ends():
    outcome = search_of(BLEND, 300, points=21).run(lambda: None)
    cost, co2 = np.array(sorted(outcome.losses)).T
    assert (len(cost), cost[0], cost[-1]) == pytest.approx((21, 10, 30))
    assert co2 == pytest.approx(55 - 1.5 * cost)
    assert np.diff(cost).max() < 2


def test_a_model_that_is_planned_in_slices_gets_each_designs_curve(search_with):
    search_with(direct_up_to=0, large_from=0, rows_to_decompose=0)
    tables = with_emissions(closed_loop(2, customers=6, depots=4), 2)
    tables["modes"].append({"mode": "rail", "cost_per_km": 0.03, "co2_per_km": 0.0001})
    search = search_of(tables, 300, threads=2, points=10)
    outcome = search.run(lambda: None)
    assert {row.method for row in outcome.statistics} >= {"decomposition", "curves of designs"}
    assert len([plan for plan in verified(tables, outcome) if plan.verified]) == 10


@pytest.mark.usefixtures("tuned_at_any_size")
def test_a_study_without_a_plan_is_infeasible():
    tables = with_emissions(closed_loop(1, customers=6), 1)
    tables["demand"][0]["quantity"] = 10**7
    assert search_of(tables, 300, threads=2).run(lambda: None).status == "infeasible"


@pytest.mark.usefixtures("tuned_at_any_size")
def test_a_study_whose_profit_has_no_end_is_unbounded():
    tables, _ = depots(1)
    tables["outlets"] = [{"site": "D0", "cost": -5}]
    assert search_of(tables, 300).run(lambda: None).status == "unbounded"


def test_a_search_goes_on_from_its_stored_draft_and_passes_over_plans_that_do_not_fit():
    network = load_network(BLEND)
    unit = SearchFront(network, Task(network.objectives, 300, threads=1), 5)
    draft = from_bytes(to_bytes(unit.perform(UnitContext(time.monotonic() + 300, threading.Event()))))
    halved = replace(draft.solutions[0], values=draft.solutions[0].values / 2)
    stopped = threading.Event()
    stopped.set()
    again = resumed(from_bytes(to_bytes(unit)), replace(draft, solutions=(halved, *draft.solutions)))
    found = again.perform(UnitContext(time.monotonic() + 300, stopped))
    cost, co2 = np.array(sorted(found.losses)).T
    assert (cost[0], cost[-1]) == pytest.approx((10, 30))
    assert co2 == pytest.approx(55 - 1.5 * cost)
