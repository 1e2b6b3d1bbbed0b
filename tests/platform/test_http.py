"""The HTTP door of a real orchestrator on a real Redis. No worker runs, so jobs wait and cost nothing."""

import http.client
import json
import ssl
import subprocess
import sys
import threading
from contextlib import contextmanager

import httpx
import pytest
from prometheus_client import REGISTRY

from loopwright.platform.http import requests
from loopwright.platform.http.app import create_app
from loopwright.platform.http.server import HttpServer
from loopwright.platform.redis_server import own_redis, trouble_with
from loopwright.platform.services.orchestrator import open_orchestrator
from loopwright.problems import InvalidInput
from loopwright.rpc.generated.v1 import orchestrator_pb2 as api
from loopwright.rpc.settings import Credential, PlatformSettings
from tests.deploy.programs import free_ports
from tests.platform.running import eventually

pytestmark = pytest.mark.xdist_group("http")

TOKENS = (Credential("erp", "one"), Credential("shop", "two"), Credential("fuzzer", "three"))
TABLES = [
    {"name": "sites", "header": ["site"], "rows": [["Vigo"], ["Braga"]]},
    {"name": "supply", "header": ["site", "cost"], "rows": [["Vigo", 4]]},
    {"name": "lanes", "header": ["to", "cost"], "rows": [["Braga", 1]]},
    {"name": "demand", "header": ["site", "quantity"], "rows": [["Braga", 70]]},
]
ORDER = {"order": {"solve": {}, "study": {"tables": TABLES}}}


def client_of(address, token=None, scheme="http", **options):
    headers = {"authorization": f"Bearer {token}"} if token else {}
    return httpx.Client(base_url=f"{scheme}://{address}", headers=headers, trust_env=False, timeout=60, **options)


@pytest.fixture(scope="module")
def address(tmp_path_factory):
    folder = tmp_path_factory.mktemp("http")
    with own_redis(folder, *free_ports(1)) as own, subprocess.Popen(own.command, cwd=own.folder) as redis:
        try:
            eventually(lambda: trouble_with(own.url) is None)
            server = open_orchestrator(PlatformSettings(port=0, http_port=0, redis_url=own.url, tokens=TOKENS))
            server.start()
            yield server.http.address
            server.stop()
        finally:
            redis.kill()


@pytest.fixture(scope="module")
def erp(address):
    with client_of(address, "one") as client:
        yield client


class Canned:
    """A servicer with answers that are awkward to carry."""

    def __init__(self):
        self.left = threading.Event()

    def ListJobs(self, request, _):
        return api.ListJobsResponse(jobs=[api.Job(state=request.state, labels=request.labels)])

    def GetJobReport(self, *_):
        return api.GetJobReportResponse(content=b"<script>", content_type="text/html", filename='ré"\r\n.html')

    def GetJobTable(self, *_):
        answer = api.GetJobTableResponse()
        answer.rows.add().extend([float("inf"), 1.5])
        return answer

    def WatchJob(self, request, context):
        yield api.WatchJobResponse(job=api.Job(id=request.id))
        if request.id == "bad":
            raise InvalidInput([])
        eventually(lambda: not context.is_active())
        self.left.set()


@contextmanager
def serving_alone(servicer, **changes):
    settings = PlatformSettings(http_port=0, **changes)
    server = HttpServer(create_app(servicer, None, settings), settings)
    server.start()
    try:
        yield server.address
    finally:
        server.stop(5)


@pytest.fixture(scope="module")
def canned():
    with serving_alone(servicer := Canned()) as address, client_of(address) as client:
        client.servicer = servicer
        yield client


def test_a_job_is_submitted_watched_cancelled_and_deleted(erp):
    job = erp.post("/v1/jobs", json=ORDER | {"request_id": "4711"}).json()["job"]
    assert (job["state"], job["done"], job["request_id"]) == ("JOB_STATE_QUEUED", False, "4711")
    path = f"/v1/jobs/{job['id']}"
    assert erp.get(f"{path}/result").status_code == 409
    with erp.stream("GET", f"{path}:watch") as watching:
        lines = watching.iter_lines()
        assert json.loads(next(lines))["job"]["state"] == "JOB_STATE_QUEUED"
        assert erp.post(f"{path}:cancel").status_code == 200
        assert json.loads(list(lines)[-1])["job"]["state"] == "JOB_STATE_CANCELLED"
    event = erp.get(f"{path}:watch", headers={"accept": "text/event-stream"}).text
    assert event.endswith("}\n\n")
    assert json.loads(event.removeprefix("data: "))["job"]["done"]
    assert erp.delete(path).json() == {}
    assert erp.get(f"{path}:watch").status_code == 404


def test_calls_need_a_token_show_only_its_jobs_and_are_counted(address, erp):
    def refused():
        labels = {"service": "Orchestrator", "method": "GetJob", "code": "UNAUTHENTICATED"}
        return REGISTRY.get_sample_value("loopwright_rpc_requests_total", labels) or 0

    path, before = "/v1/jobs/" + erp.post("/v1/jobs", json=ORDER).json()["job"]["id"], refused()
    for token, status in ((None, 401), ("wrong", 401), ("two", 404), ("one", 200)):
        with client_of(address, token) as client:
            assert client.get(path).status_code == status
            assert client.get("/healthz").status_code == 200
    assert refused() == before + 2


def test_a_mistake_in_a_table_is_refused_with_its_place(erp):
    tables = [*TABLES[:3], {"name": "demand", "header": ["site", "quantity"], "rows": [["Bragga", 70]]}]
    answer = erp.post("/v1/jobs", json={"order": {"solve": {}, "study": {"tables": tables}}})
    assert (answer.status_code, answer.json()["error"]["code"]) == (400, "INVALID_ARGUMENT")
    problem = answer.json()["error"]["problems"][0]
    assert (problem["table"], problem["row"], problem["column"]) == ("demand", 1, "site")


def test_article_numbers_that_one_double_would_hold_stay_apart(erp):
    sites = {"name": "sites", "header": ["site"], "rows": [["Vigo"], ["Braga"], [2**53]]}
    demand = {"name": "demand", "header": ["site", "quantity"], "rows": [[2**53 + 1, 70]]}
    order = {"solve": {}, "study": {"tables": [sites, *TABLES[1:3], demand]}}
    assert erp.post("/v1/jobs:check", json={"order": order}).json()["problems"][0]["value"] == "9007199254740993"


@pytest.mark.parametrize(
    "body",
    [
        b"",
        b"{",
        b"[]",
        b"PK\x03\x04\xff\xfe",
        b'{"ordre": {}}',
        b'{"order": 1}',
        b'{"\\ud800": 1}',
        b'{"request_id": "\\ud800"}',
        b'{"order": {}, "order": {}}',
        b'{"order": {"options": {"gap": NaN}}}',
        b'{"order": {"options": {"seed": 1e999}}}',
        pytest.param(b'{"order": {"options": {"seed": %s}}}' % (b"9" * 5000), id="long"),
        pytest.param(b"[" * 100_000, id="deep"),
        pytest.param(b'{"order": {"study": {"tables": [{"rows": %s}]}}}' % (b"[" * 400 + b"]" * 400), id="deep cell"),
    ],
)
def test_a_body_that_is_no_order_is_a_bad_request(erp, body):
    for kind in ("application/json", "multipart/form-data", "multipart/form-data; boundary=x"):
        assert erp.post("/v1/jobs", content=body, headers={"content-type": kind}).status_code == 400


@pytest.mark.parametrize("query", ["page_size=x", "size=1", "page_size=1&page_size=2", "state=LOST", "labels=a"])
def test_a_wrong_parameter_is_a_bad_request(erp, query):
    assert erp.get(f"/v1/jobs?{query}").status_code == 400


def test_a_body_is_limited_while_it_is_read(address, erp, monkeypatch):
    monkeypatch.setattr(requests, "MAX_MESSAGE", 1000)
    assert erp.post("/v1/jobs", files={"file": ("a.csv", b"x" * 2000)}).status_code == 413
    for token, status in (("one", 413), ("wrong", 401)):
        connection = http.client.HTTPConnection(address, timeout=30)
        connection.putrequest("POST", "/v1/jobs")
        connection.putheader("authorization", f"Bearer {token}")
        connection.putheader("transfer-encoding", "chunked")
        connection.endheaders(b"800\r\n" + b" " * 0x800 + b"\r\n")
        assert connection.getresponse().status == status
        connection.close()


def test_the_query_fills_enums_and_maps(canned):
    (job,) = canned.get("/v1/jobs", params={"state": "JOB_STATE_FAILED", "labels[a.b]": "c"}).json()["jobs"]
    assert (job["state"], job["labels"]) == ("JOB_STATE_FAILED", {"a.b": "c"})


@pytest.mark.parametrize(
    "headers",
    [
        {"host": "rebound.example"},
        {"host": "localhost.example:80"},
        {"origin": "https://other.example"},
        {"origin": "http://127.0.0.1:1"},
        {"origin": "null"},
        {"sec-fetch-site": "cross-site"},
        {"sec-fetch-site": "same-site"},
    ],
)
def test_without_tokens_another_site_s_page_is_refused(canned, headers):
    for verb in ("GET", "POST", "OPTIONS"):
        answer = canned.request(verb, "/v1/jobs", headers=headers)
        assert answer.status_code == 403
        assert "access-control-allow-origin" not in answer.headers


def test_the_server_s_own_page_may_call(canned):
    headers = {"host": "localhost:81", "origin": "http://localhost:81", "sec-fetch-site": "same-origin"}
    assert canned.get("/v1/jobs", headers=headers).status_code == 200


def test_a_download_cannot_run_on_this_origin(canned):
    answer = canned.get("/v1/jobs/1/report")
    assert answer.content == b"<script>"
    assert answer.headers["content-disposition"].startswith('attachment; filename="r____.html";')
    assert answer.headers["x-content-type-options"] == "nosniff"
    assert answer.headers["content-security-policy"].startswith("sandbox;")


def test_an_infinite_cell_is_written_as_text(canned):
    assert canned.get("/v1/jobs/1/tables/sites").json()["rows"] == [["Infinity", 1.5]]


def test_a_stream_that_fails_ends_with_the_error(canned):
    first, last = map(json.loads, canned.get("/v1/jobs/bad:watch").text.splitlines())
    assert (first["job"]["id"], last["error"]["code"]) == ("bad", "INVALID_ARGUMENT")


def test_hanging_up_ends_a_watch(canned):
    with canned.stream("GET", "/v1/jobs/1:watch") as watching:
        next(watching.iter_lines())
    assert canned.servicer.left.wait(30)


def test_it_refuses_to_listen_beyond_loopback_without_tokens():
    with pytest.raises(InvalidInput, match="without tokens"), serving_alone(Canned(), host="0.0.0.0"):
        pass


def test_with_a_certificate_it_speaks_only_tls(tmp_path):
    cert, key = tmp_path / "cert.pem", tmp_path / "key.pem"
    make = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=test -addext"
    subprocess.run([*make.split(), "subjectAltName=IP:127.0.0.1", "-out", cert, "-keyout", key], check=True)
    with serving_alone(Canned(), tls_cert=cert, tls_key=key) as address:
        with client_of(address, scheme="https", verify=ssl.create_default_context(cafile=cert)) as client:
            assert client.get("/v1/jobs").status_code == 200
        with client_of(address) as client, pytest.raises(httpx.TransportError):
            client.get("/v1/jobs")


def test_the_application_imports_neither_redis_nor_celery():
    program = "import sys, loopwright.platform.http.app; sys.exit(bool({'redis', 'celery'} & set(sys.modules)))"
    subprocess.run([sys.executable, "-c", program], check=True, timeout=120)


def test_every_rpc_is_described_in_the_words_of_the_protos(erp):
    description = erp.get("/openapi.json").json()
    operations = {each["operationId"]: each for path in description["paths"].values() for each in path.values()}
    assert set(operations) == set(api.DESCRIPTOR.services_by_name["OrchestratorService"].methods_by_name)
    assert operations["GetJob"]["description"] == "Returns a job as it stands."
    assert description["components"]["schemas"]["Job"]["properties"]["done"]["description"] == "The state is final."
    assert "demand" in erp.get("/tables.schema.json").json()["properties"]


@pytest.mark.parametrize("examples", [4, pytest.param(60, marks=pytest.mark.long)])
def test_schemathesis_finds_no_server_error(address, tmp_path, examples):
    checks = "not_a_server_error,response_schema_conformance,content_type_conformance"
    command = [sys.executable, "-m", "schemathesis.cli", "run", f"http://{address}/openapi.json", "--seed=1"]
    command += [f"--checks={checks}", "--phases=fuzzing", f"--max-examples={examples}"]
    command += ["--header=Authorization: Bearer three", "--suppress-health-check=all"]
    ended = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=1800)
    assert ended.returncode == 0, ended.stdout[-5000:] + ended.stderr
    assert " passed" in ended.stdout
