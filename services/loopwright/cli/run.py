"""Running a command line to its exit code, whatever goes wrong on the way."""

import os
from collections.abc import Sequence

from loopwright.cli.output import ExitCode, refuse
from loopwright.cli.parser import parse
from loopwright.cli.streams import answer, tell
from loopwright.problems import OUT_OF_MEMORY, InvalidInput, Problem, ServerError
from loopwright.tables.write import csv_marked

_MISTAKES = {"UNAUTHENTICATED": "Set LOOPWRIGHT_TOKEN.", "NOT_FOUND": '"loopwright jobs" lists yours.'}
"""A platform's refusals that are bad usage, with advice."""


def run(arguments: Sequence[str], started: float) -> int:
    """`started` is the moment, on the monotonic clock, from which a time limit counts."""
    try:
        given = parse(arguments)
        if given.version:
            from importlib.metadata import version

            answer(f"loopwright {version('loopwright')}")
            return int(ExitCode.ANSWER)
        given.started = started
        with csv_marked(getattr(given, "bom", False)):
            return int(given.perform(given))
    except InvalidInput as invalid:
        # Not taken from the parser, since a command line that cannot be parsed is answered in JSON too.
        return int(refuse(invalid.problems, as_json="--json" in arguments))
    except ServerError as error:
        if advice := _MISTAKES.get(error.code):
            return int(refuse([Problem(str(error), suggestion=advice)], as_json="--json" in arguments))
        tell(f"Error: {error}")
        return int(ExitCode.FAULT)
    except Exception as fault:
        if os.environ.get("LOOPWRIGHT_DEBUG"):
            raise
        tell(*_explain(fault))
        return int(ExitCode.FAULT)


def _explain(fault: Exception) -> list[str]:
    if isinstance(fault, MemoryError):
        return [f"Error: {OUT_OF_MEMORY}"]
    if isinstance(fault, OSError):
        return [f"Error: {fault}"]
    return [
        *f"Loopwright failed: {type(fault).__name__}: {fault}".splitlines(),
        "This is a fault in Loopwright, not in your study. Set LOOPWRIGHT_DEBUG=1 to see the details for a report.",
    ]
