"""What an earlier answer is worth when its unit is asked for again."""

from dataclasses import replace
from typing import TypeVar, cast

from loopwright.orchestrator.units import SETTLED, Solve, Unit
from loopwright.solver.child import is_worse
from loopwright.solver.task import Outcome

A = TypeVar("A")


def is_final(unit: Unit[A], answer: A) -> bool:
    """Whether more time could not improve it. Any other answer is only a draft."""
    from loopwright.orchestrator.diagnosing import Diagnose
    from loopwright.orchestrator.islands import Harvest
    from loopwright.orchestrator.replan import Future

    if isinstance(unit, Diagnose):
        # It may give up before its deadline, and only a plan that was found shows that it did not.
        return answer is True
    if isinstance(answer, Outcome):
        return answer.status in SETTLED
    if isinstance(answer, Future):
        return answer.proved and answer.verdict != "unsolved"
    return answer.finished if isinstance(answer, Harvest) else True


def resumed(unit: Unit[A], draft: A | None) -> Unit[A]:
    """The unit, set to start from the draft if it can."""
    if isinstance(unit, Solve) and isinstance(draft, Outcome) and draft.solution is not None:
        return cast(Unit[A], replace(unit, task=replace(unit.task, starts=(draft.solution, *unit.task.starts))))
    return unit


def better(unit: Unit[A], draft: A | None, latest: A) -> A:
    """The latest answer, unless it is not final and the draft has a better plan."""
    if not (isinstance(unit, Solve) and isinstance(draft, Outcome) and isinstance(latest, Outcome)):
        return latest
    if latest.status not in SETTLED and is_worse(latest, draft, unit.task):
        return cast(A, replace(draft, status="feasible", stop_reason=latest.stop_reason))
    return latest
