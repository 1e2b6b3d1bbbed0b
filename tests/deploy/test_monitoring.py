import re
from pathlib import Path

import pytest
import yaml

from tests.deploy.containers import manifests
from tests.deploy.programs import ROOT, output_of

FOLDER = ROOT / "deploy/prometheus"


def test_the_alerts_fire_when_they_should_and_not_otherwise() -> None:
    assert "SUCCESS" in output_of("promtool", "test", "rules", FOLDER / "alerts.test.yaml")


@pytest.mark.parametrize("name", ["prometheus.yml", "kubernetes.yml"])
def test_a_scrape_configuration_is_valid_and_loads_the_alerts(name: str, tmp_path: Path) -> None:
    settings = yaml.safe_load((FOLDER / name).read_text())
    settings["rule_files"] = [str(FOLDER / rules) for rules in settings["rule_files"]]
    # Debian builds Prometheus without it.
    settings["scrape_configs"][0].pop("kubernetes_sd_configs", None)
    (tmp_path / name).write_text(yaml.safe_dump(settings))
    assert "1 rule files found" in output_of("promtool", "check", "config", tmp_path / name)


def test_prometheus_would_find_the_metrics_port_of_every_container() -> None:
    keep = yaml.safe_load((FOLDER / "kubernetes.yml").read_text())["scrape_configs"][0]["relabel_configs"][0]
    pods = [each["spec"]["template"]["spec"] for each in manifests("base") if each["kind"] == "Deployment"]
    containers = [each for pod in pods for each in (*pod.get("initContainers", ()), *pod["containers"])]
    assert len(containers) == 8
    for container in containers:
        (served,) = (each["value"] for each in container["env"] if each["name"] == "LOOPWRIGHT_METRICS_PORT")
        scraped = [each["containerPort"] for each in container["ports"] if re.fullmatch(keep["regex"], each["name"])]
        assert scraped == [int(served)]
