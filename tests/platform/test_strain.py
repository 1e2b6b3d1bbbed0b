"""A platform of one slot, as a Redis user limited to our prefix: flooded, out of memory, and with parts stopped."""

import os
import signal
import threading
import time
from contextlib import contextmanager

import pytest
import redis

import loopwright
from loopwright.platform.jobs.broker import Broker
from loopwright.platform.jobs.conducting import conduct
from loopwright.platform.jobs.database import Database
from loopwright.platform.jobs.scheduling import Schedule
from tests.platform.running import eventually, serving
from tests.platform.test_faults import CASES, STUDY, SWEEP, costs, with_a_plan  # noqa: F401
from tests.release.job_store import own_redis
from tests.workflows.studies import TWO_PLANTS, hard_to_prove

pytestmark = [pytest.mark.long, pytest.mark.xdist_group("strain")]


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    with own_redis(tmp_path_factory.mktemp("redis")) as url, redis.Redis.from_url(f"{url}/3") as admin:
        rights = "~loopwright:* &loopwright:* +@all -@dangerous +info"
        admin.execute_command("ACL", "SETUSER", "limited", "on", ">secret", *rights.split())
        yield admin


@pytest.fixture(scope="module")
def narrow(store, tmp_path_factory):
    port = store.get_connection_kwargs()["port"]
    environment = {
        "LOOPWRIGHT_TOKENS": "erp:first,shop:second",
        "LOOPWRIGHT_DRAIN_SECONDS": "0.1",
        "LOOPWRIGHT_REDIS_URL": f"redis://limited:secret@127.0.0.1:{port}?db=3&socket_timeout=2&client_name=ours",
    }
    with serving(tmp_path_factory.mktemp("narrow"), "--slots=1", environment=environment) as running:
        yield running
    assert store.acl_log() == []


@pytest.fixture
def erp(narrow):
    with loopwright.Client(narrow.address, token="first") as client:
        yield client
        for job in list(client.jobs()):
            client.delete(job.id)


@pytest.fixture
def shop(narrow):
    with loopwright.Client(narrow.address, token="second") as client:
        yield client


@contextmanager
def stopped(pid):
    os.kill(pid, signal.SIGSTOP)
    try:
        yield
    finally:
        os.kill(pid, signal.SIGCONT)


@pytest.fixture
def sweep(narrow, erp, costs):  # noqa: F811
    """A job in its midst, which must end right, and once."""
    job = erp.submit("sweep", STUDY, **SWEEP)
    assert next(each for each in erp.watch(job.id) if each.units_done).units_done < CASES
    yield job
    result = erp.result(job.id)
    assert [plan.objectives["cost"] for plan in result.plans] == pytest.approx(costs, rel=2e-4)
    assert (result.complete, erp.job(job.id).units_done) == (True, CASES)
    lines = eventually(
        lambda: [each for each in narrow.log.read_text().splitlines() if job.id in each and "Job finished" in each]
    )
    assert len(lines) == 1


def test_a_small_job_passes_another_clients_flood_of_long_ones(erp, shop):
    flood = [with_a_plan(erp), *(erp.submit("solve", hard_to_prove(), gap=0, threads=1) for _ in range(20))]
    assert shop.result(shop.submit("solve", TWO_PLANTS).id).status == "optimal"
    assert [erp.job(job.id).state for job in flood] == ["running"] + ["queued"] * 20


def test_waiting_for_a_slot_takes_nothing_from_a_time_limit(erp, store):
    port = store.get_connection_kwargs()["port"]
    blocker, job = with_a_plan(erp), erp.submit("solve", TWO_PLANTS, time_limit=5)
    # As another worker would, which serves only the queue of jobs.
    url = f"redis://127.0.0.1:{port}/3"
    lease = Schedule(Database(url), 600).take(job.id)
    conductor = threading.Thread(target=conduct, args=(lease, Broker(url).dispatch))
    conductor.start()
    eventually(lambda: store.hexists(f"loopwright:job:{job.id}", "stalled"))
    time.sleep(6)
    assert erp.job(job.id).units_done == 0
    erp.delete(blocker.id)
    conductor.join()
    assert erp.result(job.id).status == "optimal"


def test_a_full_redis_refuses_new_jobs_lets_running_ones_wait_and_allows_deletion(erp, store, sweep):
    spare = [erp.submit("sweep", STUDY, **SWEEP) for _ in range(2)]
    store.config_set("maxmemory", 1)
    try:
        with pytest.raises(loopwright.ServerError) as refused:
            erp.submit("solve", TWO_PLANTS)
        assert (refused.value.code, erp.cancel(spare[0].id).state) == ("RESOURCE_EXHAUSTED", "cancelled")
        erp.delete(spare[1].id)
        time.sleep(3)
        assert erp.job(sweep.id).state == "running"
    finally:
        store.config_set("maxmemory", 0)


@pytest.mark.usefixtures("sweep")
def test_a_job_outlasts_a_silent_redis(store):
    with stopped(store.info()["process_id"]):
        time.sleep(9)


def test_a_worker_stopped_past_its_lease_changes_nothing_when_it_wakes(narrow, store, sweep):
    port = store.get_connection_kwargs()["port"]
    schedule = Schedule(Database(f"redis://127.0.0.1:{port}/3"))
    with stopped(narrow.pid("worker-1")):
        eventually(lambda: time.sleep(0.2) or (schedule.reap(), not store.zcard("loopwright:leases"))[1])
    assert int(store.hget(f"loopwright:job:{sweep.id}", "retries")) >= 1


@pytest.mark.usefixtures("sweep")
def test_tasks_that_are_lost_are_sent_again(store):
    assert eventually(lambda: store.delete("loopwright:solver#2"))


def test_a_job_that_keeps_killing_its_service_fails_and_names_memory(narrow, erp, store):
    job = with_a_plan(erp)
    record = f"loopwright:job:{job.id}"
    for attempt in range(3):
        eventually(lambda at=attempt: int(store.hget(record, "retries") or 0) == at)
        store.hdel(record, "progress")
        eventually(lambda: store.hexists(record, "progress"))
        os.kill(narrow.pid("solver"), signal.SIGKILL)
    eventually(lambda: erp.job(job.id).done)
    error = erp.job(job.id).error
    assert ("3 attempts" in error, "memory is the likely cause" in error) == (True, True)
