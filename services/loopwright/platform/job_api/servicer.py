"""The methods of OrchestratorService. It keeps nothing itself, so any number may run, and any may die."""

import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager

import grpc

from loopwright.execution.memory import IDLENESS
from loopwright.orchestrator.orders import check_order, input_warnings
from loopwright.platform.job_api.admission import admit, check_request, digest_of
from loopwright.platform.job_api.downloads import Downloads
from loopwright.platform.job_api.listing import list_jobs
from loopwright.platform.job_api.messages import job_to_message
from loopwright.platform.job_api.ownership import own_answer, own_record
from loopwright.platform.job_api.store import JobStore
from loopwright.platform.jobs.records import JobRecord, QueueFull, Submission, UnknownFormat
from loopwright.problems import InvalidInput
from loopwright.rpc import metrics
from loopwright.rpc.access import current_client
from loopwright.rpc.conversions.problems import problem_to_message
from loopwright.rpc.generated.v1 import orchestrator_pb2 as api
from loopwright.rpc.interceptor import Refusal
from loopwright.rpc.logs import about_job
from loopwright.rpc.tracing import current_trace

_log = logging.getLogger(__name__)


@contextmanager
def refusing() -> Iterator[None]:
    try:
        yield
    except QueueFull as error:
        raise Refusal(grpc.StatusCode.RESOURCE_EXHAUSTED, str(error)) from None
    except UnknownFormat as error:
        raise Refusal(grpc.StatusCode.FAILED_PRECONDITION, str(error)) from None


class Orchestrator:
    def __init__(self, store: JobStore, draining: threading.Event, max_time_limit: float | None = None) -> None:
        self._store, self._draining, self._max_time_limit = store, draining, max_time_limit

    @refusing()
    @IDLENESS.working()
    def SubmitJob(self, request: api.SubmitJobRequest, _: object) -> api.SubmitJobResponse:
        check_request(request)
        digest = digest_of(request)
        earlier = self._store.requested(current_client(), request.request_id) if request.request_id else None
        # Of two calls at once with one request id, the loser is given the winner's job, and is checked here too.
        record = earlier or self._accept(request, digest)
        if record.order_digest not in ("", digest):
            message = f"The request_id was used for another order, which is job {record.id}. Choose a new one."
            raise Refusal(grpc.StatusCode.ALREADY_EXISTS, message)
        return api.SubmitJobResponse(job=job_to_message(record))

    @refusing()
    @IDLENESS.working()
    def CheckOrder(self, request: api.CheckOrderRequest, _: object) -> api.CheckOrderResponse:
        try:
            order = admit(request.order, self._store, self._max_time_limit)
            check_order(order)
            return api.CheckOrderResponse(warnings=map(problem_to_message, input_warnings(order)))
        except InvalidInput as invalid:
            return api.CheckOrderResponse(problems=map(problem_to_message, invalid.problems))

    @refusing()
    def GetJob(self, request: api.GetJobRequest, _: object) -> api.GetJobResponse:
        return api.GetJobResponse(job=job_to_message(self._own(request.id)))

    @refusing()
    def ListJobs(self, request: api.ListJobsRequest, _: object) -> api.ListJobsResponse:
        return list_jobs(self._store, current_client(), request)

    def WatchJob(self, request: api.WatchJobRequest, context: grpc.ServicerContext) -> Iterator[api.WatchJobResponse]:
        with refusing(), self._store.changes(self._own(request.id).id) as sleep:
            sent = None
            while context.is_active():
                if (job := job_to_message(self._own(request.id))) != sent:
                    yield api.WatchJobResponse(job=(sent := job))
                if job.done:
                    return
                if self._draining.is_set():
                    raise Refusal(grpc.StatusCode.UNAVAILABLE, "The orchestrator is stopping. The job goes on.")
                sleep(1.0)

    @refusing()
    def CancelJob(self, request: api.CancelJobRequest, _: object) -> api.CancelJobResponse:
        record = self._own(request.id)
        self._store.cancel(record.id)
        _note("Job asked to stop", record.id, record.workflow)
        return api.CancelJobResponse(job=job_to_message(self._own(request.id)))

    @refusing()
    def DeleteJob(self, request: api.DeleteJobRequest, _: object) -> api.DeleteJobResponse:
        record = self._own(request.id)
        self._store.delete(record.id)
        _note("Job deleted", record.id, record.workflow)
        return api.DeleteJobResponse()

    @refusing()
    def GetJobResult(self, request: api.GetJobResultRequest, _: object) -> api.GetJobResultResponse:
        return own_answer(self._store, request.id)

    @refusing()
    @IDLENESS.working()
    def ListJobTables(self, request: api.ListJobTablesRequest, _: object) -> api.ListJobTablesResponse:
        return Downloads(self._store, request.id).tables(request)

    @refusing()
    @IDLENESS.working()
    def GetJobTable(self, request: api.GetJobTableRequest, _: object) -> api.GetJobTableResponse:
        return Downloads(self._store, request.id).table(request)

    @refusing()
    @IDLENESS.working()
    def GetJobReport(self, request: api.GetJobReportRequest, _: object) -> api.GetJobReportResponse:
        return Downloads(self._store, request.id).report()

    @refusing()
    @IDLENESS.working()
    def GetJobWorkbook(self, request: api.GetJobWorkbookRequest, _: object) -> api.GetJobWorkbookResponse:
        return Downloads(self._store, request.id).workbook()

    def _accept(self, request: api.SubmitJobRequest, digest: str) -> JobRecord:
        order = admit(request.order, self._store, self._max_time_limit)
        check_order(order)
        content, labels = request.order.SerializeToString(), dict(request.labels)
        submission = Submission(
            current_client(),
            order.workflow,
            content,
            request.request_id,
            labels=labels,
            order_digest=digest,
            trace=current_trace(),
        )
        job_id, is_new = self._store.submit(submission, order.request.time_limit)
        if is_new:
            metrics.JOBS_SUBMITTED.labels(order.workflow).inc()
            _note("Job accepted", job_id, order.workflow)
        return self._own(job_id)

    def _own(self, job_id: str) -> JobRecord:
        return own_record(self._store, job_id)


def _note(event: str, job_id: str, workflow: str) -> None:
    with about_job(job_id):
        _log.info(event, extra={"workflow": workflow, "client": current_client()})
