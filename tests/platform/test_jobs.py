"""The Orchestrator's promises to its clients, on a real Redis with no worker, where jobs stay queued."""

from contextlib import ExitStack
from dataclasses import replace

import pytest
import redis

import loopwright
from loopwright.platform.jobs.database import Database, job_key
from loopwright.platform.jobs.scheduling import Schedule
from loopwright.platform.jobs.store import Store
from loopwright.platform.services.orchestrator import open_orchestrator
from loopwright.rpc.conversions.answers import answer_to_message
from loopwright.rpc.settings import Credential, PlatformSettings
from tests.deploy.programs import free_ports
from tests.platform.running import eventually
from tests.workflows.studies import TWO_PLANTS, clean_or_cheap

TOKENS = (Credential("erp", "first-secret"), Credential("shop", "second-secret"))


@pytest.fixture
def connect(url):
    with ExitStack() as stack:

        def clients(**settings):
            server = open_orchestrator(replace(PlatformSettings(port=0, redis_url=url, tokens=TOKENS), **settings))
            server.start()
            stack.callback(server.stop)
            tokens = (*(each.token for each in TOKENS), "wrong")
            return [stack.enter_context(loopwright.Client(server.address, token=token)) for token in tokens]

        yield clients


def code_of(call, *arguments):
    with pytest.raises(loopwright.ServerError) as refused:
        call(*arguments)
    return refused.value.code


def test_a_client_sees_and_touches_only_its_own_jobs(connect):
    erp, shop, stranger = connect()
    job = erp.submit("solve", TWO_PLANTS, request_id="same")
    assert {code_of(call, job.id) for call in (shop.job, shop.cancel, shop.delete, shop.result)} == {"NOT_FOUND"}
    assert code_of(stranger.job, job.id) == "UNAUTHENTICATED"
    assert list(shop.jobs()) == []
    assert shop.submit("solve", TWO_PLANTS, request_id="same").id != job.id
    assert erp.job(job.id).state == "queued"


def test_a_full_queue_refuses_new_jobs_but_repeats_an_accepted_one(connect):
    erp, *_ = connect(max_queue=1)
    job = erp.submit("solve", TWO_PLANTS, request_id="first")
    assert code_of(erp.submit, "solve", TWO_PLANTS) == "RESOURCE_EXHAUSTED"
    assert erp.submit("solve", TWO_PLANTS, request_id="first").id == job.id
    assert erp.cancel(job.id).state == "cancelled"
    assert code_of(erp.result, job.id) == "FAILED_PRECONDITION"
    assert erp.submit("solve", TWO_PLANTS).id != job.id


def test_listing_goes_through_every_page_newest_first(connect):
    erp, *_ = connect()
    submitted = [erp.submit("solve", clean_or_cheap()).id for _ in range(103)]
    assert [job.id for job in erp.jobs()] == submitted[::-1]


def test_a_job_is_forgotten_after_its_retention(connect, url):
    erp, *_ = connect(retention_hours=1e-4)
    job = erp.submit("solve", TWO_PLANTS)
    erp.cancel(job.id)
    eventually(lambda: not list(erp.jobs()))
    assert redis.Redis.from_url(url).keys(f"{job_key(job.id)}*") == []


def test_a_record_of_a_later_format_is_refused_and_left_whole(connect, url):
    erp, *_ = connect()
    job = erp.submit("solve", TWO_PLANTS)
    redis.Redis.from_url(url).hset(job_key(job.id), "format", 99)
    assert code_of(erp.delete, job.id) == "FAILED_PRECONDITION"
    assert Store(Database(url)).order(job.id)


def test_bad_input_brings_all_its_problems_and_no_job(connect):
    erp, *_ = connect()
    study = clean_or_cheap() | {"demand": [{"site": f"Nowhere {n}", "quantity": "many"} for n in range(45)]}
    with pytest.raises(loopwright.InvalidInput) as refused:
        erp.submit("solve", study)
    assert list(refused.value.problems) == loopwright.check(study)
    with pytest.raises(loopwright.InvalidInput, match='Did you mean "time_limit"'):
        erp.submit("solve", TWO_PLANTS, timelimit=3)
    assert list(erp.jobs()) == []


def test_a_study_and_a_result_of_100_mb_pass(connect, url):
    erp, *_ = connect()
    notes = {"remark": [f"{n:05}" * 2000 for n in range(10_500)]}
    job = erp.submit("solve", clean_or_cheap() | {"remarks": notes})
    assert len(Store(Database(url)).order(job.id)) > 100 * 2**20 * 0.99
    result = loopwright.Result("optimal", warnings=tuple(notes["remark"]))
    Schedule(Database(url), 600).take(job.id).change(
        "finish", "succeeded", "optimal", answer_to_message(result).SerializeToString(), 1
    )
    assert erp.result(job.id).warnings == result.warnings


def test_a_platform_that_is_not_there_is_named():
    address = f"127.0.0.1:{free_ports(1)[0]}"
    with loopwright.Client(address, patience=0.2) as client, pytest.raises(loopwright.ServerError, match=address):
        client.job("0" * 32)
