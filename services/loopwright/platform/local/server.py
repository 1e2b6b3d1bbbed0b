"""The working page and the API of jobs on loopback, with the runs kept in a folder."""

import sqlite3
import threading
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from starlette.types import ASGIApp

from loopwright.platform.http.app import create_app
from loopwright.platform.http.server import HttpServer
from loopwright.platform.job_api.servicer import Orchestrator
from loopwright.platform.jobs.records import UnknownFormat
from loopwright.platform.local.conductor import Conductor
from loopwright.platform.local.store import LocalJobs
from loopwright.platform.page.servicer import Page
from loopwright.problems import InvalidInput, Problem
from loopwright.rpc.settings import PlatformSettings

_LOOPBACK = PlatformSettings(host="127.0.0.1")
"""No variable is read, so that one meant for a platform cannot open this server to other machines."""
_WAKE = 0.25
_GRACE = 2.0


def serve_page(
    folder: Path, port: int, stop: threading.Event, announce: Callable[[str], object], *, insist: bool
) -> None:
    """Until `stop`. Unless it is to `insist` on the port, one that is taken gives way to any. Raises InvalidInput."""
    store, draining = _open(folder), threading.Event()
    server = _listen(create_app(Orchestrator(store, draining), Page(store), _LOOPBACK), port, insist=insist)
    conductor = Conductor(store, folder, stop)
    conductor.start()
    server.start()
    announce(f"http://{server.address}/")
    while conductor.is_alive():
        conductor.join(_WAKE)
    draining.set()
    server.stop(_GRACE)


def _open(folder: Path) -> LocalJobs:
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        return LocalJobs(folder / "runs.sqlite")
    except (OSError, sqlite3.Error, UnknownFormat) as error:
        message = f"Cannot keep runs in {folder}: {getattr(error, 'strerror', None) or error}."
        raise InvalidInput([Problem(message, suggestion="Give another folder with --data.")]) from None


def _listen(app: ASGIApp, port: int, *, insist: bool) -> HttpServer:
    try:
        return HttpServer(app, replace(_LOOPBACK, http_port=port))
    except InvalidInput as invalid:
        if insist:
            raise InvalidInput(replace(each, suggestion="Give another --port.") for each in invalid.problems) from None
    return HttpServer(app, replace(_LOOPBACK, http_port=0))
