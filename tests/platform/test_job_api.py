"""Uploads, labels, earlier jobs, limits and downloads, on a real Redis where the test itself plays the worker."""

import io
import json
import logging
import shutil
import subprocess
import sys
import threading
import time
import zipfile

import grpc
import pytest

import loopwright
from loopwright.cli.run import run
from loopwright.orchestrator.local import carry_out_here
from loopwright.platform.jobs.database import Database, job_key
from loopwright.platform.jobs.store import Store
from loopwright.report.files import write_answer
from loopwright.rpc.conversions.answers import answer_to_message
from loopwright.rpc.conversions.orders import order_from_message
from loopwright.rpc.generated.v1 import orchestrator_pb2 as api
from loopwright.rpc.generated.v1.order_pb2 import Order
from loopwright.tables import limits
from loopwright.tables.write import write_tables
from loopwright.workflows.setup.load import load_network
from tests.platform.test_jobs import code_of, connect  # noqa: F401

# ruff: noqa: F811

STUDY = {
    "sites": [
        {"site": "Porto", "capacity": 50, "fixed_cost": 200},
        {"site": "Vigo", "capacity": 90, "fixed_cost": 350},
        {"site": "Braga"},
    ],
    "supply": [{"site": "Porto", "cost": 4}, {"site": "Vigo", "cost": 4}],
    "lanes": [{"to": "Braga", "cost": 1}],
    "demand": [{"site": "Braga", "quantity": 70}],
}
COST = 350 + 70 * (4 + 1)


def stored(url, job_id):
    return order_from_message(Order.FromString(Store(Database(url)).order(job_id)))


def answered(url, job_id):
    result = carry_out_here(stored(url, job_id), time.monotonic(), threading.Event(), writes_files=False).result
    content = answer_to_message(result).SerializeToString()
    Database(url).ask(lambda redis: redis.set(job_key(job_id, "result"), content))
    return result


def send(client, **order):
    return client._call(client._stub.SubmitJob, api.SubmitJobRequest(order=order)).job


def test_the_api_imports_neither_redis_nor_celery():
    code = "import sys, loopwright.platform.job_api.servicer; sys.exit(bool({'redis', 'celery'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def test_a_request_id_is_refused_with_another_order_unless_the_job_has_no_digest(connect, url):
    erp, *_ = connect()
    job = erp.submit("solve", STUDY, request_id="a")
    assert code_of(lambda: erp.submit("solve", STUDY, request_id="a", seed=1)) == "ALREADY_EXISTS"
    Database(url).ask(lambda redis: redis.hdel(job_key(job.id), "order_digest"))
    assert erp.submit("solve", STUDY, request_id="a", seed=1).id == job.id


def test_a_client_cannot_fill_the_queue_or_pass_the_time_limit(connect, url):
    erp, shop, _ = connect(max_queue=2, max_time_limit=10)
    with pytest.raises(loopwright.InvalidInput, match="10 seconds at most"):
        erp.submit("solve", STUDY, time_limit=11)
    assert stored(url, erp.submit("solve", STUDY).id).request.time_limit == 10
    assert code_of(erp.submit, "solve", STUDY) == "RESOURCE_EXHAUSTED"
    assert shop.submit("solve", STUDY).state == "queued"


def test_lists_are_filtered_and_cancels_and_deletes_name_who_asked(connect, caplog):
    erp, *_ = connect()
    north, south = (erp.submit("solve", STUDY, labels={"region": name}) for name in ("north", "south"))
    with caplog.at_level(logging.INFO):
        erp.cancel(south.id)
        assert [job.id for job in erp.jobs(labels={"region": "north"})] == [north.id]
        assert [job.labels for job in erp.jobs(state="cancelled", workflow="solve")] == [{"region": "south"}]
        assert list(erp.jobs(workflow="front")) == []
        erp.delete(south.id)
    logged = {(each.message, getattr(each, "client", None)) for each in caplog.records}
    assert {("Job asked to stop", "erp"), ("Job deleted", "erp")} <= logged


def test_warnings_alone_are_not_among_the_problems(connect):
    erp, *_ = connect()
    study = STUDY | {"demand": [{"site": "Braga", "quantity": 70, "colour": "red"}]}
    assert erp.check("solve", study) == loopwright.check(study) != []
    order = {"solve": {}, "files": [{"name": "a.json", "content": json.dumps(study).encode()}]}
    found = erp._stub.CheckOrder(api.CheckOrderRequest(order=order))
    assert (len(found.problems), len(found.warnings)) == (0, 1)


def test_each_form_of_upload_is_read_and_its_name_is_no_path(connect, url, tmp_path):
    erp, *_ = connect()
    for form in ("study.xlsx", "study.json", "folder"):
        write_tables(STUDY, path := tmp_path / form)
        paths = path.iterdir() if path.is_dir() else [path]
        files = [{"name": f"no/such/{each.name}", "content": each.read_bytes()} for each in paths]
        assert answered(url, send(erp, solve={}, files=files).id).plans[0].objectives["cost"] == COST
    with pytest.raises(loopwright.InvalidInput):
        send(erp, solve={}, files=[{"name": str(tmp_path / "study.json")}])


def test_a_bad_upload_names_its_cell_and_a_large_one_its_limit(connect, tmp_path, monkeypatch):
    erp, *_ = connect()
    write_tables(STUDY | {"demand": [{"site": "Braga", "quantity": "many"}]}, tmp_path / "bad")
    files = [{"name": each.name, "content": each.read_bytes()} for each in (tmp_path / "bad").iterdir()]
    with pytest.raises(loopwright.InvalidInput) as refused:
        send(erp, solve={}, files=files)
    assert [(each.table, each.row, each.column) for each in refused.value.problems] == [("demand", 2, "quantity")]
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", 10)
    with pytest.raises(loopwright.InvalidInput, match="the limit is"):
        send(erp, solve={}, files=files)


def test_an_order_may_name_only_its_clients_own_job(connect, url):
    erp, shop, _ = connect()
    study = STUDY | {"demand": [{"site": "Braga", "quantity": [60, 70, 80]}]}
    job = erp.submit("solve", study)
    answered(url, job.id)
    files, named = [{"name": "a.json", "content": json.dumps(study).encode()}], {"job_id": job.id}
    for order, place in (
        ({"solve": {}, "against": named}, lambda order: order.request.baseline),
        ({"solve": {}, "options": {"start_job_id": job.id}}, lambda order: order.request.start),
        ({"stress": named}, lambda order: order.options.result),
        ({"explain": named}, lambda order: order.options.result),
    ):
        assert place(stored(url, send(erp, files=files, **order).id)).plans[0].objectives["cost"] == COST
        assert code_of(lambda order=order: send(shop, files=files, **order)) == "NOT_FOUND"
    assert stored(url, erp.submit("solve", STUDY, start=job).id).request.start.plans[0].objectives["cost"] == COST
    assert {code_of(call, job.id) for call in (shop.report, shop.workbook)} == {"NOT_FOUND"}


def sheets_in(content):
    with zipfile.ZipFile(io.BytesIO(content)) as book:
        return {name: book.read(name) for name in book.namelist() if name.startswith("xl/")}


def test_downloads_equal_the_files_of_the_command(connect, url, tmp_path, monkeypatch):
    erp, *_ = connect()
    write_tables(STUDY, study := tmp_path / "north")
    job = erp.submit("solve", study)
    answered(url, job.id)
    erp.cancel(job.id)  # Ends it, as a worker would.
    write_answer(erp.result(job.id), load_network(study), out := tmp_path / "out", study)
    assert sheets_in(erp.workbook(job.id)) == sheets_in((out / "result.xlsx").read_bytes())
    monkeypatch.setenv("LOOPWRIGHT_TOKEN", "first-secret")
    line = ["jobs", "report", job.id, "--server", erp._address, "--out", str(tmp_path / "got.html")]
    assert [run(line, time.monotonic()) for _ in range(2)] == [0, 2]
    assert (tmp_path / "got.html").read_bytes() == (out / "report.html").read_bytes()


def test_a_table_is_paged(connect, url):
    erp, *_ = connect()
    job = erp.submit("solve", STUDY)
    sites = [row["site"] for row in answered(url, job.id).plans[0].tables["sites"]]
    listed = erp._stub.ListJobTables(api.ListJobTablesRequest(id=job.id)).tables
    assert {table.name: table.total_rows for table in listed}["flows"] == 1
    request, seen = api.GetJobTableRequest(id=job.id, table="sites", page_size=1), []
    for _ in sites:
        page = erp._stub.GetJobTable(request)
        seen += [row[list(page.header).index("site")] for row in page.rows]
        request.page_token = page.next_page_token
    assert (seen, request.page_token) == (sites, "")
    with pytest.raises(grpc.RpcError, match="no plan 2"):
        erp._stub.GetJobTable(api.GetJobTableRequest(id=job.id, table="sites", plan=2))


@pytest.mark.skipif(not shutil.which("openssl"), reason="It takes openssl to make a certificate.")
def test_a_wrong_certificate_authority_is_named(connect, tmp_path):
    for name in ("ours", "other"):
        request = f"openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN={name}"
        files = ["-keyout", tmp_path / f"{name}.key", "-out", tmp_path / name]
        subprocess.run([*request.split(), *files], check=True, capture_output=True)
    erp, *_ = connect(tls_cert=tmp_path / "ours", tls_key=tmp_path / "ours.key")
    client = loopwright.Client(erp._address, tls_ca=tmp_path / "other", patience=0)
    with client, pytest.raises(loopwright.ServerError, match="not signed by the certificate authority"):
        client.job("any")
