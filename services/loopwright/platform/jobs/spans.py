"""The span of a piece of work: a job's is below the call that submitted it, and a unit's below its job's."""

from collections.abc import Iterator
from contextlib import contextmanager

from loopwright.platform.jobs.database import job_key
from loopwright.platform.jobs.scheduling import Lease
from loopwright.rpc.tracing import current_trace, is_tracing, span


@contextmanager
def traced(lease: Lease) -> Iterator[None]:
    if not is_tracing():
        yield
        return
    stored = lease.database.ask(lambda redis: redis.hmget(job_key(lease.job_id), "workflow", "trace", "span"))
    workflow, call, job = ((each or b"").decode() for each in stored)
    attributes = {"loopwright.job_id": lease.job_id, "loopwright.workflow": workflow}
    name, parent = ("unit", job or call) if lease.unit else (f"job {workflow}", call)
    with span(name, parent, attributes, "CONSUMER"):
        if not lease.unit:
            lease.change("note", "span", current_trace())
        yield
