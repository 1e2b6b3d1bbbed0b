"""The cases of a sweep, from texts such as `alpha=0.1:0.9:0.2`, and how a case changes the study."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from decimal import Decimal, InvalidOperation
from itertools import product
from numbers import Real
from typing import Any, NoReturn, TypeAlias

import numpy as np

from loopwright.defuzzifier.crisp import defuzzify
from loopwright.problems import InvalidInput, Problem
from loopwright.study.edits import Edit, edited
from loopwright.study.expand import expand
from loopwright.study.network import Network, Objective
from loopwright.study.reading.spelling import listed, quoted, suggest
from loopwright.study.schema.tables import SETTINGS
from loopwright.study.study import Study
from loopwright.study.whatifs import with_whatif, without_site
from loopwright.tables.names import keyword
from loopwright.workflows.compromise.preferences import Preferences, position_of, preferences_of
from loopwright.workflows.options import COMPROMISE_METHODS, MOST_CASES, CompromiseOptions

Case: TypeAlias = dict[str, float | str]
"""The value of each thing that is varied. `weights` keeps its text, as in `0.2/0.8`, and so does a factor: `x1.2`."""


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
    if not dot and kind not in _NAMES and keyword(kind) in map(keyword, SETTINGS):
        return f"settings.{keyword(kind)}", listing
    if not (subject if kind in ("weight", "price") else _COLUMN.fullmatch(name.strip()) if dot else kind in _NAMES):
        _refuse(text, "names nothing that a sweep can vary", suggest(name, _NAMES))
    return kind + dot + subject, listing


def _values(text: str, name: str, part: str) -> Sequence[float | str]:
    if name == "method":
        if part.lower() not in COMPROMISE_METHODS:
            _refuse(text, f"has {quoted(part)}, which is not a method", f"Use {listed(COMPROMISE_METHODS)}.")
        return [part.lower()]
    if name == "weights":
        return ["/".join(f"{float(_number(text, each)):.12g}" for each in part.split("/"))]
    is_column = "." in name and name.partition(".")[0] not in ("weight", "price")
    if is_column and re.fullmatch("[a-z ]{2,}", part, re.IGNORECASE):
        return [part.lower()]
    scales = is_column and part[:1] in ("x", "X", "×")
    if name.partition(".")[0] in _SHARES:
        part = re.sub(r"\s*%", "e-2", part)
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


_MOST_ENTRIES = 30_000_000
"""Of all the varied networks together."""


def is_choice(name: str) -> bool:
    """Whether varying this changes only which plan is chosen, and leaves the study as it is."""
    return name in ("gamma", "method", "weights", "design") or name.startswith("weight.")


def check_room(network: Network, variants: int) -> None:
    """Raises InvalidInput if so many variants of the network cannot be in memory at once."""
    entries = network.sites.status.size + sum(
        len(block) for block in vars(network).values() if hasattr(block, "scenario") and hasattr(block, "period")
    )
    if variants > (most := max(_MOST_ENTRIES // entries, 2)):
        message = f"This makes {variants:,} variants of a study so large that only {most:,} fit in memory."
        raise InvalidInput([Problem(message, suggestion="Ask for fewer, or run it in parts.")])


def network_in(study: Study, case: Mapping[str, Any]) -> Network:
    """Raises InvalidInput, also for a case that no workflow would make."""
    for name, value in case.items():
        if not is_choice(name):
            study = _changed(study, name, value)
    try:
        return expand(defuzzify(study))
    except InvalidInput as invalid:
        if "whatif" not in case:
            raise
        about = f"In the what-if {quoted(case['whatif'])}: "
        raise InvalidInput(replace(each, message=about + each.message) for each in invalid.problems) from None


def _changed(study: Study, name: str, value: Any) -> Study:
    is_number = isinstance(value, Real) and not isinstance(value, bool) and -1e15 < float(value) < 1e15
    if name == "alpha" and is_number and 0 <= value <= 1:
        return replace(study, settings=replace(study.settings, alpha=float(value)))
    if name.startswith("price.") and is_number:
        return _with_price(study, name.removeprefix("price."), float(value))
    if name in ("whatif", "without") and isinstance(value, str):
        return (with_whatif if name == "whatif" else without_site)(study, value)
    if (edit := edit_of(name, float(value) if is_number else str(value))) is None:
        raise InvalidInput([Problem(f"A sweep cannot set {quoted(name)} to {value!r}.", value=str(value))])
    try:
        return edited(study, edit)
    except InvalidInput as invalid:
        about = f"The variation {quoted(name)}: "
        raise InvalidInput(
            replace(each, message=about + each.message, column=None) for each in invalid.problems
        ) from None


def preferences_in(objectives: Sequence[Objective], choice: CompromiseOptions, case: Mapping[str, Any]) -> Preferences:
    """Raises InvalidInput."""
    choice = replace(choice, **{name: case[name] for name in ("method", "gamma") if name in case})
    if "weights" in case:
        choice = replace(choice, weights=_listed_weights(objectives, case["weights"]))
    preferences = preferences_of(objectives, choice)
    shares = {
        position_of(name.removeprefix("weight."), objectives): value
        for name, value in case.items()
        if name.startswith("weight.")
    }
    if not shares:
        return preferences
    others = np.array([position not in shares for position in range(len(objectives))])
    weights = preferences.weights * others if (preferences.weights * others).any() else others.astype(float)
    if others.any():
        weights *= max(1 - math.fsum(shares.values()), 0.0) / weights.sum()
    weights[list(shares)] = list(shares.values())
    names = (objective.name for objective in objectives)
    return preferences_of(objectives, replace(choice, weights=dict(zip(names, weights.tolist(), strict=True))))


def _listed_weights(objectives: Sequence[Objective], text: str) -> dict[str, float]:
    names, weights = [objective.name for objective in objectives], [float(each) for each in text.split("/")]
    if len(weights) != len(names):
        message = f"The weights {quoted(text)} must be {len(names)} numbers: {'/'.join(names)}."
        raise InvalidInput([Problem(message, value=text)])
    return dict(zip(names, weights, strict=True))


def _with_price(study: Study, typed: str, price: float) -> Study:
    known = [measure for measure in study.measures if measure != "cost"]
    measure = typed if typed in known else next((each for each in known if keyword(each) == keyword(typed)), None)
    if measure is None:
        message = f"{quoted(typed)} is not a measure of this study that can have a price."
        raise InvalidInput([Problem(message, value=typed, suggestion=suggest(typed, known))])
    return edited(study, Edit("measures", "price", {"measure": measure}, (price,) * 4))
