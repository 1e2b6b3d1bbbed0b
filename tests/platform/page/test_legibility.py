"""Every view of the working page, with long names, on a phone and on paper."""

import pytest
from playwright.sync_api import expect

from tests.platform.page.planner import ask, drop, open_study, report
from tests.platform.page.studies import LONG, UNBROKEN, slow_to_prove, two_depots, with_mistakes, workbook
from tests.report.legibility import DESKTOP, PHONE, faults_on_paper, faults_on_screen

pytestmark = [pytest.mark.xdist_group("page"), pytest.mark.long]


def test_no_label_overlaps_another_or_is_cut_off(ui, tab, tmp_path):
    page, faults = tab(ui.url), []

    def measure(view, *, printed=False):
        for size in (DESKTOP, PHONE):
            page.set_viewport_size(size)
            faults.extend(f"{view}, {size['width']} px: {fault}" for fault in faults_on_screen(page))
            page.screenshot(path=tmp_path / f"{view}-{size['width']}.png", full_page=True)
        if printed:
            faults.extend(f"{view}: {fault}" for fault in faults_on_paper(page, tmp_path / f"{view}.pdf"))

    page.get_by_text("Start from an example").wait_for()
    measure("start")
    open_study(page, f"{UNBROKEN}.xlsx", workbook(with_mistakes(two_depots(lyon=LONG, metz=UNBROKEN))))
    page.locator("#map .land").wait_for()
    measure("problems", printed=True)
    for costs in (100, 300):
        open_study(page, f"{UNBROKEN}.xlsx", workbook(two_depots(costs, LONG, UNBROKEN)))
        page.get_by_text("More options").click()
        measure("question")
        ask(page)
        report(page).locator("body[data-plan]").wait_for()
    measure("run")
    page.get_by_role("link", name="Compare").click()
    page.get_by_role("checkbox").nth(1).check()
    measure("runs", printed=True)
    page.get_by_role("button", name="Set side by side").click()
    page.locator(".finding").wait_for()
    measure("comparison", printed=True)

    open_study(page, "slow.xlsx", workbook(slow_to_prove()))
    ask(page, time_limit="3000", gap="0")
    expect(page.locator("#progress .gap dd")).to_contain_text("%")
    measure("progress")
    page.get_by_role("button", name="Stop and keep").click()

    page.get_by_role("link", name="Import").click()
    drop(page, {f"{UNBROKEN}.csv": f'customer,quantity,{UNBROKEN}\n"{LONG}",5,{UNBROKEN}\n'.encode()})
    page.get_by_role("button", name="Import", exact=True).click()
    page.locator("#imported").wait_for()
    measure("import")
    assert faults == []
