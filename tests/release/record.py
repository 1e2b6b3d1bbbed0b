"""Pins a release: records its surface, and has it write what users store. From the root of the repository:

    PYTHONPATH=CHECKOUT/services PYTHON -m tests.release.record CHECKOUT

CHECKOUT holds the release, and PYTHON has its dependencies. The tests take up every folder of `pinned/`.
"""

import json
import os
import shutil
import subprocess
import sys
import tempfile
import zipfile
from contextlib import chdir
from pathlib import Path

import httpx
import redis

import loopwright
from tests.platform.page.planner import Ui
from tests.platform.running import LOOPWRIGHT
from tests.release import job_store, surface

HERE = Path(__file__).resolve().parent
UNFINISHED = "compromise loop.json --threads 1 --journal unfinished-journal"
_COPY_ONCE_ANSWERED = """
if redis.call('EXISTS', KEYS[1]) == 0 then return 0 end
for _, key in ipairs(redis.call('KEYS', '*')) do redis.call('COPY', key, key, 'DB', 1) end
return 1
"""


def record(checkout):
    assert Path(loopwright.__file__).is_relative_to(checkout), "Put the release's services/ on PYTHONPATH."
    target = HERE / "pinned" / surface.command("--version")[1].split()[-1]
    target.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        write_studies()
        answers = {name: surface.answer_surface(name) for name in (*surface.ANSWERS, *surface.VERDICTS)}
        surfaces = {"python": surface.python_surface(), "commands": surface.command_surface(), "answers": answers}
        for name, content in surfaces.items():
            lines = (f"{json.dumps(key)}: {json.dumps(content[key], sort_keys=True)}" for key in sorted(content))
            (target / f"{name}.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")
        write_unfinished_work()
        write_jobs()
        write_runs()
        shutil.copytree(checkout / "proto", "proto")
        kept = (
            "*.json",
            "runs/*.sqlite",
            "*.npz",
            "*/result.json",
            "*-journal/*/[!.]*",
            "proto/buf.yaml",
            "proto/**/*.proto",
        )
        with zipfile.ZipFile(target / "stored.zip", "w", zipfile.ZIP_DEFLATED) as archive:
            for path in sorted(path for pattern in kept for path in Path().glob(pattern)):
                content = path.read_bytes()
                assert not any(os.fsencode(place) in content for place in (folder, checkout, HERE.parents[1])), path
                archive.writestr(zipfile.ZipInfo(path.as_posix()), content, zipfile.ZIP_DEFLATED)


def write_studies():
    loopwright.write_example("providers", "providers.json")
    loopwright.write_example("starter", "loop.json")
    shutil.copy(HERE.parent / "cases/numbers/kilograms.json", ".")
    shutil.copy(HERE.parent / "cases/too-little-capacity.json", "infeasible.json")
    loop = json.loads(Path("loop.json").read_text("utf-8"))
    loop["objectives"] = [{"objective": "cost"}, {"objective": "co2"}]
    demand = loop["demand"][0]
    usual = demand["quantity"]
    for name, quantity in (
        ("bad", "plenty"),
        ("changed", 2 * usual),
        ("loop", f"({usual - 99}, {usual}, {usual + 200})"),
    ):
        demand["quantity"] = quantity
        Path(f"{name}.json").write_text(json.dumps(loop))


def write_unfinished_work():
    for line in (
        f"{surface.EVOLVE} --generations 5 --checkpoint checkpoint.npz --out checkpointed",
        "solve kilograms.json --threads 1 --journal kilograms-journal --out kilograms",
    ):
        assert surface.command(line)[0] == 0, line
    with subprocess.Popen([*LOOPWRIGHT, *UNFINISHED.split(), "--json"], stdout=subprocess.PIPE) as process:
        while process.poll() is None and not list(Path().glob("unfinished-journal/*/[!.]*.answer")):
            pass
        process.kill()
        assert not process.stdout.read(), "The run ended before it could be killed."


def write_jobs():
    """The store at the moment when a running job has its solve's answer on record, and has not yet ended."""
    with (
        job_store.own_redis(".") as url,
        job_store.client_of_platform(url) as client,
    ):
        finished = {"solve": "loop.json", "value": "loop.json", "rank": "providers.json"}
        for workflow, study in finished.items():
            answer = client.result(client.submit(workflow, study, request_id=f"finished-{workflow}").id)
            Path(f"finished-{workflow}.json").write_text(json.dumps(answer.to_dict()))
        running = client.submit("solve", "kilograms.json", request_id="running", threads=1)
        client.submit("compromise", "loop.json", request_id="queued")
        live, copy = redis.Redis.from_url(url), redis.Redis.from_url(f"{url}/1")
        while not live.eval(_COPY_ONCE_ANSWERED, 1, f"loopwright:job:{running.id}:answers"):
            assert not live.hexists(f"loopwright:job:{running.id}", "ended"), "The moment was missed. Try again."
        assert copy.hmget("loopwright:states", "succeeded", "running", "queued") == [b"3", b"1", b"1"]
        Path("jobs.json").write_text(json.dumps(job_store.dump(copy)))


def write_runs():
    """The folder of `loopwright ui` with one finished run, if the release has that command."""
    if surface.command("ui --help")[0] == 0:
        with Ui("runs") as ui, httpx.Client(base_url=ui.url, trust_env=False, timeout=60) as client:
            job = client.post("/v1/jobs", files={"file": ("loop.json", Path("loop.json").read_bytes())}).json()["job"]
            client.get(f"/v1/jobs/{job['id']}:watch")
            Path("run.json").write_text(client.get(f"/v1/jobs/{job['id']}/result").raise_for_status().text)


if __name__ == "__main__":
    record(Path(sys.argv[1]).resolve())
