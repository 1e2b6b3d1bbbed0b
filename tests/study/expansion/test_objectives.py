import pytest

from loopwright.problems import InvalidInput
from loopwright.study.expand import expand, resolve_objective
from loopwright.study.network import Objective
from tests.study.expansion.small_studies import TWO_BY_TWO, network_of, study_of

DECLARED = {
    "measures": "measure | jobs",
    "objectives": """objective,measure,factor,sense,weight
        | Harm,co2,2,,0.7 | jobs,,,max, | Harm,jobs,-3,, | revenue,,,,""",
}


def test_the_default_objective_is_cost_or_profit_where_there_is_revenue():
    assert network_of().objectives == (Objective("cost", "min", (1, 0, 0)),)
    selling = network_of(demand="site,quantity,revenue | shops,10,3")
    assert selling.objectives == (Objective("profit", "max", (-1, 1, 0)),)


def test_rows_of_one_objective_form_a_weighted_sum():
    assert network_of(**DECLARED).objectives == (
        Objective("Harm", "min", (0, 0, 2, -3), 0.7),
        Objective("jobs", "max", (0, 0, 0, 1)),
        Objective("revenue", "max", (0, 1, 0, 0)),
    )


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("harm", Objective("Harm", "min", (0, 0, 2, -3), 0.7)),
        ("jobs", Objective("jobs", "max", (0, 0, 0, 1))),
        ("CO2", Objective("co2", "min", (0, 0, 1, 0))),
        ("profit", Objective("profit", "max", (-1, 1, 0, 0))),
    ],
)
def test_a_name_means_a_declared_objective_before_a_measure(name, expected):
    study = study_of(**TWO_BY_TWO | DECLARED)
    assert resolve_objective(study, name) == resolve_objective(expand(study), name) == expected


@pytest.mark.parametrize(("name", "advice"), [("cots", 'Did you mean "cost"?'), ("x", '"co2", "profit"')])
def test_an_unknown_objective_is_refused_with_a_suggestion(name, advice):
    with pytest.raises(InvalidInput) as raised:
        resolve_objective(network_of(), name)
    assert advice in str(raised.value)
