"""Quality against time, as an SVG picture with a panel for each race."""

import math
from collections.abc import Iterator, Sequence

from benchmarks.bench import Race
from benchmarks.runs import Run

_WIDTH, _HEIGHT, _LEFT, _TOP, _ACROSS = 220, 150, 52, 56, 3
_SECONDS, _EXCESSES = (1, 300), (1e-4, 1)
_STROKES = {"auto": ("#0072b2", "none"), "highs": ("#d55e00", "6 3"), "scip": ("#555555", "2 3")}


def plot(races: Sequence[Race]) -> str:
    """Each plan's distance from the best that any method found. Races that ended at once are left out."""
    shown = [race for race in races if race.rival.last.value is not None and race.rival_seconds > 10]
    step = (_WIDTH + _LEFT + 16, _HEIGHT + _TOP)
    width, height = _ACROSS * step[0], math.ceil(len(shown) / _ACROSS) * step[1] + 44
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}"',
        'font-family="sans-serif" font-size="11">',
        f'<rect width="{width}" height="{height}" fill="white"/>',
        '<text x="8" y="18" font-size="13">Distance from the best plan found, against seconds</text>',
    ]
    for position, method in enumerate(_STROKES):
        x, name = width - 400 + 130 * position, "Loopwright" if method == "auto" else f"textbook, {method}"
        parts.append(_line(f"M{x} 14h26", method))
        parts.append(f'<text x="{x + 30}" y="18">{name}</text>')
    for position, race in enumerate(shown):
        row, column = divmod(position, _ACROSS)
        parts += [
            f'<g transform="translate({_LEFT + column * step[0]} {_TOP + row * step[1]})">',
            *_panel(race),
            "</g>",
        ]
    return "\n".join([*parts, "</svg>\n"])


def _panel(race: Race) -> Iterator[str]:
    yield f'<text y="-8" font-weight="bold">{race.name}</text>'
    for seconds in (1, 3, 10, 30, 100, 300):
        x = _place(seconds, _SECONDS, _WIDTH)
        yield f'<path d="M{x} 0v{_HEIGHT}" stroke="#e4e4e4"/>'
        yield f'<text x="{x}" y="{_HEIGHT + 15}" text-anchor="middle">{seconds}</text>'
    for excess in (1e-4, 1e-3, 1e-2, 0.1, 1):
        y = _HEIGHT - _place(excess, _EXCESSES, _HEIGHT)
        yield f'<path d="M0 {y}h{_WIDTH}" stroke="#e4e4e4"/>'
        yield f'<text x="-5" y="{y + 4}" text-anchor="end">{100 * excess:g}%</text>'
    runs = (*race.baselines, race.auto)
    best = min(race.sign * point.value for run in runs for point in run.trace if point.value is not None)
    for run in runs:
        yield _line(_steps(run, race.sign, best), run.method)


def _line(path: str, method: str) -> str:
    colour, dashes = _STROKES[method]
    return f'<path d="{path}" fill="none" stroke="{colour}" stroke-width="2" stroke-dasharray="{dashes}"/>'


def _steps(run: Run, sign: float, best: float) -> str:
    path, level = "", None
    for point in run.trace:
        if point.value is not None:
            x = _place(point.seconds, _SECONDS, _WIDTH)
            y = _HEIGHT - _place((sign * point.value - best) / abs(best), _EXCESSES, _HEIGHT)
            path += f"M{x} {y}" if level is None else f"H{x}V{y}" if y != level or point is run.last else ""
            level = y
    return path


def _place(value: float, ends: tuple[float, float], length: int) -> int:
    """On a logarithmic axis, and at its end if beyond it."""
    return round(length * math.log(min(max(value, ends[0]), ends[1]) / ends[0]) / math.log(ends[1] / ends[0]))
