"""Reading the names of periods as points in time."""

import datetime
import re
from collections.abc import Callable, Sequence
from typing import TypeAlias

Moment: TypeAlias = tuple[str, tuple[float, ...]]
"""A way of counting time, and a place in it. Only places of the same way can be compared."""

_MONTHS = "january february march april may june july august september october november december"
_ISO_DATE = re.compile(r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)(?:[ t]00:00(?::00(?:\.0+)?)?)?")
_LOCAL_DATE = re.compile(r"(\d\d?)([-/.])(\d\d?)\2(\d{4}|\d\d)(?: 00?:00(?::00)?)?")
_WHOLE = re.compile(r"(\d{1,15})(?:[.,]0+)?")
_DECIMAL = re.compile(r"-?\d{1,15}(?:\.\d{1,15})?")
_COUNT = re.compile(r"\d{1,15}")
_PERIOD_WORDS = re.compile(r"(?:[\W_]|fy|cw|kw|wk|[pqtwmyh]|period|year|quarter|month|week|day)*")


def same_moments(name: str) -> list[Moment]:
    """What a whole number or a date may mean. `03/04/2026` has two meanings, the day first and the month first."""
    if whole := _WHOLE.fullmatch(name):
        return [("number", (int(whole[1]),))]
    return list(dict.fromkeys(date for date in (_date(name, True), _date(name, False)) if date))


def looks_like_period(name: str) -> bool:
    moment = _moment(name, True) or _moment(name, False)
    return moment is not None and (":" not in moment[0] or bool(_PERIOD_WORDS.fullmatch(moment[0].partition(":")[2])))


def time_orders(names: Sequence[str]) -> list[tuple[str, ...]]:
    """Each order in time that the names allow: none if they tell no time, and two if day and month are in doubt."""
    readings: list[Callable[[str], Moment | None]] = [lambda name: _moment(name, True), lambda n: _moment(n, False)]
    orders = []
    for reading in readings:
        moments = {moment: name for name in names if (moment := reading(name))}
        if len(moments) == len(names) and len({way for way, _ in moments}) == 1:
            orders.append(tuple(moments[moment] for moment in sorted(moments)))
    return list(dict.fromkeys(orders))


def _moment(name: str, day_first: bool) -> Moment | None:
    text = name.casefold()
    if _DECIMAL.fullmatch(text):
        return "number", (float(text),)
    if _ISO_DATE.fullmatch(text) or _LOCAL_DATE.fullmatch(text):
        return _date(text, day_first)
    counts = _COUNT.findall(text)
    # A year outranks the quarter, month or week beside it, on whichever side it stands.
    numbers = [int(count) for count in sorted(counts, key=lambda count: len(count) != 4)]
    words = re.findall(r"[^\W\d_]+", text)
    if len(words) == 1 and (month := _month(words[0])):
        return f"month and {len(numbers)} numbers", (*numbers[:1], month, *numbers[1:])
    return ("pattern:" + _COUNT.sub("#", text), tuple(numbers)) if numbers else None


def _month(word: str) -> int | None:
    return next((n for n, month in enumerate(_MONTHS.split(), 1) if len(word) >= 3 and month.startswith(word)), None)


def _date(name: str, day_first: bool) -> Moment | None:
    if iso := _ISO_DATE.fullmatch(name.casefold()):
        year, month, day = map(int, iso.groups())
    elif local := _LOCAL_DATE.fullmatch(name):
        day, month, year = int(local[1]), int(local[3]), int(local[4]) + (2000 if len(local[4]) == 2 else 0)
        if not day_first and local[2] != ".":
            day, month = month, day
    else:
        return None
    try:
        return "date", (datetime.date(year, month, day).toordinal(),)
    except ValueError:
        return None
