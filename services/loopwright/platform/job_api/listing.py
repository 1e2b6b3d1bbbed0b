"""A client's jobs, filtered, a page at a time."""

from loopwright.platform.job_api.admission import check_labels
from loopwright.platform.job_api.messages import job_to_message
from loopwright.platform.job_api.paging import page_size, page_start
from loopwright.platform.job_api.store import JobStore
from loopwright.platform.jobs.records import JobRecord
from loopwright.problems import InvalidInput, refusal
from loopwright.rpc.generated.v1 import orchestrator_pb2 as api
from loopwright.workflows.catalog import WORKFLOWS

_USUAL_PAGE, _LARGEST_PAGE = 50, 500


def list_jobs(store: JobStore, owner: str, request: api.ListJobsRequest) -> api.ListJobsResponse:
    size, before = page_size(request.page_size, _USUAL_PAGE, _LARGEST_PAGE), page_start(request.page_token)
    if request.workflow and request.workflow not in WORKFLOWS:
        raise InvalidInput([refusal("The workflow", request.workflow, f"one of {', '.join(WORKFLOWS)}")])
    if request.state not in api.JobState.values():
        raise InvalidInput([refusal("The state", request.state, "a JobState")])
    check_labels(request.labels)
    found: list[JobRecord] = []
    while len(found) <= size and (batch := store.page(owner, max(size, _USUAL_PAGE) + 1, before)):
        found += (record for record in batch if _matches(record, request))
        before = batch[-1].number
    token = str(found[size - 1].number) if len(found) > size else ""
    return api.ListJobsResponse(jobs=map(job_to_message, found[:size]), next_page_token=token)


def _matches(record: JobRecord, request: api.ListJobsRequest) -> bool:
    return (
        request.state in (api.JOB_STATE_UNSPECIFIED, api.JobState.Value(f"JOB_STATE_{record.state.upper()}"))
        and request.workflow in ("", record.workflow)
        and all(record.labels.get(name) == value for name, value in request.labels.items())
    )
