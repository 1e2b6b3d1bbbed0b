import pytest

from loopwright.defuzzifier.crisp import defuzzify
from loopwright.study.read import read_study

FUZZY = [20, 30, 50]
STUDY = {
    "measures": [{"measure": "jobs"}],
    "sites": [{"site": "Plant", "capacity": FUZZY, "min_throughput": FUZZY, "fixed_jobs": FUZZY}, {"site": "Shop"}],
    "demand": [{"site": "Shop", "quantity": FUZZY}],
    "limits": [{"limit": "work", "what": "jobs", "max": FUZZY}],
}


@pytest.mark.parametrize(
    ("table", "column", "expected"),
    [
        ("sites", "capacity", 25),
        ("sites", "min_throughput", 40),
        ("sites", "fixed_jobs", 32.5),
        ("demand", "quantity", 40),
        ("limits", "max", 25),
    ],
)
def test_each_column_becomes_crisp_by_its_role(table, column, expected):
    crisp = defuzzify(read_study(STUDY, {"alpha": 1}))
    assert crisp.table(table).corners(column)[0].tolist() == [expected] * 4


def test_the_fuzzy_study_stays_as_it_was():
    study = read_study(STUDY)
    defuzzify(study)
    assert study.table("demand").corners("quantity").tolist() == [[20, 30, 30, 50]]
