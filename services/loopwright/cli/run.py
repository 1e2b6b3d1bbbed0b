"""Running a command line to its exit code, whatever goes wrong on the way."""

import os
from collections.abc import Sequence

import typer

from loopwright.cli.commands import app
from loopwright.cli.exits import ExitCode
from loopwright.cli.refusal import refuse
from loopwright.cli.streams import tell
from loopwright.problems import InvalidInput, Problem


def run(arguments: Sequence[str], started: float) -> int:
    """`started` is the moment, on the monotonic clock, from which a time limit counts."""
    # Read here and not by the parser, since a command line that cannot be parsed is answered in JSON too.
    as_json = "--json" in arguments
    try:
        code = app(list(arguments) or ["--help"], prog_name="loopwright", standalone_mode=False, obj=started)
        return int(code)
    except InvalidInput as invalid:
        return refuse(invalid.problems, as_json=as_json)
    except typer.TyperException as misuse:
        code = refuse([Problem(misuse.format_message())], as_json=as_json)
        tell('See "loopwright --help" and "loopwright COMMAND --help".')
        return int(code)
    except Exception as fault:
        if os.environ.get("LOOPWRIGHT_DEBUG"):
            raise
        tell(*_explain(fault))
        return ExitCode.FAULT


def _explain(fault: Exception) -> list[str]:
    if isinstance(fault, MemoryError):
        return ["Error: There is not enough memory. Fewer lanes, periods or threads need less."]
    if isinstance(fault, OSError):
        return [f"Error: {fault}"]
    return [
        *f"Loopwright failed: {type(fault).__name__}: {fault}".splitlines(),
        "This is a fault in Loopwright, not in your study. Set LOOPWRIGHT_DEBUG=1 to see the details for a report.",
    ]
