"""What a workflow runs in."""

import threading
from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict, dataclass, field
from typing import TypeVar, cast

from loopwright.execution.clock import Clock, finish_within
from loopwright.execution.units import UNWATCHED, Runner, Unit, Watch, crisp
from loopwright.results.records import SearchRow
from loopwright.solver.task import FrontOutcome, MethodStatistics, Outcome, Progress
from loopwright.study.study import Study

A = TypeVar("A")


@dataclass(frozen=True, kw_only=True)
class Context:
    runner: Runner
    clock: Clock
    stop: threading.Event = field(default_factory=threading.Event)
    """Once it is set, a workflow ends soon, with the best that it has."""
    tell: Callable[[Progress | str], object] = lambda _: None
    """Takes news of how far the work has come, from any thread."""
    writes_files: bool = False
    """Whether to leave the caller time to write them."""
    statistics: list[MethodStatistics] = field(default_factory=list)
    """Of every search so far."""

    def run(self, units: Sequence[Unit[A]], deadline: float, watch: Watch = UNWATCHED) -> Iterator[tuple[int, A]]:
        """As `Runner.run`. The answer of every search passes here."""
        for position, answer in self.runner.run(units, deadline, self.stop, watch):
            if isinstance(answer, Outcome | FrontOutcome):
                self.statistics.extend(answer.statistics)
            yield position, answer

    def search_rows(self) -> tuple[SearchRow, ...]:
        """The statistics, summed by strategy and method."""
        sums: dict[tuple[str, str], MethodStatistics] = {}
        for row in self.statistics:
            known = sums.get((row.strategy, row.method))
            sums[row.strategy, row.method] = row if known is None else known + row
        return tuple(cast(SearchRow, asdict(row) | {"seconds": round(row.seconds, 3)}) for row in sums.values())

    def read(self, work: Callable[[], A]) -> A | None:
        """What `work` gives, or None if the run ends first. It must have no side effects."""
        return finish_within(self.clock.patience, self.stop, work)

    def crisp(self, study: Study) -> Study:
        return crisp(study, self.runner, self.stop)

    @property
    def seconds(self) -> float:
        """Since the start, as an answer states them."""
        return round(self.clock.elapsed, 3)
