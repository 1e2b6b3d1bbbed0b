import numpy as np
import openpyxl
import pytest

from loopwright.examples.catalog import EXAMPLES, example_tables, write_example
from loopwright.orchestrator.load import load_network
from loopwright.problems import InvalidInput
from loopwright.study.read import inspect_study

FORMS = ["study", "study.xlsx", "study.json"]


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("name", ["starter", "appliances"])
def test_a_written_example_reads_back_the_same_without_a_warning(tmp_path, name, form):
    write_example(name, tmp_path / "new" / form)
    written, original = load_network(tmp_path / "new" / form), load_network(example_tables(name))
    assert written.warnings == ()
    assert written.sites.names == original.sites.names
    np.testing.assert_allclose(written.lanes.measures, original.lanes.measures)
    np.testing.assert_allclose(written.demand.quantity, original.demand.quantity)
    np.testing.assert_allclose(written.recipes.output, original.recipes.output)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("name", EXAMPLES)
def test_an_example_never_overwrites_a_file(tmp_path, name, form):
    (tmp_path / form).write_text("mine")
    with pytest.raises(InvalidInput, match="already exists"):
        write_example(name, tmp_path / form)
    assert (tmp_path / form).read_text() == "mine"


def test_an_empty_folder_is_filled_but_only_once(tmp_path):
    write_example("starter", tmp_path)
    (tmp_path / "sites.csv").write_text("edited")
    with pytest.raises(InvalidInput, match="already exists"):
        write_example("starter", tmp_path)
    assert (tmp_path / "sites.csv").read_text() == "edited"


def test_an_unknown_example_is_refused_with_the_choices(tmp_path):
    with pytest.raises(InvalidInput, match="starter, appliances, blank"):
        write_example("startr", tmp_path / "study")
    assert not any(tmp_path.iterdir())


def test_a_place_that_cannot_be_written_is_bad_input(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(InvalidInput, match="Cannot write"):
        write_example("starter", tmp_path / "file" / "study")


def test_the_demo_carries_its_credit(tmp_path):
    write_example("appliances", tmp_path)
    assert "GeoNames" in (tmp_path / "README.txt").read_text(encoding="utf-8")


@pytest.mark.parametrize("form", FORMS)
def test_a_blank_study_lacks_only_its_sites(tmp_path, form):
    write_example("blank", tmp_path / form)
    _, problems = inspect_study(tmp_path / form)
    assert [problem.table for problem in problems] == ["sites"]


def test_the_blank_workbook_explains_every_header_and_keeps_names_as_text(tmp_path):
    write_example("blank", tmp_path / "blank.xlsx")
    workbook = openpyxl.load_workbook(tmp_path / "blank.xlsx")
    assert all(cell.comment.text for sheet in workbook for cell in sheet[1])
    assert workbook.active.title == "sites"
    assert workbook.active.column_dimensions["A"].number_format == "@"
    assert '"candidate,existing,open,closed"' in [
        menu.formula1 for menu in workbook.active.data_validations.dataValidation
    ]


def test_the_blank_workbook_filled_in_is_a_sound_study(tmp_path):
    write_example("blank", tmp_path / "blank.xlsx")
    workbook = openpyxl.load_workbook(tmp_path / "blank.xlsx")
    for table, rows in example_tables("starter").items():
        header = [cell.value for cell in workbook[table][1]]
        for row in rows:
            workbook[table].append({header.index(column) + 1: cell for column, cell in row.items()})
    workbook.save(tmp_path / "filled.xlsx")
    filled = load_network(tmp_path / "filled.xlsx")
    assert filled.warnings == ()
    np.testing.assert_allclose(filled.lanes.measures, load_network(example_tables("starter")).lanes.measures)
