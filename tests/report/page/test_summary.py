"""The head of a plan's page, its tables' filters and its address, in a browser."""

import io
from dataclasses import replace

import pdfplumber
import pytest

import loopwright
from loopwright.workflows.setup.load import load_network
from tests.report import rollout, small_loop
from tests.report.legibility import PHONE, faults_on_paper, faults_on_screen
from tests.report.narrative.test_decision import moving
from tests.report.page.test_page import table_rows
from tests.report.small_loop import flow
from tests.workflows.investment import table


def first_sheet(page):
    with pdfplumber.open(io.BytesIO(page.pdf(format="A4"))) as document:
        return " ".join(document.pages[0].extract_text(use_text_flow=True).split())


def test_each_case_has_its_own_decision_timeline_and_capacities_and_the_choice_survives_a_reload(open_report):
    """With a fifth of the demand, New needs only its small size, and fills half of it."""
    study = moving() | {"measures": table("measure unit", ("cost", "kEUR"))}
    page = open_report(loopwright.sweep(study, vary=["demand.quantity=x1,x0.2"], threads=1), load_network(study))
    assert page.locator("#decision p").first.inner_text() == "Open New (large) in 2029."
    track, bar = (
        page.locator("#timeline tbody tr").last.locator(each).bounding_box() for each in (".periods", ".spell")
    )
    assert (bar["x"] - track["x"], bar["width"]) == pytest.approx((track["width"] * 2 / 3, track["width"] / 3), abs=1)

    page.click("#next-plan")
    page.wait_for_selector("body[data-plan='2']")
    page.reload()
    page.wait_for_selector("body[data-plan='2']")
    assert page.url.endswith("#plan=2")
    assert page.locator("#decision p").first.inner_text() == "Open New (small) in 2029."
    assert "New, small, 2029 options.capacity\t50.0%" in page.inner_text("#insights")
    cost = page.locator("#decision .amount").first
    cost.click()
    assert (cost.inner_text(), cost.get_attribute("title")) == ("€23,000", "23 kEUR")
    assert "23 kEUR" in cost.evaluate("(node) => getComputedStyle(node, '::after').content")

    for fragment, plan in (("#plan=9", 1), ("#plan=2", 2), ("#plan=x", 1)):
        page.evaluate("(fragment) => location.replace(fragment)", fragment)
        page.wait_for_selector(f"body[data-plan='{plan}']")


def test_tables_filter_by_period_and_column_from_the_keyboard(open_report):
    flows = [
        flow("Lyon", to, "fridge", float(units), period=str(units % 2 + 1)) for units in range(60) for to in ("P", "P2")
    ]
    page = open_report(small_loop.result(plans=(small_loop.plan(flows=flows),)), None)
    page.press("#table-tabs button:has-text('flows')", "Enter")
    assert page.evaluate("document.activeElement.textContent") == "flows 120"
    page.press("[aria-label='Filter by period']", "End")
    page.press("#tables summary", "Enter")
    page.press("[aria-label='Filter by to']", "ArrowDown")
    page.locator("[aria-label='Filter by quantity']").press_sequentially("> 55")
    assert [cells[1:] for cells in table_rows(page)] == [["P", "fridge", "2", "57"], ["P", "fridge", "2", "59"]]
    count = "Rows 1 to 2 of 2 where to is P, and period is 2, and quantity > 55. The table has 120."
    assert page.inner_text("#table-count") == count
    page.fill("[aria-label='Filter by quantity']", "1,5")
    assert "of 30 where" in page.inner_text("#table-count")
    assert "“quantity 1,5” is not used" in page.inner_text("#table-count")
    page.press("#table-clear", "Enter")
    assert page.inner_text("#table-count") == "Rows 1 to 25 of 120."


@pytest.mark.long
@pytest.mark.parametrize(("depots", "weeks"), [(3, 1), (6, 10), (100, 1), (100, 52)])
def test_the_summary_can_be_read_and_stands_alone_on_the_first_sheet(open_report, depots, weeks):
    study = rollout.study(depots, weeks)
    result = replace(loopwright.solve(study, baseline="today", threads=1), warnings=("One.", "Two."))
    page = open_report(result, load_network(study), "Rollout")
    assert faults_on_screen(page) + faults_on_paper(page) == []
    sheet = first_sheet(page)
    for words in ("Rollout", "Which plan has", "verified", "2 warnings", "Open ", "Close ", "Proved gap", "opens ("):
        assert words in sheet
    assert f"{result.plans[0].objectives['cost']:,.0f} EUR" in sheet
    assert all(rollout.name("Depot", number) in page.inner_text("#timeline") for number in range(depots))
    page.set_viewport_size(PHONE)
    assert faults_on_screen(page) == []


@pytest.mark.long
def test_a_front_prints_its_recommended_plan_on_the_first_sheet(open_report):
    study = moving() | {"supply": table("site cost co2", ("Old", 1, 0), ("New", 1, 9), ("Spare", 1, 1))}
    result = loopwright.front(study, objectives=["cost", "co2"], threads=1)
    page = open_report(result, load_network(study))
    sheet = first_sheet(page)
    assert sheet.count("Close Old in 2028.") == 1
    assert f"Timeline of the sites in plan {result.lead + 1}" in sheet
    assert page.evaluate("document.getElementById('plan-summary').previousElementSibling.id") == "plan-bar"
