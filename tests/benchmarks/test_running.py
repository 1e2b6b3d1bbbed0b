from pathlib import Path

import psutil
import pytest

from benchmarks.__main__ import main
from benchmarks.process import run_python
from benchmarks.runs import run_auto, run_baseline


def test_memory_counts_the_children_of_a_run():
    child = "import time; held = b'x' * 150_000_000; time.sleep(0.5)"
    finished = run_python(["-c", f"import subprocess, sys; subprocess.run([sys.executable, '-c', {child!r}])"], 60)
    assert finished.exit_code == 0
    assert finished.peak_bytes > 150_000_000


def test_a_run_past_its_deadline_is_killed_and_keeps_its_output():
    finished = run_python(["-c", "import os, time; print(os.getpid(), flush=True); time.sleep(60)"], 1.5)
    assert finished.exit_code is None
    assert not psutil.pid_exists(int(finished.output))


def test_a_study_without_its_data_is_skipped_by_name(monkeypatch, capsys):
    monkeypatch.delenv("LOOPWRIGHT_DATA", raising=False)
    assert main(["--only", "medium"]) == 2
    assert "medium" in capsys.readouterr().err


def test_an_unknown_study_is_refused():
    with pytest.raises(SystemExit, match="2"):
        main(["--only", "no-such-study"])


def test_auto_and_both_baselines_report_the_same_optimum_from_their_own_processes():
    study = Path(__file__).parents[1] / "cases" / "two-plants"
    for run in (run_auto(study, 30, 1), run_baseline(study, "highs", 30, 1), run_baseline(study, "scip", 30, 1)):
        assert run.failure is None
        assert run.trace[-1].value == pytest.approx(1610)


def test_a_run_that_fails_says_why(tmp_path):
    run = run_auto(tmp_path / "missing.json", 30, 1)
    assert run.trace == ()
    assert "missing.json" in run.failure
