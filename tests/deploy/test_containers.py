"""The deployments' own commands and environments, as plain processes, with a real Prometheus watching."""

import json
import re
import shutil
import subprocess
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from urllib.parse import urlencode

import pytest
import yaml

from tests.deploy.containers import PATH, Rehearsal, compose_containers, fetch, kubernetes_containers, manifests
from tests.deploy.probes import pass_every_probe, passes
from tests.deploy.programs import ROOT, free_ports, program, started, wait_until

pytestmark = pytest.mark.xdist_group("containers")
PROMETHEUS = ROOT / "deploy/prometheus"
ALERTS = yaml.safe_load((PROMETHEUS / "alerts.yaml").read_text())["groups"][0]["rules"]
PANELS = json.loads((ROOT / "deploy/grafana/dashboard.json").read_text())["panels"]
CHARTED = [target["expr"].replace("$__rate_interval", "5m") for panel in PANELS for target in panel["targets"]]


def solve_on(platform: Rehearsal, study: Path, **settings: str) -> subprocess.CompletedProcess:
    command = ["loopwright", "solve", study, "--json", f"--server=localhost:{platform.port('orchestrator', 50051)}"]
    environment = {"PATH": PATH, "LOOPWRIGHT_TOKEN": "3rp"} | settings
    return subprocess.run(command, env=environment, capture_output=True, text=True, timeout=120)


@pytest.fixture(scope="module")
def composed(tmp_path_factory: pytest.TempPathFactory, cases: Path) -> Iterator[Rehearsal]:
    """The compose file's platform, which has solved one study and refused one caller."""
    folder = tmp_path_factory.mktemp("compose")
    with ExitStack() as stack:
        platform = Rehearsal(compose_containers(folder), folder, stack)
        solved = solve_on(platform, cases / "two-plants")
        assert solved.returncode == 0, solved.stderr
        assert solve_on(platform, cases / "two-plants", LOOPWRIGHT_TOKEN="wrong").returncode != 0
        yield platform


@pytest.fixture(scope="module")
def prometheus(composed: Rehearsal) -> Iterator[int]:
    """The port of a Prometheus with the shipped configuration, once it has scraped every part a few times."""
    settings = yaml.safe_load((PROMETHEUS / "prometheus.yml").read_text())
    settings["global"] = {"scrape_interval": "500ms", "evaluation_interval": "500ms"}
    settings["rule_files"] = [str(PROMETHEUS / name) for name in settings["rule_files"]]
    (group,) = settings["scrape_configs"][0]["static_configs"]
    declared = [target.split(":") for target in group["targets"]]
    group["targets"] = [f"127.0.0.1:{composed.port(host, int(port))}" for host, port in declared]
    (composed.folder / "prometheus.yml").write_text(yaml.safe_dump(settings))
    (port,) = free_ports(1)
    command = [program("prometheus"), "--config.file=prometheus.yml", "--storage.tsdb.path=series"]
    log = composed.log("prometheus")
    with started([*command, f"--web.listen-address=127.0.0.1:{port}"], log) as process:
        scraped = "sum_over_time(up[5m]) >= 3 and up == 1"
        wait_until(lambda: len(query(port, scraped)) == len(composed.metrics), process, log)
        wait_until(lambda: query(port, "loopwright_workers == 3"), process, log)
        yield port


def query(port: int, expression: str) -> list[dict]:
    return json.loads(fetch(port, f"/api/v1/query?{urlencode({'query': expression})}"))["data"]["result"]


def test_every_chart_of_the_dashboard_has_data(prometheus: int) -> None:
    assert [expression for expression in CHARTED if not query(prometheus, expression)] == []


def test_every_query_names_metrics_and_labels_that_exist(prometheus: int) -> None:
    for expression in [*CHARTED, *(alert["expr"] for alert in ALERTS)]:
        named = re.findall(r"\b(up|loopwright_\w+)(?:\{(.*?)\})?", expression)
        assert named, expression
        grouped = re.findall(r"\w+", " ".join(re.findall(r"by \((.*?)\)", expression)))
        for metric, matchers in named:
            labels = {label for series in query(prometheus, metric) for label in series["metric"]}
            assert {"__name__", *grouped, *re.findall(r"(\w+)[=!]", matchers)} <= labels, expression


def test_the_label_values_that_alerts_wait_for_are_spelled_as_the_platform_spells_them(prometheus: int) -> None:
    assert query(prometheus, 'loopwright_rpc_requests_total{service="Orchestrator", code="UNAUTHENTICATED"} > 0')
    assert query(prometheus, 'loopwright_jobs{state="failed"}')


def test_one_job_on_three_workers_is_counted_once_and_raises_no_alert(prometheus: int) -> None:
    for expression in (
        "sum(loopwright_jobs_finished_total)",
        "max(loopwright_workers) / 3",
        "max(loopwright_redis_up)",
    ):
        assert query(prometheus, expression)[0]["value"][1] == "1", expression
    assert [alert["alert"] for alert in ALERTS if query(prometheus, alert["expr"])] == []


def test_each_autoscaler_follows_the_queues_that_its_pods_serve_and_none_is_left_out(prometheus: int) -> None:
    objects = manifests("base")
    served = {
        each.pod: each.command[-1].split(",") for each in kubernetes_containers(objects) if "--queues" in each.command
    }
    (rule,) = yaml.safe_load((PROMETHEUS / "adapter-values.yaml").read_text())["rules"]["external"]
    followed = {}
    for scaler in (each["spec"] for each in objects if each["kind"] == "HorizontalPodAutoscaler"):
        metric = scaler["metrics"][0]["external"]["metric"]
        assert rule["seriesQuery"].startswith(metric["name"] + "{")
        (chosen,) = metric["selector"]["matchExpressions"]
        matcher = f'{chosen["key"]}=~"{"|".join(chosen["values"])}"'
        asked = rule["metricsQuery"].replace("<<.Series>>", metric["name"]).replace("<<.LabelMatchers>>", matcher)
        followed[scaler["scaleTargetRef"]["name"]] = {each["metric"]["queue"] for each in query(prometheus, asked)}
    assert followed == {pod: set(queues) for pod, queues in served.items()}
    assert len(query(prometheus, "max by (queue) (loopwright_queue_waiting)")) == sum(map(len, served.values()))


def test_the_health_checks_of_the_compose_file_pass(composed: Rehearsal) -> None:
    assert pass_every_probe(composed, composed.containers) == 2


@pytest.mark.long
def test_every_pod_of_the_served_batch_job_gets_the_answer_of_one_job(
    composed: Rehearsal, tmp_path: Path, cases: Path
) -> None:
    """It comes after the tests that count jobs."""
    (pod,) = kubernetes_containers(manifests("batch-served"))
    address = f"localhost:{composed.port('orchestrator', 50051)}"
    command = [
        word.replace("/data/", f"{tmp_path}/").replace("orchestrator.loopwright:50051", address) for word in pod.command
    ]
    shutil.copytree(cases / "two-plants", tmp_path / "study")
    jobs = set()
    for _ in range(2):
        ended = subprocess.run(
            command, env=pod.environment | {"PATH": PATH}, capture_output=True, text=True, timeout=120
        )
        assert ended.returncode == 0, ended.stderr
        assert json.loads((tmp_path / "result/result.json").read_text())["status"] == "optimal"
        jobs.update(re.findall(r"Job ([0-9a-f]{32})", ended.stderr))
    assert len(jobs) == 1


@pytest.mark.long
def test_every_probe_of_the_base_and_the_small_overlay_passes(tmp_path: Path) -> None:
    base, small = (kubernetes_containers(manifests(folder)) for folder in ("base", "overlays/small"))
    # They differ in their slots alone, so the processes of one stand for both.
    one_slot = {"LOOPWRIGHT_SLOTS": "1"}
    assert small == [
        each if each.name == "redis" else replace(each, environment=each.environment | one_slot) for each in base
    ]
    with ExitStack() as stack:
        platform = Rehearsal(small, tmp_path, stack)
        assert pass_every_probe(platform, base + small) >= 4 * len(base)
        (orchestrator,) = (each for each in base if each.name == "orchestrator")
        assert not passes(platform, orchestrator, {"grpc": {"port": 50051, "service": "loopwright.v1.Nothing"}})


@pytest.mark.long
def test_the_production_pods_pass_their_probes_solve_over_tls_and_stop_cleanly(tmp_path: Path, cases: Path) -> None:
    with ExitStack() as stack:
        platform = Rehearsal(kubernetes_containers(manifests("overlays/production")), tmp_path, stack)
        assert pass_every_probe(platform, platform.containers) >= 2 * len(platform.containers)
        solved = solve_on(platform, cases / "two-plants", LOOPWRIGHT_TLS_CA=str(tmp_path / "ca.crt"))
        assert solved.returncode == 0, solved.stderr
        assert json.loads(solved.stdout)["status"] == "optimal"
        for names in (
            ["orchestrator", "worker", "solver-worker", "evolver-worker"],
            ["ranker", "evolver", "solver", "defuzzifier", "redis"],
        ):
            for name in names:
                platform.processes[name].terminate()
            assert {name: platform.processes[name].wait(60) for name in names} == dict.fromkeys(names, 0)
