import json

import pytest
from jsonschema import Draft202012Validator

from loopwright.examples.catalog import EXAMPLES, example_tables
from loopwright.study.schema.json_schema import tables_schema

VALIDATOR = Draft202012Validator(json.loads(json.dumps(tables_schema(), allow_nan=False)))


def test_it_is_a_json_schema():
    Draft202012Validator.check_schema(VALIDATOR.schema)


@pytest.mark.parametrize("name", EXAMPLES)
@pytest.mark.parametrize("most_rows", [20, pytest.param(None, marks=pytest.mark.long)])
def test_the_examples_pass(name, most_rows):
    tables = json.loads(json.dumps(example_tables(name)))
    tables = {table: rows[:most_rows] if isinstance(rows, list) else rows for table, rows in tables.items()}
    assert [(error.json_path, error.message[:200]) for error in VALIDATOR.iter_errors(tables)][:3] == []


@pytest.mark.parametrize(
    "tables",
    [
        {"demnad": []},
        {"demand": {"site": "Braga"}},
        {"demand": [{"site": "Braga", "quantiy": 1}]},
        {"demand": [{"site": "Braga", "quantity": -1}]},
        {"demand": [{"site": "Braga", "quantity": "many"}]},
        {"demand": [{"site": "Braga", "quantity": [1, 2]}]},
        {"periods": [{}]},
        {"periods": [{"period": None}]},
        {"sites": [{"site": "Braga", "latitude": 91}]},
        {"settings": [{"name": "alpha", "value": 2}]},
        {"settings": [{"name": "alfa", "value": 1}]},
        {"settings": {"fuzzy_method": "guess"}},
    ],
)
def test_wrong_tables_fail(tables):
    assert not VALIDATOR.is_valid(tables)
