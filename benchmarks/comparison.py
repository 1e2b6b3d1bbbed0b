"""`auto` beside the baselines on one study, and the Markdown tables that show it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from benchmarks.back_ends import GAP
from benchmarks.runs import Loading, Run
from benchmarks.trace import Point, known_at

BASELINE_TIME_FACTOR = 3
"""The baselines get this many times as long as `auto`."""
_LAST_WORD = 1.02
"""A solver states its final figures just after its limit."""


@dataclass(frozen=True)
class Comparison:
    """The ratios take the study to minimise, so that one below 1 favours `auto`."""

    name: str
    published: float | None
    seconds: float
    loading: Loading
    auto: Run
    baselines: tuple[Run, ...]

    @property
    def answer(self) -> Point:
        return self.auto.trace[-1] if self.auto.trace else Point(self.seconds)

    @property
    def long_seconds(self) -> float:
        return BASELINE_TIME_FACTOR * self.seconds

    def baseline_value(self) -> float | None:
        """The better baseline's, at the end of its longer run."""
        return _least(_after(run, self.long_seconds).value for run in self.baselines)

    def baseline_gap(self) -> float | None:
        """The better baseline's, after as long as `auto` had."""
        return _least(_after(run, self.seconds).gap for run in self.baselines)


def runs_table(comparisons: Sequence[Comparison]) -> str:
    rows = []
    for each in comparisons:
        points = [(each.auto, each.answer, f"{each.answer.seconds:.1f}")]
        points += [(run, *shown) for run in each.baselines for shown in _checkpoints(run, each)]
        rows += [
            (
                each.name,
                run.method,
                seconds,
                _figure(point.value, ",.0f"),
                _figure(point.bound, ",.0f"),
                _figure(point.gap, ".2%"),
                _figure(point.value / each.published - 1 if point.value and each.published else None, "z.3%"),
                _megabytes(run.peak_bytes),
            )
            for run, point, seconds in points
        ]
    return markdown(("Study", "Method", "Seconds", "Value", "Bound", "Gap", "Above published", "Peak MB"), rows)


def ratios_table(comparisons: Sequence[Comparison]) -> str:
    short, long = f"{comparisons[0].seconds:g} s", f"{comparisons[0].long_seconds:g} s"
    header = ("Study", f"Value: auto at {short} / baseline at {long}", f"Gap: auto / baseline, both at {short}")
    rows = [
        (
            each.name,
            _ratio(each.answer.value, each.baseline_value(), ".4f"),
            _gap_ratio(each.answer.gap, each.baseline_gap()),
        )
        for each in comparisons
    ]
    return markdown(header, rows)


def examples_table(comparisons: Sequence[Comparison]) -> str:
    """`auto` beside one baseline that had the same time. A row holds for either sense."""
    header = ("Example", "Lanes", "Seconds", "Value", "Gap", "Textbook seconds", "Textbook value", "Textbook gap")
    rows = []
    for each in comparisons:
        ours, (theirs, seconds) = each.answer, _checkpoints(each.baselines[0], each)[0]
        rows.append(
            (
                each.name,
                f"{each.loading.lanes:,}",
                *(f"{ours.seconds:.1f}", _figure(ours.value, ",.0f"), _figure(ours.gap, ".2%")),
                *(seconds, _figure(theirs.value, ",.0f"), _figure(theirs.gap, ".2%")),
            )
        )
    return markdown(header, rows)


def loading_table(comparisons: Sequence[Comparison]) -> str:
    rows = [
        (each.name, f"{each.loading.lanes:,}", f"{each.loading.seconds:.2f}", _megabytes(each.loading.peak_bytes))
        for each in comparisons
    ]
    return markdown(("Study", "Lanes", "Seconds", "Peak MB"), rows)


def markdown(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    return "\n".join(f"| {' | '.join(cells)} |" for cells in (header, ["---"] * len(header), *rows))


def _checkpoints(run: Run, comparison: Comparison) -> list[tuple[Point, str]]:
    """A baseline after the short and the long time, or at the moment of its proof if that came sooner."""
    shown: list[tuple[Point, str]] = []
    for seconds in (comparison.seconds, comparison.long_seconds):
        point = _after(run, seconds)
        if point.gap is not None and point.gap <= GAP:
            return [*shown, (point, f"{point.seconds:.1f}")]
        shown.append((point, f"{seconds:g}"))
    return shown


def _after(run: Run, seconds: float) -> Point:
    return known_at(run.trace, _LAST_WORD * seconds)


def _least(numbers: Iterable[float | None]) -> float | None:
    return min((number for number in numbers if number is not None), default=None)


def _ratio(ours: float | None, theirs: float | None, style: str) -> str:
    if ours is None:
        return "neither has one" if theirs is None else "auto has none"
    if theirs is None:
        return "baseline has none"
    return format(ours / theirs, style)


def _gap_ratio(ours: float | None, theirs: float | None) -> str:
    if ours is not None and theirs is not None and theirs <= GAP:
        return "both proved" if ours <= GAP else "only the baseline proved"
    return _ratio(ours, theirs, ".2f")


def _figure(number: float | None, style: str) -> str:
    return "–" if number is None else format(number, style)


def _megabytes(count: int) -> str:
    return f"{count / 1e6:,.0f}"
