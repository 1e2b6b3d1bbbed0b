"""The commands that start the platform, or one part of it. A flag beats the variable of the same meaning."""

import os
from argparse import ArgumentParser, Namespace
from dataclasses import asdict, replace
from typing import TYPE_CHECKING

from loopwright.cli.flags import Action, as_path, as_whole_number
from loopwright.cli.interrupts import stop_on_signals
from loopwright.cli.output import ExitCode
from loopwright.cli.streams import answer, answer_json
from loopwright.problems import InvalidInput, Problem

if TYPE_CHECKING:
    from loopwright.rpc.settings import PlatformSettings

_PARTS = ("orchestrator", "defuzzifier", "solver", "evolver", "ranker")
_VARIABLES = {
    "host": "LOOPWRIGHT_HOST",
    "port": "LOOPWRIGHT_PORT",
    "http_port": "LOOPWRIGHT_HTTP_PORT",
    "metrics_port": "LOOPWRIGHT_METRICS_PORT",
    "redis": "LOOPWRIGHT_REDIS_URL",
    "data": "LOOPWRIGHT_DATA_DIR",
    "queues": "LOOPWRIGHT_QUEUES",
    "slots": "LOOPWRIGHT_SLOTS",
}
_MOST_SLOTS = 256


def serve(command: ArgumentParser) -> Action:
    command.epilog = "Tokens, TLS and all other settings come from LOOPWRIGHT_* variables. Ctrl-C stops it cleanly."
    command.add_argument(
        "part", metavar="NAME", nargs="?", choices=_PARTS, help=f"one part alone: {', '.join(_PARTS)} (default: all)"
    )
    command.add_argument("--port", metavar="N", help="for gRPC; 0 takes any that is free (default: 50051 and up)")
    command.add_argument("--http-port", metavar="N", help="for HTTP and JSON, at the orchestrator (default: off)")
    _add_shared(command)
    whole = command.add_argument_group("without NAME")
    whole.add_argument(
        "--data", metavar="DIR", type=as_path, help="where its own Redis keeps the jobs (default: loopwright-data)"
    )
    whole.add_argument(
        "--workers", metavar="N", type=as_whole_number, help="workers of one slot each (default: one with all cores)"
    )
    whole.add_argument("--json", action="store_true", help="once ready, print the addresses as a line of JSON")
    return _serve


def worker(command: ArgumentParser) -> Action:
    command.epilog = "It calls the services at LOOPWRIGHT_SOLVER_ADDRESS and so on. SIGTERM drains it."
    command.add_argument(
        "--queues", metavar="NAMES", help="of jobs, defuzzifier, solver, evolver, ranker, with commas (default: all)"
    )
    _add_shared(command)
    return _serve


def _add_shared(command: ArgumentParser) -> None:
    command.add_argument("--host", metavar="HOST", help="where to listen; needs tokens beyond loopback (the default)")
    command.add_argument("--metrics-port", metavar="N", help="for Prometheus, or off (default: 9464 and up)")
    command.add_argument("--redis", metavar="URL", help="a Redis that runs already, such as redis://localhost:6379/0")
    command.add_argument("--slots", metavar="N", help="units of work that a worker or a service performs at once")


def _serve(given: Namespace) -> ExitCode:
    settings = _settings(given)
    if given.command == "worker":
        from loopwright.platform.jobs.consumer import run_worker

        run_worker(settings)
    elif given.part is None:
        _serve_everything(given, settings)
    elif strays := [f"--{flag}" for flag in ("data", "workers", "json") if getattr(given, flag)]:
        raise InvalidInput(Problem(f"{flag} is for the whole platform, not for one part.") for flag in strays)
    elif given.part == "orchestrator":
        from loopwright.platform.services.orchestrator import run_orchestrator

        run_orchestrator(settings)
    elif given.http_port is not None:
        raise InvalidInput([Problem("--http-port is for the whole platform or the orchestrator.")])
    else:
        from loopwright.platform.services.servicers import run_service

        run_service(given.part, settings)
    return ExitCode.ANSWER


def _settings(given: Namespace) -> "PlatformSettings":
    """Flags are read as the variables are, and a mistake in one is named after the flag."""
    from loopwright.rpc.settings import PlatformSettings

    flags = {flag: str(value) for flag in _VARIABLES if (value := getattr(given, flag, None)) is not None}
    # A blank variable counts as unset, which would turn --redis "$TYPO" into another store without a word.
    problems = [Problem(f"{_spelt(flag)} is empty.") for flag, text in flags.items() if not text.strip()]
    try:
        settings = PlatformSettings.from_environment(
            {**os.environ, **{_VARIABLES[flag]: flags[flag] for flag in flags}}
        )
    except InvalidInput as invalid:
        for problem in invalid.problems:
            variable, _, rest = problem.message.partition(" ")
            name = next((_spelt(flag) for flag in flags if _VARIABLES[flag] == variable), variable)
            problems.append(replace(problem, message=f"{name} {rest}"))
    if problems:
        raise InvalidInput(problems)
    return settings


def _spelt(flag: str) -> str:
    return f"--{flag.replace('_', '-')}"


def _serve_everything(given: Namespace, settings: "PlatformSettings") -> None:
    if os.name != "posix":
        raise InvalidInput([Problem("The platform needs Linux or macOS.", suggestion="Use WSL, or a container.")])
    from loopwright.platform.supervisor.machine import Doors, serve_everything

    workers = 1 if given.workers is None else given.workers
    if given.workers is not None and not (given.slots or os.environ.get(_VARIABLES["slots"], "").strip()):
        settings = replace(settings, slots=1)
    most = _MOST_SLOTS // settings.slots
    if not 1 <= workers <= most:
        raise InvalidInput([Problem(f'--workers must be a whole number from 1 to {most}, not "{workers}".')])
    if given.data and given.redis:
        raise InvalidInput([Problem("--data is for a Redis of the platform's own, so it does not go with --redis.")])
    if given.data:
        settings = replace(settings, redis_url=None)

    def announce(doors: Doors) -> None:
        if given.json:
            answer_json(asdict(doors))
        else:
            scraped = f", with metrics on {doors.metrics_address}" if doors.metrics_address else ""
            web = f", for HTTP on {doors.http_address}" if doors.http_address else ""
            answer(
                f"Loopwright listens on {doors.address}{web}{scraped}", "Ctrl-C stops it. Jobs go on when it is back."
            )

    with stop_on_signals(hangup=True) as stop:
        serve_everything(settings, workers, stop, announce)
