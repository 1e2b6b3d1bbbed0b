"""Every Prometheus metric of the platform. A label's values come from a fixed list, never from a request.

Processes that share PROMETHEUS_MULTIPROC_DIR (set before this module is imported) are all seen on one port.
"""

import os

from prometheus_client import REGISTRY, CollectorRegistry, Counter, Gauge, Histogram, multiprocess, start_http_server

from loopwright.problems import InvalidInput, Problem
from loopwright.rpc.settings import METRICS_PORTS, PlatformSettings, join_address

SHARED_FOLDER = "PROMETHEUS_MULTIPROC_DIR"
_SECONDS = (0.005, 0.025, 0.1, 0.25, 0.5, 1, 2.5, 5, 15, 60, 300, 900, 3600)
_GAPS = (1e-6, 1e-4, 1e-3, 0.005, 0.01, 0.02, 0.05, 0.1, 0.25, 1)

# From every gRPC server. `service` is as in Orchestrator, `method` as in SubmitJob, and `code` as in INVALID_ARGUMENT.
RPC_REQUESTS = Counter("loopwright_rpc_requests", "Calls that have ended.", ["service", "method", "code"])
RPC_SECONDS = Histogram(
    "loopwright_rpc_seconds", "Length of a call: unary or stream.", ["service", "method", "kind"], buckets=_SECONDS
)
RPC_ACTIVE = Gauge("loopwright_rpc_active", "Calls under way.", ["service"], multiprocess_mode="livesum")

# From the four services. `service` is as in solver.
UNIT_SECONDS = Histogram("loopwright_unit_seconds", "Time to perform a unit of work.", ["service"], buckets=_SECONDS)
SOLVE_SECONDS = Histogram("loopwright_solve_seconds", "Time of a solve, by its status.", ["status"], buckets=_SECONDS)
SOLVE_GAP = Histogram("loopwright_solve_gap", "Proved relative gap at the end of a solve.", buckets=_GAPS)
CRASHES = Counter("loopwright_crashes", "Processes that died while performing a unit.", ["service"])

# From the orchestrator and the workers, as things happen.
JOBS_SUBMITTED = Counter("loopwright_jobs_submitted", "Jobs accepted.", ["workflow"])
JOBS_FINISHED = Counter("loopwright_jobs_finished", "Jobs that have ended.", ["workflow", "state"])
JOBS_WITHOUT_PLAN = Counter("loopwright_jobs_without_plan", "Jobs whose answer holds no plan.", ["status"])
WEBHOOKS = Counter("loopwright_webhooks", "Attempts at a webhook: delivered, postponed or abandoned.", ["outcome"])
JOB_SECONDS = Histogram("loopwright_job_seconds", "From a job's acceptance to its end.", ["workflow"], buckets=_SECONDS)
RETRIES = Counter("loopwright_retries", "Work started again: lease_expired, crashed or unreachable.", ["reason"])

# Read from the job store. Every orchestrator reports the same figures, so a query takes their max.
JOBS = Gauge("loopwright_jobs", "Jobs on record.", ["state"], multiprocess_mode="livemostrecent")
QUEUE_DEPTH = Gauge("loopwright_queue_depth", "Jobs and units that wait.", multiprocess_mode="livemostrecent")
QUEUE_WAITING = Gauge(
    "loopwright_queue_waiting", "What waits in each queue.", ["queue"], multiprocess_mode="livemostrecent"
)
QUEUE_AGE = Gauge("loopwright_queue_age_seconds", "The longest wait so far.", multiprocess_mode="livemostrecent")
WORKERS = Gauge("loopwright_workers", "Workers with a recent heartbeat.", multiprocess_mode="livemostrecent")
WORKER_SLOTS = Gauge("loopwright_worker_slots", "Slots of the live workers.", multiprocess_mode="livemostrecent")
REDIS_UP = Gauge("loopwright_redis_up", "1 if the job store answers.", multiprocess_mode="livemostrecent")
REDIS_USED = Gauge("loopwright_redis_used_bytes", "Memory that Redis uses.", multiprocess_mode="livemostrecent")
REDIS_MAX = Gauge("loopwright_redis_max_bytes", "Its maxmemory, or 0 without one.", multiprocess_mode="livemostrecent")

# From the supervisor. `part` is a service, worker or redis.
RESTARTS = Counter("loopwright_restarts", "Parts that died and were started again.", ["part"])

# A series that is born at 1 shows no increase, so the first event would raise no alert.
for _reason in ("lease_expired", "crashed", "unreachable"):
    RETRIES.labels(_reason)
for _outcome in ("delivered", "postponed", "abandoned"):
    WEBHOOKS.labels(_outcome)


def serve_metrics(part: str, settings: PlatformSettings) -> int | None:
    """Serves /metrics from a background thread, and returns the port, or None if it is off. Raises InvalidInput."""
    port = METRICS_PORTS[part] if settings.metrics_port is None else settings.metrics_port
    if port < 0:
        return None
    registry = REGISTRY
    if os.environ.get(SHARED_FOLDER):
        registry = CollectorRegistry()
        multiprocess.MultiProcessCollector(registry)  # type: ignore[no-untyped-call]
    try:
        server, _ = start_http_server(port, settings.host.strip("[]"), registry)
    except OSError as error:
        message = f"Cannot serve metrics on {join_address(settings.host, port)}: {error.strerror}."
        raise InvalidInput([Problem(message, suggestion="Choose another LOOPWRIGHT_METRICS_PORT.")]) from None
    return server.server_port


def forget_process(pid: int) -> None:
    """Drops the gauges of a process that has died. Its counts stay."""
    if os.environ.get(SHARED_FOLDER):
        multiprocess.mark_process_dead(pid)  # type: ignore[no-untyped-call]
