import io
from dataclasses import replace

import pdfplumber
import pytest

import loopwright
from loopwright.examples.catalog import example_tables
from loopwright.report.page.html import render_page
from loopwright.workflows.setup.load import load_network
from tests.report import long_names, many_plans, small_loop
from tests.report.legibility import PHONE, faults_on_paper, faults_on_screen
from tests.report.long_names import spaced, unbroken
from tests.report.page.test_choices import click_chart, wait_for_plan
from tests.report.page.test_page import flow_labels, point_at
from tests.report.small_loop import flow, row


def faults_everywhere(page):
    faults = [f"On a desktop: {fault}" for fault in faults_on_screen(page)]
    page.set_viewport_size(PHONE)
    return faults + [f"On a phone: {fault}" for fault in faults_on_screen(page)] + faults_on_paper(page)


def printed_pages(page):
    with pdfplumber.open(io.BytesIO(page.pdf(format="A4"))) as document:
        return [" ".join(sheet.extract_text().split()) for sheet in document.pages]


def chosen_site(page):
    return page.get_by_label("Site", exact=True).input_value()


def depot_in_town():
    """Lyon's plant stands in Paris, and Lille's a few streets away."""
    study = small_loop.study()
    study["sites"][3].update(latitude=48.85, longitude=2.35)
    study["sites"][4].update(latitude=48.851, longitude=2.351)
    return load_network(study)


@pytest.mark.long
@pytest.mark.parametrize("kind", long_names.RESULTS)
def test_every_kind_of_result_can_be_read_everywhere_with_long_names(open_report, kind):
    assert faults_everywhere(open_report(*long_names.answered(kind), unbroken("study"))) == []


@pytest.mark.long
def test_the_eleven_echelons_of_glass_are_all_named_and_can_be_read_everywhere(open_report):
    study = example_tables("glass")
    network = load_network(study)
    page = open_report(loopwright.solve(study, threads=1, gap=0.05), network)

    assert faults_everywhere(page) == []
    assert {*network.sites.names, *network.sites.group} <= set(page.locator("#map .textpoint").all_text_contents())


@pytest.mark.long
def test_every_table_and_every_long_choice_can_be_read_on_a_phone(open_report):
    page = open_report(*long_names.answered("map"))
    page.set_viewport_size(PHONE)
    for label, name in (
        ("Period", long_names.PERIODS[1]),
        ("Site", long_names.SITES["depot"][1]),
        ("Colour by", "item"),
    ):
        page.locator("#map-controls").get_by_label(label, exact=True).select_option(label=name)
    for position in range(page.locator("#table-tabs button").count()):
        page.locator("#table-tabs button").nth(position).click()
        assert faults_on_screen(page) == []


def test_a_table_too_wide_for_a_phone_becomes_cards_and_is_a_table_again_on_a_desktop(open_report):
    page = open_report(
        *small_loop.renamed({"Lyon": unbroken("Lyon"), "Paris": spaced("Paris"), "fridge": unbroken("fridge")})
    )
    page.click("#table-tabs button:has-text('flows')")
    wide = page.viewport_size
    page.set_viewport_size(PHONE)

    assert faults_on_screen(page) == []
    assert page.locator("#table.stacked tbody tr:first-child td[data-label^=quantity]").inner_text() == "60"
    page.set_viewport_size(wide)
    page.wait_for_selector("#table:not(.stacked)")


@pytest.mark.parametrize("zooms", [0, pytest.param(3, marks=pytest.mark.long)])
def test_a_click_reaches_each_of_the_sites_in_a_customers_town(open_report, zooms):
    page = open_report(small_loop.result(), depot_in_town())
    page.get_by_label("Site", exact=True).select_option("Paris")
    for _ in range(zooms):
        page.get_by_label("Zoom in").click()

    for site, flows in (("Lyon", 2), ("Lille", 0), ("Paris", 2)):
        spot = point_at(page, site)
        page.wait_for_selector(f".hovertext:has-text('{site}')")
        page.mouse.click(*spot)
        page.wait_for_selector(f"#map-site strong:text-is('{site}')")
        assert (chosen_site(page), len(flow_labels(page))) == (site, flows)


@pytest.mark.long
def test_a_tap_on_a_phone_chooses_a_site_once(browser):
    with browser.new_context(viewport=PHONE, has_touch=True, is_mobile=True) as phone:
        page = phone.new_page()
        page.set_content(render_page(small_loop.result(), depot_in_town()))
        page.wait_for_selector("body[data-plan]")
        for site in ("Lyon", "Nice"):
            page.touchscreen.tap(*point_at(page, site))
            assert faults_on_screen(page) == []
            assert chosen_site(page) == site


@pytest.mark.long
def test_the_keyboard_chooses_a_site_and_hides_an_echelon_and_the_paper_says_what_is_shown(open_report):
    page = open_report(many_plans.front(), depot_in_town())
    page.get_by_label("Site", exact=True).focus()
    page.keyboard.press("ArrowDown")
    assert page.inner_text("#map-site").startswith("Lille: plants, open; throughput 1.")
    page.keyboard.press("ArrowDown")
    assert chosen_site(page) == "Lyon"
    page.locator("#map-legend").get_by_label("recyclers").press("Space")
    assert "Metz" not in page.locator("#map .textpoint").all_text_contents()

    printed = " ".join(printed_pages(page))
    assert "Shown: plan 2 (recommended), period 1, only the flows of site Lyon." in printed
    assert "What the legend does not list is left out." in printed


@pytest.mark.long
def test_a_dragged_map_keeps_its_names_whole_and_can_be_saved(open_report):
    page = open_report(*long_names.answered("map"))
    page.get_by_label("Zoom in").click()
    x, y = point_at(page, long_names.SITES["shop"][1])
    page.mouse.down()
    page.mouse.move(x + 200, y - 100, steps=4)
    page.mouse.up()

    assert faults_on_screen(page) == []
    assert point_at(page, long_names.SITES["shop"][1]) == pytest.approx((x + 200, y - 100), abs=3)
    with page.expect_download() as saved:
        page.click("text=Save picture")
    assert saved.value.path().read_bytes().startswith(b"\x89PNG")


@pytest.mark.long
def test_names_and_figures_that_have_no_room_are_left_out_and_the_page_says_so(open_report):
    names = [spaced(f"shop {number}") for number in range(120)]
    study = {
        "sites": [{"site": name, "group": f"group {number % 8}"} for number, name in enumerate(names)],
        "supply": [{"site": names[0], "item": "fridge"}],
        "demand": [{"site": names[1], "item": "fridge", "quantity": 1}],
        "lanes": [{"from": names[0], "to": names[1]}],
    }
    sites = [row("sites", site=name, open=True, throughput=1.0) for name in names]
    flows = [flow(start, end, "fridge", 1000.0 + at) for at, start in enumerate(names[:8]) for end in names[8:16]]
    page = open_report(small_loop.result(plans=(small_loop.plan(sites=sites, flows=flows),)), load_network(study))

    named = page.locator("#map .textpoint").count() - 8
    assert f"{named} of 120 have one" in page.inner_text("#map-note")
    assert faults_everywhere(page) == []
    assert "of the 64 bands" in page.inner_text("#sankey summary")
    assert page.locator("#sankey tbody tr").count() == 64


@pytest.mark.long
def test_a_list_that_scrolls_on_screen_is_whole_on_paper_with_its_header_on_every_sheet(open_report):
    result = many_plans.front([(5001 + number, 100 - number) for number in range(90)])
    pages = printed_pages(open_report(result, small_loop.network(located=False)))

    listing = [text for text in pages if any(f"5,0{number:02} {101 - number}" in text for number in range(1, 91))]
    assert len(listing) > 1
    assert all("price of co2" in text for text in listing)
    assert all(f"5,0{number:02} {101 - number}" in " ".join(listing) for number in range(1, 91))


@pytest.mark.long
def test_a_sweep_numbers_settings_that_are_too_long_for_its_axis(open_report):
    outcomes = [({"method": spaced(f"method {number}")}, (1000 + number, 90 - number)) for number in range(7)]
    page = open_report(many_plans.sweep(outcomes), small_loop.network(located=False))

    assert faults_everywhere(page) == []
    assert f"#7: {spaced('method 6')}" in page.inner_text("#chart-legend")


@pytest.mark.long
def test_tall_panels_give_way_on_the_first_sheet_and_return_to_their_place(open_report):
    result = many_plans.sweep([({"alpha": number / 20}, (1000 + number, 90 - number)) for number in range(16)])
    names = [spaced(f"measure {number}") for number in range(5)]
    plans = tuple(replace(plan, measures=dict.fromkeys(names, at + 1.0)) for at, plan in enumerate(result.plans))
    page = open_report(replace(result, plans=plans), small_loop.network(located=False))

    assert faults_on_paper(page) == []
    assert page.locator("#chart-part + #plan-list").count() == 1


@pytest.mark.long
def test_on_a_phone_parallel_axes_lie_level_and_still_take_clicks(open_report):
    objectives = (*many_plans.COST_AND_CO2, *(replace(many_plans.COST_AND_CO2[0], name=name) for name in "ab"))
    result = many_plans.front(((1000, 100, 5, 7), (1100, 50, 9, 8), (2000, 20, 6, 9)), objectives)
    page = open_report(result, small_loop.network(located=False))
    page.set_viewport_size(PHONE)

    assert faults_on_screen(page) == []
    click_chart(page, 0.375, 0.375)
    wait_for_plan(page, 3)
