import zipfile
from pathlib import Path

import pytest

FIRST, *LATER = sorted(path for path in (Path(__file__).parent / "pinned").iterdir() if path.is_dir())
PINNED = [FIRST, *(pytest.param(path, marks=pytest.mark.long) for path in LATER)]


@pytest.fixture(params=PINNED, ids=lambda path: path.name)
def release(request, tmp_path, monkeypatch):
    """The folder that `record.py` made of a release. What that release stored is in the working folder."""
    with zipfile.ZipFile(request.param / "stored.zip") as archive:
        archive.extractall(tmp_path)
    monkeypatch.chdir(tmp_path)
    return request.param
