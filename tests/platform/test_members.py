"""One solve on two workers of one slot."""

import subprocess

import pytest

import loopwright
from loopwright.platform.client import Client
from tests.platform.running import LOOPWRIGHT, plain_environment
from tests.workflows.studies import TWO_PLANTS, hard_to_prove


@pytest.mark.long
def test_two_workers_share_the_plans_of_one_solve(platform):
    study = hard_to_prove()
    with Client(platform.address) as client:
        job = client.submit("solve", study, gap=0, time_limit=15)
        values = [each.progress["value"] for each in client.watch(job.id) if each.progress["value"] is not None]
        result = client.result(job.id)
    assert loopwright.verify(study, result) == []
    assert result.plans[0].objectives["cost"] <= min(values) * (1 + 1e-9)
    assert sum(row["wins"] for row in result.search if row["method"] == "other members") > 0


@pytest.mark.long
def test_a_command_that_is_run_again_with_its_request_id_starts_no_second_job(platform):
    line, jobs = ["solve", str(TWO_PLANTS), "--json", f"--server={platform.address}", "--request-id=nightly"], set()
    for _ in range(2):
        run = subprocess.run([*LOOPWRIGHT, *line], capture_output=True, text=True, env=plain_environment(), check=True)
        jobs.add(run.stderr.split()[1])
    assert len(jobs) == 1
