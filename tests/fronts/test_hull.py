import numpy as np
import pytest
from scipy.optimize import linprog

from loopwright.fronts.dominance import nondominated
from loopwright.fronts.hull import knee, marginal_rates, supported


def random_front(seed, width, count=30):
    rng = np.random.default_rng(seed)
    points = np.abs(rng.normal(size=(count, width)))
    points = 1 - points / np.linalg.norm(points, axis=1, keepdims=True) * rng.uniform(0.85, 1, (count, 1))
    return points[nondominated(points)] * 10.0 ** np.arange(width)


def rates(points):
    return {step.end: step.rates[1:] for step in marginal_rates(np.array(points, dtype=float))}


def test_the_knee_is_the_sharpest_bend_in_any_units():
    points = np.array([[0, 10], [1, 3], [4, 2], [10, 0.0]])
    assert knee(points) == knee(points * [1e9, 1e-2] - [5e9, 0]) == 1


def test_a_straight_front_has_its_most_balanced_point_as_knee():
    assert knee(np.array([[0, 10], [2, 8], [5, 5], [10, 0.0]])) == 2


def test_with_only_its_ends_on_the_hull_the_better_on_the_first_objective_is_the_knee():
    assert knee(np.array([[0, 10], [3, 9], [7, 7], [10, 0.0]])) == 0
    assert knee(np.array([[5.0, 0, 7], [1.0, 3, 7]])) == 1
    assert knee(np.array([[5.0, 0]])) == 0


def test_a_marginal_rate_is_the_cost_of_each_unit_saved():
    assert rates([[160, 5], [100, 20], [120, 10]]) == {2: pytest.approx((2,)), 0: pytest.approx((8,))}
    assert rates([[0, 4, 1], [6, 1, 2]]) == {1: pytest.approx((2, None))}


def test_objectives_that_improve_together_share_the_cost():
    assert rates([[0, 4, 40], [6, 1, 10]]) == {1: pytest.approx((1, 0.1))}


def test_a_weak_point_has_the_price_of_the_edge_below_it():
    assert rates([[100, 20], [119, 19], [120, 10]]) == {1: pytest.approx((2,)), 2: pytest.approx((2,))}


def test_an_objective_that_does_not_vary_puts_no_point_on_the_hull():
    assert supported(np.array([[0, 10, 3], [7, 7, 3], [10, 0.0, 3]])).tolist() == [True, False, True]


@pytest.mark.parametrize("seed", range(10))
def test_prices_never_fall_along_two_objectives(seed):
    prices = [step.rates[1] for step in marginal_rates(random_front(seed, 2, 200))]
    assert prices == sorted(prices)


@pytest.mark.parametrize("width", [2, 3, 4, 5])
def test_a_point_is_supported_unless_a_mix_of_the_others_beats_it(width):
    points = random_front(width, width)
    mixes = [linprog(points.sum(axis=1), points.T, point, [np.ones(len(points))], [1]) for point in points]
    assert supported(points).tolist() == [mix.fun > own - 1e-7 for mix, own in zip(mixes, points.sum(1), strict=True)]


@pytest.mark.parametrize("width", [2, 3, 4, 5])
def test_weak_points_move_neither_the_knee_nor_a_price(width):
    points = random_front(width, width, 60)
    strong = np.flatnonzero(supported(points))
    assert len(strong) < len(points)
    assert knee(points) == strong[knee(points[strong])]
    with_weak = rates(points)
    for place, own in rates(points[strong]).items():
        assert with_weak[strong[place]] == pytest.approx(own)
        weights = np.array([1, *(rate or 0 for rate in own)])
        assert points[strong[place]] @ weights == pytest.approx((points @ weights).min())


@pytest.mark.parametrize("width", [2, 3, 5])
def test_points_that_share_a_plane_but_for_round_off_are_all_supported(width):
    rng = np.random.default_rng(0)
    points = np.vstack([np.eye(width), rng.dirichlet(np.ones(width), 100)])
    assert supported(points + rng.normal(0, 1e-12, points.shape)).all()
