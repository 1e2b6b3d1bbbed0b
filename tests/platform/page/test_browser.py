"""A planner's whole job on the page, in a real browser."""

import io
import json
import re
import signal
import zipfile

import openpyxl
import pytest
from playwright.sync_api import expect

import loopwright
from loopwright.examples.catalog import example_tables
from tests.platform.page.planner import Ui, ask, download, drop, open_study, report
from tests.platform.page.studies import csv_files, slow_to_prove, two_depots, with_mistakes, workbook
from tests.platform.running import eventually, serving

pytestmark = pytest.mark.xdist_group("page")

FIGURE = re.compile(r"^[\d,.]+$")
KEPT = "Stopped, with the best so far kept"


def result_of(page):
    return json.loads(zipfile.ZipFile(io.BytesIO(download(page, "Download all files")[1])).read("result.json"))


def row_of(page, label):
    return page.get_by_role("row").filter(has=page.get_by_role("rowheader", name=label, exact=True)).locator("td")


def start_slow_run(page):
    open_study(page, "slow.xlsx", workbook(slow_to_prove()))
    ask(page, time_limit="3000", gap="0")
    expect(page.locator("#progress .value dd")).to_have_text(FIGURE)


def test_a_workbook_with_mistakes_is_mended_solved_compared_and_downloaded(ui, tab, tmp_path):
    page = tab(ui.url)
    open_study(page, "depots.xlsx", workbook(with_mistakes(two_depots())))
    expect(page.locator("#findings h3")).to_have_text(["sheet sites, row 3", "sheet demand, row 2"])
    expect(page.locator("#findings mark")).to_have_text(["plenty", "Pariss"])
    expect(page.locator("#findings .cell.error small")).to_have_text(["capacity", "site"])
    expect(page.locator("#findings")).to_contain_text('Did you mean "Paris"?')
    expect(page.locator("#map circle")).to_have_count(4)
    expect(page.locator("#ask")).to_have_count(0)

    open_study(page, "depots.xlsx", workbook(two_depots()))
    expect(page.locator("#findings")).to_have_count(0)
    ask(page)
    expect(report(page).locator("#advice")).to_contain_text("Lyon")
    name, content = download(page, "Download the workbook")
    assert name == "depots-solve.xlsx"
    assert "flows" in openpyxl.load_workbook(io.BytesIO(content)).sheetnames
    assert b"depots.xlsx" in download(page, "Download the report")[1]
    result = result_of(page)
    assert (result["status"], result["plans"][0]["objectives"]) == ("optimal", {"cost": 180})
    (tmp_path / "depots.xlsx").write_bytes(workbook(two_depots()))
    assert not loopwright.verify(tmp_path / "depots.xlsx", result)

    open_study(page, "dearer.xlsx", workbook(two_depots(lyon_costs=300)))
    ask(page)
    page.get_by_role("link", name="Compare").click()
    page.get_by_role("checkbox", name="depots.xlsx").first.check()
    page.get_by_role("button", name="Set side by side").click()
    expect(page.locator(".finding")).to_contain_text("B's plan is 80 higher in cost. That is more than the gaps")
    expect(row_of(page, "cost")).to_have_text(["180", "260", "+80 (44.44%)"])
    expect(row_of(page, "Lyon")).to_have_text(["open", "closed"])
    expect(page.locator("#comparison")).to_contain_text("The table sites differs: 1 row only in A, and 1 row only in B")


@pytest.mark.long
def test_a_run_outlasts_a_reload_and_a_second_tab_stops_it_for_both(ui, tab):
    page = tab(ui.url)
    start_slow_run(page)
    page.reload()
    expect(page.locator("#progress .gap dd")).to_contain_text("%")
    expect(page.locator("#progress path.value")).to_have_attribute("d", re.compile("^M"))
    seen = float(page.locator("#progress .value dd").inner_text().replace(",", ""))

    other = tab(ui.url)
    expect(other.locator("h1")).to_have_text("slow.xlsx")
    other.get_by_role("link", name="Runs").click()
    other.get_by_role("row").filter(has_text="Running").get_by_role("link").click()
    other.get_by_role("button", name="Stop and keep").click()
    for each in (other, page):
        expect(each.locator("#state")).to_have_text(KEPT)
    result = result_of(page)
    assert (result["status"], result["stop_reason"], result["plans"][0]["verified"]) == (
        "feasible",
        "interrupted",
        True,
    )
    assert result["plans"][0]["objectives"]["cost"] <= seen + 1

    open_study(other, "another.xlsx", workbook(two_depots()))
    page.goto(ui.url)
    page.reload()
    expect(page.locator("h1")).to_have_text("slow.xlsx")


@pytest.mark.long
def test_the_page_tells_of_a_server_that_was_killed_and_carries_on_when_it_is_back(tab, tmp_path):
    with Ui(tmp_path) as ui:
        page = tab(ui.url)
        open_study(page, "depots.xlsx", workbook(two_depots()))
        ask(page)
        report(page)
        start_slow_run(page)
        eventually(lambda: any(tmp_path.rglob("*.draft")))
        ui.end(signal.SIGKILL)
        expect(page.locator("#away")).to_be_visible()
        ui.start()
        expect(page.locator("#away")).to_be_hidden()
        expect(page.locator("#state")).to_have_text("Running")

        assert ui.end() == 0
        ui.start()
        expect(page.locator("#state")).to_have_text(KEPT)
        page.get_by_role("link", name="Runs").click()
        page.get_by_role("row").filter(has_text="depots.xlsx").get_by_role("link").click()
        assert result_of(page)["plans"][0]["objectives"] == {"cost": 180}

        page.get_by_role("button", name="Ask more").click()
        page.get_by_role("button", name="Download depots.xlsx").wait_for()
        page.go_back()
        page.context.new_cdp_session(page).send(
            "Storage.clearDataForOrigin", {"origin": ui.url, "storageTypes": "indexeddb"}
        )
        page.reload()
        page.get_by_role("button", name="Ask more").click()
        expect(page.locator(".drop")).to_contain_text("without their files")
        ask(page, "What would we save against today?")
        assert result_of(page)["baseline"]["measures"]["cost"] == 260


@pytest.mark.long
def test_the_plan_that_is_chosen_in_a_report_outlasts_a_reload_and_the_report_is_what_prints(ui, tab):
    page = tab(ui.url)
    open_study(page, "depots.xlsx", workbook(two_depots()))
    ask(page, "What are the trade-offs?", method="epsilon", points="4")
    body = report(page).locator("body[data-plan]")
    wanted = "2" if body.get_attribute("data-plan") == "1" else "1"
    report(page).locator("#plan").select_option(index=int(wanted) - 1)
    expect(page).to_have_url(re.compile(f"plan={wanted}$"))
    report(page).get_by_role("link", name="Back to all plans").click()
    expect(report(page).locator("#plan-list")).to_be_focused()
    page.reload()
    expect(body).to_have_attribute("data-plan", wanted)

    body.evaluate("() => { window.print = () => document.body.dataset.printed += 'x' }")
    body.evaluate("(body) => { body.dataset.printed = '' }")
    page.get_by_role("button", name="Print").press("Control+p")
    report(page).locator("#plan").press("Control+p")
    page.get_by_role("button", name="Print").click()
    expect(body).to_have_attribute("data-printed", "xxx")


@pytest.mark.long
def test_each_question_is_answered_from_its_form(ui, tab):
    page, tables = tab(ui.url), two_depots()
    tables["demand"][1][1] = "(20, 30, 40)"
    open_study(page, "fuzzy.xlsx", workbook(tables))
    fields = {
        "What is the best plan?": {},
        "Does a design hold up under stress?": {"draws": "10"},
        "What if things change?": {"outages": True, "tornado": "10%"},
        "Which one plan balances my objectives?": {"weights": "cost=0.7, co2=30%"},
        "At which value does the answer change?": {"vary": "price.co2=0,1"},
        "What does today's network cost?": {},
        "What is more capacity worth?": {},
        "Where could new sites go?": {"sites": "1"},
        "What is planning for uncertainty worth?": {},
    }
    for question, filled in fields.items():
        ask(page, question, **filled)
        report(page)
        expect(page.locator("h1")).to_have_text(question)
        expect(page.locator("#state")).to_contain_text("Finished")
        if "tornado" in filled:
            assert {row["step"] for row in result_of(page)["tornado"]} == {0.1}
        page.get_by_role("link", name="Study", exact=True).click()

    page.get_by_text("Start another study").click()
    page.get_by_role("button", name="providers", exact=True).click()
    expect(page.get_by_role("radio")).to_have_count(1)
    ask(page, "Which provider should we hire?")
    best = loopwright.rank(example_tables("providers")).ranking[0]["provider"]
    expect(report(page).locator("body")).to_contain_text(best)


def test_a_choice_that_cannot_be_used_is_named_and_the_form_keeps_it(ui, tab):
    page = tab(ui.url)
    open_study(page, "depots.xlsx", workbook(two_depots()))
    ask(page, time_limit="1,5")
    expect(page.locator(".trouble")).to_contain_text('Time limit, in seconds: "1,5" is not a plain number')
    ask(page, time_limit="-3")
    expect(page.locator(".trouble")).to_contain_text("The time limit must be a number of seconds above 0")
    page.reload()
    expect(page.locator("#field-time_limit")).to_have_value("-3")
    ask(page, "Where could new sites go?")
    expect(page.locator(".trouble")).to_contain_text("“Number of sites”")


@pytest.mark.long
def test_one_mended_file_updates_a_folder_only_once_the_planner_says_so(ui, tab, tmp_path):
    for name, content in csv_files(with_mistakes(two_depots())).items():
        (tmp_path / name).write_bytes(content)
    (tmp_path / "photo.png").write_bytes(b"no table")
    page, mended = tab(ui.url), csv_files(two_depots())
    page.locator("#folder").set_input_files(tmp_path)
    expect(page.locator("#findings h3")).to_have_text(["sites.csv, row 3", "demand.csv, row 2"])
    drop(page, {"demand.csv": mended["demand.csv"]})
    page.get_by_role("button", name="Update this study").click()
    expect(page.locator("#findings h3")).to_have_text(["sites.csv, row 3"])
    expect(page.locator("h1")).to_have_text(tmp_path.name)
    drop(page, {"demand.csv": mended["demand.csv"]})
    page.get_by_role("button", name="Start a new study").click()
    expect(page.locator("#findings")).to_contain_text("The study has no sites.")


@pytest.mark.long
def test_an_export_is_imported_by_picking_its_columns(ui, tab):
    page = tab(ui.url)
    export = "Kunde;Land;Stück A;Stück B\nKöln;DE;1;10\nBonn;DE;2;20\nKöln;DE;3;30\n".encode("cp1252")
    open_study(page, "Aufträge.csv", export)
    page.get_by_role("button", name="Import it").click()
    page.get_by_label("Site", exact=True).select_option("Kunde")
    page.get_by_label("Country", exact=True).select_option("Land")
    page.get_by_label("Quantity", exact=True).select_option("Stück B")
    page.get_by_role("button", name="Import", exact=True).click()
    expect(page.locator("#imported")).to_contain_text(re.compile(r"Used\s+3\s+60"))
    demand = openpyxl.load_workbook(io.BytesIO(download(page, "Download Aufträge-study.xlsx")[1]))["demand"]
    assert {row[0]: row[-1] for row in list(demand.values)[1:]} == {"Köln": 40, "Bonn": 20}
    page.get_by_role("link", name="Go to the study").click()
    expect(page.locator("#map circle")).to_have_count(2)
    expect(page.get_by_label("Where could new sites go?")).to_have_count(1)


@pytest.mark.long
def test_the_keyboard_alone_goes_from_an_example_to_a_download(ui, tab):
    page = tab(ui.url)

    def press(words):
        page.get_by_role("button", name=words, exact=True).wait_for()
        for _ in range(40):
            page.keyboard.press("Tab")
            if page.evaluate("document.activeElement.textContent") == words:
                return page.keyboard.press("Enter")
        pytest.fail(f'Tab does not reach "{words}".')

    with page.expect_file_chooser():
        press("Choose files")
    with page.expect_download() as blank:
        press("Download the blank workbook")
    assert "sites" in openpyxl.load_workbook(io.BytesIO(blank.value.path().read_bytes())).sheetnames
    press("starter")
    press("Run")
    with page.expect_download() as answer:
        press("Download the workbook")
    assert answer.value.suggested_filename == "starter-solve.xlsx"


def test_a_file_beyond_the_limit_is_refused_before_it_is_sent(ui, tab, tmp_path):
    with (tmp_path / "vast.csv").open("wb") as file:
        file.truncate(200_000_001)
    page = tab(ui.url)
    page.locator("#files").set_input_files(tmp_path / "vast.csv")
    expect(page.locator(".trouble")).to_have_text("vast.csv has 201 MB, and the limit for a file is 200 MB.")


@pytest.mark.long
def test_names_stay_text_in_every_view(ui, tab):
    name = "<img src=x onerror=alert(1)><b id=bold>"
    page, alerts = tab(ui.url), []
    page.on("dialog", lambda dialog: alerts.append(dialog.message) or dialog.dismiss())

    def shows_it(place):
        expect(place.locator("body")).to_contain_text(name)
        assert place.locator("img, #bold").count() == 0

    open_study(page, f"{name}.xlsx", workbook(with_mistakes(two_depots(metz=name))))
    shows_it(page)
    for costs in (100, 300):
        open_study(page, f"{name}.xlsx", workbook(two_depots(costs, lyon=name)))
        ask(page)
        report(page).locator("body[data-plan]").wait_for()
        shows_it(report(page))
    assert page.frames[1].evaluate("origin") == "null"
    page.get_by_role("link", name="Compare").click()
    shows_it(page)
    page.get_by_role("checkbox").nth(1).check()
    page.get_by_role("button", name="Set side by side").click()
    expect(row_of(page, name)).to_have_text(["open", "closed"])
    shows_it(page)
    assert alerts == []


@pytest.mark.long
def test_the_platform_serves_the_page_and_shows_each_client_its_own_runs(tab, tmp_path):
    with serving(tmp_path, "--http-port=0", environment={"LOOPWRIGHT_TOKENS": "ann:one,bob:two"}) as platform:

        def signed_in(*tokens):
            page = tab(f"http://{platform.http_address}/")
            for at, token in enumerate(tokens):
                expect(page.get_by_role("dialog")).to_contain_text("not accepted" if at else "needs your token")
                page.get_by_label("Token").fill(token)
                page.keyboard.press("Enter")
            return page

        page = signed_in("wrong", "one")
        open_study(page, "depots.xlsx", workbook(two_depots()))
        ask(page)
        expect(report(page).locator("#advice")).to_contain_text("Lyon")
        assert result_of(page)["plans"][0]["objectives"] == {"cost": 180}
        start_slow_run(page)
        page.get_by_role("button", name="Stop and keep").click()
        expect(page.locator("#state")).to_have_text(KEPT)

        other = signed_in("two")
        other.get_by_role("link", name="Runs").click()
        expect(other.locator("main")).to_contain_text("There are none yet.")
        job = page.url.rpartition("/")[2]
        for path in ("study", "archive", f"beside/{job}"):
            url = f"http://{platform.http_address}/page/jobs/{job}/{path}"
            answers = [
                page.request.get(url, headers={"Authorization": f"Bearer {each}"}) for each in ("one", "two", "")
            ]
            assert [each.status for each in answers] == [200, 404, 401]
