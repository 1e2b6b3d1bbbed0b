"""A command that is run again replaces the result that an earlier release wrote."""

import pytest

from loopwright.problems import InvalidInput
from loopwright.report import files
from loopwright.report.files import check_destination
from loopwright.report.sheets.columns import leading_columns


def test_tables_with_the_columns_of_the_first_release_are_an_earlier_result(tmp_path):
    (tmp_path / "flows.csv").write_text("from,to,item,mode,period,scenario,quantity\n")
    (tmp_path / "limits.csv").write_text("limit,what,period,scenario,value,min,max,beyond,penalty\n")
    check_destination(tmp_path)

    (tmp_path / "limits.csv").write_text("limit,what,period,max\n")
    with pytest.raises(InvalidInput, match=r"overwrite limits\.csv,"):
        check_destination(tmp_path)


@pytest.mark.parametrize("table", leading_columns("solve"))
def test_a_folder_is_still_an_earlier_result_once_a_table_gains_a_column(tmp_path, monkeypatch, table):
    columns = leading_columns("solve")
    (tmp_path / "result.json").write_text('{"format": 1, "status": "optimal"}')
    (tmp_path / f"{table}.csv").write_text(",".join(columns[table]) + "\n")
    monkeypatch.setattr(files, "leading_columns", lambda _: {**columns, table: (*columns[table], "new")})
    check_destination(tmp_path)


def test_a_table_of_a_study_that_starts_like_that_of_a_result_is_not_overwritten(tmp_path):
    (tmp_path / "result.json").write_text('{"format": 1, "status": "optimal"}')
    (tmp_path / "returns.csv").write_text("site,item,of,lag,period,scenario,quantity\n")
    with pytest.raises(InvalidInput, match=r"overwrite returns\.csv,"):
        check_destination(tmp_path)
