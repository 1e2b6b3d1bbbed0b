"""The flags of the platform's commands. Each beats the environment variable of the same meaning."""

import argparse

from loopwright.cli.flags import add_json, as_path, as_whole_number

PARTS = ("orchestrator", "defuzzifier", "solver", "evolver", "ranker")
JOB_ACTIONS = ("list", "show", "watch", "cancel", "result", "delete")


def declare_serve(command: argparse.ArgumentParser) -> None:
    command.epilog = "Tokens, TLS and all other settings come from LOOPWRIGHT_* variables. Ctrl-C stops it cleanly."
    command.add_argument(
        "part", metavar="NAME", nargs="?", choices=PARTS, help=f"one part alone: {', '.join(PARTS)} (default: all)"
    )
    command.add_argument("--port", metavar="N", help="for gRPC; 0 takes any that is free (default: 50051 and up)")
    _add_shared(command)
    whole = command.add_argument_group("without NAME")
    whole.add_argument(
        "--data", metavar="DIR", type=as_path, help="where its own Redis keeps the jobs (default: loopwright-data)"
    )
    whole.add_argument(
        "--workers", metavar="N", type=as_whole_number, help="workers of one slot each (default: one with all cores)"
    )
    whole.add_argument("--json", action="store_true", help="once ready, print the addresses as a line of JSON")


def declare_worker(command: argparse.ArgumentParser) -> None:
    command.epilog = "It calls the services at LOOPWRIGHT_SOLVER_ADDRESS and so on. SIGTERM drains it."
    _add_shared(command)


def declare_jobs(command: argparse.ArgumentParser) -> None:
    command.epilog = "It shows the jobs of the client whose token is in LOOPWRIGHT_TOKEN."
    actions = f"{', '.join(JOB_ACTIONS)} (default: list)"
    command.add_argument("action", metavar="ACTION", nargs="?", choices=JOB_ACTIONS, default="list", help=actions)
    command.add_argument("id", metavar="ID", nargs="?", help="of a job, for every action but list")
    command.add_argument("--server", metavar="HOST:PORT", default="127.0.0.1:50051", help="default: %(default)s")
    command.add_argument("--limit", metavar="N", type=as_whole_number, default=50, help="jobs to list (default: 50)")
    add_json(command)


def _add_shared(command: argparse.ArgumentParser) -> None:
    command.add_argument("--host", metavar="HOST", help="where to listen; needs tokens beyond loopback (the default)")
    command.add_argument("--metrics-port", metavar="N", help="for Prometheus, or off (default: 9464 and up)")
    command.add_argument("--redis", metavar="URL", help="a Redis that runs already, such as redis://localhost:6379/0")
    command.add_argument("--slots", metavar="N", help="units of work that a worker or a service performs at once")
