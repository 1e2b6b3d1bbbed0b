import subprocess
from collections.abc import Iterator

import pytest

from loopwright.platform.redis_server import own_redis, trouble_with
from tests.deploy.programs import free_ports
from tests.platform.running import Platform, eventually, serving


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


@pytest.fixture
def url(tmp_path):
    """Of a Redis of the test's own."""
    with own_redis(tmp_path, *free_ports(1)) as own, subprocess.Popen(own.command, cwd=own.folder) as server:
        try:
            eventually(lambda: trouble_with(own.url) is None)
            yield own.url
        finally:
            server.kill()
