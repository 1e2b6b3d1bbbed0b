import itertools

import numpy as np
import pytest

from loopwright.fronts.zones import holding, split


@pytest.mark.parametrize("count", [2, 3, 4])
@pytest.mark.parametrize("seed", range(3))
def test_zones_hold_just_what_no_point_dominates_and_none_lies_within_another(seed, count):
    points, steps = np.random.default_rng(seed).integers(0, 5, (12, count)).astype(float), np.full(count, 0.1)
    tops = np.full((1, count), np.inf)
    for point in points:
        whole, parts = split(tops, point, steps)
        tops = np.vstack([tops[whole], parts])
    for place in np.array(list(itertools.product(range(5), repeat=count)), dtype=float):
        assert holding(tops, place, steps).any() != (points <= place).all(axis=1).any()
    assert (tops[:, None] <= tops).all(axis=2).sum() == len(tops)
