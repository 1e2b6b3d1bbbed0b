"""What the page's server answers, and to whom."""

import base64
import http.server
import json
import socket
import sqlite3
import subprocess
import threading
from contextlib import closing

import httpx
import pytest
from google.protobuf.json_format import ParseDict

from loopwright.importing.request import ImportRequest
from loopwright.platform.page.exports import import_fields
from loopwright.platform.page.forms import questions
from loopwright.rpc.conversions.orders import order_from_message
from loopwright.rpc.generated.v1 import order_pb2
from loopwright.workflows.catalog import WORKFLOWS
from tests.platform.page.planner import Ui
from tests.platform.page.studies import csv_files, slow_to_prove, two_depots, with_mistakes, workbook
from tests.platform.running import LOOPWRIGHT, eventually

pytestmark = pytest.mark.xdist_group("page")

EXPORT = b"customer,country,quantity\nLyon,FR,5\nNice,FR,7\n"


def client_of(ui):
    return httpx.Client(base_url=ui.url, trust_env=False, timeout=60)


@pytest.fixture(scope="module")
def client(ui):
    with client_of(ui) as made:
        yield made


def post(client, path, files, request=None):
    parts = [("file", each) for each in files.items()]
    return client.post(path, files=parts, data={"request": json.dumps(request or {})})


def inspected(client, files):
    return post(client, "/page/study:inspect", files).raise_for_status().json()["view"]


def submit(client, tables, **options):
    order = {"solve": {}, "options": options}
    return post(client, "/v1/jobs", csv_files(tables), {"order": order}).raise_for_status().json()["job"]["id"]


def job_of(client, job_id):
    return client.get(f"/v1/jobs/{job_id}").json()["job"]


@pytest.mark.parametrize("question", questions(), ids=lambda question: question.id)
def test_a_form_has_every_option_of_its_workflow_but_those_that_name_files(question):
    lacking = WORKFLOWS[question.workflow].specs.keys() - {field.name for field in question.fields}
    assert lacking <= {"checkpoint", "rules", *(["baseline"] if question.preset else [])}
    for field in question.fields:
        kind = order_pb2.Order.DESCRIPTOR
        for step in field.path:
            found = kind.fields_by_name[step]
            kind = found.message_type
        assert found.is_repeated == (field.form in ("names", "texts", "numbers"))


def test_the_path_of_a_field_leads_to_its_option():
    (front,) = (question for question in questions() if question.id == "front")
    request = {}
    for name, value in {"method": "nrga", "population": 30, "time_limit": 7}.items():
        *parents, last = next(field.path for field in front.fields if field.name == name)
        part = request
        for parent in parents:
            part = part.setdefault(parent, {})
        part[last] = value
    order = order_from_message(ParseDict(request, order_pb2.Order()))
    assert (order.options.method, order.options.population, order.request.time_limit) == ("nrga", 30, 7)


def test_the_form_of_an_import_has_every_choice_that_names_no_file():
    assert ImportRequest.__dataclass_fields__.keys() - {each.name for each in import_fields()} == {
        "postcodes",
        "strict",
    }


def test_a_file_that_cannot_be_read_does_not_hide_the_problems_of_the_others(client):
    files = csv_files(with_mistakes(two_depots())) | {"lanes.csv": b'from,to\n"Lyon,Paris\n'}
    found = inspected(client, files)
    assert {place["source"] for place in found["findings"]["places"]} == {"lanes.csv", "sites.csv", "demand.csv"}
    assert (found["valid"], found["questions"]) == (False, [])


def test_a_wrong_coordinate_takes_only_its_own_site_off_the_map(client):
    tables = two_depots()
    tables["sites"][1][2] = 457.6
    found = inspected(client, csv_files(tables))
    assert [site[0] for site in found["map"]["sites"]] == ["Metz", "Paris", "Nice"]
    (cell,) = (cell for cell in found["findings"]["places"][0]["cells"] if cell["severity"])
    assert (cell["heading"], cell["text"]) == ("latitude", "457.6")


def test_a_blank_cell_and_a_heading_are_marked_too(client):
    tables = two_depots()
    tables["demand"][2][1], tables["sites"][0][5] = None, "capacty"
    places = inspected(client, csv_files(tables))["findings"]["places"]
    marked = {(cell["heading"], cell["text"]) for place in places for cell in place["cells"] if cell["severity"]}
    assert marked == {("quantity", ""), ("", "capacty")}


def test_the_name_at_the_start_of_a_matrix_row_is_marked_where_it_stands(client):
    tables = two_depots() | {"distances": [[None, "Paris", "Nice"], ["Lyonn", 400, 300], ["Metz", 300, 600]]}
    (place,) = (each for each in inspected(client, csv_files(tables))["findings"]["places"] if each["row"] == 2)
    assert [(cell["text"], cell["severity"]) for cell in place["cells"]] == [
        ("Lyonn", "error"),
        ("400", None),
        ("300", None),
    ]


@pytest.mark.parametrize("content", [b"", b"PK\x03\x04 torn", b"\xff" * 99])
def test_a_broken_workbook_is_one_problem_that_says_so(client, content):
    found = inspected(client, {"study.xlsx": content})
    assert (found["valid"], found["findings"]["errors"], found["map"], found["may_be_export"]) == (
        False,
        1,
        None,
        False,
    )


def test_the_tables_of_a_run_are_known_as_those_of_its_study(client):
    job = submit(client, two_depots())
    kept = client.get(f"/page/jobs/{job}/study").json()["study"]
    again = client.post("/page/study:inspect", json={"order": {"study": kept}}).json()["view"]
    own, other = (inspected(client, csv_files(two_depots(costs)))["digest"] for costs in (100, 101))
    assert again["digest"] == own != other


def test_an_import_adds_to_a_study_and_later_lines_follow_its_clusters(client):
    texts = {"site": "customer", "country": "country", "quantity": "quantity"}
    study = {"sites.csv": b"site,city,country\nDepot,Dijon,FR\n"}

    def imported(files, **request):
        answer = post(client, "/page/export:import", {"export.csv": EXPORT, **files}, request).raise_for_status()
        return {file["name"]: base64.b64decode(file["content"]) for file in answer.json()["files"]}

    first = imported(study, texts=texts, cluster=1)
    assert b"Depot" in first["sites.csv"]
    (demand,) = first["demand.csv"].splitlines()[1:]
    (returns,) = imported(first, texts=texts | {"table": "returns"})["returns.csv"].splitlines()[1:]
    assert demand.split(b",")[0] == returns.split(b",")[0]
    assert demand.endswith(b",12")


@pytest.mark.parametrize(
    ("files", "texts", "words"),
    [
        ({"export.csv": EXPORT}, {"postcodes": "codes.txt"}, 'takes no "postcodes"'),
        ({"..": EXPORT}, {}, "cannot have this name"),
        ({"export.csv": EXPORT, "old.ods": b"x"}, {}, "old.ods: A study cannot be written there"),
        ({"export.csv": EXPORT}, {"item": "product"}, "product"),
    ],
)
def test_an_import_that_is_refused_names_no_path_of_the_server(client, files, texts, words):
    answer = post(client, "/page/export:import", files, {"texts": {"site": "customer", "quantity": "quantity"} | texts})
    assert answer.status_code == 400
    assert words in answer.json()["error"]["message"]
    assert "/" not in answer.text


def test_a_request_beyond_the_limit_is_refused_unread(ui):
    with socket.create_connection(("127.0.0.1", ui.port)) as line:
        line.sendall(b"POST /page/study:inspect HTTP/1.1\r\nHost: localhost\r\nContent-Length: 600000000\r\n\r\n")
        assert line.recv(100).startswith(b"HTTP/1.1 413")


@pytest.mark.parametrize("path", ["/", "/page/menu", "/page/main.js", "/v1/jobs"])
def test_a_name_that_was_pointed_at_this_machine_gets_nothing(client, path):
    assert client.get(path).status_code == 200
    assert client.get(path, headers={"Host": "planner.example"}).status_code == 403


def test_another_site_in_the_same_browser_can_neither_call_the_server_nor_read_from_it(ui, client, browser):
    class Blank(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_response(200)
            self.end_headers()

    before = len(client.get("/v1/jobs").json()["jobs"])
    attempts = """async ([url, files]) => {
        const body = new FormData();
        for (const [name, text] of files) body.append("file", new File([text], name));
        await fetch(`${url}v1/jobs`, { method: "POST", mode: "no-cors", body }).catch(() => {});
        const loaded = (tag, src) => new Promise((done) => document.body.append(
            Object.assign(document.createElement(tag), { src, onload: () => done(true), onerror: () => done(false) })));
        await loaded("iframe", url);
        const read = await fetch(`${url}v1/jobs`).then(() => true, () => false);
        return [read, await loaded("script", `${url}page/main.js`)];
    }"""
    files = [[name, content.decode()] for name, content in csv_files(two_depots()).items()]
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), Blank) as site, browser.new_page() as page:
        threading.Thread(target=site.serve_forever, daemon=True).start()
        page.goto(f"http://127.0.0.1:{site.server_port}/")
        assert page.evaluate(attempts, [ui.url, files]) == [False, False]
        assert page.frames[1].locator("nav").count() == 0
        assert len(client.get("/v1/jobs").json()["jobs"]) == before
        site.shutdown()
        page.goto(ui.url)
        assert page.evaluate(attempts, [ui.url, files]) == [True, True]
        assert len(client.get("/v1/jobs").json()["jobs"]) == before + 1


@pytest.mark.long
def test_two_servers_share_their_runs_and_take_them_one_at_a_time(tmp_path):
    with Ui(tmp_path) as one, Ui(tmp_path) as two, client_of(one) as first, client_of(two) as second:
        slow = submit(first, slow_to_prove(), gap=0, time_limit=3000)
        quick, dropped = (submit(second, two_depots()) for _ in range(2))
        eventually(lambda: job_of(second, slow).get("progress", {}).get("value"))
        assert job_of(first, quick)["state"] == "JOB_STATE_QUEUED"
        assert first.post(f"/v1/jobs/{dropped}:cancel").json()["job"]["state"] == "JOB_STATE_CANCELLED"
        second.delete(f"/v1/jobs/{slow}")
        eventually(lambda: job_of(first, quick)["done"])
        listed = [(job["id"], job["status"]) for job in first.get("/v1/jobs").json()["jobs"]]
        assert listed == [(dropped, "STATUS_UNSPECIFIED"), (quick, "STATUS_OPTIMAL")]
        assert "expire_time" not in job_of(first, quick)


@pytest.mark.long
def test_a_port_that_is_taken_and_a_folder_that_cannot_be_used_are_told_plainly(ui, tmp_path):
    def refused(*flags):
        done = subprocess.run([*LOOPWRIGHT, "ui", "--no-browser", *flags], capture_output=True, text=True, timeout=60)
        assert done.returncode == 2
        return done.stderr

    assert "Give another --port." in refused(f"--port={ui.port}", f"--data={tmp_path}")
    assert "from 0 to 65535" in refused("--port=70000")
    with closing(sqlite3.connect(tmp_path / "runs.sqlite")) as database:
        database.execute("PRAGMA user_version = 2")
    assert "a later release wrote it" in refused(f"--data={tmp_path}")
    (tmp_path / "runs.sqlite").write_bytes(workbook(two_depots()))
    assert "Give another folder with --data." in refused(f"--data={tmp_path}")
