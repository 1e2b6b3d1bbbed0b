"""The commands and their flags.

This is argparse, since importing and running Typer takes a quarter of the time that a small study needs in all.
"""

import argparse
from collections.abc import Sequence
from difflib import get_close_matches
from pathlib import Path
from typing import NoReturn

from loopwright.orchestrator.request import DEFAULT_DRAWS, DEFAULT_GAP, DEFAULT_TIME_LIMIT, SOLVERS
from loopwright.problems import InvalidInput, Problem


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        sentence = f"{message[0].upper()}{message[1:]}."
        raise InvalidInput([Problem(sentence, suggestion=f'See "{self.prog} --help".')])

    def parse_known_args(self, args=None, namespace=None):  # type: ignore[no-untyped-def]
        """Refuses a stray word here, in the command that met it, so that its flags can be suggested."""
        parsed, strays = super().parse_known_args(args, namespace)
        # Older versions of argparse give up on an optional PATH at the first flag.
        if strays and getattr(parsed, "path", "") is None and strays[0][:1] not in ("", "-"):
            parsed.path = Path(strays.pop(0))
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
        epilog='To begin, run "loopwright example starter my-study" and then "loopwright solve my-study".',
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="store_true", help="show the version and exit")
    commands = parser.add_subparsers(title="commands", dest="command", metavar="COMMAND")
    for name, (summary, declare) in COMMANDS.items():
        declare(commands.add_parser(name, help=summary, description=f"{summary.capitalize()}.", allow_abbrev=False))
    parsed = parser.parse_args(arguments)
    if parsed.command is None and not parsed.version:
        parser.print_help()
        parser.exit()
    return parsed


def _example(command: argparse.ArgumentParser) -> None:
    command.add_argument("name", metavar="NAME", nargs="?", help="leave out to list the examples")
    command.add_argument(
        "path", metavar="PATH", nargs="?", type=_path, help="a new folder, .xlsx or .json (default: named after it)"
    )
    command.add_argument("--size", metavar="NAME", help="of a published network, as listed (default: small)")
    command.add_argument("--seed", metavar="N", type=_whole_number, default=0, help="for its figures (default: 0)")


def _check(command: argparse.ArgumentParser) -> None:
    _add_study(command)
    _add_json(command)


def _solve(command: argparse.ArgumentParser) -> None:
    command.epilog = "At the time limit or on Ctrl-C, the best plan so far is kept and written."
    _add_objective(command)
    command.add_argument("--solver", metavar="NAME", default="auto", help=f"{', '.join(SOLVERS)} (default: auto)")
    _add_effort(command, "for the search")
    _add_study(command)
    command.add_argument(
        "--out", metavar="DIR", type=_path, help="folder for the files (default: STUDY-result, or none with --json)"
    )
    _add_json(command)


def _verify(command: argparse.ArgumentParser) -> None:
    command.epilog = "Fuzzy numbers are made crisp as they were for the result, unless a flag says otherwise."
    _add_study(command)
    command.add_argument("result", metavar="RESULT", type=_path, help="a result.json, or the folder that holds it")
    _add_json(command)


def _value(command: argparse.ArgumentParser) -> None:
    command.epilog = "At the time limit or on Ctrl-C, each figure comes with the range in which it is proved to lie."
    _add_objective(command)
    _add_effort(command, "for the search")
    _add_study(command)
    command.add_argument("--out", metavar="DIR", type=_path, help="folder for the files (default: none are written)")
    _add_json(command)


def _stress(command: argparse.ArgumentParser) -> None:
    command.epilog = "The plan's sites, options and machines stay. All else is planned again in each future."
    command.add_argument("study", metavar="STUDY", type=_path, help="a study with fuzzy numbers or scenarios")
    command.add_argument("result", metavar="RESULT", type=_path, help="a result.json, or the folder that holds it")
    command.add_argument(
        "--draws", metavar="N", type=_whole_number, default=DEFAULT_DRAWS, help="futures to draw (default: %(default)d)"
    )
    command.add_argument("--objective", metavar="NAME", help="what to pursue in each future (default: the result's)")
    _add_effort(command, "for the draws")
    command.add_argument("--out", metavar="DIR", type=_path, help="folder for the files (default: none are written)")
    _add_json(command)


def _export(command: argparse.ArgumentParser) -> None:
    _add_objective(command)
    _add_study(command)
    command.add_argument("file", metavar="FILE", type=_path, help="a name that ends in .mps or .lp")


def _defuzzify(command: argparse.ArgumentParser) -> None:
    command.epilog = "With --json, the crisp study is printed, and written only if PATH or --out is given."
    _add_study(command, required=False)
    command.add_argument(
        "path", metavar="PATH", nargs="?", type=_path, help="a new folder, .xlsx or .json (default: STUDY-crisp)"
    )
    command.add_argument("--out", metavar="PATH", type=_path, help="the same as PATH")
    command.add_argument(
        "--setting",
        metavar="NAME=VALUE",
        type=_assignment,
        action="append",
        default=[],
        help="such as equalities=band; beats the study's own, and may be repeated",
    )
    command.add_argument("--number", metavar="N", action="append", help='in place of STUDY, such as "(20, 30, 50)"')
    command.add_argument("--role", metavar="NAME", help="of --number: requirement, resource or coefficient (default)")
    command.add_argument("--program", metavar="FILE", type=_path, help="in place of STUDY: a linear program in JSON")
    _add_json(command)


COMMANDS = {
    "example": ("list the examples, or write one out to edit", _example),
    "check": ("find every problem in a study's tables at once", _check),
    "solve": ("find the best plan, verify it and write it out", _solve),
    "verify": ("check a result against a study, without a solver", _verify),
    "value": ("find what planning for scenarios or fuzzy numbers is worth", _value),
    "stress": ("try a result's design in many drawn futures", _stress),
    "export": ("write the mixed-integer model for another solver", _export),
    "defuzzify": ("write the crisp study that is solved in place of a fuzzy one", _defuzzify),
}


def _add_study(command: argparse.ArgumentParser, *, required: bool = True) -> None:
    forms = "a folder of CSV files, a workbook or a JSON file"
    command.add_argument("study", metavar="STUDY", nargs=None if required else "?", type=_path, help=forms)
    command.add_argument("--fuzzy-method", metavar="NAME", help="how fuzzy numbers become crisp; beats the setting")
    command.add_argument(
        "--alpha", metavar="A", type=_number, help="caution about fuzzy numbers, from 0 to 1; beats the setting"
    )


def _add_effort(command: argparse.ArgumentParser, seed_use: str) -> None:
    command.add_argument(
        "--gap",
        metavar="G",
        type=_number,
        default=DEFAULT_GAP,
        help="stop once the plan is proved within this fraction of the best (default: %(default)g)",
    )
    command.add_argument(
        "--time-limit",
        metavar="SECONDS",
        type=_number,
        default=DEFAULT_TIME_LIMIT,
        help="wall-clock time for the whole command (default: %(default)g)",
    )
    command.add_argument("--threads", metavar="N", type=_whole_number, help="cores to use (default: all)")
    command.add_argument("--seed", metavar="N", type=_whole_number, default=0, help=f"{seed_use} (default: 0)")


def _add_objective(command: argparse.ArgumentParser) -> None:
    command.add_argument(
        "--objective", metavar="NAME", help="one of the study's objectives, a measure or profit (default: its first)"
    )


def _add_json(command: argparse.ArgumentParser) -> None:
    command.add_argument("--json", action="store_true", help="print the answer as JSON, and nothing else")


def _path(text: str) -> Path:
    # An unset shell variable must not come to mean the current folder.
    if not text:
        raise argparse.ArgumentTypeError("the path is empty")
    return Path(text)


def _assignment(text: str) -> tuple[str, str]:
    name, _, value = text.partition("=")
    if not value.strip():
        raise argparse.ArgumentTypeError(f'"{text}" is not of the form NAME=VALUE')
    return name.strip(), value.strip()


def _number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f'"{text}" is not a plain number such as 30 or 0.5') from None


def _whole_number(text: str) -> int:
    try:
        return int(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f'"{text}" is not a whole number') from None
