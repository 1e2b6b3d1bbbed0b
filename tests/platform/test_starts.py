import json

import loopwright
from loopwright.cli.run import run
from tests.workflows.studies import four_sources, saved


def test_a_job_begins_from_an_earlier_result(platform, tmp_path, capsys):
    earlier = loopwright.solve(four_sources(), objective="co2", threads=1, out=tmp_path / "out")
    study = saved(four_sources(), tmp_path / "study.json")
    assert (
        run(["solve", str(study), "--start", str(tmp_path / "out"), "--server", platform.address, "--json"], 0.0) == 0
    )
    results = [loopwright.Result.from_dict(json.loads(capsys.readouterr().out))]
    with loopwright.Client(platform.address) as client:
        results.append(client.result(client.submit("solve", study, start=earlier).id))
        evolved = client.result(client.submit("front", study, start=earlier, method="nsga2", generations=1).id)
    for result in results:
        assert result.plans[0].objectives["cost"] == 11
        assert [row["wins"] for row in result.search if row["method"] == "starts"] == [1]
    assert evolved.plans[-1].objectives == {"cost": 61, "co2": 10}
