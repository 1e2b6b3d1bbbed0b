import pytest

from tests.platform.page.planner import PATIENCE, Ui


@pytest.fixture(scope="module")
def ui(tmp_path_factory):
    with Ui(tmp_path_factory.mktemp("runs")) as running:
        yield running


@pytest.fixture
def tab(browser):
    """Opens tabs of one browser. The test fails if a script fails, a policy is broken or another server is asked."""
    context, faults, homes = browser.new_context(viewport={"width": 1280, "height": 900}), [], []
    context.set_default_timeout(PATIENCE)
    context.on("weberror", lambda failure: faults.append(str(failure.error)))
    context.on("console", lambda said: "Content Security Policy" in said.text and faults.append(said.text))
    context.on("request", lambda sent: sent.url.startswith(("blob:", *homes)) or faults.append(sent.url))

    def opened(url):
        homes.append(url.partition("#")[0])
        page = context.new_page()
        page.goto(url)
        return page

    yield opened
    context.close()
    assert faults == []
