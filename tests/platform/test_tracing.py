"""Traces, from a whole platform to an OTLP receiver on loopback."""

import json
import subprocess
import sys
import urllib.request
from concurrent.futures import ThreadPoolExecutor

import grpc
import pytest
from opentelemetry.proto.collector.trace.v1 import trace_service_pb2, trace_service_pb2_grpc

from loopwright.rpc.generated.v1 import orchestrator_pb2, orchestrator_pb2_grpc
from tests.platform.running import eventually, serving

TRACE, CALLER = "4bf92f3577b34da6a3ce929d0e0e4736", "00f067aa0ba902b7"
PARENT = f"00-{TRACE}-{CALLER}-01"
FAILING = """
import sys
from loopwright.rpc.tracing import span, start_tracing
start_tracing("solver")
try:
    with span("work", "not a traceparent", {}):
        raise KeyError("a plant's name")
except KeyError:
    print(any(name.startswith("opentelemetry") for name in sys.modules))
"""


class Collector(trace_service_pb2_grpc.TraceServiceServicer):
    def __init__(self):
        self.spans = []

    def Export(self, request, _):
        for each in request.resource_spans:
            (part,) = (fact.value.string_value for fact in each.resource.attributes if fact.key == "service.name")
            self.spans += [(part, span) for scope in each.scope_spans for span in scope.spans]
        return trace_service_pb2.ExportTraceServiceResponse()


@pytest.fixture
def collector():
    server, collector = grpc.server(ThreadPoolExecutor(2)), Collector()
    trace_service_pb2_grpc.add_TraceServiceServicer_to_server(collector, server)
    collector.endpoint = f"http://127.0.0.1:{server.add_insecure_port('127.0.0.1:0')}"
    server.start()
    yield collector
    server.stop(0)


def imports_the_library(monkeypatch, **variables):
    for name, value in variables.items():
        monkeypatch.setenv(f"OTEL_{name}", value)
    return subprocess.check_output([sys.executable, "-c", FAILING], text=True, timeout=60).strip() == "True"


def test_the_library_is_not_imported_unless_tracing_is_on(monkeypatch, collector):
    assert not imports_the_library(monkeypatch, EXPORTER_OTLP_ENDPOINT="")
    assert not imports_the_library(monkeypatch, EXPORTER_OTLP_ENDPOINT=collector.endpoint, SDK_DISABLED="true")


def test_a_failed_span_names_the_kind_of_error_and_not_its_text(monkeypatch, collector):
    assert imports_the_library(monkeypatch, EXPORTER_OTLP_ENDPOINT=collector.endpoint)
    ((part, span),) = collector.spans
    assert (part, span.parent_span_id, span.status.code) == ("loopwright-solver", b"", span.status.STATUS_CODE_ERROR)
    assert "KeyError" in str(span)
    assert "plant" not in str(span)


@pytest.mark.long
def test_a_callers_trace_runs_through_the_job_to_the_solver_and_holds_nothing_of_the_study(tmp_path, collector):
    def lineage(span):
        """The parts and names from the caller down, or None while one is missing."""
        by_id = {each.span_id: (part, each) for part, each in list(collector.spans)}
        line, span_id = [], span.span_id
        while span_id in by_id:
            part, span = by_id[span_id]
            line.insert(0, (part.removeprefix("loopwright-"), span.name))
            span_id = span.parent_span_id
        return line if (span.trace_id.hex(), span_id.hex()) == (TRACE, CALLER) else None

    def has_line(*expected):
        return list(expected) in [lineage(span) for _, span in list(collector.spans)]

    tables = {
        "sites": [{"site": "Vigo", "capacity": 90}, {"site": "Braga"}],
        "supply": [{"site": "Vigo", "cost": 4}],
        "lanes": [{"from": "Vigo", "to": "Braga", "cost": 1}],
        "demand": [{"site": "Braga", "quantity": 70}],
    }
    body = json.dumps({"order": {"solve": {}, "study": {"tables": tables}}}).encode()
    variables = {"OTEL_EXPORTER_OTLP_ENDPOINT": collector.endpoint, "OTEL_BSP_SCHEDULE_DELAY": "100"}
    with serving(tmp_path, "--http-port=0", "--workers=1", environment=variables) as platform:
        headers = {"traceparent": PARENT, "content-type": "application/json"}
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        direct.open(urllib.request.Request(f"http://{platform.http_address}/v1/jobs", body, headers)).close()
        with grpc.insecure_channel(platform.address) as channel:
            stub = orchestrator_pb2_grpc.OrchestratorServiceStub(channel)
            stub.ListJobs(orchestrator_pb2.ListJobsRequest(), metadata=[("traceparent", PARENT)])
        job = [("orchestrator", "Orchestrator/SubmitJob"), ("worker", "job solve")]
        eventually(lambda: has_line(*job, ("worker", "unit"), ("solver", "Unit/Perform")))
        eventually(lambda: has_line(("orchestrator", "Orchestrator/ListJobs")))
    assert not [span for _, span in collector.spans if "Vigo" in str(span) or "Braga" in str(span)]
