"""The commands and their flags.

This is argparse, since importing and running Typer takes a quarter of the time that a small study needs in all.
"""

import argparse
from collections.abc import Sequence
from difflib import get_close_matches
from pathlib import Path
from typing import NoReturn

from loopwright.evolver.settings import Evolution
from loopwright.orchestrator import compromising, tracing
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
    _add_solving(command)


def _compromise(command: argparse.ArgumentParser) -> None:
    command.epilog = "At the time limit or on Ctrl-C, the best compromise so far is kept and written."
    _add_compromising(command, "th")
    _add_objectives(command)
    _add_solving(command)


def _front(command: argparse.ArgumentParser) -> None:
    command.epilog = "At the time limit or on Ctrl-C, the plans so far are kept and written."
    methods = ", ".join(tracing.METHODS)
    command.add_argument("--method", metavar="NAME", default="auto", help=f"{methods} (default: auto)")
    usual = f"{tracing.EPSILON_POINTS} for epsilon, otherwise {tracing.USUAL_POINTS}"
    command.add_argument("--points", metavar="N", type=_points, help=f'the most plans, or "all" (default: {usual})')
    _add_objectives(command)
    _add_solving(command)
    evolving = _add_evolving(command)
    evolving.add_argument("--checkpoint", metavar="FILE", type=_path, help="keeps the run, and resumes one kept there")


def _add_evolving(command: argparse.ArgumentParser) -> argparse._ArgumentGroup:
    evolving = command.add_argument_group("for nsga2 and nrga")
    for name, metavar, kind, meaning in (
        ("population", "N", _whole_number, "designs on each island"),
        ("islands", "N", _whole_number, "populations that evolve side by side"),
        ("crossover", "P", _number, "the chance that a child has two parents"),
        ("mutation", "P", _number, "the chance that a child is changed at random"),
    ):
        evolving.add_argument(
            f"--{name}", metavar=metavar, type=kind, help=f"{meaning} (default: {getattr(Evolution, name)})"
        )
    evolving.add_argument("--generations", metavar="N", type=_whole_number, help="default: as many as time allows")
    return evolving


def _sweep(command: argparse.ArgumentParser) -> None:
    command.epilog = "Each case is a plain solve, unless a compromise's method, gamma or weights are given or varied."
    command.add_argument(
        "--vary",
        metavar="NAME=VALUES",
        action="append",
        required=True,
        help="such as alpha=0.1:0.9:0.2, gamma=0,0.5,1 or price.co2=0:100:25; repeat it for every combination",
    )
    _add_compromising(command, "none")
    _add_objective(command)
    _add_objectives(command)
    _add_solving(command)


def _compare(command: argparse.ArgumentParser) -> None:
    methods = f"any of {', '.join(tracing.METHODS)} (default: %(default)s)"
    command.add_argument("--methods", metavar="A,B", type=_names, default="nsga2,nrga", help=methods)
    _add_trials(command, seeds=5)
    _add_evolving(command)


def _tune(command: argparse.ArgumentParser) -> None:
    command.add_argument("--method", metavar="NAME", help=f"nsga2 or nrga (default: {Evolution.method})")
    command.add_argument(
        "--levels",
        metavar="NAME=A,B,C",
        type=_assignment,
        action="append",
        default=[],
        help="three values of population, crossover, mutation or islands; may be repeated",
    )
    command.add_argument("--generations", metavar="N", type=_whole_number, help="default: as many as time allows")
    _add_trials(command, seeds=3)


def _add_trials(command: argparse.ArgumentParser, seeds: int) -> None:
    command.epilog = "The runs share the time limit equally. On Ctrl-C, those that are finished are the answer."
    command.add_argument(
        "--seeds", metavar="N", type=_whole_number, default=seeds, help="runs of each (default: %(default)d)"
    )
    command.add_argument(
        "--points", metavar="N", type=_whole_number, default=50, help="the most plans in a run (default: %(default)d)"
    )
    _add_objectives(command)
    _add_effort(command, "the first of the seeds")
    _add_study(command)
    command.add_argument("--out", metavar="DIR", type=_path, help="folder for the files (default: none are written)")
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
    "compromise": ("find one plan that balances several objectives", _compromise),
    "front": ("find the plans that trade objectives off, and recommend one", _front),
    "sweep": ("find a plan for each value of alpha, gamma, a weight or a price", _sweep),
    "compare": ("run several front methods over seeds, then test and rank them", _compare),
    "tune": ("find the evolver's best parameters for a study", _tune),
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


def _add_solving(command: argparse.ArgumentParser) -> None:
    command.add_argument("--solver", metavar="NAME", default="auto", help=f"{', '.join(SOLVERS)} (default: auto)")
    _add_effort(command, "for the search")
    _add_study(command)
    command.add_argument(
        "--out", metavar="DIR", type=_path, help="folder for the files (default: STUDY-result, or none with --json)"
    )
    _add_json(command)


def _add_compromising(command: argparse.ArgumentParser, usual_method: str) -> None:
    methods = ", ".join(compromising.METHODS)
    command.add_argument("--method", metavar="NAME", help=f"of compromise: {methods} (default: {usual_method})")
    command.add_argument(
        "--gamma",
        metavar="G",
        type=_number,
        help=f"for th and so: the stress on the least satisfied, from 0 to 1 (default: {compromising.DEFAULT_GAMMA})",
    )
    for flag, meaning in (
        ("--weights", "such as cost=0.7,co2=0.3 (default: the study's, or equal)"),
        ("--ideals", "values that satisfy fully (default: the study's, or the best possible)"),
        ("--anti-ideals", "values that do not satisfy at all (default: the study's, or from the payoff table)"),
    ):
        command.add_argument(flag, metavar="NAME=N,...", type=_numbers_by_name, help=meaning)


def _add_objectives(command: argparse.ArgumentParser) -> None:
    command.add_argument(
        "--objectives", metavar="A,B", type=_names, help="two to five, such as cost,co2 (default: the study's)"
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


def _names(text: str) -> tuple[str, ...]:
    return tuple(name.strip() for name in text.split(",") if name.strip())


def _numbers_by_name(text: str) -> dict[str, float]:
    pairs = [_assignment(part) for part in text.split(",")]
    if len(dict(pairs)) < len(pairs):
        raise argparse.ArgumentTypeError(f'"{text}" gives a name twice')
    return {name: _number(value) for name, value in pairs}


def _points(text: str) -> int | str:
    return "all" if text.strip().lower() == "all" else _whole_number(text)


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
