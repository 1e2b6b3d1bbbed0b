from datetime import date
from decimal import Decimal

import numpy as np
import pytest

from tests.tables.reading import only_problem, only_table, rows_of

COLUMNS = {"site": ["Lyon", "001"], "capacity": [1.5, None]}
ROWS = [("Lyon", 1.5), ("001", None)]


@pytest.mark.parametrize(
    "data",
    [
        COLUMNS,
        [{"site": " Lyon ", "capacity": 1.5}, {"site": "001"}, {}],
        [{"site": "Lyon", "capacity": Decimal("1.5")}, {"Site": "001", "capacity": ""}],
        [["site", "capacity"], ["Lyon", 1.5], ["001"]],
        {"site": np.array(["Lyon", "001"]), "capacity": np.array([1.5, np.nan], dtype=np.float32)},
    ],
)
def test_rows_and_columns_of_python_data_give_the_same_cells(data):
    table = only_table({"Sites": data})
    assert (table.name, table.source, table.header, rows_of(table)) == ("sites", "Sites", ("site", "capacity"), ROWS)


def test_pandas_frames_are_read_with_their_own_blanks_and_a_named_index():
    import pandas as pd

    frame = pd.DataFrame(COLUMNS)
    for data in (frame, frame.convert_dtypes(), frame.set_index("site"), frame.set_index("site", drop=False)):
        table = only_table({"sites": data})
        assert (table.header, rows_of(table)) == (("site", "capacity"), ROWS)
    periods = pd.DataFrame({"period": pd.to_datetime(["2026-01-01", None])})
    assert rows_of(only_table({"periods": periods})) == [(date(2026, 1, 1),)]
    matrix = only_table({"distances": pd.DataFrame([[5]], index=["Lyon"], columns=["Nice"])})
    assert (matrix.header, rows_of(matrix)) == (("", "Nice"), [("Lyon", 5)])


def test_polars_frames_are_read():
    import polars as pl

    assert rows_of(only_table({"sites": pl.DataFrame(COLUMNS)})) == ROWS


def test_a_whole_float_names_the_same_thing_as_an_integer():
    table = only_table({"periods": {"period": [1.0, np.int64(2), np.datetime64("2026-03-01", "ns")]}})
    assert list(map(str, table.columns[0])) == ["1", "2", "2026-03-01"]


def test_names_and_values_may_be_one_mapping():
    assert rows_of(only_table({"settings": {"alpha": 0.7, "circuity": 2}})) == [("alpha", 0.7), ("circuity", 2)]


@pytest.mark.parametrize(
    ("data", "reason", "row"),
    [
        ("Lyon", "not a table", None),
        ({"site": "Lyon"}, "not a table", None),
        ([{"site": "A"}, "B"], "does not name its columns", 2),
        ({"site": ["A"], "capacity": [1, 2]}, "differ in length", None),
        ([{"site": "A", "Site": "B"}], "given twice", 1),
        ([{"site": "A"}, {"site": {"name": "B"}}], "cannot hold an object", 2),
        ([{"capacity": [[1], 2, 3]}], "lists within a list", 1),
        ([{"capacity": 10**400}], "too large", 1),
        ([{"site": "\ud800"}], "not valid Unicode", 1),
        ([{f"column {number}": 1} for number in range(6000)], "36,000,000 cells", None),
    ],
)
def test_data_of_another_shape_is_refused_at_its_row(data, reason, row):
    problem = only_problem({"sites": data})
    assert reason in problem.message
    assert (problem.table, problem.row) == ("sites", row)


def test_json_keeps_its_types_and_counts_rows_from_one(tmp_path):
    path = tmp_path / "study.JSON"
    path.write_text('{"sites": [{"site": "001", "capacity": [1, 2, 3]}, {"site": 7, "capacity": NaN}]}', "utf-16")
    table = only_table(path)
    assert (table.rows, rows_of(table)) == ((1, 2), [("001", [1, 2, 3]), (7, None)])


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("", "empty"),
        ('{"sites": [\n{"site": A}]}', "line 2, column 10"),
        ('{"sites": [{"site": "A"},]}', "extra comma"),
        ('{"sites": [', "ends too early"),
        ("[]", "not an object of tables"),
        ('{"sites": [], "sites": []}', '"sites" is given twice'),
        ('{"sites": [], "Sites": []}', "the same table"),
        ('{"sites": [{}, {"capacity": 1, "capacity": 2}]}', 'row 2, column capacity: "capacity" is given twice'),
        ('{"sites": ' + "[" * 200_000, "nested too deeply"),
        ('{"sites": [{"capacity": ' + "9" * 10_000 + "}]}", "too many digits"),
    ],
    ids=lambda value: value[:20],
)
def test_faulty_json_is_refused_with_the_reason(tmp_path, text, reason):
    (tmp_path / "study.json").write_text(text)
    assert reason in str(only_problem(tmp_path / "study.json"))
