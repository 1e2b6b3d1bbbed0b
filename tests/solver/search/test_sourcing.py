"""The local search for whole assignments, against brute force."""

import itertools

import numpy as np
import pytest

from loopwright.solver.scaling import cost_scale
from loopwright.solver.search.heuristics.completion import Completion
from loopwright.solver.search.lp.relaxation import Relaxed
from loopwright.solver.search.sourcing import local_search
from loopwright.solver.search.sourcing.annealing import Annealing
from loopwright.solver.search.sourcing.reassignment import Reassignment
from tests.reference.rescaling import restated
from tests.solver.search.test_search import prepared

SITES, SHOPS = 4, 8


def packing(seed, least=0.0, inward=True):
    """Returns the tables, the optimum, and the optimum with every site open."""
    random = np.random.default_rng(seed)
    demand, cost = random.integers(5, 35, SHOPS), random.integers(1, 9, (SITES, SHOPS))
    capacity, fixed = (demand.sum() * random.uniform(0.35, 0.6, SITES)).round(), random.integers(50, 200, SITES)
    choices = np.array(list(itertools.product(range(SITES), repeat=SHOPS)))
    loads = np.stack([(choices == site) @ demand for site in range(SITES)], axis=1)
    transport, fits = cost[choices, np.arange(SHOPS)] @ demand, loads <= capacity
    best = (transport + (loads > 0) @ fixed)[(fits & ((loads >= least) | (loads == 0))).all(axis=1)].min()
    all_open = transport[(fits & (loads >= least)).all(axis=1)].min() + fixed.sum()
    rule, ends = ("single_source", ("from", "to")) if inward else ("single_destination", ("to", "from"))
    tables = {
        "sites": [
            {
                "site": f"D{n}",
                "group": "depots",
                "capacity": capacity[n],
                "fixed_cost": fixed[n],
                "min_throughput": least,
            }
            for n in range(SITES)
        ]
        + [{"site": f"S{n}", rule: "yes"} for n in range(SHOPS)],
        "supply" if inward else "outlets": [{"site": "depots"}],
        "lanes": [{ends[0]: f"D{d}", ends[1]: f"S{s}", "cost": cost[d, s]} for d, s in np.ndindex(cost.shape)],
        "demand" if inward else "returns": [{"site": f"S{n}", "quantity": demand[n]} for n in range(SHOPS)],
    }
    return tables, best, all_open


@pytest.mark.parametrize(("least", "inward"), [(0, True), (25, True), (0, False)])
@pytest.mark.parametrize("seed", range(4))
def test_the_assignments_for_a_design_are_the_best(seed, least, inward):
    tables, _, all_open = packing(seed, least, inward)
    incumbent, structure, lanes = prepared(tables)
    completion = Completion(incumbent, structure, lanes)
    assert completion.assignments.count == SHOPS
    assert completion.complete(incumbent.milp.upper) <= all_open + 1e-6
    assert incumbent.value == pytest.approx(all_open)


@pytest.mark.parametrize(("seed", "quantity", "money"), [(0, 1, 1), (1, 1e6, 1e-3), (2, 1e-5, 1e4), (3, 1e3, 1e6)])
def test_reassignment_alone_also_chooses_the_best_sites_in_any_units(seed, quantity, money):
    tables, best, all_open = packing(seed)
    incumbent, structure, lanes = prepared(restated(tables, quantity, money))
    incumbent.milp.cost[:] *= (scale := cost_scale(incumbent.milp.cost))
    completion, milp = Completion(incumbent, structure, lanes), incumbent.milp
    completion.complete(milp.upper)
    assert best < all_open
    incumbent.prove(best * money * scale)
    Reassignment(completion, np.random.default_rng(0)).search(Relaxed(0.0, milp.upper, np.zeros(len(milp))))
    assert incumbent.value == pytest.approx(best * money * scale)


def test_a_descent_ends_although_its_chains_lead_in_circles(monkeypatch):
    """Rounding error can make each of two moves seem to gain. Here every move seems to, and no site has room."""
    incumbent, structure, lanes = prepared(packing(0)[0])
    completion = Completion(incumbent, structure, lanes)
    values = completion.flows_for(incumbent.milp.upper).values
    posed = completion.assignments.pose(values, completion.flows.duals())
    problem, state = posed.problem, Annealing(posed, values, np.random.default_rng(0))._state
    problem.most[:] = 0.0
    tries = itertools.count()

    def onward(problem, state, _usable, customer):
        assert next(tries) < 10_000 * SHOPS
        first, end = problem.starts[customer : customer + 2]
        return first + (state.chosen[customer] + 1 - first) % (end - first), -1

    monkeypatch.setattr(local_search, "_best_chain", onward)
    waiting, queue, _, usable = state.scratch
    waiting[:], queue[:], usable[:] = 1, np.arange(SHOPS), 1
    local_search._descend.py_func(problem, state, SHOPS, np.inf)
    assert next(tries) > 10 * SHOPS
    assert not waiting.any()
