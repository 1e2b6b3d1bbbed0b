"""A real API server judges the manifests. No pod is run: there is no node."""

import subprocess
from collections.abc import Callable, Iterator

import pytest
import yaml

from tests.deploy.containers import manifests
from tests.deploy.programs import ROOT, free_ports, program, started, wait_until, write_certificate

pytestmark = pytest.mark.xdist_group("kubernetes")
FOLDERS = sorted(str(path.parent.relative_to(ROOT / "k8s")) for path in (ROOT / "k8s").rglob("kustomization.yaml"))
Apply = Callable[[list[dict]], subprocess.CompletedProcess]


@pytest.fixture(scope="module")
def dry_run(tmp_path_factory: pytest.TempPathFactory) -> Iterator[Apply]:
    folder = tmp_path_factory.mktemp("kubernetes")
    write_certificate(folder)
    (folder / "tokens.csv").write_text("t0ken,admin,1,system:masters\n")
    (folder / "kubeconfig").write_text("")
    client, peer, api = (f"127.0.0.1:{port}" for port in free_ports(3))
    etcd = [program("etcd"), f"--listen-client-urls=http://{client}", f"--advertise-client-urls=http://{client}"]
    etcd += [f"--listen-peer-urls=http://{peer}", f"--initial-advertise-peer-urls=http://{peer}"]
    etcd += [f"--initial-cluster=default=http://{peer}"]
    server = [program("kube-apiserver"), f"--etcd-servers=http://{client}", f"--secure-port={api.split(':')[1]}"]
    server += ["--bind-address=127.0.0.1", "--advertise-address=127.0.0.1", "--endpoint-reconciler-type=none"]
    server += ["--tls-cert-file=tls.crt", "--tls-private-key-file=tls.key", "--token-auth-file=tokens.csv"]
    server += ["--service-account-key-file=tls.key", "--service-account-signing-key-file=tls.key"]
    server += [f"--service-account-issuer=https://{api}", "--service-cluster-ip-range=10.0.0.0/24"]
    caller = [program("kubectl"), "--kubeconfig=kubeconfig", "--cache-dir=cache", f"--server=https://{api}"]
    caller += ["--certificate-authority=ca.crt", "--token=t0ken", "--namespace=loopwright"]

    def kubectl(*arguments: str, objects: list[dict] | None = None) -> subprocess.CompletedProcess:
        text = yaml.safe_dump_all(objects or [])
        return subprocess.run(
            [*caller, *arguments], input=text, cwd=folder, env={}, capture_output=True, text=True, timeout=120
        )

    log = folder / "server.log"
    with started(etcd, folder / "etcd.log", {}), started(server, log, {}) as process:
        wait_until(lambda: kubectl("get", "--raw=/readyz").returncode == 0, process, log)
        assert kubectl("apply", f"--filename={ROOT}/k8s/base/namespace.yaml").returncode == 0
        # The namespace warns of any pod that falls short of the restricted security standard.
        strictly = ("--server-side", "--dry-run=server", "--validate=strict", "--warnings-as-errors")
        yield lambda objects: kubectl("apply", *strictly, "--filename=-", objects=objects)


@pytest.mark.parametrize("folder", FOLDERS)
def test_the_api_server_accepts_every_object_without_a_warning(dry_run: Apply, folder: str) -> None:
    objects = manifests(folder)
    answer = dry_run(objects)
    assert answer.returncode == 0, answer.stderr
    assert answer.stdout.count("server dry run") == len(objects)


def test_the_api_server_would_object_to_a_pod_that_may_run_as_root(dry_run: Apply) -> None:
    (job,) = (each for each in manifests("batch") if each["kind"] == "Job")
    del job["spec"]["template"]["spec"]["securityContext"]["runAsNonRoot"]
    answer = dry_run([job])
    assert answer.returncode != 0
    assert "runAsNonRoot" in answer.stderr
