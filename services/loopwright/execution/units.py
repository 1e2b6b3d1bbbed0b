"""Units of work. A workflow asks for them in batches of independent ones, and does not know where they run.

Every worker process imports this module as it starts, so each unit imports what it needs only when it is performed.
"""

import threading
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Generic, Literal, Protocol, TypeAlias, TypeVar, cast, runtime_checkable

from loopwright.execution.clock import LONGEST_LIMIT
from loopwright.solver.task import FrontOutcome, Outcome, Progress, SolveStatus, Task
from loopwright.study.network import Network
from loopwright.study.study import Study

A = TypeVar("A")
A_co = TypeVar("A_co", covariant=True)

Service: TypeAlias = Literal["defuzzifier", "solver", "evolver", "ranker"]

SETTLED = ("optimal", "infeasible", "unbounded")
"""The statuses that more time would not change."""
UNTRIED = Outcome("no_solution", "time_limit")
"""Stands for a solve that has given nothing yet."""
_SMALL = 4000


@dataclass(frozen=True)
class UnitContext(Generic[A_co]):
    """What a unit knows of the worker that performs it."""

    deadline: float
    """On the monotonic clock. Soon after it, the worker may be killed."""
    stop: threading.Event
    keep: Callable[[Callable[[], A_co]], object] = lambda _: None
    """Takes a way to get the answer so far, which stands if the unit is cut short."""
    report: Callable[[Any], object] = lambda _: None
    """Takes news, which is sent at once: from a unit, its `Progress`, and what it has to tell other units."""
    hear: Callable[[], Sequence[Any]] = tuple
    """Gives what other units have told since it was last asked."""


@dataclass(frozen=True)
class Watch:
    """Hears of units under way, by their position and from any thread."""

    progress: Callable[[int, Progress], object] = lambda *_: None
    draft: Callable[[int, Callable[[], Any]], object] = lambda *_: None
    """Takes a way to get the answer so far. A runner that stores drafts itself need not call it."""


UNWATCHED = Watch()


class Unit(Protocol[A]):
    """A frozen dataclass of plain data, which gives the same answer wherever and however often it is performed."""

    @property
    def service(self) -> Service:
        """Who performs it on the platform."""

    @property
    def light(self) -> bool:
        """Small, and quick to heed a stop: it needs no process of its own."""

    def perform(self, context: UnitContext[A]) -> A: ...


class Runner(Protocol):
    @property
    def cores(self) -> int:
        """How many units run at once."""

    def run(
        self, units: Sequence[Unit[A]], deadline: float, stop: threading.Event, watch: Watch = UNWATCHED
    ) -> Iterator[tuple[int, A]]:
        """Each unit's position and answer, as they finish. Units start in order.

        At the deadline or on `stop`, those under way yield what they have kept, if anything, and the rest nothing.
        """


@runtime_checkable
class Spread(Protocol):
    """A runner whose cores lie in several places, and which carries news between the members of a solve."""

    @property
    def workers(self) -> int: ...


@dataclass(frozen=True)
class Solve:
    """Solve a network, for the task's seconds at most."""

    network: Network
    task: Task
    service: ClassVar[Service] = "solver"

    @property
    def light(self) -> bool:
        return self.task.solver in ("auto", "highs") and is_small(self.network)

    def perform(self, context: UnitContext[Outcome]) -> Outcome:
        from loopwright.solver.exchange import Exchange
        from loopwright.solver.optimise import Watcher, optimise

        best = UNTRIED

        def better(latest: Outcome) -> Outcome:
            # A second attempt, with more room, starts again from poor plans.
            nonlocal best
            best = best if is_worse(latest, best, self.task) else latest
            return best

        watcher = Watcher(context.stop, context.report, lambda latest: context.keep(lambda: better(latest())))
        seconds = max(min(self.task.seconds, context.deadline - time.monotonic()), 0.0)
        task = replace(self.task, seconds=seconds)
        if task.members == 1:
            return optimise(self.network, task, watcher)
        exchange = Exchange(task.member, context.report, context.hear)
        with exchange.open():
            return optimise(self.network, task, replace(watcher, exchange=exchange))


@dataclass(frozen=True)
class SearchFront:
    """Search for a Pareto front of the task's objectives, for its seconds at most. The task has no aim."""

    network: Network
    task: Task
    points: int
    """The most plans to answer with."""
    hinted_losses: tuple[tuple[float, ...], ...] = ()
    """By hint of the task, to tell which suits a direction."""
    service: ClassVar[Service] = "solver"

    @property
    def light(self) -> bool:
        return Solve(self.network, self.task).light

    def perform(self, context: UnitContext[FrontOutcome]) -> FrontOutcome:
        from loopwright.solver.fronts.search import FrontSearch

        deadline = min(context.deadline, time.monotonic() + self.task.seconds)
        search = FrontSearch(self.network, self.task, self.points, self.hinted_losses, deadline, context.stop)
        return search.run(lambda: context.keep(search.outcome))


@dataclass(frozen=True)
class Defuzzify:
    """Make a fuzzy study crisp. Raises InvalidInput."""

    study: Study
    service: ClassVar[Service] = "defuzzifier"
    light: ClassVar[bool] = True

    def perform(self, context: UnitContext[Study]) -> Study:
        from loopwright.defuzzifier.crisp import defuzzify

        return defuzzify(self.study)


def crisp(study: Study, runner: Runner, stop: threading.Event) -> Study:
    """The study made crisp: by the runner, unless it has no fuzzy number or the run is stopped."""
    from loopwright.defuzzifier.crisp import defuzzify
    from loopwright.study.scenarios.sampling import is_fuzzy

    answers = dict(runner.run([Defuzzify(study)], time.monotonic() + LONGEST_LIMIT, stop)) if is_fuzzy(study) else {}
    return answers.get(0) or defuzzify(study)


def is_small(network: Network) -> bool:
    """Whether a solve is likely to take less time than starting a process does."""
    blocks = (network.lanes, network.supply, network.processes, network.demand, network.outlets, network.stock)
    return sum(len(block) for block in blocks) <= _SMALL


def is_worse(outcome: Outcome, other: Outcome, task: Task) -> bool:
    """Whether `other` has a plan that is better on the first objective. Under an aim, the later plan is the better."""
    if not other.values or not outcome.values:
        return bool(other.values)
    worse = task.objectives[0].sign * (outcome.values[0] - other.values[0]) > 1e-9 * abs(other.values[0])
    return worse and task.aim is None


def resumed(unit: Unit[A], draft: A | None) -> Unit[A]:
    """The unit, set to start from the draft if it can."""
    if isinstance(unit, Solve) and isinstance(draft, Outcome) and draft.solution is not None:
        return cast(Unit[A], replace(unit, task=replace(unit.task, starts=(draft.solution, *unit.task.starts))))
    if isinstance(unit, SearchFront) and isinstance(draft, FrontOutcome):
        return cast(Unit[A], replace(unit, task=replace(unit.task, starts=(*draft.solutions, *unit.task.starts))))
    return unit


def within_cores(unit: Unit[A], cores: int) -> Unit[A]:
    """The unit with no more threads than that. Any that has threads has them in its `task`."""
    task = getattr(unit, "task", None)
    if not isinstance(task, Task) or task.threads <= cores:
        return unit
    return cast(Unit[A], replace(cast(Any, unit), task=replace(task, threads=cores)))


def shortened(unit: Unit[A], spent: float) -> Unit[A]:
    """The unit with what is left of its seconds, or half of them at least, so that those after it are not starved."""
    if not isinstance(unit, Solve):
        return unit
    seconds = max(unit.task.seconds - spent, unit.task.seconds / 2)
    return cast(Unit[A], replace(unit, task=replace(unit.task, seconds=seconds)))


def given_up(unit: Unit[A], draft: A | None, warning: str) -> A | None:
    """What stands of a unit that cannot be finished. A solve keeps its plan, proves nothing, and wants no more time."""
    found = UNTRIED if draft is None and isinstance(unit, Solve) else draft
    if not isinstance(found, Outcome):
        return draft
    status: SolveStatus = "no_solution" if found.plan is None else "feasible"
    warnings = (*found.warnings, warning)
    return cast(A, replace(found, status=status, stop_reason="solver_limit", bound=None, gap=None, warnings=warnings))


def better(unit: Unit[A], draft: A | None, latest: A) -> A:
    """The latest answer, unless it is not final and the draft has a better plan."""
    if isinstance(draft, FrontOutcome) and isinstance(latest, FrontOutcome) and not latest.solutions:
        return cast(A, draft if draft.solutions and latest.status != "unbounded" else latest)
    if not (isinstance(unit, Solve) and isinstance(draft, Outcome) and isinstance(latest, Outcome)):
        return latest
    if latest.status not in SETTLED and is_worse(latest, draft, unit.task):
        return cast(A, replace(draft, status="feasible", stop_reason=latest.stop_reason))
    return latest
