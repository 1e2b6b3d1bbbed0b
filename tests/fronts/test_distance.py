from itertools import product

import numpy as np
import pytest

from loopwright.fronts.distance import proved_distance

INF = np.inf


def distance(front, proofs, span=10.0):
    width = len(front[0])
    weights, limits, bounds = (np.array(part, dtype=float) for part in zip(*proofs, strict=True))
    return proved_distance(np.array(front, dtype=float), weights, limits, bounds, np.zeros(width), np.full(width, span))


ENDS = [((1, 0), (INF, INF), 0), ((0, 1), (INF, INF), 0)]


def test_with_only_its_ends_proved_a_front_may_miss_the_ideal():
    assert distance([(0, 10), (10, 0)], ENDS) == pytest.approx(1)
    assert distance([(0, 10), (10, 0)], [*ENDS, ((1, 1), (INF, INF), 10)]) == pytest.approx(0.5)


def test_an_objective_without_a_bound_leaves_the_distance_unknown():
    assert distance([(0, 10), (10, 0)], ENDS[:1]) is None
    assert distance([(0, 10), (10, 0)], [ENDS[0], ((0, 1), (INF, INF), -INF)]) is None


def test_a_front_that_is_proved_step_by_step_has_no_distance():
    steps = [((1, 0), (INF, 10 - 1e-9), 4), ((1, 0), (INF, 3 - 1e-9), 10), ((1, 0), (INF, -1e-9), INF)]
    assert distance([(0, 10), (4, 3), (10, 0)], [ENDS[0], *steps]) == pytest.approx(0, abs=1e-9)


def random_case(random, width):
    plans = random.integers(0, 9, (12, width)).astype(float)
    proofs = [(weight, np.full(width, INF), (plans @ weight).min() - 1) for weight in np.eye(width)]
    for _ in range(10):
        weight = random.integers(0, 3, width)
        limit = np.where(random.random(width) < 0.5, random.integers(0, 9, width), INF)
        proofs.append((weight, limit, (plans[(plans <= limit).all(axis=1)] @ weight).min(initial=INF)))
    return plans, plans[:5], proofs


def escape(front, plans):
    return (front[:, None] - plans).max(axis=2).min(axis=0).max() / 10


@pytest.mark.parametrize("width", [2, 3, 4, 5])
def test_no_true_plan_escapes_by_more_than_the_distance(width):
    for seed in range(25):
        plans, front, proofs = random_case(np.random.default_rng(seed), width)
        assert escape(front, plans) <= distance(front, proofs) + 1e-12


@pytest.mark.parametrize(("width", "step"), [(2, 0.1), (3, 0.5)])
def test_the_distance_is_reached_by_some_plan_that_the_proofs_allow(width, step):
    grid = np.array(list(product(np.arange(-2, 20, step), repeat=width)))
    for seed in range(8):
        _, front, proofs = random_case(np.random.default_rng(seed), width)
        allowed = grid
        for weight, limit, bound in proofs:
            allowed = allowed[(allowed > limit).any(axis=1) | (allowed @ weight >= bound)]
        assert -1e-9 <= distance(front, proofs) - escape(front, allowed) <= step / 10 + 1e-9
