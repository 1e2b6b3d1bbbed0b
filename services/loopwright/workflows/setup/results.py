"""What the answers of all workflows are made of."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass
from typing import TypeAlias, cast

from loopwright.plans.reporting.describe import describe_plan
from loopwright.plans.tolerance import rounded_figure
from loopwright.results.appraisal import Appraisal, Kind
from loopwright.results.ranking import Ranking
from loopwright.results.records import AppliedSettings, CaseOutcome
from loopwright.results.result import PlanResult, Result, ResultKind, ResultObjective, Status
from loopwright.results.significance import gap_of
from loopwright.solver.task import Outcome
from loopwright.study.network import Network, Objective
from loopwright.workflows.setup.context import Context


@dataclass(frozen=True)
class Answer:
    """A result, with the network that its report needs. There is none if reading did not finish."""

    result: Result
    network: Network | None = None


Delivery: TypeAlias = Answer | Appraisal | Ranking
"""What a workflow gives, by its kind of answer."""


def bare_result(
    network: Network, objectives: Sequence[Objective], status: Status, stop_reason: str | None, warnings: Iterable[str]
) -> Result:
    """A result without plans. The network's own warnings come before these."""
    return Result(
        status=status,
        stop_reason=stop_reason,
        warnings=(*map(str, network.warnings), *warnings),
        objectives=tuple(ResultObjective(objective.name, objective.sense) for objective in objectives),
        units=dict(zip(network.measures, network.units, strict=True)),
        settings=cast(AppliedSettings, asdict(network.settings)),
    )


def verified_plan(network: Network, objectives: Sequence[Objective], outcome: Outcome) -> PlanResult | None:
    """The outcome's plan, if it has one, with its bound and gap."""
    if outcome.plan is None:
        return None
    return describe_plan(
        network, outcome.plan, objectives=objectives, claimed=outcome.values, bound=outcome.bound, gap=outcome.gap
    )


def case_outcome(outcome: Outcome, plan: PlanResult | None) -> CaseOutcome:
    """Of the outcome's plan as verified. Unlike a plan's own bound, this one may rest on a held design."""
    if plan is None:
        return {"status": outcome.status, "value": None, "bound": None, "gap": None}
    value, bound = next(iter(plan.objectives.values())), plan.bound
    if bound is None and outcome.bound is not None and math.isfinite(outcome.bound):
        # The solver's value and the verifier's may differ by a hair, which is no gap.
        bound = value if outcome.gap == 0 else rounded_figure(outcome.bound)
    gap = gap_of(value, bound) if plan.gap is None else plan.gap
    return {"status": outcome.status, "value": value, "bound": bound, "gap": gap}


def unread_answer(kind: ResultKind, context: Context, *, complete: bool | None = None) -> Answer:
    """Of a run that ended before its study was read."""
    (status, reason), warnings = _cut_short(context), ("The run ended while the study was still being read.",)
    return Answer(
        Result(status, stop_reason=reason, seconds=context.seconds, warnings=warnings, kind=kind, complete=complete)
    )


def unread_appraisal(kind: Kind, context: Context) -> Appraisal:
    """Of a run that ended before its study was read."""
    status, reason = _cut_short(context)
    return Appraisal(kind, status, stop_reason=reason, seconds=context.seconds)


def rounded_or_none(value: float | None) -> float | None:
    return None if value is None or math.isnan(value) else rounded_figure(float(value))


def _cut_short(context: Context) -> tuple[Status, str]:
    return ("cancelled", "interrupted") if context.stop.is_set() else ("no_solution", "time_limit")


def answer_and_network(delivery: Delivery) -> tuple[Result | Appraisal | Ranking, Network | None]:
    """Only plans come with a network."""
    return (delivery.result, delivery.network) if isinstance(delivery, Answer) else (delivery, None)
