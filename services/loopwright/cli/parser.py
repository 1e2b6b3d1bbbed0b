"""The commands and their flags.

This is argparse, since importing and running Typer takes a quarter of the time that a small study needs in all.
"""

import argparse
from collections.abc import Sequence
from difflib import get_close_matches
from functools import partial
from pathlib import Path
from typing import NoReturn

from loopwright.cli import importing, jobs, providers, serve, studies, ui, workflows
from loopwright.cli.flags import Command
from loopwright.problems import InvalidInput, Problem
from loopwright.workflows.catalog import WORKFLOWS

COMMANDS: dict[str, tuple[str, Command]] = {
    "ui": ("open a page in the browser, to work without a terminal", ui.ui),
    "example": ("list the examples, or write one out to edit", studies.example),
    "import": ("make a study of an export of order lines, or add to one", importing.import_orders),
    "check": ("find every problem in a study's tables at once", studies.check),
    **{name: (each.summary, partial(workflows.command_for, each)) for name, each in WORKFLOWS.items()},
    "questionnaire": ("write a workbook in which a panel rates providers", providers.questionnaire),
    "rules": ("write an assessment's rule bases as .fis files", providers.rules),
    "infer": ("evaluate a fuzzy rule base from a .fis file", providers.infer),
    "verify": ("check a result against a study, without a solver", studies.verify),
    "export": ("write the mixed-integer model for another solver", studies.export),
    "defuzzify": ("write the crisp study that is solved in place of a fuzzy one", studies.defuzzify),
    "serve": ("run the platform as a gRPC service, or one part of it", serve.serve),
    "worker": ("run one worker of the platform", serve.worker),
    "jobs": ("list, show, watch and cancel a platform's jobs", jobs.jobs),
}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        sentence = f"{message[0].upper()}{message[1:]}."
        raise InvalidInput([Problem(sentence, suggestion=f'See "{self.prog} --help".')])

    def parse_known_args(self, args=None, namespace=None):  # type: ignore[no-untyped-def]
        """Refuses a stray word here, in the command that met it, so that its flags can be suggested."""
        parsed, strays = super().parse_known_args(args, namespace)
        # Older versions of argparse give up on an optional word at the first flag.
        if strays and getattr(parsed, "path", "") is None and strays[0][:1] not in ("", "-"):
            parsed.path = Path(strays.pop(0))
        if strays and getattr(parsed, "id", "") is None and strays[0][:1] not in ("", "-"):
            if strays[0] in jobs.ACTIONS:
                parsed.action = strays.pop(0)
            if strays and strays[0][:1] not in ("", "-"):
                parsed.id = strays.pop(0)
        if strays:
            near = get_close_matches(strays[0].partition("=")[0], self._option_string_actions, n=1, cutoff=0.7)
            advice = f'Did you mean "{near[0]}"?' if near else f'See "{self.prog} --help".'
            raise InvalidInput([Problem(f'{self.prog} does not take "{strays[0]}".', suggestion=advice)])
        return parsed, strays


def parse(arguments: Sequence[str]) -> argparse.Namespace:
    """Raises InvalidInput for bad usage, and SystemExit once help has been shown."""
    parser = _Parser(
        prog="loopwright",
        description="Design a closed-loop supply chain from tables: which sites to open, and what flows where.",
        epilog='To begin, run "loopwright ui", or "loopwright example starter my-study" and then '
        '"loopwright solve my-study".',
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="store_true", help="show the version and exit")
    commands = parser.add_subparsers(title="commands", dest="command", metavar="COMMAND")
    for name, (summary, declare) in COMMANDS.items():
        command = commands.add_parser(
            name, help=summary, description=f"{summary[0].upper()}{summary[1:]}.", allow_abbrev=False
        )
        if name in arguments:  # The others' flags would only slow the start.
            command.set_defaults(perform=declare(command))
    parsed = parser.parse_args(arguments)
    if parsed.command is None and not parsed.version:
        parser.print_help()
        parser.exit()
    return parsed
