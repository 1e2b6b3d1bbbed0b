"""The containers that the manifests and the compose file declare, and a way to run them as plain processes."""

import json
import os
import re
import socket
import sys
import urllib.request
from contextlib import ExitStack
from dataclasses import dataclass, field
from pathlib import Path
from subprocess import Popen

import yaml

from tests.deploy.programs import ROOT, free_ports, output_of, program, started, wait_until, write_certificate

SECRETS = {"redis-password": "r3dis", "inner-token": "inn3r", "client-tokens": "erp:3rp", "token": "3rp"}
POD_FIELDS = {"metadata.labels['batch.kubernetes.io/controller-uid']": "uid-of-the-job"}
PATH = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
_DEFAULT_PORTS = {"orchestrator": (50051, 9464), "defuzzifier": (50052, 9465), "solver": (50053, 9466)}
_DEFAULT_PORTS |= {"evolver": (50054, 9467), "ranker": (50055, 9468), "worker": (50051, 9469)}


@dataclass(frozen=True)
class Container:
    name: str
    pod: str
    command: list[str]
    environment: dict[str, str]
    probes: list[dict] = field(default_factory=list, compare=False)
    """As Kubernetes writes them."""


def manifests(folder: str) -> list[dict]:
    built = output_of("kubectl", "--kubeconfig", os.devnull, "kustomize", ROOT / "k8s" / folder)
    return list(yaml.safe_load_all(built))


def kubernetes_containers(objects: list[dict]) -> list[Container]:
    maps = {each["metadata"]["name"]: each["data"] for each in objects if each["kind"] == "ConfigMap"}
    found = []
    for owner in (each for each in objects if each["kind"] in ("Deployment", "StatefulSet", "Job")):
        pod = owner["spec"]["template"]["spec"]
        for declared in (*pod.get("initContainers", ()), *pod["containers"]):
            environment = {}
            for source in declared.get("envFrom", ()):
                environment |= maps[source["configMapRef"]["name"]]
            for variable in declared.get("env", ()):
                source = variable.get("valueFrom", {})
                if not source:
                    environment[variable["name"]] = _expanded(variable["value"], environment)
                elif "fieldRef" in source:
                    environment[variable["name"]] = POD_FIELDS[source["fieldRef"]["fieldPath"]]
                elif not source["secretKeyRef"].get("optional"):
                    environment[variable["name"]] = SECRETS[source["secretKeyRef"]["key"]]
            words = [*declared.get("command", ["loopwright"]), *declared["args"]]
            command = [_expanded(word, environment) for word in words]
            probes = [probe for name, probe in declared.items() if name.endswith("Probe")]
            found.append(Container(declared["name"], owner["metadata"]["name"], command, environment, probes))
    return found


def _expanded(text: str, environment: dict[str, str]) -> str:
    return re.sub(r"\$\((\w+)\)", lambda match: environment[match[1]], text)


def compose_services(folder: Path) -> dict[str, dict]:
    environment = {name.upper().replace("-", "_"): value for name, value in SECRETS.items()}
    # `config` needs no engine, and is given none.
    environment |= {"GRAFANA_PASSWORD": "x", "HOME": str(folder), "DOCKER_HOST": f"unix://{folder}/none"}
    arguments = ["--file", ROOT / "deploy/compose.yaml", "--env-file", os.devnull, "config", "--format", "json"]
    return json.loads(output_of("docker-compose", *arguments, env=environment))["services"]


def compose_containers(folder: Path) -> list[Container]:
    return [
        Container(
            name,
            name,
            ([] if name == "redis" else ["loopwright"]) + each["command"],
            each["environment"],
            _health_checks(each),
        )
        for name, each in compose_services(folder).items()
        if name not in ("prometheus", "grafana")
    ]


def _health_checks(service: dict) -> list[dict]:
    if "healthcheck" not in service:
        return []
    form, *words = service["healthcheck"]["test"]
    return [{"exec": {"command": ["sh", "-c", *words] if form == "CMD-SHELL" else words}}]


class Rehearsal:
    """Runs containers on loopback. Each port of each pod becomes a free one, so a wrong address leads nowhere."""

    def __init__(self, containers: list[Container], folder: Path, stack: ExitStack) -> None:
        program("redis-server")
        self.folder, self.containers = folder, containers
        self.processes: dict[str, Popen] = {}
        self.metrics: dict[str, int] = {}
        self._free = free_ports(60)
        self._ports: dict[tuple[str, int], int] = {}
        (folder / "data").mkdir()
        write_certificate(folder)
        for container in containers:
            command, environment = self._on_this_machine(container)
            self.processes[container.name] = stack.enter_context(
                started(command, self.log(container.name), environment)
            )
        for name, port in self.metrics.items():
            wait_until(lambda port=port: fetch(port, "/metrics"), self.processes[name], self.log(name))
        port = self.port("orchestrator", 50051)
        wait_until(lambda: _accepts(port), self.processes["orchestrator"], self.log("orchestrator"))

    def log(self, name: str) -> Path:
        return self.folder / f"{name}.log"

    def port(self, pod: str, declared: int) -> int:
        if (pod, declared) not in self._ports:
            self._ports[pod, declared] = self._free.pop()
        return self._ports[pod, declared]

    def _on_this_machine(self, container: Container) -> tuple[list[str], dict[str, str]]:
        def address(match: re.Match) -> str:
            return f"localhost:{self.port(container.pod if match[1] == 'localhost' else match[1], int(match[2]))}"

        environment = {
            name: re.sub(r"([a-z]+):(\d{4,5})\b", address, value).replace("/tls/", f"{self.folder}/")
            for name, value in container.environment.items()
        } | {"PATH": PATH}
        if container.name == "redis":
            moved = {"/data": str(self.folder / "data"), "6379": str(self.port("redis", 6379))}
            return [*(moved.get(word, word) for word in container.command), "--bind", "127.0.0.1"], environment
        assert environment["LOOPWRIGHT_HOST"] == "0.0.0.0"
        environment["LOOPWRIGHT_HOST"] = "127.0.0.1"
        for name, default in zip(("PORT", "METRICS_PORT"), _DEFAULT_PORTS[container.name.split("-")[-1]], strict=True):
            variable = f"LOOPWRIGHT_{name}"
            environment[variable] = str(self.port(container.pod, int(environment.get(variable, default))))
        if declared := environment.get("LOOPWRIGHT_HTTP_PORT"):
            environment["LOOPWRIGHT_HTTP_PORT"] = str(self.port(container.pod, int(declared)))
        self.metrics[container.name] = int(environment["LOOPWRIGHT_METRICS_PORT"])
        return container.command, environment


def fetch(port: int, path: str) -> str:
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with direct.open(f"http://127.0.0.1:{port}{path}", timeout=30) as answer:
        return answer.read().decode()


def _accepts(port: int) -> bool:
    with socket.create_connection(("127.0.0.1", port)):
        return True
