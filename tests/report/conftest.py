import pytest

from loopwright.report.page.html import render_page


@pytest.fixture
def open_report(browser, tmp_path):
    """Opens a result's page with the network off. The test fails if the page logs an error or asks for anything."""
    context = browser.new_context(offline=True, viewport={"width": 1280, "height": 1000})
    path = tmp_path / "report.html"
    own, faults = (path.as_uri(), "blob:"), []

    def opened(result, network, study_name=None):
        path.write_text(render_page(result, network, study_name), encoding="utf-8")
        page = context.new_page()
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("console", lambda message: faults.append(message.text) if message.type == "error" else None)
        page.on("request", lambda request: faults.append(request.url) if not request.url.startswith(own) else None)
        page.goto(path.as_uri())
        assert faults == []
        if getattr(result, "plans", ()):
            page.wait_for_selector("body[data-plan]")
        return page

    yield opened
    context.close()
    assert faults == []
