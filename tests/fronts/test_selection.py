from itertools import combinations

import numpy as np
import pytest

from loopwright.fronts.dominance import nondominated
from loopwright.fronts.metrics import hypervolume
from loopwright.fronts.selection import distinct, thin


def sphere(count, width, seed=0):
    points = np.abs(np.random.default_rng(seed).normal(size=(count, width)))
    return 1 - points / np.linalg.norm(points, axis=1, keepdims=True)


@pytest.mark.parametrize("width", [1, 2, 3, 4, 5])
def test_the_filter_keeps_what_a_pairwise_check_keeps(width):
    for seed in range(10):
        points = np.random.default_rng(seed).integers(-3, 3, (40, width)).astype(float)
        expected = [
            i
            for i, p in enumerate(points)
            if not any((q <= p).all() and ((q < p).any() or j < i) for j, q in enumerate(points))
        ]
        assert nondominated(points).tolist() == expected


def test_round_off_neither_makes_a_new_point_nor_saves_a_beaten_one():
    points = np.array([[1e10, 0.0], [1e10 - 1e-3, 1e-13], [1e10 - 1e-3, 5.0], [9e9, 0.01]])
    assert nondominated(points).tolist() == [0, 3]


def test_a_chain_of_near_points_does_not_collapse_into_one():
    steps = np.arange(100.0)
    assert len(nondominated(np.column_stack([1e6 + steps, 1e6 - steps]), tolerance=1.5e-6)) == 50


def test_no_points_give_no_positions():
    assert nondominated(np.array([])).tolist() == thin(np.empty((0, 3)), 4).tolist() == []


@pytest.mark.parametrize("width", [2, 3, 5])
def test_thinning_keeps_each_objectives_best_point(width):
    points = sphere(1500, width) * 10.0 ** np.arange(0, 2 * width, 2)
    kept = thin(points, 30)
    assert len(set(kept)) == 30
    assert set(points.argmin(axis=0)) <= set(kept)


@pytest.mark.parametrize("width", [2, 3])
def test_thinning_comes_close_to_the_best_subset(width):
    for seed in range(3):
        points = sphere(12, width, seed)
        scale, ends = (points.min(axis=0), points.max(axis=0)), set(points.argmin(axis=0))
        best = max(hypervolume(points[list(c)], *scale) for c in combinations(range(12), 6) if ends <= set(c))
        assert hypervolume(points[thin(points, 6)], *scale) >= 0.98 * best


def test_thinning_to_fewer_points_than_objectives_prefers_the_first():
    assert thin(np.array([[2.0, 0.0], [1.0, 1.0], [0.0, 2.0]]), 1).tolist() == [2]


def test_near_duplicates_go_but_never_an_end():
    points = np.array([[0, 1000], [0.01, 999.5], [300, 300.2], [300.1, 300], [999.9, 0.01], [1000, 0.0]])
    assert distinct(points).tolist() == [0, 3, 5]


@pytest.mark.parametrize("count", [0, 1, 100, 2000])
def test_evenly_spread_points_are_all_distinct(count):
    along = np.linspace(0, 1, count)
    assert len(distinct(np.column_stack([along, (1 - along) ** 4]))) == count
