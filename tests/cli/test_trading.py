import csv
import json
import time

import pytest

import loopwright
from loopwright.cli.run import run
from tests.workflows.studies import TWO_PLANTS, clean_or_cheap, four_sources, saved


@pytest.fixture
def command(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    saved(four_sources(), tmp_path / "study.json")
    return lambda line: (run(line.split(), time.monotonic()), *capsys.readouterr())


def table(path):
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def words(text):
    return [" ".join(line.split()) for line in text.splitlines()]


def test_a_front_shows_its_knee_the_price_of_a_tonne_and_its_sites(command, tmp_path):
    code, out, _ = command("front study.json --method epsilon --points all --threads 1")
    assert code == 0
    assert {"plan cost co2 (t) cost per t", "1 11 90", "2 * 21 30 0.167", "3 61 10 2"} <= set(words(out))
    assert "Recommended: plan 2, the knee. Against plan 1: cost +90.9%, co2 -66.7%." in out
    assert "in none 1: Peat" in words(out)
    folder = tmp_path / "study-result"
    front = table(folder / "front.csv")
    assert [(row["plan"], row["knee"], row["cost"]) for row in front] == [
        ("1", "false", "11"),
        ("2", "true", "21"),
        ("3", "false", "61"),
    ]
    assert (front[2]["neighbour"], front[2]["cost per co2"]) == ("2", "2")
    assert [(row["plan"], row["from"]) for row in table(folder / "flows.csv")] == [
        ("1", "Coal"),
        ("2", "Gas"),
        ("3", "Wind"),
    ]
    assert {"site": "Peat", "open_in": "none", "plans": "0"} in table(folder / "front_sites.csv")
    assert command("verify study.json study-result")[0] == 0


def test_a_solve_leaves_no_table_of_the_front_that_it_replaces(command, tmp_path):
    command("front study.json --method epsilon --threads 1 --out plans")
    assert command("solve study.json --threads 1 --out plans")[0] == 0
    assert not {"front.csv", "front_sites.csv", "payoff.csv"} & {path.name for path in (tmp_path / "plans").iterdir()}


def test_a_compromise_shows_how_well_each_objective_is_met(command, tmp_path):
    code, out, _ = command("compromise study.json --gamma 0.2 --weights cost=3,co2=1 --threads 1")
    assert code == 0
    assert "gamma 0.2" in out
    assert {
        "cost 21 11 61 0.75 0.8",
        "co2 (t) 30 10 90 0.25 0.75",
        "cost 11 90 11 0% optimal",
        "co2 61 10 10 0% optimal",
    } <= set(words(out))
    assert [row["satisfaction"] for row in table(tmp_path / "study-result" / "compromise.csv")] == ["0.8", "0.75"]
    assert command("verify study.json study-result")[0] == 0


def test_each_plan_of_a_sweep_is_verified_against_its_own_case(command, tmp_path):
    assert command(f"sweep {TWO_PLANTS} --vary alpha=0,1 --threads 1 --out cases")[0] == 0
    assert command(f"verify {TWO_PLANTS} cases")[0] == 0
    content = json.loads((tmp_path / "cases" / "result.json").read_text())
    assert [plan["objectives"]["cost"] for plan in content["plans"]] == [500 + 12 * 85, 500 + 12 * 100]
    content["plans"][0]["case"] = {"alpha": 1}
    saved(content, tmp_path / "mislabelled.json")
    code, out, _ = command(f"verify {TWO_PLANTS} mislabelled.json")
    assert code == 5
    assert "plan 1," in out
    assert "plan 2," not in out


@pytest.mark.parametrize("line", ["front --method epsilon", "front --method nsga2", "front", "compromise"])
def test_an_infeasible_study_has_its_exit_code(command, tmp_path, line):
    saved(clean_or_cheap() | {"supply": [{"site": "sources", "capacity": 1}]}, tmp_path / "short.json")
    code, out, _ = command(f"{line} short.json --json --threads 1 --time-limit 20")
    assert (code, json.loads(out)["status"], json.loads(out)["plans"]) == (3, "infeasible", [])


@pytest.mark.parametrize(
    ("line", "complaint"),
    [
        ("front study.json --points 1", 'from 2 to 100,000, not "1"'),
        ("front study.json --points many", '"many" is not a whole number'),
        ("front study.json --method best", "auto, epsilon, nsga2, nrga"),
        ("front study.json --generations 5", 'auto takes no "generations"'),
        ("front study.json --method nrga --mutation 2", "from 0 to 1"),
        ("front study.json --objectives cost,c02", 'Did you mean "co2"?'),
        ("front study.json --objectives cost,COST", "named twice"),
        ("front study.json --objectives cost,co2,revenue,profit,cvar,fill_rate", "at most 5"),
        (f"front {TWO_PLANTS}", 'there is only "cost"'),
        ("compromise study.json --weights 0.7,0.3", "NAME=VALUE"),
        ("compromise study.json --weights cost=1,cost=2", "a name twice"),
        ("compromise study.json --gamma 2", "from 0 to 1"),
        ("sweep study.json", "--vary"),
    ],
)
def test_bad_usage_is_explained(command, line, complaint):
    code, out, err = command(f"{line} --json")
    assert code == 2
    assert complaint in err
    assert loopwright.Result.from_dict(json.loads(out)).status == "invalid"


def test_an_evolution_that_ends_as_asked_blames_neither_the_clock_nor_the_solver(command):
    _, out, _ = command("front study.json --method nrga --generations 1 --population 4 --islands 1 --threads 1")
    assert "The method has run its course. The front is not proved complete." in out
