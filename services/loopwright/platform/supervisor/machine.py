"""`loopwright serve`: everything that the platform needs, on one machine."""

import os
import tempfile
import threading
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass, replace
from pathlib import Path

from loopwright.problems import InvalidInput, Problem
from loopwright.rpc.access import check_exposure
from loopwright.rpc.logs import start_logging
from loopwright.rpc.settings import PORTS, UNIT_SERVICES, PlatformSettings, join_address

DEFAULT_DATA_DIR = Path("loopwright-data")
_SECONDS_TO_EXIT = 5.0
"""For a part, after its drain."""


@dataclass(frozen=True)
class Doors:
    """Where a running platform is reached."""

    address: str
    metrics_address: str | None
    http_address: str | None


def serve_everything(
    settings: PlatformSettings, workers: int, stop: threading.Event, on_ready: Callable[[Doors], object]
) -> None:
    """As the process's main work, until `stop`. Raises InvalidInput before it starts anything."""
    check_exposure(settings)
    start_logging("supervisor", settings.log_level)
    with ExitStack() as kept:
        # All parts count into this folder, so that one port shows them all. The metrics read this when imported.
        os.environ["PROMETHEUS_MULTIPROC_DIR"] = kept.enter_context(tempfile.TemporaryDirectory(prefix="loopwright-"))
        from loopwright.platform.redis_server import own_redis, trouble_with
        from loopwright.platform.supervisor.programs import LOOPBACK, platform_programs, redis_program, reserve_port
        from loopwright.platform.supervisor.supervision import supervise
        from loopwright.rpc.metrics import serve_metrics

        with ExitStack() as reserved:
            wanted = PORTS["orchestrator"] if settings.port is None else settings.port
            ports = {"orchestrator": reserve_port(reserved, settings.host, wanted)}
            if settings.http_port is not None:
                ports["http"] = reserve_port(reserved, settings.host, settings.http_port, "--http-port")
            metrics_port = serve_metrics("orchestrator", settings)
            ports |= {name: reserve_port(reserved, LOOPBACK) for name in (*UNIT_SERVICES, "redis")}

        stores = []
        if settings.redis_url is None:
            redis = kept.enter_context(own_redis(settings.data_dir or DEFAULT_DATA_DIR, ports["redis"]))
            settings = replace(settings, redis_url=redis.url)
            stores.append(redis_program(redis))
        elif trouble := trouble_with(settings.redis_url):
            advice = "Without --redis and LOOPWRIGHT_REDIS_URL, the platform starts its own."
            raise InvalidInput([Problem(f"The Redis that was named {trouble}.", suggestion=advice)])

        metrics_address = None if metrics_port is None else join_address(settings.host, metrics_port)
        http_address = join_address(settings.host, ports["http"]) if "http" in ports else None
        doors = Doors(join_address(settings.host, ports["orchestrator"]), metrics_address, http_address)
        tiers = [stores, *platform_programs(settings, workers, ports)]
        supervise(tiers, stop, lambda: on_ready(doors), settings.drain_seconds + _SECONDS_TO_EXIT)
