import itertools
import time
from dataclasses import replace

import numpy as np
import pytest

import loopwright
from loopwright.examples.catalog import example_tables
from loopwright.plans.verifier.verify import verify_plan
from loopwright.solver.backends.highs import MipRun, solve_mip
from loopwright.solver.formulate import formulate
from loopwright.solver.incumbent import Incumbent
from loopwright.solver.milp import Role
from loopwright.solver.parameters import Parameters
from loopwright.solver.search.aggregation import echelons
from loopwright.solver.search.aggregation.echelons import echelon_bound
from loopwright.solver.search.aggregation.model import aggregate, alike, split
from loopwright.solver.search.bounds.cuts import tighten
from loopwright.solver.search.general import GeneralSearch
from loopwright.solver.search.heuristics.completion import Completion
from loopwright.solver.search.heuristics.decomposition import Decomposition
from loopwright.solver.search.heuristics.lns import LargeNeighbourhoodSearch
from loopwright.solver.search.lp.lanes import LaneIndex
from loopwright.solver.search.lp.relaxation import Relaxation
from loopwright.solver.search.strategy import classify
from loopwright.workflows.setup.load import load_network
from tests.acceptance.test_random_studies import compare_with_reference
from tests.reference import answer
from tests.reference.generator import random_study, rich_study
from tests.solver.loops import closed_loop


def prepared(tables, **changes):
    formulation = formulate(load_network(tables))
    milp, structure = formulation.milp(), formulation.structure
    incumbent = Incumbent(milp, time.monotonic() + 60, 1e-6, parameters=Parameters(**changes))
    return incumbent, structure, LaneIndex(structure.layout, milp.cost)


def optimum(milp):
    return solve_mip(milp, MipRun(time.monotonic() + 60, 1e-7)).bound


def true_cost(tables):
    return answer.solve(tables).objectives["cost"]


@pytest.mark.parametrize("seed", range(3))
def test_pricing_lanes_in_gives_the_optimum_of_the_whole_lp_for_any_design(seed):
    incumbent, structure, lanes = prepared(closed_loop(seed, depots=12))
    relaxation, random = Relaxation(incumbent.milp, lanes), np.random.default_rng(seed)
    design, outcomes = np.flatnonzero(structure.layout.role == Role.DESIGN), set()
    for share in (0.9, 0.2, 0.8, 0.6, 0.95):
        relaxation.release()
        relaxation.fix(design, (random.random(len(design)) < share) * 1.0)
        whole = replace(
            incumbent.milp, lower=relaxation.lower, upper=relaxation.upper, integer=incumbent.milp.integer & False
        )
        expected = optimum(whole)
        assert relaxation.solve(incumbent.deadline).bound == pytest.approx(expected, rel=1e-7)
        outcomes.add(np.isfinite(expected))
    assert outcomes == {True, False}
    assert len(relaxation.columns) < len(incumbent.milp)


@pytest.mark.parametrize("seed", range(3))
def test_linking_rows_raise_the_bound_but_never_past_the_optimum(seed):
    tables = closed_loop(seed, customers=10)
    incumbent, structure, lanes = prepared(tables)
    plain = Relaxation(incumbent.milp, lanes).solve(incumbent.deadline).bound
    tighten(incumbent, Relaxation(incumbent.milp, lanes), structure)
    assert plain < incumbent.bound <= true_cost(tables) * (1 + 1e-7)


@pytest.mark.parametrize("seed", range(3))
def test_the_aggregated_model_is_far_smaller_and_bounds_the_optimum_closely(seed):
    tables = closed_loop(seed, customers=10)
    incumbent, structure, _ = prepared(tables)
    by_seasons, cost = aggregate(split(incumbent.milp, structure), Parameters(aggregate_from=0)), true_cost(tables)
    aggregated = aggregate(split(incumbent.milp, structure), Parameters(aggregate_from=0, aggregated_columns=0))
    assert len(aggregated.milp) < len(incumbent.milp) / 2 < len(by_seasons.milp) < len(incumbent.milp)
    assert 0.97 * cost < optimum(aggregated.milp) <= optimum(by_seasons.milp) * (1 + 1e-7) <= cost * (1 + 2e-7)


def test_the_rough_bound_never_passes_the_relaxation(study_seed):
    incumbent, structure, _ = prepared(rich_study(study_seed))
    relaxed = optimum(replace(incumbent.milp, integer=incumbent.milp.integer & False))
    assert echelon_bound(incumbent.milp, structure, incumbent.deadline)[0] <= relaxed + 1e-6 * (1 + abs(relaxed))


def test_the_rough_bound_counts_what_must_be_made_and_moved():
    tables = closed_loop(0, customers=10)
    incumbent, structure, _ = prepared(tables)
    bought = sum(row["quantity"] * (5 + int(row["item"][-1])) for row in tables["demand"])
    assert bought < echelon_bound(incumbent.milp, structure, incumbent.deadline)[0] < true_cost(tables)


def test_the_rough_bound_holds_although_unlike_columns_get_one_label(monkeypatch):
    """10 units are bought at 1 and moved through a hub at 1: 20. With two lanes taken for one, that way is lost."""
    tables = {
        "sites": [{"site": name, "group": f"{name} sites"} for name in ("dear", "cheap", "hub", "shop")],
        "supply": [{"site": "dear", "cost": 9}, {"site": "cheap", "cost": 1}],
        "lanes": [{"from": name, "to": "shop", "cost": 1} for name in ("dear", "hub")]
        + [{"from": "cheap", "to": "hub"}],
        "demand": [{"site": "shop", "quantity": 10}],
    }
    incumbent, structure, _ = prepared(tables)
    assert echelon_bound(incumbent.milp, structure, incumbent.deadline)[0] == pytest.approx(20)
    for one, other in itertools.combinations(range(len(incumbent.milp)), 2):

        def colliding(marks, one=one, other=other):
            labels = alike(marks)
            return np.where(labels == labels[one], labels[other], labels)

        monkeypatch.setattr(echelons, "alike", colliding)
        assert echelon_bound(incumbent.milp, structure, incumbent.deadline)[0] <= 20 + 1e-6


def test_the_proof_does_not_wait_for_slices_that_are_never_planned():
    incumbent, structure, _ = prepared(closed_loop(0, customers=6))
    search = GeneralSearch(incumbent, structure, seed=0, decomposes=True, threads=2)
    search.root()
    search.improve(0, until=0.0)
    assert search._decomposed.is_set()


@pytest.mark.parametrize("name", ["darestani", "khodadadian", "thesis-6", "saffar"])
@pytest.mark.parametrize("lp_first", [False, True])
def test_a_plan_built_slice_by_slice_is_sound_and_near_the_optimum(name, lp_first, monkeypatch):
    if lp_first:
        monkeypatch.setattr("loopwright.solver.search.heuristics.decomposition._MANY_ROWS", 0)
    network = load_network(example_tables(name, "size-2" if name == "darestani" else "small"))
    formulation = formulate(network)
    incumbent = Incumbent(formulation.milp(), time.monotonic() + 60, 1e-4)
    Decomposition(incumbent, formulation.structure).build(0.0, seed=0, threads=2)
    assert verify_plan(network, formulation.plan(incumbent.best)) == []
    bound = solve_mip(incumbent.milp, MipRun(incumbent.deadline, 0.01)).bound
    assert bound <= incumbent.value <= bound + 0.25 * abs(bound)


def test_neighbourhoods_alone_lead_from_every_site_open_to_the_optimum():
    tables = closed_loop(1, customers=10)
    incumbent, structure, lanes = prepared(tables)
    lns = LargeNeighbourhoodSearch(Completion(incumbent, structure, lanes), seed=0)
    relaxation = Relaxation(incumbent.milp, lanes)
    relaxation.fix(np.flatnonzero(structure.layout.role == Role.DESIGN), 1.0)
    incumbent.offer(relaxation.solve(incumbent.deadline).values)
    cost = true_cost(tables)
    assert incumbent.value > 1.05 * cost
    while lns.step():
        pass
    assert incumbent.value == pytest.approx(cost, rel=1e-3)


@pytest.fixture
def tuned_at_any_size(search_with):
    search_with(direct_up_to=0, aggregate_from=0, lanes_for_a_decision=0)


@pytest.mark.usefixtures("tuned_at_any_size")
@pytest.mark.parametrize(("threads", "single_source"), [(1, "no"), (3, "no"), (2, "yes")])
def test_the_tuned_search_proves_the_optimum_of_a_plain_formulation(threads, single_source):
    tables = closed_loop(4, customers=6, depots=4, single_source=single_source)
    result = loopwright.solve(tables, threads=threads)
    plan, cost = result.plans[0], true_cost(tables)
    assert result.status == "optimal"
    assert plan.objectives["cost"] == pytest.approx(cost, rel=1e-4)
    assert plan.bound <= cost * (1 + 1e-7)


@pytest.mark.usefixtures("tuned_at_any_size")
def test_the_tuned_search_handles_every_feature(study_seed, search_with):
    search_with(least_shrinkage=0)
    compare_with_reference((rich_study if study_seed % 2 else random_study)(study_seed), "auto")


def test_a_study_large_enough_to_be_aggregated_ends_as_it_does_on_plain_highs():
    tables = closed_loop(5, customers=50, periods=8, products=3)
    tuned, plain = (loopwright.solve(tables, solver=solver) for solver in ("auto", "highs"))
    assert (tuned.status, plain.status) == ("optimal", "optimal")
    assert tuned.plans[0].objectives == pytest.approx(plain.plans[0].objectives, rel=1e-4)


def test_a_large_study_with_too_little_capacity_is_infeasible():
    tables = closed_loop(5, customers=50, periods=8, products=3)
    tables["demand"][0]["quantity"] = 10**6
    assert loopwright.solve(tables).status == "infeasible"


@pytest.mark.parametrize(
    ("name", "study", "changes"),
    [
        ("direct", {"customers": 6}, {}),
        ("facility location", {"customers": 60}, {}),
        ("relaxed facility location", {"customers": 60, "single_source": "yes"}, {}),
        ("aggregated facility location", {"customers": 60}, {"aggregate_from": 0}),
        ("aggregated relaxed facility location", {"customers": 60, "single_source": "yes"}, {"aggregate_from": 0}),
        ("general", {"customers": 60}, {"lanes_for_a_decision": 1000}),
        ("decomposed", {"customers": 60}, {"large_from": 0, "rows_to_decompose": 0}),
    ],
)
def test_a_model_gets_the_strategy_of_its_kind_and_size(name, study, changes):
    incumbent, structure, _ = prepared(closed_loop(0, **study))
    assert classify(incumbent.milp, structure, Parameters(**changes)).name == name


@pytest.mark.usefixtures("tuned_at_any_size")
def test_a_search_says_what_each_method_did(caplog):
    with caplog.at_level("INFO", "loopwright"):
        result = loopwright.solve(closed_loop(4, customers=12), threads=1, gap=1e-7)
    assert {row["strategy"] for row in result.search} == {"aggregated facility location"}
    assert "Strategy: aggregated facility location" in caplog.text
    assert f"incumbent {result.plans[0].objectives['cost']:,.10g}" in caplog.text
    methods = {row["method"]: row for row in result.search}
    assert methods["root LP"]["lps"] > 0
    assert methods["construction"]["wins"] > 0
    assert methods["branch and bound"]["nodes"] > 0


def test_the_decomposed_search_handles_every_feature(study_seed, search_with):
    search_with(direct_up_to=0, large_from=0, rows_to_decompose=0)
    compare_with_reference(rich_study(300 + study_seed), "auto")
