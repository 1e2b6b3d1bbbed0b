"""The four services alone, without Redis: real sockets and real processes."""

import math
import subprocess
import sys
import threading
import time
from contextlib import ExitStack
from dataclasses import replace

import grpc
import numpy as np
import psutil
import pytest
from google.protobuf.json_format import ParseDict
from grpc_reflection.v1alpha.proto_reflection_descriptor_database import ProtoReflectionDescriptorDatabase
from prometheus_client import REGISTRY

import loopwright
from loopwright.evolver.settings import Evolution
from loopwright.examples.catalog import example_tables
from loopwright.execution.units import Solve
from loopwright.orchestrator.orders import make_order
from loopwright.orchestrator.portable import gather
from loopwright.platform.services.calls import Crashed, Failed, Unreachable, perform_remotely
from loopwright.platform.services.servicers import open_service
from loopwright.platform.services.values import from_value, to_value
from loopwright.rpc.channels import open_channel
from loopwright.rpc.conversions.answers import ranking_from_message, result_from_message
from loopwright.rpc.conversions.tables import study_to_message
from loopwright.rpc.generated.internal.v1.units_pb2 import Value
from loopwright.rpc.generated.v1 import (
    defuzzifier_pb2,
    defuzzifier_pb2_grpc,
    evolver_pb2,
    evolver_pb2_grpc,
    ranker_pb2,
    ranker_pb2_grpc,
    solver_pb2,
    solver_pb2_grpc,
)
from loopwright.rpc.settings import UNIT_SERVICES, Credential, PlatformSettings
from loopwright.solver.task import Task
from loopwright.workflows.pareto.evolutionary import Evolve
from loopwright.workflows.setup.load import load_network
from tests.platform.running import plain_environment

pytestmark = pytest.mark.xdist_group("services")
STARTER = example_tables("starter")
TOKEN = "worker-secret"


class Services:
    def __init__(self, stack):
        self.workers, self.channels, addresses = {}, {}, {}
        for name in UNIT_SERVICES:
            before = set(psutil.Process().children())
            server = stack.enter_context(
                open_service(name, PlatformSettings(port=0, slots=1, tokens=(Credential("worker", TOKEN),)))
            )
            server.start()
            stack.callback(server.stop)
            (self.workers[name],) = set(psutil.Process().children()) - before
            self.channels[name] = stack.enter_context(open_channel(server.address, TOKEN))
            addresses[f"{name}_address"] = server.address
        self.settings = PlatformSettings(token=TOKEN, **addresses)


@pytest.fixture(scope="module")
def services():
    with ExitStack() as stack:
        yield Services(stack)


@pytest.fixture(scope="module")
def network():
    return load_network(STARTER)


@pytest.fixture
def endless(network):
    """It offers drafts from the start."""
    return Evolve(network, network.objectives, Evolution(), (), None, 10**9, (0, 0), light=False)


def message(request, tables, field="study", **others):
    ParseDict(others, request)
    study_to_message(gather(make_order("rank" if field == "assessment" else "solve", tables)), getattr(request, field))
    return request


def wait_until(condition):
    deadline = time.monotonic() + 30
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_a_value_keeps_its_types_on_the_wire():
    plain = {"a": (None, True, 1, -(2**70), 1.0, math.inf, ""), "b": ["x", "y"], "c": (), "d": [], "e": {}}
    arrays = (np.arange(6, dtype=np.int32).reshape(2, 3).T, np.zeros((0, 4)), np.array(True))
    value = Value()
    to_value((plain, arrays), value)
    plain_again, arrays_again = from_value(Value.FromString(value.SerializeToString()))
    assert repr(plain_again) == repr(plain)
    for again, array in zip(arrays_again, arrays, strict=True):
        np.testing.assert_array_equal(again, array, strict=True)


def test_the_solver_streams_progress_and_then_the_embedded_result(services):
    before = REGISTRY.get_sample_value("loopwright_solve_gap_count")
    stub = solver_pb2_grpc.SolverServiceStub(services.channels["solver"])
    *news, last = stub.Solve(message(solver_pb2.SolveRequest(), STARTER))
    assert {each.WhichOneof("event") for each in news} == {"progress"}
    assert result_from_message(last.result).plans == loopwright.solve(STARTER).plans
    assert REGISTRY.get_sample_value("loopwright_solve_gap_count") == before + 1


def test_bad_input_is_refused_and_costs_no_process(services):
    broken = STARTER | {"demand": [STARTER["demand"][0] | {"site": "Marseile"}]}
    with pytest.raises(grpc.RpcError) as refusal:
        list(
            solver_pb2_grpc.SolverServiceStub(services.channels["solver"]).Solve(
                message(solver_pb2.SolveRequest(), broken)
            )
        )
    assert refusal.value.code() is grpc.StatusCode.INVALID_ARGUMENT
    assert "Marseile" in refusal.value.details()
    assert not has_ended(services.workers["solver"])


def test_the_evolver_streams_generations_and_then_the_embedded_front(services):
    request = message(evolver_pb2.EvolveRequest(), STARTER, evolution={"generations": 6, "population": 6, "islands": 1})
    *news, last = evolver_pb2_grpc.EvolverServiceStub(services.channels["evolver"]).Evolve(request)
    expected = loopwright.front(STARTER, method="nsga2", generations=6, population=6, islands=1)
    assert result_from_message(last.result).plans == expected.plans
    assert [each.generation.number for each in news] == list(range(7))
    best = {each.name: each.value for each in news[-1].generation.best}
    assert best["cost"] == pytest.approx(min(plan.measures["cost"] for plan in expected.plans))


def test_the_ranker_ranks_as_the_library_does(services):
    tables = example_tables("providers")
    request = message(ranker_pb2.RankRequest(method="ahp-topsis"), tables, "assessment")
    ranking = ranking_from_message(ranker_pb2_grpc.RankerServiceStub(services.channels["ranker"]).Rank(request).ranking)
    assert replace(ranking, seconds=0) == replace(loopwright.rank(tables, method="ahp-topsis"), seconds=0)


def test_the_defuzzifier_makes_numbers_and_studies_crisp(services):
    stub = defuzzifier_pb2_grpc.DefuzzifierServiceStub(services.channels["defuzzifier"])
    settings = {"fuzzy_method": "jimenez", "alpha": 0.8}
    numbers = {"numbers": [[100, 120, 150], 7], "role": "requirement", "settings": settings}
    # 0.2 * (100 + 120) / 2 + 0.8 * (120 + 150) / 2 = 130
    assert stub.DefuzzifyNumbers(ParseDict(numbers, defuzzifier_pb2.DefuzzifyNumbersRequest())).values == [130, 7]

    def with_demand(quantity):
        return STARTER | {"demand": [STARTER["demand"][0] | {"quantity": quantity}], "returns": []}

    crisp = stub.DefuzzifyStudy(
        message(defuzzifier_pb2.DefuzzifyStudyRequest(), with_demand([100, 120, 150]), settings=settings)
    )
    solver = solver_pb2_grpc.SolverServiceStub(services.channels["solver"])
    *_, last = solver.Solve(solver_pb2.SolveRequest(study=crisp.study))
    expected = loopwright.solve(with_demand(130), **settings).plans[0].measures
    assert result_from_message(last.result).plans[0].measures == pytest.approx(expected)


def test_the_defuzzifier_makes_a_linear_program_crisp(services):
    need = {"coefficients": [{"name": "x", "value": [4, 5, 6]}], "sense": ">=", "rhs": [194, 200, 206]}
    request = ParseDict({"rows": [need], "settings": {"alpha": 0.8}}, defuzzifier_pb2.DefuzzifyProgramRequest())
    (row,) = (
        defuzzifier_pb2_grpc.DefuzzifierServiceStub(services.channels["defuzzifier"]).DefuzzifyProgram(request).rows
    )
    # 0.8 * 4.5 + 0.2 * 5.5, and 0.8 * 203 + 0.2 * 197
    assert (row.coefficients[0].value.number_value, row.rhs.number_value) == pytest.approx((4.7, 201.8))


def test_reflection_lists_the_public_contract_alone(services):
    names = ProtoReflectionDescriptorDatabase(services.channels["ranker"]).get_services()
    assert [name for name in names if name.startswith("loopwright")] == ["loopwright.v1.RankerService"]


def test_units_are_performed_one_after_another_by_the_same_process(services, network):
    unit, expected = Solve(network, Task(network.objectives, 60)), loopwright.solve(STARTER).plans[0].measures["cost"]
    for deadline in (math.inf, time.monotonic() + 60):
        outcome = perform_remotely(unit, services.settings, deadline, threading.Event())
        assert outcome.values[0] == pytest.approx(expected)
    assert not has_ended(services.workers["solver"])


def test_a_unit_that_raises_fails_without_quoting_the_study(services, network):
    with pytest.raises(Failed, match=r"^The solver failed \(AttributeError\)\. Its log says where\.$"):
        perform_remotely(Solve(network, Task(("Marseille",), 60)), services.settings, math.inf, threading.Event())


def test_a_worker_with_the_wrong_token_or_address_is_told_so(services, endless):
    settings = services.settings
    with pytest.raises(Failed, match="LOOPWRIGHT_TOKEN"):
        perform_remotely(endless, replace(settings, token="old"), math.inf, threading.Event())
    with pytest.raises(Failed, match="found the ranker"):
        perform_remotely(
            endless, replace(settings, evolver_address=settings.ranker_address), math.inf, threading.Event()
        )


def test_a_stop_kills_the_process_and_a_killed_successor_is_a_crash(services, endless):
    stop, before = threading.Event(), set(psutil.Process().children())
    assert perform_remotely(endless, services.settings, math.inf, stop, on_draft=lambda _: stop.set()) is None
    wait_until(lambda: has_ended(services.workers["evolver"]))

    (successor,) = set(psutil.Process().children()) - before
    with pytest.raises(Crashed, match="killed"):
        perform_remotely(
            endless, services.settings, math.inf, threading.Event(), lambda _: has_ended(successor) or successor.kill()
        )


def test_a_service_killed_at_work_counts_as_a_crash_then_is_unreachable_and_leaves_no_process_at_work(endless):
    command = [sys.executable, "-m", "loopwright", "serve", "evolver"]
    environment = plain_environment() | {"LOOPWRIGHT_PORT": "0", "LOOPWRIGHT_METRICS_PORT": "off"}
    with subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, text=True) as service:
        try:
            settings = PlatformSettings(evolver_address=service.stdout.readline().split()[-1])
            (worker,) = psutil.Process(service.pid).children()
            with pytest.raises(Crashed, match="memory"):
                perform_remotely(endless, settings, math.inf, threading.Event(), lambda _: service.kill())
            service.wait()
            with pytest.raises(Unreachable):
                perform_remotely(endless, settings, math.inf, threading.Event())
        finally:
            service.kill()
    wait_until(lambda: has_ended(worker))
