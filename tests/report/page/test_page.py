from dataclasses import replace

import pytest

from loopwright.problems import Problem
from loopwright.results.result import Result
from loopwright.workflows.setup.load import load_network
from tests.report import small_loop
from tests.report.small_loop import flow, row


def places(page):
    """Where each site is drawn, in the plot's own coordinates."""
    return dict(
        page.evaluate(
            """() => document.getElementById("map").data.flatMap(
                (trace) => (trace.customdata ?? []).map((site, i) => [site, [trace.x[i], trace.y[i]]]))"""
        )
    )


def flow_labels(page):
    labels = page.evaluate(
        """() => document.getElementById("map").data.flatMap(
            (trace) => trace.customdata ? [] : trace.hovertext ?? [])"""
    )
    return [label.replace("<b>", "").replace("</b><br>", ": ") for label in labels]


def point_at(page, site):
    page.locator("#map").scroll_into_view_if_needed()
    x, y = page.evaluate(
        """([x, y]) => {
            const map = document.getElementById("map"), {xaxis, yaxis} = map._fullLayout;
            const corner = map.querySelector(".main-svg").getBoundingClientRect();
            return [corner.x + xaxis._offset + xaxis.l2p(x), corner.y + yaxis._offset + yaxis.l2p(y)];
        }""",
        places(page)[site],
    )
    page.mouse.move(x, y)
    page.wait_for_selector(".hovertext")
    return x, y


def table_rows(page, table="#table tbody"):
    return [line.split("\t") for line in page.locator(f"{table} tr").all_inner_texts()]


def test_the_page_shows_totals_a_map_and_a_breakdown_without_the_network(open_report):
    page = open_report(small_loop.result(), small_loop.network())

    assert "1,730 EUR" in page.inner_text("#figures")
    assert "2 of 3" in page.inner_text("#figures")
    at = places(page)
    assert at["Nice"][0] == pytest.approx(7.27)
    assert at["Lille"][1] > at["Paris"][1] > at["Lyon"][1] > at["Nice"][1]
    assert page.locator("#map .js-fill").first.bounding_box()["width"] > 500
    assert flow_labels(page) == [
        "Lyon → Paris: 60 units of fridge",
        "Lyon → Nice: 40 units of fridge",
        "Paris → Metz: 30 units of used fridge",
    ]
    cost = page.locator("#breakdown > div").first
    assert " ".join(cost.inner_text().split()) == "cost 1,730 EUR supply 1,000 57.8% fixed 500 28.9% lanes 230 13.3%"
    supply, fixed, _ = (bar.bounding_box()["width"] for bar in cost.locator(".bar").all())
    assert supply == pytest.approx(2 * fixed, abs=1)

    page.mouse.click(*point_at(page, "Nice"))
    page.wait_for_selector("#map-site:has-text('Nice: shops, open')")
    assert flow_labels(page) == ["Lyon → Nice: 40 units of fridge"]


def test_without_coordinates_echelons_stand_in_columns_and_periods_can_be_told_apart(open_report):
    flows = [flow("Lyon", "Paris", "fridge", 60.0), flow("Lyon", "Paris", "fridge", 5.0, period="2")]
    study = small_loop.study(located=False) | {"periods": [{"period": "1"}, {"period": "2"}]}
    page = open_report(small_loop.result(plans=(small_loop.plan(flows=flows),)), load_network(study))

    at = places(page)
    assert at["Lille"][0] == at["Lyon"][0] < at["Paris"][0] == at["Nice"][0] < at["Metz"][0]
    assert flow_labels(page) == ["Lyon → Paris: 65 units of fridge"]
    page.select_option("select[aria-label=Period]", label="2")
    assert flow_labels(page) == ["Lyon → Paris: 5 units of fridge"]


def test_a_map_spans_the_date_line_parts_sites_in_one_spot_and_owns_up_to_those_it_cannot_place(open_report):
    study = small_loop.study()
    for site, longitude in zip(study["sites"], (None, 178, -175, 174, 174), strict=True):
        site.update(longitude=longitude, latitude=None if longitude is None else -20)
    page = open_report(small_loop.result(), load_network(study))

    at = places(page)
    assert at["Nice"][0] - at["Paris"][0] == pytest.approx(7)
    assert at["Lyon"] != at["Lille"]
    assert "Metz" not in at
    assert "Sites without coordinates (1)" in page.inner_text("#map-note")
    page.select_option("select[aria-label=View]", label="schematic")
    assert "Metz" in places(page)


def test_long_tables_are_paged_searched_and_sorted_and_long_lists_of_flows_are_cut_openly(open_report):
    sites = [row("sites", site=f"s{number}", open=True, throughput=1.0) for number in range(3001)]
    flows = [flow("s0", f"s{number}", "fridge", float(number)) for number in range(1, 3001)]
    page = open_report(small_loop.result(plans=(small_loop.plan(sites=sites, flows=flows),)), None)

    assert "2,500 largest of 3,000" in page.inner_text("#map-note")
    page.click("#table-tabs button:has-text('flows')")
    assert page.locator("#table th").all_inner_texts() == ["from", "to", "item", "period", "quantity (units)"]
    page.click("text=Next")
    assert [cells[1] for cells in table_rows(page)] == [f"s{number}" for number in range(26, 51)]
    page.fill("#table-search", "S299")
    page.click("#table th button:has-text('quantity')")
    assert [cells[-1] for cells in table_rows(page)] == [*(f"2,99{digit}" for digit in "9876543210"), "299"]


def test_every_part_follows_the_selected_plan(open_report):
    other = small_loop.plan(
        flows=[flow("Lille", "Nice", "fridge", 9.0)],
        breakdown=[row("breakdown", measure="cost", kind="fixed", amount=2130.0)],
    )
    plans = (small_loop.plan(), replace(other, objectives={"cost": 2130.0}))
    page = open_report(small_loop.result(plans=plans), small_loop.network(located=False))
    page.click("#table-tabs button:has-text('flows')")
    page.select_option("#plan", label="2")
    page.wait_for_selector("body[data-plan='2']")

    assert "2,130 EUR" in page.inner_text("#figures")
    assert "2,130" in page.inner_text("#breakdown")
    assert flow_labels(page) == ["Lille → Nice: 9 units of fridge"]
    assert table_rows(page) == [["Lille", "Nice", "fridge", "1", "9"]]


def test_names_that_look_like_markup_stay_text_everywhere(open_report):
    names = {
        "Lyon": "</script><script>window.ran=1</script><!--",
        "Paris": "<a href='#'>R&amp;D</a>",
        "Nice": "__proto__",
        "Metz": "{{ 7*7 }} %{x} 東京",
        "fridge": "<b>fridge</b>",
        "plants": "<i>plants</i>",
        "EUR": "<u>EUR</u>",
    }
    result, network = small_loop.renamed(names)
    page = open_report(replace(result, warnings=(names["Lyon"],)), network, "</title><u>study</u>")

    assert page.evaluate("window.ran") is None
    assert page.locator("main a:not(.modebar-btn), u, i, b").count() == 0
    assert page.title().startswith("</title><u>study</u>")
    assert page.inner_text("#warnings li") == names["Lyon"]
    assert [cells[0] for cells in table_rows(page)][:4] == [names[site] for site in ("Metz", "Paris", "Nice", "Lyon")]
    page.select_option("select[aria-label='Colour by']", label="item")
    assert {names["plants"], names["fridge"]} <= set(page.locator(".legend-entry").all_text_contents())
    point_at(page, names["Paris"])
    assert names["Paris"] in page.text_content(".hovertext")


def test_a_result_without_a_plan_gives_its_reasons_and_carries_no_scripts(open_report):
    page = open_report(Result("invalid", problems=(Problem('"<Lyon>" is not in sites.', "demand", 14),)), None)
    assert 'demand, row 14: "<Lyon>" is not in sites.' in page.inner_text("#problems")
    assert page.locator("script").count() == 0
