"""What an earlier answer is worth when its unit is asked for again."""

from collections.abc import Iterable
from dataclasses import replace
from typing import TypeVar, cast

from loopwright.execution.migration import by_period
from loopwright.execution.units import SETTLED, Solve, Unit, resumed
from loopwright.solver.task import FrontOutcome, Outcome

A = TypeVar("A")

_MOST_STARTS = 16


class Inherited:
    """The plans among another release's answers and drafts, by unit key. Its proofs, bounds and verdicts are dropped.

    The solver checks a start against its own model, so one whose columns now mean something else does no harm.
    """

    def __init__(self, stored: Iterable[tuple[str, object]] = ()) -> None:
        self._outcomes = {
            key: Outcome("feasible", "interrupted", each.plan, each.values, solution=each.solution)
            for key, each in stored
            if isinstance(each, Outcome) and each.plan is not None
        }

    def started(self, unit: Unit[A], key: str) -> Unit[A]:
        """The unit, set to start from its plan. Without one it tries the others, since its key may have changed."""
        if key in self._outcomes and isinstance(unit, Solve):
            self._outcomes[key] = by_period(unit.network, self._outcomes[key])
        if key in self._outcomes or not self._outcomes or not isinstance(unit, Solve):
            return resumed(unit, cast(A, self._outcomes.get(key)))
        others = [each.solution for each in self._outcomes.values() if each.solution is not None][:_MOST_STARTS]
        return cast(Unit[A], replace(unit, task=replace(unit.task, starts=(*unit.task.starts, *others))))

    def or_plan(self, key: str, answer: A) -> A:
        """The answer, or the inherited plan if the solve was cut short before it had any."""
        if key not in self._outcomes:
            return answer
        if isinstance(answer, Outcome) and answer.plan is None and answer.status not in SETTLED:
            return cast(A, replace(self._outcomes[key], stop_reason=answer.stop_reason))
        return cast(A, self._outcomes[key]) if answer is None else answer


def is_final(unit: Unit[A], answer: A) -> bool:
    """Whether more time could not improve it. Any other answer is only a draft."""
    from loopwright.workflows.infeasibility import Diagnose
    from loopwright.workflows.pareto.enumeration import Enumerated
    from loopwright.workflows.pareto.evolutionary import IslandOutcome
    from loopwright.workflows.uncertainty.recourse import SampleOutcome

    if isinstance(unit, Diagnose):
        # It may give up before its deadline, and only a plan that was found shows that it did not.
        return answer is True
    if isinstance(answer, Outcome | FrontOutcome):
        return answer.status in SETTLED
    if isinstance(answer, Enumerated):
        return answer.finished
    if isinstance(answer, SampleOutcome):
        return answer.proved and answer.verdict != "unsolved"
    return answer.finished if isinstance(answer, IslandOutcome) else True
