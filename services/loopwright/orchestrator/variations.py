"""The cases of a sweep, from texts such as `alpha=0.1:0.9:0.2`."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal, InvalidOperation
from itertools import product
from typing import NoReturn, TypeAlias

from loopwright.orchestrator.compromising import METHODS
from loopwright.problems import InvalidInput, Problem
from loopwright.study.edits import Edit
from loopwright.study.spelling import listed, quoted, suggest

Case: TypeAlias = dict[str, float | str]
"""The value of each thing that is varied. `weights` keeps its text, as in `0.2/0.8`, and so does a factor: `x1.2`."""

MOST_CASES = 1000

_NAMES = ("alpha", "gamma", "method", "weights", "weight.OBJECTIVE", "price.MEASURE", "TABLE.COLUMN")
_COLUMN = re.compile(r"(?P<table>[^.\[]+)\.(?P<column>[^\[]+)(?:\[(?P<where>[^=]+=.*)\])?")
_FACTOR = re.compile(r"x[0-9.e+-]+")
_SHARES = ("alpha", "gamma", "weight")
_FORM = 'Write a list, as in "gamma=0,0.5,1", or first:last:step, as in "alpha=0.1:0.9:0.2".'
_LARGEST = 10**12


def cases_of(vary: Sequence[str]) -> list[Case]:
    """Every combination, with the last text changing fastest. Raises InvalidInput."""
    if not isinstance(vary, list | tuple) or not all(isinstance(text, str) for text in vary):
        _refuse(str(vary), "is not a list of texts", _FORM)
    if not vary:
        raise InvalidInput([Problem("A sweep needs something to vary.", suggestion=_FORM)])
    values: dict[str, list[float | str]] = {}
    for text in vary:
        name, listing = _name_and_listing(text)
        if name.casefold() in map(str.casefold, values):
            _refuse(text, f"names {name} a second time", "Give all its values in one list.")
        values[name] = list(dict.fromkeys(v for part in listing.split(",") for v in _values(text, name, part.strip())))
        scales = any(isinstance(value, str) and _FACTOR.fullmatch(value) for value in values[name])
        if scales and not all(isinstance(value, str) for value in values[name]):
            _refuse(text, "mixes factors with plain numbers", 'Put an x before each, as in "x0.8,x1,x1.2".')
    if (count := math.prod(map(len, values.values()))) > MOST_CASES:
        _refuse(" ".join(vary), f"makes {count:,} cases, and the limit is {MOST_CASES:,}", "Take larger steps.")
    return [dict(zip(values, chosen, strict=True)) for chosen in product(*values.values())]


def edit_of(name: str, value: float | str) -> Edit | None:
    """What a name such as `sites.capacity[site=Lyon]` asks. None if it has another form."""
    if (parts := _COLUMN.fullmatch(name)) is None:
        return None
    pairs = [pair.partition("=") for pair in re.split(r",(?=\s*\w+\s*=)", parts["where"])] if parts["where"] else []
    edit = Edit(parts["table"], parts["column"].strip(), {key.strip().lower(): each.strip() for key, _, each in pairs})
    if len(edit.where) < len(pairs):
        _refuse(name, "gives a key twice", "Name a group, or vary each in a --vary of its own.")
    if not isinstance(value, str) or value == "unlimited":
        return replace(edit, value=(math.inf if isinstance(value, str) else value,) * 4)
    if _FACTOR.fullmatch(value):
        return replace(edit, factor=float(_number(name, value[1:])))
    return replace(edit, value=value)


def _name_and_listing(text: str) -> tuple[str, str]:
    name, equals, listing = text.rpartition("=")
    if not equals or not listing.strip():
        _refuse(text, "gives no values", _FORM)
    kind, dot, subject = (part.strip() for part in name.partition("."))
    kind = kind.lower()
    if not (subject if kind in ("weight", "price") else _COLUMN.fullmatch(name.strip()) if dot else kind in _NAMES):
        _refuse(text, "names nothing that a sweep can vary", suggest(name, _NAMES))
    return kind + dot + subject, listing


def _values(text: str, name: str, part: str) -> Sequence[float | str]:
    if name == "method":
        if part.lower() not in METHODS:
            _refuse(text, f"has {quoted(part)}, which is not a method", f"Use {listed(METHODS)}.")
        return [part.lower()]
    if name == "weights":
        return ["/".join(f"{float(_number(text, each)):.12g}" for each in part.split("/"))]
    is_column = "." in name and name.partition(".")[0] not in ("weight", "price")
    if is_column and re.fullmatch("[a-z ]{2,}", part, re.IGNORECASE):
        return [part.lower()]
    scales = is_column and part[:1] in ("x", "X", "×")
    numbers = [_number(text, each.strip().lstrip("xX×") if scales else each) for each in part.split(":")]
    if len(numbers) > 1:
        numbers = _steps(text, numbers)
    if scales:
        return [f"x{float(number):.12g}" for number in numbers]
    if name.partition(".")[0] in _SHARES and (outside := [each for each in numbers if not 0 <= each <= 1]):
        _refuse(text, f"has {outside[0]}, but {name} must be from 0 to 1", None)
    return [float(number) + 0.0 for number in numbers]


def _steps(text: str, numbers: Sequence[Decimal]) -> list[Decimal]:
    """In decimals, so that three steps of 0.1 make 0.3."""
    if len(numbers) != 3:
        _refuse(text, "has a range that is not first:last:step", _FORM)
    first, last, step = numbers
    if not float(step) or (step < 0 and last > first):
        _refuse(text, "has a step that never reaches the last value", _FORM)
    count = abs((last - first) / step)
    if count >= MOST_CASES:
        _refuse(text, f"makes more than {MOST_CASES:,} cases, which is the limit", "Take larger steps.")
    return [first + each * step.copy_sign(last - first) for each in range(int(count) + 1)]


def _number(text: str, part: str) -> Decimal:
    try:
        number = Decimal(part.strip())
    except InvalidOperation:
        number = Decimal("NaN")
    if not number.is_finite():
        _refuse(text, f"has {quoted(part)}, which is not a number", _FORM)
    if number.copy_abs() > _LARGEST:
        _refuse(text, f"has {quoted(part)}, which is too large", None)
    return number


def _refuse(text: str, fault: str, advice: str | None) -> NoReturn:
    raise InvalidInput([Problem(f"The variation {quoted(text)} {fault}.", value=text, suggestion=advice)])
