"""What a large job keeps in Redis and sends to a service, and what an idle process lets go."""

import subprocess
import threading
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from loopwright.execution import parts
from loopwright.execution.memory import Idleness
from loopwright.execution.serialization import digest, to_bytes
from loopwright.platform.jobs.database import Database, job_key
from loopwright.platform.jobs.unit_store import OfferedUnit, UnitStore
from loopwright.platform.redis_server import own_redis, trouble_with
from loopwright.platform.services.values import from_value, to_value
from loopwright.rpc.generated.internal.v1.units_pb2 import Value
from loopwright.study import expand as expansion
from loopwright.workflows.setup.load import load_network
from tests.deploy.programs import free_ports
from tests.platform.running import eventually

PLACES = np.random.default_rng(1).uniform(0, 50, (400, 2)).tolist()
STUDY = {
    "sites": [
        {"site": f"S{n}", "group": "plants" if n < 100 else "shops", "latitude": north, "longitude": east}
        for n, (north, east) in enumerate(PLACES)
    ],
    "supply": [{"site": "plants", "cost": 1}],
    "demand": [{"site": "shops", "quantity": 2}],
    "lanes": [{"from": "plants", "to": "shops", "cost_per_km": 1}],
}


@pytest.fixture
def network():
    network = load_network(STUDY, {})
    assert len(network.lanes) == 30_000
    yield replace(network, demand=replace(network.demand, quantity=network.demand.quantity + 1))
    as_in_another_process()


@pytest.fixture
def store(tmp_path):
    """On a real Redis, under a lease that never ends."""
    with own_redis(tmp_path, *free_ports(1)) as own, subprocess.Popen(own.command, cwd=own.folder) as server:
        try:
            eventually(lambda: trouble_with(own.url) is None)
            database = Database(own.url)

            def change(what, *given):
                part = {"share": "parts", "offer": "units", "answer": "answers"}[what]
                name = given[0] if what == "share" else "unit"
                return database.ask(lambda redis: redis.hset(job_key("job", part), name, given[-1]))

            over = threading.Event()
            yield UnitStore(SimpleNamespace(database=database, job_id="job", unit="unit", change=change, over=over))
        finally:
            server.kill()


def as_in_another_process():
    for cache in (parts._in_memory, parts._latest, parts._contents, parts._whole):
        cache.clear()


def size(store, part):
    return sum(map(len, store.lease.database.ask(lambda redis: redis.hvals(job_key("job", part)))))


def round_differently(monkeypatch):
    expand = expansion.expand

    def rounded(study):
        made = expand(study)
        return replace(made, lanes=replace(made.lanes, measures=np.nextafter(made.lanes.measures, np.inf)))

    monkeypatch.setattr(expansion, "expand", rounded)


def test_an_edited_network_is_stored_as_its_study_and_comes_back_whole(store, network):
    store.offer("unit", "solver", OfferedUnit(network, 0.0, False))
    assert size(store, "parts") < 100_000 < 30_000 * 6 * 8 < len(to_bytes(network))
    as_in_another_process()
    assert (again := store.assignment().unit) is not network
    assert to_bytes(again) == to_bytes(network)


def test_a_worker_that_expands_differently_is_given_the_network_itself(store, network, monkeypatch):
    store.offer("unit", "solver", OfferedUnit(network, 0.0, False))
    as_in_another_process()
    round_differently(monkeypatch)
    got = []
    threading.Thread(target=lambda: got.append(store.assignment().unit), daemon=True).start()
    eventually(lambda: store.open_units() and got)
    assert to_bytes(got[0]) == to_bytes(network)


def test_a_study_with_a_range_of_periods_travels_too():
    periods = {"periods": [{"period": n} for n in "123"], "supply": [{"site": "plants", "period": "1..3", "cost": 1}]}
    network = load_network(STUDY | periods)
    to_value(network, value := Value())
    as_in_another_process()
    assert to_bytes(from_value(value)) == to_bytes(network)


def test_an_answer_of_mostly_zeros_takes_little_room(store):
    flows = np.zeros(1_000_000)
    flows[::5000] = 1.5
    store.answer(flows)
    assert size(store, "answers") < 80_000
    np.testing.assert_array_equal(store.answers(["unit"])["unit"], flows)


def test_a_service_is_sent_the_study_and_expands_it_once(network):
    to_value(network, value := Value())
    assert value.ByteSize() < 100_000
    as_in_another_process()
    assert from_value(value) is from_value(value) is not network
    assert to_bytes(from_value(value)) == to_bytes(network)


def test_a_service_that_expands_differently_refuses_until_it_is_sent_the_network(network, monkeypatch):
    round_differently(monkeypatch)
    to_value(network, value := Value())
    as_in_another_process()
    with pytest.raises(parts.Mismatch):
        from_value(value)
    parts.make_whole(digest(network))
    to_value(network, value := Value())
    as_in_another_process()
    assert to_bytes(from_value(value)) == to_bytes(network)


def test_caches_are_emptied_after_large_work_but_not_during_other_work():
    idleness, emptied = Idleness(large=0.0, patience=0.001), threading.Event()
    idleness.caches.append(emptied.set)
    with idleness.working():
        with idleness.working():
            pass
        assert not emptied.wait(0.05)
    eventually(emptied.is_set)
