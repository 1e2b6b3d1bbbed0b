"""The one way from an id to a job, which opens only to the job's owner."""

import re

import grpc

from loopwright.platform.job_api.store import JobStore
from loopwright.platform.jobs.records import JobRecord
from loopwright.rpc.access import current_client
from loopwright.rpc.generated.v1.orchestrator_pb2 import GetJobResultResponse
from loopwright.rpc.interceptor import Refusal


def own_record(store: JobStore, job_id: str) -> JobRecord:
    """Another client's job is refused in the same words as one that never was."""
    record = store.record(job_id) if re.fullmatch("[0-9a-f]{32}", job_id) else None
    if record is None or record.owner != current_client():
        raise Refusal(grpc.StatusCode.NOT_FOUND, "There is no such job. It may have been deleted, or have expired.")
    return record


def own_answer(store: JobStore, job_id: str) -> GetJobResultResponse:
    record = own_record(store, job_id)
    if (content := store.result(record.id)) is None:
        why = f"It failed: {record.failure.reason}" if record.failure else f"It is {record.state}."
        raise Refusal(grpc.StatusCode.FAILED_PRECONDITION, f"The job has no answer. {why}")
    return GetJobResultResponse.FromString(content)
