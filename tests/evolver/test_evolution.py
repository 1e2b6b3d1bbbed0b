import itertools
import threading
import time
from dataclasses import replace

import numpy as np
import pytest

import loopwright
from loopwright.evolver.settings import Evolution
from loopwright.examples.catalog import example_tables
from loopwright.execution.pool import Pool
from loopwright.plans.accounting.measures import measure_plan
from loopwright.plans.verifier.verify import verify_plan
from loopwright.problems import InvalidInput
from loopwright.solver.decoder import warm
from loopwright.workflows.multiobjective.problem import Instance
from loopwright.workflows.pareto.evolutionary import evolve_front
from loopwright.workflows.setup.load import load_network
from tests.reference.answer import solve
from tests.reference.generator import rich_study
from tests.workflows.contexts import context_on

BOTH = [{"objective": "cost"}, {"objective": "co2"}]
BRIEF = Evolution(generations=5, population=8, islands=1)


def evolve(tables, evolution=BRIEF, cores=1, seconds=120, stop=None, seed=0, tell=lambda _: None, **more):
    network = load_network(tables)
    with Pool(cores) as pool:
        job = Instance(
            network=network,
            objectives=network.objectives,
            context=replace(context_on(pool, stop=stop or threading.Event()), tell=tell),
            deadline=time.monotonic() + seconds,
            seed=seed,
        )
        front = evolve_front(job, evolution, **more)
    for point in front.points:
        assert verify_plan(network, point.plan) == []
        true = [measure_plan(network, point.plan).value(each) for each in network.objectives]
        assert point.values == pytest.approx(true, rel=1e-6, abs=1e-5)
    return front


def values(front):
    return [point.values for point in front.points]


def energy(**tables):
    """Ten units from a cheap, dirty source (1, 4) or a dear, clean one (3, 1), which costs 5 to open."""
    return {
        "sites": [{"site": "Coal"}, {"site": "Wind", "fixed_cost": 5}, {"site": "Town"}],
        "supply": [{"site": "Coal", "cost": 1, "co2": 4}, {"site": "Wind", "cost": 3, "co2": 1}],
        "lanes": [{"to": "Town"}],
        "demand": [{"site": "Town", "quantity": 10}],
        "objectives": BOTH,
        **tables,
    }


def depots(seed, count, towns):
    """Towns with one source each. Also the fixed costs, and the lanes' (cost, co2) by depot and town."""
    random = np.random.default_rng(seed)
    fixed, lanes = random.integers(5, 30, count), random.integers(1, 30, (count, towns, 2))
    tables = {
        "sites": [{"site": f"D{at}", "fixed_cost": int(cost)} for at, cost in enumerate(fixed)]
        + [{"site": f"T{at}", "single_source": "yes"} for at in range(towns)],
        "supply": [{"site": f"D{at}"} for at in range(count)],
        "lanes": [
            {"from": f"D{at}", "to": f"T{town}", "cost": int(lanes[at, town, 0]), "co2": int(lanes[at, town, 1])}
            for at, town in np.ndindex(count, towns)
        ],
        "demand": [{"site": f"T{at}", "quantity": 1} for at in range(towns)],
        "objectives": BOTH,
    }
    return tables, fixed, lanes


@pytest.mark.parametrize(("method", "seed"), [("nsga2", 0), ("nrga", 1)])
def test_it_finds_the_front_that_brute_force_finds(method, seed):
    tables, fixed, lanes = depots(seed, 4, 4)
    plans = {
        tuple(lanes[chosen, range(4)].sum(axis=0) + np.array([fixed[list(set(chosen))].sum(), 0]))
        for chosen in itertools.product(range(4), repeat=4)
    }
    best = sorted(a for a in plans if not any(b != a and b[0] <= a[0] and b[1] <= a[1] for b in plans))
    assert len(best) > 2
    assert np.array(values(evolve(tables, Evolution(method)))) == pytest.approx(np.array(best))


def test_it_fills_in_a_straight_stretch_of_the_front():
    coal, *mixed = values(evolve(energy(), replace(BRIEF, generations=15), points=8))
    assert (coal, mixed[-1], len(mixed)) == (pytest.approx((10, 40)), pytest.approx((35, 10)), 7)
    assert [co2 for _, co2 in mixed] == pytest.approx([40 - 1.5 * (cost - 15) for cost, _ in mixed])


@pytest.mark.parametrize("seed", range(8))
def test_every_feature_gives_sound_plans_and_the_first_objectives_optimum(seed):
    tables = rich_study(seed)
    if len(tables.get("objectives", ())) < 2:
        tables = {**tables, "objectives": [{"objective": "cost"}, {"objective": "fill_rate", "sense": "max"}]}
    front, reference = evolve(tables), solve(tables)
    assert front.status == {"optimal": "feasible"}.get(reference.status, reference.status)
    if front.points:
        sign = load_network(tables).objectives[0].sign
        best = sign * min(sign * point.values[0] for point in front.points)
        assert best == pytest.approx(next(iter(reference.objectives.values())), rel=0.01, abs=1e-5)


def test_the_front_depends_on_the_seed_and_not_on_the_workers():
    tables, evolution = example_tables("saffar"), Evolution(generations=6, population=4, islands=2)
    alone = values(evolve(tables, evolution))
    assert alone == values(evolve(tables, evolution, cores=2))
    assert alone != values(evolve(tables, evolution, seed=1))


def test_each_generation_is_told_once_and_the_result_counts_them():
    told = []
    evolve(energy(), replace(BRIEF, generations=7, islands=2), tell=told.append)
    assert [each.generation for each in told] == list(range(8))
    assert loopwright.front(energy(), method="nrga", generations=2, islands=1, threads=1).front["generations"] == 2


def spread_depots(count, towns):
    """So many lanes for each depot that it is a study of facility location."""
    tables, fixed, lanes = depots(3, count, towns)
    sites = [{"site": f"D{at}", "fixed_cost": 6 * int(cost)} for at, cost in enumerate(fixed)]
    return {**tables, "sites": sites + [{"site": f"T{at}"} for at in range(towns)]}, 6 * fixed, lanes


@pytest.fixture
def as_if_large(monkeypatch):
    monkeypatch.setattr(warm, "_LARGE", 0)
    monkeypatch.setattr(warm, "_EASY", 30)


@pytest.mark.usefixtures("as_if_large")
def test_bred_as_a_large_study_it_comes_near_the_best_plan_for_any_weights():
    tables, fixed, lanes = spread_depots(6, 260)
    found = np.array(values(evolve(tables, Evolution(generations=5, population=16, islands=1))))
    designs = [list(each) for size in range(1, 7) for each in itertools.combinations(range(6), size)]
    for weights in ([1, 0], [0.7, 0.3], [0.3, 0.7], [0, 1]):
        best = min(weights[0] * fixed[each].sum() + (lanes[each] @ weights).min(axis=0).sum() for each in designs)
        assert (found @ weights).min() == pytest.approx(best, rel=0.01)


@pytest.mark.usefixtures("as_if_large")
@pytest.mark.parametrize("seed", range(4))
def test_bred_as_a_large_study_every_feature_gives_sound_plans_that_repeat(seed):
    tables = {**rich_study(seed), "objectives": [{"objective": "cost"}, {"objective": "fill_rate", "sense": "max"}]}
    evolution = replace(BRIEF, generations=2)
    front = evolve(tables, evolution)
    assert bool(front.points) == (solve(tables).status == "optimal")
    assert values(front) == values(evolve(tables, evolution))


def test_a_resumed_run_ends_as_an_unbroken_one(tmp_path):
    saved = replace(BRIEF, checkpoint=tmp_path / "run")
    halfway = values(evolve(energy(), saved))
    assert values(evolve(energy(), saved, seconds=0)) == halfway
    resumed = values(evolve(energy(), replace(saved, generations=10)))
    assert halfway != resumed == values(evolve(energy(), replace(BRIEF, generations=10)))


def test_a_checkpoint_that_cannot_be_used_is_refused_and_left_alone(tmp_path):
    saved = replace(BRIEF, generations=1, checkpoint=tmp_path / "run")
    evolve(energy(), saved)
    with pytest.raises(InvalidInput, match="another study"):
        evolve(energy(demand=[{"site": "Town", "quantity": 11}]), saved)
    for content in (saved.checkpoint.read_bytes()[:200], b"", b"notes"):
        saved.checkpoint.write_bytes(content)
        with pytest.raises(InvalidInput, match="damaged"):
            evolve(energy(), saved)
        assert saved.checkpoint.read_bytes() == content
    with pytest.raises(InvalidInput, match="cannot be written"):
        evolve(energy(), replace(saved, checkpoint=tmp_path / "absent" / "run"))


def test_a_stop_keeps_the_seeds():
    stop, seeds = threading.Event(), evolve(energy(), points=3).points
    stop.set()
    assert values(evolve(energy(), stop=stop, seeds=seeds)) == [seed.values for seed in seeds]
    assert evolve(energy(), stop=stop).status == "cancelled"


def test_objectives_that_do_not_conflict_give_one_plan():
    supply = [{"site": "Coal", "cost": 1, "co2": 0}, {"site": "Wind", "cost": 3, "co2": 0}]
    assert values(evolve(energy(supply=supply), Evolution())) == [pytest.approx((10, 0))]


def test_an_infeasible_or_unbounded_study_is_named_as_such():
    assert evolve(energy(supply=[{"site": "Coal", "capacity": 9, "co2": 1}])).status == "infeasible"
    assert evolve(energy(outlets=[{"site": "Coal", "cost": -2}])).status == "unbounded"
