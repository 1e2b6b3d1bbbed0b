"""The Orchestrator service: the front door to jobs. It keeps nothing itself, so any number may run, and any may die."""

import logging
import re
import threading
from collections.abc import Iterator
from contextlib import contextmanager

import grpc
from redis import OutOfMemoryError

from loopwright.execution.memory import IDLENESS
from loopwright.orchestrator.orders import check_order
from loopwright.platform.jobs.broker import Broker
from loopwright.platform.jobs.conducting import warm_up
from loopwright.platform.jobs.database import AWAY, Database, redis_url
from loopwright.platform.jobs.scheduling import is_brief
from loopwright.platform.jobs.store import JobRecord, QueueFull, Store, Submission, UnknownFormat
from loopwright.platform.jobs.upkeep import keep_up
from loopwright.problems import InvalidInput, Problem
from loopwright.rpc import metrics
from loopwright.rpc.access import current_client
from loopwright.rpc.conversions.fields import fill
from loopwright.rpc.conversions.orders import order_from_message
from loopwright.rpc.conversions.problems import problem_to_message
from loopwright.rpc.generated.v1 import orchestrator_pb2 as api
from loopwright.rpc.generated.v1.orchestrator_pb2 import Job
from loopwright.rpc.generated.v1.orchestrator_pb2_grpc import add_OrchestratorServiceServicer_to_server
from loopwright.rpc.interceptor import Refusal
from loopwright.rpc.logs import about_job
from loopwright.rpc.server import Server
from loopwright.rpc.settings import PlatformSettings

_MOST_PROBLEMS = 1000
_LONGEST_ERROR = 2000


def job_to_message(record: JobRecord) -> Job:
    job = Job(
        id=record.id,
        request_id=record.request_id,
        workflow=record.workflow,
        done=record.ended is not None,
        cancel_requested=record.cancelling,
        units_done=record.units_done,
        units_total=max(record.units_total, record.units_done),
    )
    fill(job, {"state": record.state, "status": record.status, "progress": record.progress})
    if record.step:
        job.progress.step = record.step
    times = (record.created, record.started, record.ended, record.expires)
    for target, seconds in zip((job.create_time, job.start_time, job.end_time, job.expire_time), times, strict=True):
        if seconds is not None:
            target.FromMicroseconds(round(seconds * 1e6))
    if record.failure:
        job.error = record.failure.reason[:_LONGEST_ERROR]
        job.problems.extend(map(problem_to_message, record.failure.problems[:_MOST_PROBLEMS]))
    return job


_log = logging.getLogger(__name__)
_USUAL_PAGE, _LARGEST_PAGE = 50, 500
_LONGEST_REQUEST_ID = 200
_PATIENCE = 3.0
"""Seconds for which a call waits for Redis: enough for a restart."""


def run_orchestrator(settings: PlatformSettings) -> None:
    """Serves until SIGTERM or Ctrl-C. Raises InvalidInput."""
    open_orchestrator(settings).run()


def open_orchestrator(settings: PlatformSettings) -> Server:
    """Its server, not yet started."""
    url, server = redis_url(settings), Server("orchestrator", settings)
    warm_up()
    name = api.DESCRIPTOR.services_by_name["OrchestratorService"].full_name
    servicer = _Orchestrator(url, settings, server.draining)
    server.add(name, add_OrchestratorServiceServicer_to_server, servicer)
    if settings.http_port is not None:
        from loopwright.platform.http.app import create_app
        from loopwright.platform.http.server import HttpServer

        server.http = HttpServer(create_app(servicer, settings), settings)
    threading.Thread(target=keep_up, args=(Database(url), server.draining, server.set_ready), daemon=True).start()
    return server


@contextmanager
def _refusing() -> Iterator[None]:
    try:
        yield
    except AWAY:
        raise Refusal(grpc.StatusCode.UNAVAILABLE, "The job store does not answer. Try again.") from None
    except QueueFull as error:
        raise Refusal(grpc.StatusCode.RESOURCE_EXHAUSTED, str(error)) from None
    except OutOfMemoryError:
        raise Refusal(grpc.StatusCode.RESOURCE_EXHAUSTED, "The job store is full. Delete some jobs.") from None
    except UnknownFormat as error:
        raise Refusal(grpc.StatusCode.FAILED_PRECONDITION, str(error)) from None


class _Orchestrator:
    def __init__(self, url: str, settings: PlatformSettings, draining: threading.Event) -> None:
        self._store, self._broker = Store(Database(url, _PATIENCE)), Broker(url)
        self._settings, self._draining = settings, draining

    @_refusing()
    @IDLENESS.working()
    def SubmitJob(self, request: api.SubmitJobRequest, _: object) -> api.SubmitJobResponse:
        if len(request.request_id) > _LONGEST_REQUEST_ID:
            raise InvalidInput([Problem(f"The request_id may have {_LONGEST_REQUEST_ID} characters at most.")])
        earlier = self._store.requested(current_client(), request.request_id) if request.request_id else None
        return api.SubmitJobResponse(job=job_to_message(earlier or self._accept(request)))

    @IDLENESS.working()
    def CheckOrder(self, request: api.CheckOrderRequest, _: object) -> api.CheckOrderResponse:
        try:
            check_order(order_from_message(request.order))
        except InvalidInput as invalid:
            return api.CheckOrderResponse(problems=map(problem_to_message, invalid.problems))
        return api.CheckOrderResponse()

    @_refusing()
    def GetJob(self, request: api.GetJobRequest, _: object) -> api.GetJobResponse:
        return api.GetJobResponse(job=job_to_message(self._own(request.id)))

    @_refusing()
    def ListJobs(self, request: api.ListJobsRequest, _: object) -> api.ListJobsResponse:
        if request.page_size < 0:
            raise InvalidInput([Problem(f"The page_size must be 0 or more, not {request.page_size}.")])
        if not re.fullmatch("[0-9]{0,15}", request.page_token):
            raise InvalidInput([Problem("The page_token is not one that ListJobs gave.")])
        size = min(request.page_size or _USUAL_PAGE, _LARGEST_PAGE)
        records = self._store.page(current_client(), size + 1, int(request.page_token) if request.page_token else None)
        token = str(records[size - 1].number) if len(records) > size else ""
        return api.ListJobsResponse(jobs=map(job_to_message, records[:size]), next_page_token=token)

    def WatchJob(self, request: api.WatchJobRequest, context: grpc.ServicerContext) -> Iterator[api.WatchJobResponse]:
        with _refusing(), self._store.database.changes(self._own(request.id).id) as sleep:
            sent = None
            while context.is_active():
                if (job := job_to_message(self._own(request.id))) != sent:
                    yield api.WatchJobResponse(job=(sent := job))
                if job.done:
                    return
                if self._draining.is_set():
                    raise Refusal(grpc.StatusCode.UNAVAILABLE, "The orchestrator is stopping. The job goes on.")
                sleep(1.0)

    @_refusing()
    def CancelJob(self, request: api.CancelJobRequest, _: object) -> api.CancelJobResponse:
        self._store.cancel(self._own(request.id).id)
        return api.CancelJobResponse(job=job_to_message(self._own(request.id)))

    @_refusing()
    def DeleteJob(self, request: api.DeleteJobRequest, _: object) -> api.DeleteJobResponse:
        self._store.delete(self._own(request.id).id)
        return api.DeleteJobResponse()

    @_refusing()
    def GetJobResult(self, request: api.GetJobResultRequest, _: object) -> api.GetJobResultResponse:
        record = self._own(request.id)
        if (content := self._store.result(record.id)) is None:
            why = f"It failed: {record.failure.reason}" if record.failure else f"It is {record.state}."
            raise Refusal(grpc.StatusCode.FAILED_PRECONDITION, f"The job has no answer. {why}")
        return api.GetJobResultResponse.FromString(content)

    def _accept(self, request: api.SubmitJobRequest) -> JobRecord:
        order, settings = order_from_message(request.order), self._settings
        check_order(order)
        brief = is_brief(order.workflow, order.request.time_limit)
        content = request.order.SerializeToString()
        submission = Submission(current_client(), order.workflow, content, request.request_id, brief)
        job_id, is_new = self._store.submit(
            submission, max_queue=settings.max_queue, retention_hours=settings.retention_hours
        )
        if is_new:
            self._broker.call_slots()
            metrics.JOBS_SUBMITTED.labels(order.workflow).inc()
            with about_job(job_id):
                _log.info("Job accepted", extra={"workflow": order.workflow, "client": submission.owner})
        return self._own(job_id)

    def _own(self, job_id: str) -> JobRecord:
        """Another client's job is refused in the same words as one that never was."""
        record = self._store.record(job_id) if re.fullmatch("[0-9a-f]{32}", job_id) else None
        if record is None or record.owner != current_client():
            raise Refusal(grpc.StatusCode.NOT_FOUND, "There is no such job. It may have been deleted, or have expired.")
        return record
