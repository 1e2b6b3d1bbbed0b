import time
from dataclasses import replace

import numpy as np
import pytest

from loopwright.workflows.pareto.hybrid import auto_front
from loopwright.workflows.pareto.pooled_search import search_front
from tests.workflows.pareto.test_epsilon_constraint import Watched, job_of, location_study, values_of


def unproved(_, outcome):
    """As on a study that is too hard to prove."""
    if getattr(outcome, "status", None) == "optimal":
        return replace(outcome, status="feasible", stop_reason="solver_limit")
    return outcome


@pytest.mark.parametrize(("seed", "count"), [(1, 2), (2, 3)])
def test_a_small_front_is_complete_and_equals_brute_force(seed, count):
    tables, front = location_study(seed, count)
    found = auto_front(job_of(tables), 60)
    assert found.complete
    assert sorted(values_of(found)) == sorted(front)


def test_without_proofs_the_turns_still_find_the_front_and_claim_nothing():
    tables, front = location_study(3, 2)
    job = replace(job_of(tables, Watched(spoil=unproved)), deadline=time.monotonic() + 20)
    found = auto_front(job, 60)
    assert (found.status, found.complete) == ("feasible", False)
    assert sorted(values_of(found)) == sorted(front)


@pytest.mark.parametrize("seed", [4, pytest.param(5, marks=pytest.mark.long)])
def test_the_bound_of_each_weighted_sum_is_the_least_that_any_plan_has(seed):
    tables, front = location_study(seed, 3)
    job = job_of(tables)
    proofs = search_front(job, 5).proofs
    assert len({proof.weights for proof in proofs}) > 3
    least = [(np.array(list(front)) * job.signs @ proof.weights).min() for proof in proofs]
    assert [proof.bound for proof in proofs] == pytest.approx(least, rel=2e-4, abs=1e-6)


def test_a_stop_keeps_the_plans_so_far():
    tables, front = location_study(1, 2)
    found = auto_front(job_of(tables, Watched(most=3)), 60)
    assert not found.complete
    assert len(found.points) >= 2
    assert set(values_of(found)) <= set(front)
