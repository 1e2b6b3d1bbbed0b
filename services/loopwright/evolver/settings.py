"""What a user may ask of the evolver."""

from collections.abc import Iterator
from dataclasses import dataclass
from numbers import Integral, Real
from pathlib import Path

from loopwright.problems import InvalidInput, Problem, refusal

METHODS = ("nsga2", "nrga")


@dataclass(frozen=True)
class Evolution:
    """Making one with a bad value raises InvalidInput."""

    method: str = "nsga2"
    generations: int | None = None
    """None: until the time is up, or the front stops improving."""
    population: int = 24
    """Of each island."""
    crossover: float = 0.7
    """The chance that a child has two parents."""
    mutation: float = 0.6
    """The chance that a child's decisions are changed at random."""
    islands: int | None = None
    """None: one for each core, or four if the generations are given."""
    checkpoint: Path | None = None
    """A file that keeps the run. If it is there already, the run goes on from it."""

    def __post_init__(self) -> None:
        if problems := list(self._problems()):
            raise InvalidInput(problems)

    def _problems(self) -> Iterator[Problem]:
        if self.method not in METHODS:
            yield refusal("The evolver's method", self.method, f"one of {', '.join(METHODS)}")
        counts = [("The population", self.population, 4, 10_000)]
        if self.islands is not None:
            counts.append(("The number of islands", self.islands, 1, 256))
        if self.generations is not None:
            counts.append(("The number of generations", self.generations, 1, 1_000_000))
        for what, count, least, most in counts:
            if not _within(count, Integral, least, most):
                yield refusal(what, count, f"a whole number from {least} to {most:,}")
        for what, chance in (("The crossover rate", self.crossover), ("The mutation rate", self.mutation)):
            if not _within(chance, Real, 0, 1):
                yield refusal(what, chance, "a number from 0 to 1")
        if not isinstance(self.checkpoint, Path | None):
            yield refusal("The checkpoint", self.checkpoint, "a path")


def _within(value: float, kind: type, lowest: float, highest: float) -> bool:
    return isinstance(value, kind) and not isinstance(value, bool) and lowest <= value <= highest
