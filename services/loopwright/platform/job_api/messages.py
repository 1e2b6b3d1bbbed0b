"""A job's record as the message that its client sees."""

from loopwright.platform.jobs.records import JobRecord
from loopwright.rpc.conversions.fields import fill
from loopwright.rpc.conversions.problems import problem_to_message
from loopwright.rpc.generated.v1.orchestrator_pb2 import Job

_MOST_PROBLEMS = 1000
_LONGEST_ERROR = 2000


def job_to_message(record: JobRecord) -> Job:
    job = Job(
        id=record.id,
        request_id=record.request_id,
        workflow=record.workflow,
        done=record.ended is not None,
        cancel_requested=record.cancelling,
        labels=record.labels,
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
