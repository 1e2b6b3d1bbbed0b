from dataclasses import replace

import pytest

from tests.report import comparisons, small_loop
from tests.report.page.test_page import flow_labels, table_rows
from tests.report.small_loop import flow, row

MARKUP = "</script><b>x"


def bands(page):
    return page.locator("#sankey path title").all_text_contents()


def test_a_whatif_changes_the_map_the_table_sorts_and_the_tornado_is_to_scale(open_report):
    page = open_report(comparisons.whatifs(MARKUP), small_loop.network(located=False))

    assert f"With “{MARKUP}”, cost rises by €400" in page.inner_text("#advice")
    assert table_rows(page, "#plan-list tbody")[1][-1] == "Nothing can reach Paris."
    assert page.is_hidden("#difference")
    page.click("#plan-list th button:has-text('cost')")
    assert [cells[0] for cells in table_rows(page, "#plan-list tbody")] == [MARKUP, "base", "strike"]
    page.click("#plan-list tbody tr")
    page.wait_for_selector("body[data-plan='2']")
    assert flow_labels(page) == ["Lille → Paris: 60 units of fridge"]
    assert "It opens Lille, and closes Lyon." in page.inner_text("#difference")
    assert table_rows(page, "#difference tbody") == [["Lille", "Paris", "fridge", "0", "60", "+60"]]
    assert page.locator("b").count() == 0

    demand, lower, higher = (bar.bounding_box() for bar in page.locator("#tornado .bar").all())
    assert demand["width"] == pytest.approx(lower["width"] * 123 / 23, abs=2)
    assert lower["x"] + lower["width"] == pytest.approx(higher["x"], abs=1)


def test_savings_and_broken_rules_are_shown(open_report):
    page = open_report(comparisons.against_today(), comparisons.network())

    assert page.inner_text("main > :first-child").split()[:3] == ["Recommendation", "Open", "Lyon."]
    assert comparisons.BREACH["message"] in page.inner_text("#breaches")
    assert table_rows(page, "#difference tbody") == [
        ["fixed", "900", "500", "-400"],
        ["supply", "1,230", "1,230", "0"],
        ["total", "2,130", "1,730", "-400"],
    ]


def test_the_sankey_closes_the_loop_and_the_map_tells_directions_apart(open_report):
    result, network = small_loop.renamed({"plants": MARKUP, "Nice": "=1+1"})
    plan = result.plans[0]
    tables = {
        "flows": [*plan.tables["flows"], flow("Metz", "Lyon", "fridge", 10.0)],
        "serving": [row("serving", site="=1+1", measure="cost", amount=680.0, delivered=40.0, per_unit=17.0)],
        "loop": [row("loop", stage="collected", quantity=30.0, share=0.3)],
    }
    page = open_report(replace(result, plans=(replace(plan, tables={**plan.tables, **tables}),)), network)

    assert bands(page) == [
        f"{MARKUP} → shops, forward: 100 units (fridge)",
        "shops → recyclers, return: 30 units (used fridge)",
        f"recyclers → {MARKUP}, recovered: 10 units (fridge)",
    ]
    widths = [float(band.get_attribute("stroke-width")) for band in page.locator("#sankey path").all()]
    assert [width / widths[0] for width in widths] == pytest.approx([1, 0.3, 0.1])
    assert page.locator("b").count() == 0
    assert "30.0%" in page.inner_text("#stages")
    assert table_rows(page, "#insights tbody") == [["=1+1", "40", "17"]]
    page.select_option("select[aria-label=Direction]", label="return")
    assert flow_labels(page) == ["Paris → Metz: 30 units of used fridge"]
