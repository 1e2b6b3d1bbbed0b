"""Figures and tables as the benchmarks print them."""

from collections.abc import Iterable, Sequence


def markdown(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    return "\n".join(f"| {' | '.join(cells)} |" for cells in (header, ["---"] * len(header), *rows))


def figure(number: float | None, style: str) -> str:
    return "–" if number is None else format(number, style)


def megabytes(count: float) -> str:
    return f"{count / 1e6:,.0f}"
