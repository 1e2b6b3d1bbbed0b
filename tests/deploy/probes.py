"""A container's probes, made as the kubelet makes them."""

import re
import socket
import ssl
import subprocess
from contextlib import closing
from http.client import HTTPConnection, HTTPSConnection

import grpc
from grpc_health.v1 import health_pb2, health_pb2_grpc

from tests.deploy.containers import PATH, Container, Rehearsal
from tests.deploy.programs import wait_until


def pass_every_probe(platform: Rehearsal, containers: list[Container]) -> int:
    """Fails unless each comes to pass. Gives their number."""
    made = [(container, probe) for container in containers for probe in container.probes]
    for container, probe in made:
        process, log = platform.processes[container.name], platform.log(container.name)
        wait_until(lambda container=container, probe=probe: passes(platform, container, probe), process, log)
    return len(made)


def passes(platform: Rehearsal, container: Container, probe: dict) -> bool:
    """Raises OSError where nothing listens."""
    (kind,) = probe.keys() & {"exec", "tcpSocket", "httpGet", "grpc"}
    asked = probe[kind]
    if kind == "exec":
        command = [
            re.sub(r"\b\d{4,5}\b", lambda port: str(platform.port(container.pod, int(port[0]))), word)
            for word in asked["command"]
        ]
        environment = container.environment | {"PATH": PATH}
        return subprocess.run(command, env=environment, capture_output=True, timeout=30).returncode == 0
    port = platform.port(container.pod, asked["port"])
    if kind == "tcpSocket":
        with socket.create_connection(("127.0.0.1", port)):
            return True
    if kind == "httpGet":
        connection = HTTPConnection("127.0.0.1", port, timeout=30)
        if asked.get("scheme") == "HTTPS":
            trusting = ssl.create_default_context(cafile=platform.folder / "ca.crt")
            connection = HTTPSConnection("127.0.0.1", port, timeout=30, context=trusting)
        with closing(connection):
            connection.request("GET", asked["path"])
            return 200 <= connection.getresponse().status < 400
    with grpc.insecure_channel(f"127.0.0.1:{port}", [("grpc.enable_http_proxy", 0)]) as channel:
        request = health_pb2.HealthCheckRequest(service=asked.get("service", ""))
        try:
            answer = health_pb2_grpc.HealthStub(channel).Check(request, timeout=30)
        except grpc.RpcError:
            return False
    return answer.status == health_pb2.HealthCheckResponse.SERVING
