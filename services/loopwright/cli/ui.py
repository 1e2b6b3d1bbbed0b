"""The command that opens the working page."""

import threading
from argparse import ArgumentParser, Namespace

from loopwright.cli.flags import Action, as_path, as_whole_number
from loopwright.cli.interrupts import stop_on_signals
from loopwright.cli.output import ExitCode
from loopwright.cli.streams import answer
from loopwright.problems import InvalidInput, refusal

_PORT = 8765
"""Always the same where it is free, so that an open page finds the server again after a restart."""


def ui(command: ArgumentParser) -> Action:
    command.epilog = "Only this machine can reach it. Ctrl-C stops it, and keeps the best plan of a run under way."
    port = f"0 takes any that is free (default: {_PORT}, or any if that is taken)"
    command.add_argument("--port", metavar="N", type=as_whole_number, help=port)
    command.add_argument("--no-browser", action="store_true", help="only print the page's address")
    data = "where runs are kept (default: the system's folder for your applications' data)"
    command.add_argument("--data", metavar="DIR", type=as_path, help=data)
    return _ui


def _ui(given: Namespace) -> ExitCode:
    if given.port is not None and not 0 <= given.port < 2**16:
        raise InvalidInput([refusal("--port", given.port, "a whole number from 0 to 65535")])
    with stop_on_signals(hangup=True) as stop:
        import webbrowser

        from platformdirs import user_data_path

        from loopwright.platform.local.server import serve_page

        folder = given.data or user_data_path("loopwright", appauthor=False)

        def announce(address: str) -> None:
            answer(f"Loopwright's page is at {address}", f"Runs are kept in {folder}. Ctrl-C stops it.")
            if not given.no_browser:
                # Some browsers are waited for.
                threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()

        serve_page(folder, _PORT if given.port is None else given.port, stop, announce, insist=given.port is not None)
    return ExitCode.ANSWER
