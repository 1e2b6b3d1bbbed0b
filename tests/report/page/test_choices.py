from dataclasses import replace

import pytest

from loopwright.report.narrative.amounts import without_exact_figures
from loopwright.report.page.choices import advice
from loopwright.report.page.grids import choices_grid
from loopwright.report.page.html import render_page
from loopwright.results.result import ResultObjective
from tests.report import many_plans, small_loop
from tests.report.page.test_page import flow_labels, table_rows
from tests.report.small_loop import flow


def click_chart(page, x, y):
    page.locator("#chart").scroll_into_view_if_needed()
    spot = page.evaluate(
        """([x, y]) => {
            const chart = document.getElementById("chart"), {xaxis, yaxis} = chart._fullLayout;
            const corner = chart.querySelector(".main-svg").getBoundingClientRect();
            return [corner.x + xaxis._offset + xaxis.d2p(x), corner.y + yaxis._offset + yaxis.d2p(y)];
        }""",
        [x, y],
    )
    page.mouse.move(*spot)
    page.wait_for_selector("#chart .hovertext")
    page.mouse.click(*spot)


def traces(page):
    return page.evaluate("document.getElementById('chart').data")


def wait_for_plan(page, number):
    page.wait_for_selector(f"body[data-plan='{number}']")


def test_a_front_opens_on_its_knee_and_a_point_a_row_or_a_key_shows_another_plan(open_report):
    page = open_report(many_plans.front(payoff=many_plans.PAYOFF), small_loop.network(located=False))

    assert flow_labels(page) == ["Lille → Nice: 2 units of fridge"]
    assert "cost rises by €100 (10.00%); co2 falls by 50 kg (50.00%)" in page.inner_text("#advice")
    assert [(trace["x"], trace["y"]) for trace in traces(page) if trace.get("name") == "recommended"] == [
        ([50], [1100])
    ]
    assert table_rows(page, "#plan-list tbody") == [
        ["1", "1,000", "100", ""],
        ["2 ★", "1,100", "50", "2"],
        ["3", "2,000", "20", "30"],
    ]
    assert "2.50%" in page.inner_text("#choices")
    assert page.locator(".chip").all_inner_texts() == ["Lille in 2", "Lyon in 1", "Metz"]

    click_chart(page, 100, 1000)
    wait_for_plan(page, 1)
    assert flow_labels(page) == ["Lyon → Nice: 1 units of fridge"]
    assert page.locator(".chip.open").all_inner_texts() == ["Lyon in 1"]
    assert "breaks ties" not in page.inner_text("#figures")
    for _ in range(4):
        page.keyboard.press("ArrowRight")
    wait_for_plan(page, 3)
    assert "2,000 EUR" in page.inner_text("#figures")
    assert page.is_disabled("#next-plan")
    page.click("#plan-list tr:has-text('★')")
    wait_for_plan(page, 2)
    assert (traces(page)[-1]["x"], traces(page)[-1]["y"]) == ([50], [1100])


def test_a_front_draws_its_proved_bound_and_a_click_on_a_design_shows_its_plan(open_report):
    result = many_plans.front()
    point = {"supported": True, "demand_met": 1.0, "returns_collected": None, "serves_less": False}
    summary = result.front | {
        "points": [point, point, point | {"demand_met": 0.5, "serves_less": True}],
        "designs": [{"plans": [0], "lead": 0, "sites": ["Lyon"]}, {"plans": [1, 2], "lead": 1, "sites": ["Lille"]}],
        "bound": [{"values": {"cost": 990.0, "co2": 100.0}}, {"values": {"cost": 2000.0, "co2": 15.0}}],
    }
    page = open_report(replace(result, front=summary), small_loop.network(located=False))

    drawn = {trace.get("name"): (trace["x"], trace["y"]) for trace in traces(page)}
    assert drawn["proved bound"] == ([100, 15], [990, 2000])
    assert (drawn["same design"], drawn["serves less"]) == (([50, 20], [1100, 2000]), ([20], [2000]))
    assert table_rows(page, "#plan-list tbody")[2] == ["3 ×", "B", "2,000", "20", "30", "50.0%"]
    assert table_rows(page, "#designs tbody")[0] == ["A", "1", "1,000", "100", "with Lyon; without Lille"]
    page.click("#designs tbody tr")
    wait_for_plan(page, 1)


def test_four_objectives_have_parallel_axes_with_the_best_on_top_and_names_stay_text(open_report):
    markup = "<a href='#'>jobs</a>"
    objectives = (*many_plans.COST_AND_CO2, ResultObjective(markup, "max"), ResultObjective("water", "min"))
    result = many_plans.front(((1000, 100, 5, 7), (1100, 50, 9, 7), (2000, 20, 6, 7)), objectives)
    page = open_report(result, small_loop.network(located=False))

    knee = traces(page)[-1]
    assert [y for x, y in zip(knee["x"], knee["y"], strict=True) if x in range(4)] == pytest.approx([0.9, 0.625, 1, 1])
    assert markup in page.locator("#chart .xtick").all_text_contents()
    click_chart(page, 0.25, 0.25)
    wait_for_plan(page, 3)
    page.select_option("select[aria-label=Chart]", label=f"co2 against {markup}")
    assert (traces(page)[0]["x"], traces(page)[0]["y"]) == ([5, 9, 6], [100, 50, 20])
    assert page.locator("#choices a:not(.modebar-btn)").count() == 0


def test_a_sweep_has_a_line_for_each_other_setting_and_a_gap_for_an_infeasible_case(open_report):
    outcomes = [
        ({"method": "th", "alpha": 0.1}, (1000, 90)),
        ({"method": "th", "alpha": 0.5}, (1200, 70)),
        ({"method": "so", "alpha": 0.1}, (1050, 80)),
        ({"method": "so", "alpha": 0.5}, None),
    ]
    page = open_report(many_plans.sweep(outcomes), small_loop.network(located=False))

    assert [(trace["name"], trace["x"], trace["y"]) for trace in traces(page) if "customdata" in trace] == [
        ("method = th", [0.1, 0.5], [1000, 1200]),
        ("method = so", [0.1, 0.5], [1050, None]),
        ("method = th", [0.1, 0.5], [90, 70]),
        ("method = so", [0.1, 0.5], [80, None]),
    ]
    assert table_rows(page, "#plan-list tbody")[2:] == [
        ["3", "so", "0.1", "optimal", "", "1,050", "80"],
        ["", "so", "0.5", "no plan", "", "", ""],
    ]
    page.select_option("select[aria-label=Against]", label="method")
    click_chart(page, "so", 1050)
    wait_for_plan(page, 3)
    assert page.input_value("#plan") == "3 (method = so, alpha = 0.1)"


def test_a_compromise_shows_its_satisfaction_and_payoff_table(open_report):
    page = open_report(many_plans.compromise(), small_loop.network(located=False))

    assert [cells[:6] for cells in table_rows(page, "#satisfaction tbody")] == [
        ["cost (EUR)", "0.7", "2,000", "1,100", "1,000", "0.9000"],
        ["co2 (kg)", "0.3", "100", "50", "20", "0.6250"],
    ]
    assert table_rows(page, "#payoff tbody") == [
        ["cost", "1,000", "100", "", "", "optimal"],
        ["co2", "2,000", "20", "", "", "not proved"],
    ]


def test_a_sweep_without_any_plan_still_lists_its_cases():
    page = render_page(many_plans.sweep([({"alpha": 0.875}, None)]), None)
    assert "0.875" in page
    assert "<script" not in page


def test_prices_and_advice_follow_the_sense_of_each_objective():
    objectives = (ResultObjective("profit", "max"), ResultObjective("jobs", "max"))
    result = many_plans.front(((500, 0), (400, 20), (-100, 30)), objectives, rates=(5, 50))

    grid = choices_grid(result)
    assert grid.headings[-1].unit == "EUR per unit gained"
    assert [line.cells[-1] for line in grid.lines] == ["", "5", "50"]
    assert without_exact_figures(advice(result)).endswith(
        "the best on profit: profit falls by €100 (20.00%); jobs rises by 20."
    )


def test_a_hundred_plans_of_a_thousand_flows_add_under_two_megabytes():
    flows = [flow(f"plant {number % 20}", f"shop {number}", "fridge", number / 7) for number in range(1000)]
    result = many_plans.front([(1000 + number, 100 - number) for number in range(100)])
    result = replace(
        result, plans=tuple(replace(plan, tables={**plan.tables, "flows": flows}) for plan in result.plans)
    )
    assert len(render_page(result, None)) - len(render_page(many_plans.front(), None)) < 2e6
