from collections.abc import Iterator

import pytest

from tests.platform.running import Platform, serving


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items: list[pytest.Item]) -> None:
    """One xdist worker takes all tests of the shared platform, so that it is started once."""
    for item in items:
        if "platform" in getattr(item, "fixturenames", ()):
            item.add_marker(pytest.mark.xdist_group("platform"))


@pytest.fixture(scope="session")
def platform(tmp_path_factory: pytest.TempPathFactory) -> Iterator[Platform]:
    """Two workers, no tokens. It holds other tests' jobs too, and parts of it may have been restarted."""
    with serving(tmp_path_factory.mktemp("platform"), "--workers=2", "--http-port=0") as running:
        yield running
