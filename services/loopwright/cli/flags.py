"""Flags from the declarations of options, those that several commands share, and how their values are read."""

import argparse
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeAlias

from loopwright.cli.output import ExitCode
from loopwright.options import Form, OptionSpec, as_fraction
from loopwright.workflows.options import Request

Action: TypeAlias = Callable[[argparse.Namespace], ExitCode]
"""What a command does with its flags. Their `started` is the moment from which a time limit counts."""
Command: TypeAlias = Callable[[argparse.ArgumentParser], Action]
"""Adds a command's flags, and gives its action. An action imports its work when it runs, and so pays for no other's."""

FORMS = "a folder of CSV files or workbooks, a workbook or a JSON file"


def add_options(command: argparse.ArgumentParser, specs: Mapping[str, OptionSpec]) -> None:
    """A flag that is left out gives None, so that the default has one home."""
    for name, spec in specs.items():
        flag, text = spec.flag_for(name), _help(spec).replace("%", "%%")
        if spec.domain.form == "switch":
            command.add_argument(flag, dest=name, action="store_true", help=text)
        elif not flag.startswith("-"):
            command.add_argument(name, metavar=flag.upper(), type=_FORMS[spec.domain.form][1], help=text)
        else:
            metavar, read, action = _FORMS[spec.domain.form]
            read = _as_share if spec.domain.convert is as_fraction and spec.domain.form == "number" else read
            more: dict[str, Any] = {"dest": name, "required": spec.required, "metavar": spec.metavar or metavar}
            more |= {} if spec.bare is None else {"nargs": "?", "const": spec.bare}
            command.add_argument(flag, type=read, action=action, help=text, **more)


def _help(spec: OptionSpec) -> str:
    text = f"{spec.help}: {', '.join(spec.domain.choices)}" if spec.domain.choices else spec.help
    usual = spec.usual or spec.bare or spec.default
    if spec.required or usual is None or usual is False or usual == ():
        return text
    shown = ",".join(usual) if isinstance(usual, tuple) else f"{usual:g}" if isinstance(usual, float) else usual
    return f"{text} (default: {shown})"


def add_shared(command: argparse.ArgumentParser, *names: str) -> None:
    """Some options of Request, for a command that is no workflow."""
    add_options(command, {name: Request.specs()[name] for name in names})


def request_of(given: argparse.Namespace) -> Request:
    return Request(**{name: value for name in Request.specs() if (value := getattr(given, name, None)) is not None})


def add_study(command: argparse.ArgumentParser, *, required: bool = True) -> None:
    command.add_argument("study", metavar="STUDY", nargs=None if required else "?", type=as_path, help=FORMS)
    add_shared(command, "fuzzy_method", "alpha", "strict")


def add_bom(command: argparse.ArgumentParser) -> None:
    command.add_argument("--bom", action="store_true", help="mark CSV files as UTF-8, for accents in Excel")


def add_json(command: argparse.ArgumentParser) -> None:
    command.add_argument("--json", action="store_true", help="print the answer as JSON, and nothing else")


def as_path(text: str) -> Path:
    # An unset shell variable must not come to mean the current folder.
    if not text:
        raise argparse.ArgumentTypeError("the path is empty")
    return Path(text)


def as_assignment(text: str) -> tuple[str, str]:
    name, _, value = text.partition("=")
    if not value.strip():
        raise argparse.ArgumentTypeError(f'"{text}" is not of the form NAME=VALUE')
    return name.strip(), value.strip()


def as_names(text: str) -> tuple[str, ...]:
    return tuple(name.strip() for name in text.split(",") if name.strip())


def as_numbers_by_name(text: str) -> dict[str, float]:
    pairs = [as_assignment(part) for part in text.split(",")]
    if len(dict(pairs)) < len(pairs):
        raise argparse.ArgumentTypeError(f'"{text}" gives a name twice')
    return {name: as_number(value) for name, value in pairs}


def as_points(text: str) -> int | str:
    return "all" if text.strip().lower() == "all" else as_whole_number(text)


def as_number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f'"{text}" is not a plain number such as 30 or 0.5') from None


def _as_share(text: str) -> object:
    if isinstance(share := as_fraction(text), str):
        raise argparse.ArgumentTypeError(f'"{text}" is neither a fraction such as 0.1 nor a percentage such as 10%')
    return share


def as_whole_number(text: str) -> int:
    try:
        return int(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f'"{text}" is not a whole number') from None


def as_levels(text: str) -> tuple[str, list[float]]:
    def level(part: str) -> float:
        for kind in (int, float):
            with suppress(ValueError):
                return kind(part)
        raise argparse.ArgumentTypeError(f'a level of {name} must be a number, not "{part}"')

    name, parts = as_assignment(text)
    return name, [level(part) for part in parts.split(",")]


_FORMS: Mapping[Form, tuple[str, Callable[[str], object], str]] = {
    "text": ("NAME", str, "store"),
    "texts": ("TEXT", str, "append"),
    "names": ("A,B", as_names, "store"),
    "number": ("X", as_number, "store"),
    "whole": ("N", as_whole_number, "store"),
    "points": ("N", as_points, "store"),
    "numbers": ("NAME=N,...", as_numbers_by_name, "store"),
    "levels": ("NAME=A,B,C", as_levels, "append"),
    "path": ("FILE", as_path, "store"),
    "paths": ("FILE", as_path, "append"),
}
"""Each form's placeholder in the help, its reader, and whether its flag may be repeated."""


def add_labels(command: argparse.ArgumentParser, meaning: str) -> None:
    command.add_argument("--label", metavar="NAME=VALUE", type=_as_label, action="append", default=[], help=meaning)


def _as_label(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f'must be NAME=VALUE, not "{text}"')
    return name, value
