"""The deployments' own commands and environments, as plain processes, with a real Prometheus watching."""

import json
import re
import subprocess
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from urllib.parse import urlencode

import pytest
import yaml

from tests.deploy.containers import PATH, Rehearsal, compose_containers, fetch, kubernetes_containers, manifests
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
        wait_until(lambda: query(port, "loopwright_workers > 0"), process, log)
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


def test_one_job_on_one_worker_is_counted_once_and_raises_no_alert(prometheus: int) -> None:
    for expression in ("sum(loopwright_jobs_finished_total)", "max(loopwright_workers)", "max(loopwright_redis_up)"):
        assert query(prometheus, expression)[0]["value"][1] == "1", expression
    assert [alert["alert"] for alert in ALERTS if query(prometheus, alert["expr"])] == []


def test_the_autoscaler_follows_a_metric_that_exists(prometheus: int) -> None:
    (scaler,) = (each for each in manifests("base") if each["kind"] == "HorizontalPodAutoscaler")
    name = scaler["spec"]["metrics"][0]["external"]["metric"]["name"]
    (rule,) = yaml.safe_load((PROMETHEUS / "adapter-values.yaml").read_text())["rules"]["external"]
    assert rule["seriesQuery"].startswith(name + "{")
    assert query(prometheus, name)


def test_the_production_pods_solve_over_tls_and_stop_cleanly(tmp_path: Path, cases: Path) -> None:
    with ExitStack() as stack:
        platform = Rehearsal(kubernetes_containers(manifests("overlays/production")), tmp_path, stack)
        solved = solve_on(platform, cases / "two-plants", LOOPWRIGHT_TLS_CA=str(tmp_path / "ca.crt"))
        assert solved.returncode == 0, solved.stderr
        assert json.loads(solved.stdout)["status"] == "optimal"
        for names in (["orchestrator", "worker"], ["ranker", "evolver", "solver", "defuzzifier", "redis"]):
            for name in names:
                platform.processes[name].terminate()
            assert {name: platform.processes[name].wait(60) for name in names} == dict.fromkeys(names, 0)
