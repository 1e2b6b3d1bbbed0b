import numpy as np
import pytest

from loopwright.fronts.boundary import proved_boundary

INF = np.inf


def boundary(*proofs):
    weights, limits, bounds = (np.array(part, dtype=float) for part in zip(*proofs, strict=True))
    return proved_boundary(weights, limits, bounds, np.zeros(2), np.full(2, 10.0))


def test_weighted_sums_bound_a_convex_region():
    line = boundary(((1, 0), (INF, INF), -1), ((1, 1), (INF, INF), 6), ((0, 1), (INF, INF), 0))
    assert line == pytest.approx(np.array([[-1, 10.2], [-1, 7], [6, 0], [10.2, 0]]))


def test_proofs_with_limits_make_a_staircase():
    line = boundary(((1, 0), (INF, INF), 0), ((1, 0), (INF, 6), 4), ((1, 0), (INF, 1), INF))
    assert line == pytest.approx(np.array([[0, 10.2], [0, 6], [4, 6], [4, 1], [10.2, 1]]))


def test_proofs_that_say_nothing_draw_nothing():
    assert not len(boundary(((1, 1), (INF, INF), -INF)))
    assert not len(proved_boundary(np.zeros((0, 2)), np.zeros((0, 2)), np.zeros(0), np.zeros(2), np.ones(2)))


@pytest.mark.parametrize("seed", range(30))
def test_a_spot_is_below_the_line_just_if_some_proof_rules_it_out(seed):
    rng = np.random.default_rng(seed)
    proofs = [((1, 0), (INF, INF), -1), ((0, 1), (INF, INF), -1)]
    for _ in range(8):
        weights = [(1, 0), (0, 1), (1, 1e-7), rng.random(2), rng.random(2)][rng.integers(5)]
        limits = np.where(rng.random(2) < 0.5, rng.uniform(0, 10, 2), INF)
        proofs.append((weights, limits, np.dot(weights, rng.uniform(0, 6, 2))))
    line, spots = boundary(*proofs), rng.uniform(-2, 10, (2000, 2))
    ruled_out = np.any([(spots <= limits).all(axis=1) & (spots @ w < bound) for w, limits, bound in proofs], axis=0)
    assert ((spots[:, 1] < np.interp(spots[:, 0], *line.T, left=INF)) == ruled_out).all()
