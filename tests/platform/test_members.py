"""One solve on two workers of one slot."""

import json

import pytest
from loopwright.cli.main import main

import loopwright
from loopwright.platform.client import Client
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


def test_a_command_that_is_run_again_with_its_request_id_starts_no_second_job(platform, tmp_path, capsys):
    (study := tmp_path / "study.json").write_text(json.dumps(TWO_PLANTS))
    line, jobs = ["solve", str(study), "--json", f"--server={platform.address}", "--request-id=nightly"], set()
    for _ in range(2):
        assert main(line) == 0
        jobs.add(capsys.readouterr().err.split()[1])
    assert len(jobs) == 1
