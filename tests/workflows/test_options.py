import argparse
import math

import numpy as np
import pytest

from loopwright.cli.flags import add_options
from loopwright.problems import InvalidInput
from loopwright.workflows.options import CompromiseOptions, Request, WhatIfOptions


@pytest.mark.parametrize(
    ("choice", "value"),
    [
        *(("gap", value) for value in (-0.1, 5, math.nan, "a tenth", None)),
        *(("time_limit", value) for value in (0, -1, math.nan, "60")),
        *(("threads", value) for value in (0, 1.5, True, 10**6)),
        *(("seed", value) for value in (-1, 2**31, 0.5)),
        *(("alpha", value) for value in (-0.1, 1.1, math.nan)),
        ("solver", "gurobi"),
        ("objective", 3),
    ],
)
def test_a_bad_choice_is_refused_with_its_name_and_value(choice, value):
    with pytest.raises(InvalidInput) as refusal:
        Request(**{choice: value})
    (problem,) = refusal.value.problems
    assert choice.replace("_", " ") in problem.message.lower()
    assert str(value) in problem.message


def test_all_bad_choices_are_told_at_once():
    with pytest.raises(InvalidInput) as refusal:
        Request(gap=-1, threads=0, alpha=2)
    assert len(refusal.value.problems) == 3


def test_only_the_settings_given_beat_the_study():
    assert Request().settings == {}
    assert Request(alpha=0).settings == {"alpha": 0}


def test_numpy_numbers_are_numbers():
    assert Request(threads=np.int64(3), alpha=np.float32(0.5)).cores == 3


@pytest.mark.parametrize("given", ["10%", " 10 % ", "0.1", 0.1])
def test_a_fraction_may_be_a_percentage(given):
    request, whatif = Request(gap=given, alpha=given), WhatIfOptions(tornado=given)
    assert [request.gap, request.alpha, whatif.tornado, CompromiseOptions(gamma=given).gamma] == [0.1] * 4


def test_a_flag_takes_a_percentage():
    command = argparse.ArgumentParser()
    add_options(command, WhatIfOptions.specs() | Request.specs())
    given = command.parse_args(["--tornado", "10%", "--gap", "1%"])
    assert (given.tornado, given.gap) == (0.1, 0.01)


def test_a_tornado_of_ten_is_refused_with_advice():
    with pytest.raises(InvalidInput, match=r"write 0\.1 or 10%"):
        WhatIfOptions(tornado=10)
