"""Figures, lists and names as they are written for people."""

import math
import unicodedata
from collections.abc import Callable, Sequence
from typing import TypeAlias

from loopwright.results.scales import scale_of

AmountWriter: TypeAlias = Callable[[float, str | None], str]
"""Writes a value with its unit, exactly or rounded."""

# Control characters steer a terminal, and direction overrides reorder the figures that follow a name.
_UNSAFE_CATEGORIES = frozenset({"Cc", "Cs", "Zl", "Zp"})
_DIRECTION_CONTROLS = frozenset(map(chr, (*range(0x202A, 0x202F), *range(0x2066, 0x206A))))


def figure(value: float) -> str:
    """A number for reading: whole from 100,000 up, two decimals from 1 up, and three significant digits below."""
    size = abs(value)
    if size < 1e-9:
        return "0"
    if size >= 1e5:
        return f"{value:,.0f}"
    decimals = 2 if size >= 1 else 2 - math.floor(math.log10(size))
    return f"{value:,.{decimals}f}".rstrip("0").rstrip(".")


def figure_range(lowest: float, highest: float) -> str:
    return " to ".join(dict.fromkeys((figure(lowest), figure(highest))))


def signed(change: float) -> str:
    text = f"{change:,.0f}" if abs(change) >= 1000 else figure(change)
    return f"+{text}" if change >= 1e-9 else text


def amount_text(value: float, unit: str | None) -> str:
    return f"{figure(value)} {unit or ''}".rstrip()


def rounded_amount(value: float, unit: str | None, digits: int = 3) -> str:
    """Such as "€902 million", "510 kt" or "12,300 units", to so many significant digits."""
    scale = scale_of(unit)
    if abs(value) < 1e-9 and scale.before:
        return f"{scale.before}0{scale.after}"
    if abs(value) < 1e-9 or not math.isfinite(value):
        return amount_text(value, unit)
    # Rounding comes first, so that 999,600 is 1 million. The nudge rounds halves up, as readers do.
    size = float(f"{abs(value) * scale.factor * (1 + 1e-14):.{digits - 1}e}")
    step, name = max((each for each in scale.steps if each[0] <= size), default=scale.steps[0])
    decimals = max(digits - 1 - math.floor(math.log10(size / step)), 0)
    number = f"{size / step:,.{decimals}f}"
    if decimals:
        number = number.rstrip("0").rstrip(".")
    if scale.before and step == 1 and len(number.partition(".")[2]) == 1:
        number = f"{abs(value) * scale.factor:,.2f}"  # Nobody writes a price as €12.5.
    return f"{'-' if value < 0 else ''}{scale.before}{number}{name}{scale.after}"


def rounded_amounts(values: Sequence[float], unit: str | None) -> list[str]:
    """With as many more digits as it takes for amounts that differ to read differently."""
    different = len(set(map(figure, values)))
    for digits in range(3, 14):
        texts = [rounded_amount(value, unit, digits) for value in values]
        if len(set(texts)) >= different:
            break
    return texts


def change_words(before: float, after: float, unit: str | None, write: AmountWriter = amount_text) -> str:
    if figure(before) == figure(after):
        return "is the same"
    share = f" ({percentage(abs(after - before) / before)})" if before > 0 and after >= 0 else ""
    return f"{'rises' if after > before else 'falls'} by {write(abs(after - before), unit)}{share}"


def change_text(name: str, before: float, after: float, unit: str | None, write: AmountWriter = amount_text) -> str:
    return f"{name} {change_words(before, after, unit, write)}"


def listed(names: Sequence[str], most: int = 8) -> str:
    """Such as "A, B and C", or "A, B and 5 more"."""
    shown = [*names[: most - 1], f"{len(names) - most + 1:,} more"] if len(names) > most else list(names)
    return " and ".join(filter(None, (", ".join(shown[:-1]), *shown[-1:])))


def share_text(share: float) -> str:
    """Nearly all never reads as all, nor a few as none."""
    if share < 1e-9 or abs(share - 1) < 1e-9:
        return f"{abs(share):.0%}"
    return f"{share if share > 1 else min(max(share, 0.001), 0.999):.1%}"


def in_period(period: str | None) -> str:
    """With a space before it: " in 2029", " in March" or " in period 2"."""
    if period is None:
        return ""
    return f" in period {period}" if period.isdigit() and len(period) != 4 else f" in {period}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def percentage(gap: float) -> str:
    """A gap that is not zero never reads as zero."""
    if gap < 1e-9:
        return "0%"
    return "< 0.01%" if gap < 1e-4 else f"{gap:.2%}"


def harmless(text: str) -> str:
    """`text` on one line, with each character that could steer a terminal spelled out as an escape."""
    return "".join(
        ascii(character)[1:-1]
        if character in _DIRECTION_CONTROLS or unicodedata.category(character) in _UNSAFE_CATEGORIES
        else character
        for character in text
    )
