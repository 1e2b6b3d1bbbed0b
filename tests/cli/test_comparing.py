import json
import threading
import time

import numpy as np
import pytest

from loopwright.cli.run import run
from loopwright.execution.pool import Pool
from loopwright.results.appraisal import METRICS, Appraisal
from loopwright.workflows.experiments.across_studies import pool_comparisons
from loopwright.workflows.experiments.compare import compare_study, pairwise_tests, ranked_means
from loopwright.workflows.experiments.trials import Run, measured
from loopwright.workflows.options import CompareOptions, Request
from tests.workflows.contexts import context_on
from tests.workflows.studies import saved


def three_plants(demand=10):
    """One plant serves the town, and the front is (10, 100), (40, 40), (110, 0). Scaled: (0, 1), (0.3, 0.4), (1, 0)."""
    plants = {"Coal": (10, 10), "Gas": (40, 4), "Wind": (110, 0)}
    return {
        "sites": [
            *(
                {"site": site, "group": "plants", "fixed_cost": cost, "capacity": 10}
                for site, (cost, _) in plants.items()
            ),
            {"site": "Town", "single_source": "yes"},
        ],
        "supply": [{"site": site, "co2": co2} for site, (_, co2) in plants.items()],
        "lanes": [{"from": "plants", "to": "Town"}],
        "demand": [{"site": "Town", "quantity": demand}],
    }


@pytest.fixture
def command(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    saved(three_plants(), tmp_path / "study.json")
    return lambda line: (run([*line.split(), "--threads", "1"], time.monotonic()), *capsys.readouterr())


def test_methods_that_find_the_same_front_do_not_differ(command, tmp_path):
    code, out, _ = command(
        "compare study.json --methods epsilon,nrga --seeds 2 --seed 7 --generations 1 --population 8 --out both"
    )
    found = json.loads((tmp_path / "both" / "compare.json").read_text())
    assert code == 0
    assert "epsilon against nrga" in out
    assert [(row["method"], row["seed"]) for row in found["runs"]] == [
        (m, s) for m in ("epsilon", "nrga") for s in (7, 8)
    ]
    for row in found["methods"]:
        assert (row["hypervolume"], row["igd"], row["points"]) == (1, 0, 3)
        assert row["mean_ideal_distance"] == pytest.approx(2.5 / 3)
    assert {(row["p"], row["better"]) for row in found["tests"] if row["metric"] != "seconds"} == {(1, None)}
    assert "Hypervolume</td>" in (tmp_path / "both" / "compare.html").read_text()


def test_auto_can_be_compared_and_finds_the_whole_front(command):
    code, out, _ = command("compare study.json --methods auto,epsilon --seeds 1 --points 5 --json")
    runs = [(row["method"], row["status"], row["points"], row["hypervolume"]) for row in json.loads(out)["runs"]]
    assert (code, runs) == (0, [("auto", "optimal", 3, 1), ("epsilon", "optimal", 3, 1)])


def test_runs_are_measured_against_the_best_of_all_their_points():
    fronts = [[(10, 100), (110, 0), (90, 90)], [(40, 40)], []]
    ends, middle, empty = measured([Run("", 0, "feasible", np.reshape(each, (-1, 2)) * 1.0, 1) for each in fronts])
    assert ends["hypervolume"] == pytest.approx((0.21 + 0.2 * 0.1) / 0.63)
    assert middle["hypervolume"] == pytest.approx(0.8 * 0.7 / 0.63)
    assert middle["spacing"] is None
    assert (empty["hypervolume"], empty["igd"], empty["points"]) == (0, None, 0)


def test_the_method_with_more_volume_and_less_distance_wins():
    def runs(volume, distance):
        return [dict.fromkeys(METRICS, 1) | {"hypervolume": volume + e, "igd": distance + e} for e in (-0.01, 0, 0.01)]

    by_method = {"weak": runs(0.45, 0.4), "strong": runs(0.9, 0.1)}
    ranking = [(row["rank"], row["method"], row["score"]) for row in ranked_means(by_method)]
    assert ranking == [(1, "strong", 1), (2, "weak", pytest.approx((5 + 0.5 + 0.25) / 7))]
    winners = {row["metric"]: row["better"] for row in pairwise_tests(by_method) if row["better"]}
    assert winners == {"hypervolume": "strong", "igd": "strong"}


def test_several_studies_are_compared_in_pairs_and_one_without_a_plan_is_left_out(command, tmp_path):
    saved(three_plants(demand=5), tmp_path / "half.json")
    saved(three_plants(demand=100), tmp_path / "none.json")
    code, out, errors = command("compare study.json none.json half.json --methods epsilon,auto --seeds 1 --out all")
    found = json.loads((tmp_path / "all" / "compare-studies.json").read_text())
    assert (code, found["status"], found["figures"]["studies"]) == (0, "feasible", 2)
    assert "epsilon against auto: paired t-test" in out
    assert "none.json does not count" in errors
    assert [row["study"] for row in found["runs"]] == ["study.json"] * 2 + ["half.json"] * 2
    assert {row["p"] for row in found["tests"] if row["metric"] in ("hypervolume", "points")} == {1}
    assert "half.json" in (tmp_path / "all" / "compare-studies.html").read_text()
    saved(three_plants() | {"colours": [{"site": "Coal"}]}, tmp_path / "stray.json")
    code, _, errors = command("compare study.json stray.json --strict")
    assert (code, "stray.json, " in errors) == (2, True)


def test_pairing_finds_a_steady_lead_among_studies_that_differ_widely():
    def compared(**seconds):
        by_method = {name: [dict.fromkeys(METRICS, 1) | {"seconds": value}] for name, value in seconds.items()}
        runs = [{"method": name} for name in seconds]
        return Appraisal("compare", "feasible", tables={"methods": ranked_means(by_method), "runs": runs})

    found = {"a": compared(slow=20, quick=10), "b": compared(slow=110, quick=99), "c": compared(slow=1200, quick=1188)}
    pooled = pool_comparisons(found | {"stopped": compared(slow=5)}, 4)
    # The differences 10, 11 and 12 give t = 11√3. With two degrees of freedom, p = 1 - t / √(2 + t²).
    (test,) = (row for row in pooled.tables["tests"] if row["better"])
    assert (test["metric"], test["better"]) == ("seconds", "quick")
    assert (test["t"], test["p"]) == pytest.approx((11 * 3**0.5, 1 - (363 / 365) ** 0.5), abs=1e-6)
    ranking = [(row["method"], row["score"]) for row in pooled.tables["methods"]]
    assert ranking == [("quick", 1), ("slow", pytest.approx((6 + (0.5 + 0.9 + 0.99) / 3) / 7))]
    assert pooled.warnings == ("stopped does not count in the comparison, as not every method had a run.",)


def test_a_stop_keeps_the_finished_runs():
    stop = threading.Event()
    with Pool(1) as pool:
        found = compare_study(
            three_plants(),
            Request(),
            CompareOptions(methods=("epsilon",), seeds=5, points=10),
            context_on(pool, 300, stop=stop, tell=lambda step: step.startswith("run 3 ") and stop.set()),
        )
    assert (found.status, found.stop_reason) == ("feasible", "interrupted")
    assert [row["seed"] for row in found.tables["runs"]] == [0, 1]
    assert "Only 2 of the 5 runs were made." in found.warnings


@pytest.mark.parametrize("line", ["compare study.json --methods epsilon,nsga2", "tune study.json"])
def test_an_impossible_study_ends_after_one_run(command, tmp_path, line):
    saved(three_plants(demand=100), tmp_path / "study.json")
    code, out, _ = command(f"{line} --json --out none")
    assert (code, json.loads(out)["status"], json.loads(out)["figures"]["runs"]) == (3, "infeasible", 1)


def test_tune_runs_nine_trials_and_confirms_its_advice_on_fresh_seeds(command, tmp_path):
    code, out, _ = command("tune study.json --seeds 1 --generations 1 --levels population=4,5,6 --out tuned")
    found = json.loads((tmp_path / "tuned" / "tune.json").read_text())
    assert code == 0
    assert [row["population"] for row in found["trials"]] == [4] * 3 + [5] * 3 + [6] * 3
    assert {row["hypervolume"] for row in found["trials"]} == {1}
    assert "--population 6 " in out
    assert [(row["settings"], row["seed"]) for row in found["runs"][9:]] == [("default", 1), ("tuned", 1)]


@pytest.mark.parametrize(
    ("line", "complaint"),
    [
        ("compare study.json --methods nsga3", 'not "nsga3"'),
        ("compare study.json --methods nrga,nrga", "named twice"),
        ("compare study.json --methods ,", "No method"),
        ("compare study.json absent.json", "absent.json"),
        ("compare study.json study.json", "named twice"),
        ("compare study.json --seeds 0", "number of seeds"),
        ("compare study.json --objectives cost", "two objectives"),
        ("tune study.json --method epsilon", 'not "epsilon"'),
        ("tune study.json --levels size=1,2,3", 'not "size"'),
        ("tune study.json --levels islands=1,2", "three different levels"),
        ("tune study.json --levels islands=1,2,many", 'not "many"'),
        ("tune study.json --levels mutation=0,1,2", "from 0 to 1, not 2"),
    ],
)
def test_a_bad_choice_is_refused_by_name(command, line, complaint):
    code, _, errors = command(line)
    assert code == 2
    assert complaint in errors


def test_several_studies_share_a_journal_without_setting_it_aside(command, tmp_path):
    saved(three_plants(demand=5), tmp_path / "half.json")
    line = "compare study.json half.json --methods epsilon,auto --seeds 1 --journal kept"
    code, _, errors = command(line)
    assert (code, "set aside" in errors) == (0, False)
    assert command(line)[2].count("Resuming from") == 2
