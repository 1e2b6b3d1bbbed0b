import math
import random

import pytest

from loopwright.results.significance import difference, estimate


@pytest.mark.parametrize(
    ("before", "after", "sense", "ends", "proved"),
    [
        ((100, 90), (130, 105), "min", (5, 40), True),
        ((100, 90), (130, 100), "min", (0, 40), False),
        ((100, 90), (95, 95), "min", (-5, 5), False),
        ((100, 100), (80, None), "min", (-math.inf, -20), True),
        ((100, 110), (130, 140), "max", (20, 40), True),
        ((100, None), (130, 130), "max", (-math.inf, 30), False),
    ],
)
def test_a_difference_is_proved_only_where_the_intervals_do_not_meet(before, after, sense, ends, proved):
    change = difference(estimate(*before, sense), estimate(*after, sense))
    assert ((change.least, change.most), change.proved) == (ends, proved)


def test_rounding_alone_is_no_difference():
    assert difference(estimate(0.3, 0.3, "min"), estimate(0.1 + 0.2, 0.1 + 0.2, "min")).nil


def test_the_true_difference_lies_in_the_range_whatever_the_searches_left():
    draw = random.Random(0).uniform
    for _ in range(200):
        optima = draw(-50, 50), draw(-50, 50)
        change = difference(*(estimate(best + draw(0, 20), best - draw(0, 20), "min") for best in optima))
        assert change.least <= optima[1] - optima[0] <= change.most
