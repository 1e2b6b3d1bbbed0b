"""What a unit, as someone typed it, lets an amount be written in: a currency's sign, or a larger unit of mass."""

import re
from dataclasses import dataclass
from functools import lru_cache

from loopwright.tables.currencies import SIGN

_WORDS = ((1.0, ""), (1e6, " million"), (1e9, " billion"), (1e12, " trillion"))
_MASSES = ((1.0, " g"), (1e3, " kg"), (1e6, " t"), (1e9, " kt"), (1e12, " Mt"), (1e15, " Gt"))
# "Tons" may be short or long, and "mt" and "MT" a metric ton or a million, so these stay as they were typed.
_GRAMS = {name.strip(): grams for grams, name in _MASSES} | {"Kg": 1e3, "KG": 1e3, "kgs": 1e3}
_GRAMS |= {word + end: grams for word, grams in (("gram", 1.0), ("kilogram", 1e3), ("tonne", 1e6)) for end in ("", "s")}
_MASS = re.compile(rf"({'|'.join(_GRAMS)})(?:[ _-]?((?i:CO[2₂]).*)|( (?:of|per) .+))?")

_SYMBOLS = {"eur": "€", "euro": "€", "euros": "€", "usd": "$", "gbp": "£", "jpy": "¥", "chf": "CHF"}
_MULTIPLES = {
    **dict.fromkeys(("k", "thousand", "thousands", "1000", "1,000", "'000", "000"), 1e3),
    **dict.fromkeys(("m", "mn", "mln", "mio", "mio.", "million", "millions"), 1e6),
    **dict.fromkeys(("bn", "billion", "billions"), 1e9),
}
_MULTIPLE = f"(?i:{'|'.join(map(re.escape, _MULTIPLES))})"
_CURRENCY = f"(?P<sign>{SIGN}|(?i:{'|'.join(_SYMBOLS)}))"
_RATE = r"(?P<rate> per [^\W\d]+| ?/ ?[^\W\d]+)?"
_MONEY = tuple(
    re.compile(form + _RATE)
    for form in (_CURRENCY, f"(?P<times>{_MULTIPLE}) ?{_CURRENCY}", f"{_CURRENCY} ?(?P<times>{_MULTIPLE})")
)


@dataclass(frozen=True)
class Scale:
    """An amount times `factor` is written in one of the `steps`, each a size and its name, from the smallest up."""

    before: str = ""
    after: str = ""
    factor: float = 1.0
    steps: tuple[tuple[float, str], ...] = _WORDS


@lru_cache(maxsize=256)
def scale_of(unit: str | None) -> Scale:
    """A unit that is not known for certain follows the number as it was typed."""
    typed = " ".join((unit or "").split())
    if money := next(filter(None, (form.fullmatch(typed) for form in _MONEY)), None):
        sign, rate = _SYMBOLS.get(money["sign"].lower(), money["sign"]), money["rate"] or ""
        factor = _MULTIPLES.get(money.groupdict().get("times", "").lower(), 1.0)
        if sign.isalpha() and sign.isupper():
            return Scale(f"{sign} ", rate, factor)
        return Scale("", f" {sign}{rate}", factor) if sign.rstrip(".").isalpha() else Scale(sign, rate, factor)
    if mass := _MASS.fullmatch(typed):
        return Scale("", f" {mass[2]}" if mass[2] else mass[3] or "", _GRAMS[mass[1]], _MASSES)
    return Scale(after=f" {typed}".rstrip())
