"""The protos, their stubs, and the integration page followed word for word."""

import filecmp
import os
import re
import subprocess
import sys
from pathlib import Path

from tests.deploy.programs import ROOT, output_of, program
from tests.platform.running import plain_environment

STUBS = ROOT / "services/loopwright/rpc/generated"


def test_the_contract_passes_buf_lint():
    assert output_of("buf", "lint", cwd=ROOT / "proto") == ""


def test_the_stubs_are_current(tmp_path):
    subprocess.run([ROOT / "proto/generate", tmp_path], check=True, timeout=120)
    fresh, kept = ({path.relative_to(top) for path in top.rglob("*.py*")} for top in (tmp_path, STUBS))
    assert fresh == {path for path in kept if path.suffix != ".pyc"}, "Run make proto."
    assert [name for name in fresh if not filecmp.cmp(tmp_path / name, STUBS / name, shallow=False)] == []


def test_the_integration_page_prints_what_it_says(platform, tmp_path):
    folders = (Path(program("grpcurl")).parent, Path(sys.executable).parent, os.environ["PATH"])
    environment = plain_environment() | {"SERVER": platform.address, "PATH": os.pathsep.join(map(str, folders))}
    environment["URL"] = f"http://{platform.http_address}"
    (tmp_path / "proto").symlink_to(ROOT / "proto")
    blocks = re.findall(r"```(\w+)\n(.*?)```", (ROOT / "docs/guide/integration.md").read_text(), re.DOTALL)
    assert [kind for kind, _ in blocks].count("text") >= 6
    printed = None
    for kind, text in blocks:
        if kind == "text":
            assert printed == text
            continue
        # Loopwright is installed here, and would hide the generated folder of the same name.
        if (tmp_path / "loopwright").exists():
            (tmp_path / "loopwright/__init__.py").touch()
        command = [sys.executable if kind == "python" else "sh", "-c", text]
        ended = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True, timeout=120)
        assert ended.returncode == 0, ended.stderr
        printed = ended.stdout
