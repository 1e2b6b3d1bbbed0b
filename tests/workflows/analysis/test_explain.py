import threading
from dataclasses import replace

import pytest

import loopwright
from loopwright.examples.rows import table
from loopwright.execution.serialization import from_bytes, to_bytes
from loopwright.plans.reporting.recover import recover_design
from loopwright.problems import InvalidInput
from loopwright.solver.optimise import Watcher, optimise
from loopwright.solver.task import Task
from loopwright.workflows.analysis.marginal_values import Marginals
from loopwright.workflows.setup.load import load_network
from tests.plans.insight.studies import explained, solved, two_plants
from tests.reference.generator import random_study


def worths(result):
    return [row["worth"] for row in result.plans[0].tables["utilisation"]]


def test_a_full_plant_is_worth_the_dearer_plants_margin():
    assert worths(explained(two_plants())) == pytest.approx([3, 0])


def test_a_capacity_that_is_just_enough_is_worth_nothing():
    assert worths(explained(two_plants(cheap=80))) == [0, 0]


def test_neither_of_two_equal_bottlenecks_is_worth_anything_alone():
    study = two_plants() | {"supply": table("site cost capacity", ("A", 1, 60), ("B", 4, None))}
    assert worths(explained(study)) == [0, 0, 0]


def test_whole_units_gain_from_a_capacity_that_is_not_quite_full():
    study = two_plants(cheap=60.5) | {"items": table("item integer", ("item", "yes"))}
    assert worths(explained(study)) == pytest.approx([3, 0])


def test_a_limit_is_worth_what_its_last_unit_saves():
    study = two_plants(None, None) | {"limits": table("limit what max", ("cap", "co2", 160))}
    assert worths(explained(study)) == pytest.approx([3 / 2])


def test_an_hour_is_worth_the_same_however_many_machines_share_it():
    study = two_plants(None, None) | {
        "supply": table("site cost", ("B", 4)),
        "machines": table("site machine hours max_count fixed_cost", ("A", "press", 20, 3, 1)),
        "processes": table("process site machine hours cost", ("make", "A", "press", 2, 1)),
        "recipes": table("process item output", ("make", "item", 1)),
    }
    assert worths(explained(study)) == pytest.approx([3 / 2])


def test_on_a_front_the_other_objectives_may_not_get_worse():
    study = two_plants() | {"objectives": table("objective", ("cost",), ("co2",))}
    front = loopwright.front(study, points=3, threads=1)
    result = explained(study, front, plan=1)
    assert (result.kind, result.status, worths(result)) == ("solve", "feasible", [0, 0])
    assert result.warnings == ("This plan trades objectives off, so another plan may do better on any one of them.",)
    assert explained(study, front).plans[0].objectives == front.plans[front.front["knee"]].objectives


def test_what_a_stop_leaves_undone_is_blank():
    study, stop = (
        two_plants() | {"supply": table("site cost capacity", ("A", 1, 60), ("B", 4, None))},
        threading.Event(),
    )
    result = explained(study, stop=stop, tell=lambda _: stop.set())
    assert (worths(result), result.stop_reason) == ([0, 0, None], "interrupted")
    assert "1 of the 3 capacities" in result.warnings[0]


@pytest.mark.parametrize("plan", [0, 2, True, "1"])
def test_a_plan_that_the_result_lacks_is_refused(plan):
    with pytest.raises(InvalidInput, match="has no plan"):
        explained(two_plants(), plan=plan)


def test_a_plan_of_another_study_is_refused():
    with pytest.raises(InvalidInput, match="does not fit"):
        explained(two_plants(cheap=50), solved(two_plants()))


def test_the_unit_can_be_sent():
    network = load_network(two_plants())
    unit = Marginals(network, Task(network.objectives, 1.0), (("sites", "capacity", 0, 0.5),))
    assert from_bytes(to_bytes(unit)).raises == unit.raises


@pytest.mark.parametrize("seed", range(8))
def test_worth_matches_planning_again_with_a_site_a_little_larger(seed):
    study = random_study(seed)
    if not (result := solved(study)).plans:
        return
    network = load_network(study)
    first, step = network.objectives[0], 1.0 if network.items.integer.any() else 0.02
    task = Task((first,), 10, "highs", 0.0, 1, design=recover_design(network, result.plans[0], lasting_only=False))
    for row in explained(study, result).plans[0].tables["utilisation"]:
        if (row["table"], row["column"]) == ("sites", "capacity"):
            capacity = network.sites.capacity.copy()
            capacity[network.sites.names.index(row["site"]), network.periods.index(row["period"])] += step
            larger = replace(network, sites=replace(network.sites, capacity=capacity))
            value = optimise(larger, task, Watcher(threading.Event())).values[0]
            gain = first.sign * (result.plans[0].objectives[first.name] - value)
            assert row["worth"] == pytest.approx(gain / step, rel=1e-3, abs=1e-3)
