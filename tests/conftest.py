import os
import shutil
from pathlib import Path

import pytest

from benchmarks.public_data import NO_DATA, data_folder


def pytest_addoption(parser: pytest.Parser) -> None:
    parser.addoption("--studies", type=int, default=40, help="how many random studies to compare with the reference")
    parser.addoption("--long", action="store_true", help="also run the tests that are marked long")


def pytest_collection_modifyitems(config: pytest.Config, items: list[pytest.Item]) -> None:
    if not config.getoption("--long"):
        config.hook.pytest_deselected(items=[item for item in items if item.get_closest_marker("long")])
        items[:] = [item for item in items if not item.get_closest_marker("long")]


def pytest_generate_tests(metafunc: pytest.Metafunc) -> None:
    if "study_seed" in metafunc.fixturenames:
        metafunc.parametrize("study_seed", range(metafunc.config.getoption("--studies")))


@pytest.fixture(scope="session")
def cases() -> Path:
    """The folder of small studies with known answers."""
    return Path(__file__).parent / "cases"


@pytest.fixture(scope="session")
def public_data() -> Path:
    """The folder of published problems. Tests that ask for it are skipped where there is none."""
    return data_folder() or pytest.skip(NO_DATA)


@pytest.fixture(scope="session")
def browser():
    from playwright.sync_api import sync_playwright

    program = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if program is None:
        pytest.skip("The page's tests need Chromium on PATH.")
    is_root = hasattr(os, "geteuid") and os.geteuid() == 0
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=program, chromium_sandbox=not is_root)
        yield chromium
        chromium.close()
