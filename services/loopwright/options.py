"""Declaring an option once: its default, the values that it takes and its help. Checks, flags and forms follow."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import MISSING, dataclass, field, fields, replace
from numbers import Integral, Real
from os import PathLike
from pathlib import Path
from typing import Any, Literal, TypeAlias

from loopwright.problems import InvalidInput, Problem, refusal

Form: TypeAlias = Literal[
    "switch", "text", "texts", "names", "number", "whole", "points", "numbers", "levels", "path", "paths"
]
"""How a value is entered. `numbers` go by name, `levels` are several numbers by name, and `points` may be "all"."""


@dataclass(frozen=True)
class Domain:
    """The values that an option takes."""

    form: Form
    expected: str = ""
    """Ends the sentence "It must be ..."."""
    accepts: Callable[[Any], bool] = lambda _: True
    convert: Callable[[Any], object] = lambda value: value
    """From what a caller may give, such as a path, to what the field holds. That it leaves as it is."""
    least: float | None = None
    most: float | None = None
    choices: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class OptionSpec:
    label: str
    """Begins a sentence about it."""
    domain: Domain
    help: str
    default: Any = MISSING
    usual: str | None = None
    """Words for the default, where the value does not tell."""
    metavar: str | None = None
    flag: str | None = None
    """In place of the one that its name gives. Without dashes, it is an argument by position."""
    bare: float | None = None
    """What the flag means without a value."""

    @property
    def required(self) -> bool:
        return self.default is MISSING

    def flag_for(self, name: str) -> str:
        return self.flag or f"--{name.replace('_', '-')}"


def option(label: str, domain: Domain, help: str, *, default: Any = MISSING, **more: Any) -> Any:
    """A field of an OptionSet. `more` are the other fields of OptionSpec."""
    spec = OptionSpec(label=label, domain=domain, help=help, default=default, **more)
    return field(default=default, metadata={"spec": spec})


def optional(spec: OptionSpec, *, default: None) -> Any:
    """Another class's option as a field that is None unless it is given."""
    return field(default=default, metadata={"spec": replace(spec, default=None, usual=spec.usual or str(spec.default))})


@dataclass(frozen=True, kw_only=True)
class OptionSet:
    """Its fields are made by `option`. Making one with bad values raises InvalidInput, with all of them."""

    @classmethod
    def specs(cls) -> dict[str, OptionSpec]:
        return {each.name: each.metadata["spec"] for each in fields(cls)}

    def __post_init__(self) -> None:
        problems = []
        for name, spec in self.specs().items():
            if (value := getattr(self, name)) is None and spec.default is None:
                continue
            object.__setattr__(self, name, value := spec.domain.convert(value))
            if not spec.domain.accepts(value):
                problems.append(refusal(spec.label, value, spec.domain.expected))
        if problems := problems or list(self.problems()):
            raise InvalidInput(problems)

    def problems(self) -> Iterator[Problem]:
        """What no domain can tell, such as options that do not go together."""
        return iter(())


def is_number(value: Any, least: float = -math.inf, most: float = math.inf, kind: type = Real) -> bool:
    return not isinstance(value, bool) and issubclass(type(value), kind) and bool(least <= value <= most)


def as_fraction(given: object) -> object:
    """A percentage or a number, typed as text, as that number. All else is left as it is."""
    if isinstance(given, str):
        with suppress(ValueError):
            number = given.strip().removesuffix("%")
            return float(f"{number.strip()}e-2" if "%" in given else number)
    return given


def are_texts(values: object) -> bool:
    return isinstance(values, list | tuple) and all(isinstance(each, str) for each in values)


def whole(least: int, most: int) -> Domain:
    expected = f"a whole number from {least} to {most:,}"
    return Domain("whole", expected, lambda value: is_number(value, least, most, Integral), least=least, most=most)


def one_of(choices: Sequence[str]) -> Domain:
    return Domain("text", f"one of {', '.join(choices)}", lambda value: value in choices, choices=tuple(choices))


SWITCH = Domain("switch", "True or False", lambda value: value in (True, False))
FRACTION = Domain("number", "a number from 0 to 1", lambda value: is_number(value, 0, 1), as_fraction, least=0, most=1)
PATH = Domain(
    "path",
    "a path",
    accepts=lambda value: isinstance(value, Path),
    convert=lambda value: Path(value) if isinstance(value, str | PathLike) else value,
)
