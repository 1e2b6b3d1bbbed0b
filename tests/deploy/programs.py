"""The outside programs that check a deployment, and the life of a server that a test starts."""

import os
import shutil
import signal
import socket
import subprocess
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


def program(name: str) -> str:
    found = shutil.which(name, path=ROOT / ".tools/deploy/bin") or shutil.which(name)
    return found or pytest.skip(f"{name} is not installed: try `sh .ci/obtain-deploy-tools .tools/deploy`")


def output_of(name: str, *arguments: object, **options) -> str:
    command = [program(name), *map(str, arguments)]
    ended = subprocess.run(command, capture_output=True, text=True, timeout=120, **options)
    assert ended.returncode == 0, ended.stdout + ended.stderr
    return ended.stdout


def free_ports(count: int) -> list[int]:
    with ExitStack() as held:
        return [held.enter_context(socket.create_server(("127.0.0.1", 0))).getsockname()[1] for _ in range(count)]


@contextmanager
def started(command: Sequence[object], log: Path, env: Mapping[str, str] | None = None) -> Iterator[subprocess.Popen]:
    """In a process group of its own, which is killed at the end, as a container would be."""
    with log.open("ab") as output:
        process = subprocess.Popen(
            list(map(str, command)), stdout=output, stderr=output, env=env, cwd=log.parent, start_new_session=True
        )
    try:
        yield process
    finally:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()


def wait_until(condition: Callable[[], object], process: subprocess.Popen, log: Path) -> None:
    """A condition that cannot connect has not been met yet."""
    deadline = time.monotonic() + 120
    while process.poll() is None and time.monotonic() < deadline:
        with suppress(OSError):
            if condition():
                return
        time.sleep(0.1)
    pytest.fail(f"Waited in vain (exit code {process.poll()}). {log.name} ends:\n{log.read_text()[-3000:]}")


def write_certificate(folder: Path) -> None:
    """The files of a Kubernetes TLS Secret, for this machine. The certificate is its own authority."""
    output_of(
        "openssl",
        *["req", "-x509", "-newkey", "rsa:2048", "-nodes", "-days", "1", "-subj", "/CN=localhost"],
        *["-addext", "subjectAltName=DNS:localhost,IP:127.0.0.1"],
        *["-keyout", folder / "tls.key", "-out", folder / "tls.crt"],
    )
    shutil.copy(folder / "tls.crt", folder / "ca.crt")
