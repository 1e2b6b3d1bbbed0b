import csv
from dataclasses import replace

import openpyxl
import pytest

import loopwright
from loopwright.report.files import write_answer
from loopwright.report.terminal.tradeoffs import front_text
from tests.workflows.studies import four_sources


@pytest.fixture(scope="module")
def front():
    return loopwright.front(four_sources(), method="epsilon", threads=1)


def plans_in_workbook(folder):
    return {row[-1] for row in openpyxl.load_workbook(folder / "result.xlsx")["flows"].iter_rows(2, values_only=True)}


def test_a_workbook_holds_every_small_plan(front, tmp_path):
    write_answer(front, None, tmp_path)
    assert plans_in_workbook(tmp_path) == {1, 2, 3}


def test_of_large_plans_the_workbook_holds_the_knee_and_says_so(front, tmp_path):
    first = front.plans[0]
    large = replace(first, tables={**first.tables, "flows": first.tables["flows"] * 20_000})
    write_answer(replace(front, plans=(large, *front.plans[1:])), None, tmp_path)
    assert plans_in_workbook(tmp_path) == {2}
    assert "tables of plan 2" in openpyxl.load_workbook(tmp_path / "result.xlsx")["summary"]["C2"].value
    with (tmp_path / "flows.csv").open(newline="") as file:
        assert {row["plan"] for row in csv.DictReader(file)} == {"1", "2", "3"}


def test_an_objective_named_like_a_column_hides_nothing(tmp_path):
    study = four_sources() | {"objectives": [{"objective": "plan", "measure": "cost"}, {"objective": "co2"}]}
    loopwright.front(study, method="epsilon", threads=1, out=tmp_path)
    with (tmp_path / "front.csv").open(newline="") as file:
        assert [(row["plan"], row["plan (objective)"]) for row in csv.DictReader(file)][1] == ("2", "21")


def test_a_long_front_leads_with_a_handful_of_designs_and_keeps_its_ends_and_knee(front):
    plans = tuple(replace(front.plans[0], objectives={"cost": 3.0 * n, "co2": 200.0 - 2 * n}) for n in range(100))
    summary = front.front | {
        "steps": [{"from": n, "to": n + 1, "rates": {"co2": 1.5}} for n in range(99)],
        "points": front.front["points"][:1] * 100,
        "designs": [{"plans": [*range(n, n + 5)], "lead": n + 1, "sites": [f"Site {n}"]} for n in range(0, 100, 5)],
    }
    text = front_text(replace(front, plans=plans), summary, None)
    lines = [" ".join(line.split()) for line in text.splitlines()]
    assert lines.index("A * 1-5 0 to 12 192 to 200") < lines.index("1 A 0 200")
    assert {"2 * A 3 198 1.5", "100 T 297 2 1.5", "T with Site 95; without Site 0"} <= set(lines)
    assert "8 of 20 designs" in text
    assert "These are 15 of 100 plans." in lines


def test_a_front_of_an_earlier_release_is_still_written(front, tmp_path):
    summary = {name: part for name, part in front.front.items() if name not in ("points", "designs", "bound")}
    write_answer(replace(front, front=summary), None, tmp_path)
    assert (tmp_path / "front.csv").read_text().splitlines()[0] == "plan,knee,neighbour,cost,co2,cost per co2"
    assert "Recommended: plan 2" in front_text(front, summary, None)
