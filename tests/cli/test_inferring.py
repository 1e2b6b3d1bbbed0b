import json
import time

import pytest

import loopwright
from loopwright.cli.run import run

FAN = """[System]
Type='mamdani'
[Input1]
Name='heat'
Range=[-10 10]
MF1='cold':'trimf',[-10 -10 0]
MF2='hot':'trimf',[0 10 10]
[Output1]
Name='fan'
Range=[0 100]
MF1='slow':'trimf',[10 20 30]
MF2='fast':'trimf',[70 80 90]
[Output2]
Name='valve'
Range=[0 1]
MF1='half':'trimf',[0 0.5 1]
[Rules]
1, 1 1 (1) : 1
2, 2 1 (1) : 1
"""


@pytest.fixture
def fan(tmp_path):
    (tmp_path / "fan.fis").write_text(FAN, encoding="utf-16")
    return tmp_path / "fan.fis"


@pytest.fixture
def infer(capsys):
    return lambda *arguments: (run(["infer", *map(str, arguments)], time.monotonic()), *capsys.readouterr())


def test_the_tipping_example_gives_its_published_values(public_data):
    tips = loopwright.infer(public_data / "fis" / "tipper.fis", [[2, 1], [4, 5], [7, 8]])
    assert tips[:, 0] == pytest.approx([7.0169, 14.4585, 20.3414], abs=5e-5)


def test_outputs_are_printed_one_a_line_and_reasons_apart(infer, fan):
    why = "Rule 1 fires at 0.4: if heat is cold then fan is slow and valve is half\n"
    assert infer(fan, -4, "--why") == (0, "20\n0.5\n", why)
    assert loopwright.infer(fan, [5]) == pytest.approx([80, 0.5])


def test_json_names_the_outputs_and_the_rules_that_fired(infer, fan):
    answer = json.loads(infer(fan, 5, "--json")[1])
    assert answer["outputs"][0] == {"output": "fan", "value": pytest.approx(80)}
    assert [(rule["rule"], rule["strength"]) for rule in answer["rules"]] == [(2, 0.5)]


@pytest.mark.parametrize(
    ("inputs", "message"),
    [
        ([11], '"heat" is 11, outside its range of -10 to 10.'),
        ([0], 'No rule fires for "fan", within its range, at heat = 0.'),
        ([1, 2], "takes 1 input (heat), not 2."),
        ([], "takes 1 input (heat), not 0."),
        (["warm"], "warm"),
        (["nan"], "nan"),
    ],
)
def test_bad_inputs_are_named(infer, fan, inputs, message):
    code, out, err = infer(fan, *inputs)
    assert (code, out) == (2, "")
    assert message in err


def test_a_missing_file_and_a_folder_are_bad_input(infer, tmp_path):
    assert infer(tmp_path / "none.fis", 1)[0] == infer(tmp_path, 1)[0] == 2


def test_bad_cases_among_many_are_named_by_row(fan):
    with pytest.raises(loopwright.InvalidInput) as refusal:
        loopwright.infer(fan, [[1], [0], [12]])
    assert [problem.row for problem in refusal.value.problems] == [2, 2, 3]


def test_rule_bases_that_are_written_out_rank_as_the_generated_ones_do(tmp_path, capsys):
    loopwright.write_example("providers", assessment := tmp_path / "providers")
    line = ["rules", str(assessment), str(tmp_path / "rules")]
    assert run(line, time.monotonic()) == 0
    files = sorted((tmp_path / "rules").glob("*.fis"))
    own, generated = ([row["score"] for row in loopwright.rank(assessment, rules=r).ranking] for r in (files, ()))
    assert (len(files), own) == (3, pytest.approx(generated))
    assert (run(line, time.monotonic()), "exists already" in capsys.readouterr().err) == (2, True)
