import json
import time

import pytest

from loopwright.cli.run import run
from tests.workflows.studies import saved
from tests.workflows.uncertainty.studies import boom_or_slump, vague_town


@pytest.fixture
def command(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda line: (run([*line.split(), "--threads", "1"], time.monotonic()), *capsys.readouterr())


def test_value_says_in_words_that_the_design_for_means_fails(command, tmp_path):
    saved(boom_or_slump(shortage_cost=None), tmp_path / "study.json")
    code, out, _ = command("value study.json")
    assert code == 0
    assert "fails in at least one scenario" in out
    assert "Knowing the scenario beforehand would be worth 75." in out
    assert [path.name for path in tmp_path.iterdir()] == ["study.json"]


def test_value_prints_the_json_that_it_writes_and_replaces_its_own_files(command, tmp_path):
    saved(boom_or_slump(), tmp_path / "study.json")
    command("value study.json --objective profit --out worth")
    _, out, _ = command("value study.json --json --out worth")
    assert json.loads(out) == json.loads((tmp_path / "worth" / "value.json").read_text())
    assert "vss,12.5," in (tmp_path / "worth" / "value-worth.csv").read_text()


def test_stress_shares_a_folder_with_its_result_and_keeps_names_as_text(command, tmp_path):
    (tmp_path / "study.json").write_text(json.dumps(vague_town()).replace("Town", "<b>Town"))
    command("solve study.json --alpha 0 --out plan")
    result = (tmp_path / "plan" / "result.json").read_text()
    code, out, _ = command("stress study.json plan --draws 8 --out plan")
    page = (tmp_path / "plan" / "stress.html").read_text()
    assert code == 0
    assert "All demand met" in out
    assert "&lt;b&gt;Town" in page
    assert "<b>" not in page
    assert len((tmp_path / "plan" / "stress-futures.csv").read_text().splitlines()) == 9
    assert (tmp_path / "plan" / "result.json").read_text() == result


@pytest.mark.parametrize(
    ("study", "objection"), [("value.json", "would overwrite the study"), ("a.json", "value.xlsx")]
)
def test_neither_the_study_nor_a_users_file_is_overwritten(command, tmp_path, study, objection):
    saved(boom_or_slump(), tmp_path / study)
    (tmp_path / "value.xlsx").write_text("mine")
    code, _, err = command(f"value {study} --out .")
    assert code == 2
    assert objection in err
    assert (tmp_path / "value.xlsx").read_text() == "mine"


@pytest.mark.parametrize(("items", "place"), [({}, "Town  "), ({"items": [{"item": "salt"}]}, "Town, salt  ")])
def test_stress_names_the_item_that_is_short_only_if_the_study_does(command, tmp_path, items, place):
    saved(vague_town() | items, tmp_path / "study.json")
    command("solve study.json --alpha 0 --out plan")
    _, out, _ = command("stress study.json plan --draws 8")
    assert out.split("Where it falls short")[1].splitlines()[2].strip().startswith(place)
