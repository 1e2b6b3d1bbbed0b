"""What a release stored opens whole, its unfinished work finishes, and its proofs are not believed."""

import json
import shutil
from pathlib import Path

import httpx
import numpy as np
import pytest
import redis

import loopwright
from loopwright.execution.serialization import edition
from tests.platform.page.planner import Ui
from tests.release import job_store
from tests.release.record import UNFINISHED
from tests.release.surface import EVOLVE, breaks, command

OPTIMUM = pytest.approx(7_825_379.49, rel=1e-4)
"""Of kilograms.json. Release 0.1.0 "proved" a plan that is 1.1% dearer."""


def stored(path):
    return json.loads(Path(path).read_text("utf-8"))


def answer(line):
    code, out, errors = command(f"{line} --json")
    assert code == 0, errors
    return json.loads(out)


def lost(then, now):
    """What `now` lacks or has otherwise, item by item."""

    def numbered(content):
        if isinstance(content, list | tuple):
            return {"length": len(content), **dict(enumerate(map(numbered, content)))}
        return {key: numbered(part) for key, part in content.items()} if isinstance(content, dict) else content

    return breaks({"content": numbered(then)}, {"content": numbered(now)})


def costs(result):
    return [plan["objectives"]["cost"] for plan in result["plans"]]


@pytest.mark.parametrize(
    "name", ["solve", "savings", "compromise", "front", "evolved", "sweep", "baseline", "whatif", "kept", "explain"]
)
def test_a_result_opens_whole_and_verifies(release, name):
    content = stored(f"{name}/result.json")
    assert content["plans"]
    assert lost(content, loopwright.Result.from_dict(content).to_dict()) == []
    assert answer(f"verify loop.json {name}")


@pytest.mark.parametrize("line", ["solve loop.json", "baseline loop.json --design solve", "explain loop.json solve"])
def test_a_study_and_its_result_give_the_same_cost(release, line):
    assert costs(answer(line)) == pytest.approx(costs(stored("solve/result.json")))


def test_a_checkpoint_keeps_its_front_and_goes_on(release):
    line, then = f"{EVOLVE} --checkpoint checkpoint.npz", stored("checkpointed/result.json")
    # Another seed, since nothing is left to draw.
    same = answer(f"{line} --generations 5 --seed 7")
    assert (costs(same), same["warnings"]) == (pytest.approx(costs(then)), then["warnings"])
    later = answer(f"{line} --generations 10")
    assert min(costs(later)) <= min(costs(then)) * (1 + 1e-9)
    assert loopwright.verify("loop.json", later) == []
    with np.load("checkpoint.npz") as saved:
        assert saved["generations"][0] == 10


@pytest.mark.parametrize("shift", [-1, 10_000])
def test_a_checkpoint_whose_columns_mean_other_things_is_not_misread(release, shift):
    with np.load("checkpoint.npz") as saved:
        arrays = dict(saved) | {"edition": "another"}
    np.savez("checkpoint.npz", **arrays | {"columns": np.maximum(arrays["columns"] + shift, 0)})
    result = answer(f"{EVOLVE} --checkpoint checkpoint.npz --generations 5")
    assert any("do not fit" in warning for warning in result["warnings"])
    assert result["plans"]
    assert loopwright.verify("loop.json", result) == []


def test_an_unfinished_journal_finishes(release):
    code, _, errors = command(f"{UNFINISHED} --out resumed")
    assert (code, "Resuming from" in errors) == (0, True), errors
    result = stored("resumed/result.json")
    assert (result["status"], costs(result)) == ("optimal", pytest.approx(costs(stored("compromise/result.json"))))


def test_a_proof_in_a_journal_is_made_anew_and_then_kept(release):
    if release.name == "0.1.0":
        false = stored("kilograms/result.json")
        assert false["status"] == "optimal"
        assert costs(false)[0] != OPTIMUM
    is_ours = any(Path("kilograms-journal").glob(f"*-{edition()}"))
    for news in ("Steps finished: 1." if is_ours else "Its plans serve as starts", "Steps finished: 1."):
        code, _, errors = command("solve kilograms.json --threads 1 --journal kilograms-journal --out resumed")
        assert (code, news in errors) == (0, True), errors
        result = stored("resumed/result.json")
        assert (result["status"], costs(result)) == ("optimal", [OPTIMUM])


def test_finished_jobs_open_and_running_and_queued_ones_finish(release, tmp_path):
    program = shutil.which("redis-server") or pytest.skip("redis-server is not on the PATH.")
    with job_store.own_redis(tmp_path, program) as url, redis.Redis.from_url(url) as store:
        job_store.restore(store, stored("jobs.json"))
        with (
            job_store.client_of_platform(url) as client,
        ):
            ids = {job.request_id: job.id for job in client.jobs()}
            answers = {name: client.result(job_id).to_dict() for name, job_id in ids.items()}
            assert [job.state for job in client.jobs()] == ["succeeded"] * 5
            assert client.job(ids["running"]).units_done == 1
    for name in ("finished-solve", "finished-value", "finished-rank"):
        assert lost(stored(f"{name}.json"), answers[name]) == []
    assert (answers["running"]["status"], costs(answers["running"])) == ("optimal", [OPTIMUM])
    assert costs(answers["queued"]) == pytest.approx(costs(stored("compromise/result.json")))


def test_a_run_of_the_working_page_opens_whole(release):
    if not Path("runs").exists():
        pytest.skip("This release had no working page.")
    with Ui("runs") as ui, httpx.Client(base_url=ui.url, trust_env=False, timeout=60) as client:
        (job,) = client.get("/v1/jobs").json()["jobs"]
        assert lost(stored("run.json"), client.get(f"/v1/jobs/{job['id']}/result").json()) == []
        assert "loop.json" in client.get(f"/v1/jobs/{job['id']}/report").text
