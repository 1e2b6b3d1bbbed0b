"""The Python client of a platform. It rides out restarts, since a job outlives any one call."""

import os
import re
import time
import uuid
from collections.abc import Iterator, Mapping
from os import PathLike
from typing import Any, Self

import grpc
from grpc_status import rpc_status

from loopwright.orchestrator.orders import Order, make_order
from loopwright.platform.job import Job
from loopwright.platform.jobs.records import STATES
from loopwright.problems import InvalidInput, Problem, ServerError, refusal
from loopwright.results.result import Result
from loopwright.rpc.channels import open_channel, why_unreachable
from loopwright.rpc.conversions.answers import AnyAnswer, answer_from_message
from loopwright.rpc.conversions.orders import order_to_message
from loopwright.rpc.conversions.problems import problems_from_messages, problems_of_status
from loopwright.rpc.generated.v1 import orchestrator_pb2 as api
from loopwright.rpc.generated.v1.orchestrator_pb2_grpc import OrchestratorServiceStub
from loopwright.tables.cells import cell_text, clean_cell
from loopwright.workflows.setup.load import StudySource, study_path

_PAUSE = 0.1
_FIRST_PATIENCE = 3.0
"""For a server that has never answered, where the address is more likely wrong than the server restarting."""
_PASSING = (grpc.StatusCode.UNAVAILABLE, grpc.StatusCode.CANCELLED)


class Client:
    """Submits jobs to the platform at HOST:PORT, and follows them. Threads may share one.

    `token` and `tls_ca` default to LOOPWRIGHT_TOKEN and LOOPWRIGHT_TLS_CA. A platform that stops answering is tried
    for `patience` seconds. Bad input raises InvalidInput, and any other refusal or failure ServerError.
    """

    def __init__(
        self,
        address: str,
        *,
        token: str | None = None,
        tls_ca: str | PathLike[str] | None = None,
        patience: float = 120.0,
    ) -> None:
        token = token or os.environ.get("LOOPWRIGHT_TOKEN", "").strip() or None
        authority = os.fspath(tls_ca or os.environ.get("LOOPWRIGHT_TLS_CA", "").strip()) or None
        if not re.fullmatch(r"(grpcs?://)?([\w.-]+|\[[0-9a-fA-F:.]+\]):[0-9]{1,5}", address):
            raise InvalidInput([Problem(f'The server must be given as HOST:PORT, not "{address}".', value=address)])
        if token and not re.fullmatch("[!-~]+", token):
            raise InvalidInput([Problem("The token must be in ASCII, without spaces.")])
        self._address, self._patience, self._has_answered = address, patience, False
        self._channel = open_channel(address, token, authority)
        self._stub = OrchestratorServiceStub(self._channel)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Jobs go on."""
        self._channel.close()

    def submit(
        self,
        workflow: str,
        study: StudySource,
        *,
        request_id: str | None = None,
        labels: Mapping[str, str] | None = None,
        **choices: Any,
    ) -> Job:
        """Returns once the job is on record. `choices` are the keyword arguments of the function named `workflow`.

        The study is read here, and its tables are sent. Repeating a `request_id` with the same order gives the same
        job. A finished `Job` may stand for its result as `baseline`, `start` or `result`.
        """
        return self._submit(self._order(workflow, study, choices), study, request_id, labels)

    def check(self, workflow: str, study: StudySource, **choices: Any) -> list[Problem]:
        """The errors for which `submit` would be refused, and the warnings. Nothing is solved."""
        request = api.CheckOrderRequest()
        try:
            order_to_message(self._order(workflow, study, choices), request.order)
        except InvalidInput as invalid:
            return list(invalid.problems)
        found = self._call(self._stub.CheckOrder, request)
        return list(problems_from_messages([*found.problems, *found.warnings]))

    def job(self, job_id: str) -> Job:
        """The job as it stands."""
        return Job._from_message(self._call(self._stub.GetJob, api.GetJobRequest(id=job_id)).job)

    def jobs(
        self, *, state: str | None = None, workflow: str | None = None, labels: Mapping[str, str] | None = None
    ) -> Iterator[Job]:
        """The caller's own jobs, newest first: those in that state, of that workflow, and with all of those labels."""
        if state is not None and state not in STATES:
            raise InvalidInput([refusal("The state", state, f"one of {', '.join(STATES)}")])
        wanted = api.JobState.Value(f"JOB_STATE_{(state or 'unspecified').upper()}")
        request = api.ListJobsRequest(page_size=100, state=wanted, workflow=workflow or "", labels=_labels(labels))
        while True:
            page = self._call(self._stub.ListJobs, request)
            yield from map(Job._from_message, page.jobs)
            if not page.next_page_token:
                return
            request.page_token = page.next_page_token

    def watch(self, job_id: str) -> Iterator[Job]:
        """The job as it stands, and then at each change until it is done."""
        silent_since = None
        while True:
            call = self._stub.WatchJob(api.WatchJobRequest(id=job_id))
            try:
                for response in call:
                    self._has_answered, silent_since = True, None
                    yield Job._from_message(response.job)
                    if response.job.done:
                        return
            except grpc.RpcError as error:
                silent_since = silent_since or time.monotonic()
                self._pause_or_raise(error, silent_since)
            finally:
                call.cancel()

    def result(self, job_id: str) -> AnyAnswer:
        """Waits for the job's end, and gives what the function of its workflow would have given."""
        for job in self.watch(job_id):
            if job.problems:
                raise InvalidInput(job.problems)
        return self._fetch(job_id)

    def report(self, job_id: str) -> bytes:
        """The page of HTML that the command would have written, for a job that has an answer."""
        return self._download("report", job_id)[1]

    def workbook(self, job_id: str) -> bytes:
        """The .xlsx file that the command would have written, for a job that has an answer."""
        return self._download("workbook", job_id)[1]

    def cancel(self, job_id: str) -> Job:
        """Asks the job to stop. Its result then holds the best plans so far."""
        return Job._from_message(self._call(self._stub.CancelJob, api.CancelJobRequest(id=job_id)).job)

    def delete(self, job_id: str) -> None:
        """Forgets the job and its result, and stops it if it runs."""
        self._call(self._stub.DeleteJob, api.DeleteJobRequest(id=job_id))

    def _download(self, form: str, job_id: str) -> tuple[str, bytes]:
        if form == "report":
            file = self._call(self._stub.GetJobReport, api.GetJobReportRequest(id=job_id))
        else:
            file = self._call(self._stub.GetJobWorkbook, api.GetJobWorkbookRequest(id=job_id))
        return file.filename, file.content

    def _order(self, workflow: str, study: StudySource, choices: Mapping[str, Any]) -> Order:
        earlier = {name: self._result_of(each.id) for name, each in choices.items() if isinstance(each, Job)}
        return make_order(workflow, study, **{**choices, **earlier})

    def _result_of(self, job_id: str) -> Result:
        if not isinstance(answer := self._fetch(job_id), Result):
            raise InvalidInput([Problem(f"The job {job_id} is of a workflow that gives no plans.")])
        return answer

    def _submit(
        self, order: Order, study: StudySource, request_id: str | None = None, labels: Mapping[str, str] | None = None
    ) -> Job:
        # With an id of our own, a call whose answer was lost is safe to repeat.
        request = api.SubmitJobRequest(request_id=request_id or uuid.uuid4().hex, labels=_labels(labels))
        if (path := study_path(study)) is not None:
            request.order.study_name = cell_text(clean_cell(path.resolve().name))
        order_to_message(order, request.order)
        try:
            return Job._from_message(self._call(self._stub.SubmitJob, request).job)
        except _Abridged as abridged:
            whole = self._call(self._stub.CheckOrder, api.CheckOrderRequest(order=request.order))
            raise InvalidInput(problems_from_messages(whole.problems) or abridged.problems) from None

    def _fetch(self, job_id: str) -> AnyAnswer:
        return answer_from_message(self._call(self._stub.GetJobResult, api.GetJobResultRequest(id=job_id)))

    def _call(self, method: Any, request: object) -> Any:
        silent_since = None
        while True:
            try:
                response = method(request)
            except grpc.RpcError as error:
                silent_since = silent_since or time.monotonic()
                self._pause_or_raise(error, silent_since)
            else:
                self._has_answered = True
                return response

    def _pause_or_raise(self, error: Any, silent_since: float) -> None:
        code, details = error.code(), error.details() or ""
        if code in _PASSING:
            patience = self._patience if self._has_answered else min(self._patience, _FIRST_PATIENCE)
            if time.monotonic() - silent_since < patience:
                return time.sleep(_PAUSE)
            details = why_unreachable(self._address, details)
        elif code is grpc.StatusCode.INVALID_ARGUMENT and (status := rpc_status.from_call(error)) is not None:
            problems, omitted = problems_of_status(status)
            raise (_Abridged if omitted else InvalidInput)(problems) from None
        raise ServerError(code.name, details) from None


def _labels(labels: Mapping[str, str] | None) -> Mapping[str, str]:
    if labels is None:
        return {}
    texts = (*labels, *labels.values()) if isinstance(labels, Mapping) else (None,)
    if not all(isinstance(text, str) and text.isprintable() for text in texts):
        raise InvalidInput([Problem("The labels must be printable texts by name.")])
    return labels


class _Abridged(InvalidInput):
    """A status has room for only the first problems."""
