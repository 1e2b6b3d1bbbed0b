import subprocess
import sys
import time

import pytest

from loopwright.execution.pool import Pool
from loopwright.execution.units import Solve
from loopwright.orchestrator.journal import Journal
from loopwright.orchestrator.local import carry_out_here
from loopwright.orchestrator.orders import make_order
from loopwright.problems import InvalidInput
from loopwright.workflows.infeasibility import Diagnose
from tests.workflows.studies import hard_to_prove, saved
from tests.workflows.uncertainty.studies import vague_town


def sweep(folder, study, told):
    order = make_order("sweep", study, threads=1, vary=("alpha=0,0.5,1",))
    return carry_out_here(order, time.monotonic(), journal=folder, tell=told.append).result


def test_only_missing_or_damaged_steps_are_done_again(tmp_path, monkeypatch):
    told, solved, perform = [], [], Solve.perform
    first = sweep(tmp_path, vague_town(), told)
    damaged, _, _, *_ = tmp_path.glob("*/*.answer")
    damaged.write_bytes(damaged.read_bytes()[:-1] + b"?")
    monkeypatch.setattr(Solve, "perform", lambda unit, shift: solved.append(unit) or perform(unit, shift))
    assert sweep(tmp_path, vague_town(), told).plans == first.plans
    assert len(solved) == 1
    assert told[0].startswith("Resuming")


def test_the_journal_of_another_study_is_set_aside(tmp_path):
    told = []
    sweep(tmp_path / "used", vague_town(), told)
    cheap = vague_town(shortage_cost=0.01)
    assert sweep(tmp_path / "used", cheap, told).plans == sweep(tmp_path / "fresh", cheap, told).plans
    assert ["set aside" in message for message in told] == [True]


def test_a_file_in_place_of_the_folder_is_refused(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(InvalidInput, match="Cannot keep a journal"):
        sweep(tmp_path / "file", vague_town(), [])


def test_a_killed_solve_keeps_its_best_plan_for_the_next_run(tmp_path, monkeypatch):
    study, folder = tmp_path / "study.json", tmp_path / "journal"
    saved(hard_to_prove(), study)
    command = [sys.executable, "-m", "loopwright", "solve", study, "--json", "--gap", "0", "--journal", folder]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
        while process.poll() is None and not list(folder.glob("*/[!.]*.draft")):
            time.sleep(0.05)
        process.kill()
    (path,) = folder.glob("*/[!.]*.draft")
    draft = Journal(path.parent, print).read(path.stem, "draft")
    asked = []
    monkeypatch.setattr(Pool, "run", lambda _, units, *rest: asked.extend(units) or iter(()))
    result = carry_out_here(make_order("solve", study, gap=0.0), time.monotonic(), journal=folder).result
    assert result.plans[0].objectives["cost"] <= draft.values[0] * (1 + 1e-6)
    assert asked[0].task.starts[0].values.tolist() == draft.solution.values.tolist()


def test_a_diagnosis_that_ran_out_of_time_is_made_again(tmp_path, monkeypatch):
    """Each unit is shipped twice, so a limit of 160 lets 80 of the 100 through."""
    study = {
        "sites": [{"site": "Plant"}, {"site": "Depot"}, {"site": "Shop"}],
        "supply": [{"site": "Plant"}],
        "lanes": [{"from": "Plant", "to": "Depot"}, {"from": "Depot", "to": "Shop"}],
        "demand": [{"site": "Shop", "quantity": 100}],
        "limits": [{"limit": "trucks", "what": "flow", "max": 160}],
    }

    def causes():
        order = make_order("solve", study, threads=1)
        return carry_out_here(order, time.monotonic(), journal=tmp_path).result.causes

    with monkeypatch.context() as hurried:
        # A diagnosis gives up within its share of the time, and so before the deadline.
        hurried.setattr(Diagnose, "perform", lambda unit, shift: ())
        assert causes() == ()
    assert [(cause["site"], cause["amount"]) for cause in causes()] == [("Shop", pytest.approx(20))]
