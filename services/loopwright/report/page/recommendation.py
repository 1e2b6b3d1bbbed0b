"""What a result comes to, in the few plain sentences that head its page."""

from collections.abc import Iterator

from loopwright.report.narrative.amounts import amount
from loopwright.report.narrative.decision import decision_sentences
from loopwright.report.narrative.echelons import Echelon, find_echelons
from loopwright.report.narrative.money import discount_note, investment_sentence, penalty_note
from loopwright.report.narrative.overview import exceeded_limits, service
from loopwright.report.narrative.sweeps import sweep_findings
from loopwright.report.narrative.timeline import Timeline, outset_of, timeline_of
from loopwright.report.narrative.today import (
    UNPROVED_GAIN,
    baseline_basis,
    earlier_design_sentence,
    savings_sentence,
    uncertain_saving,
)
from loopwright.report.narrative.whatifs import findings
from loopwright.report.narrative.wording import is_share
from loopwright.report.page.choices import advice
from loopwright.results.phrases import listed, percentage, share_text
from loopwright.results.result import PlanResult, Result, unit_of
from loopwright.study.network import Network


def recommendation_title(result: Result) -> str:
    """Today's network, a sweep and what-ifs are reported on, and recommend nothing."""
    return "Findings" if result.kind in ("baseline", "sweep", "whatif") else "Recommendation"


def recommendation(result: Result, network: Network | None) -> list[str]:
    if result.kind == "whatif":
        return list(findings(result))
    if result.kind == "sweep":
        return list(sweep_findings(result))
    if not result.plans:
        return []
    plan = result.plans[result.lead]
    if result.kind == "baseline":
        return [
            _totals(result, plan, "This network"),
            *_service(result, plan, network),
            *filter(None, [discount_note(result)]),
        ]
    timeline, echelons = timeline_of(plan, outset_of(result, network)), find_echelons(network) if network else []
    return [*filter(None, [advice(result)]), *plan_sentences(result, plan, network, timeline, echelons)]


def plan_sentences(
    result: Result, plan: PlanResult, network: Network | None, timeline: Timeline, echelons: list[Echelon]
) -> list[str]:
    """The decision, what it comes to, what it gains on the baseline, and how sure that is. Each is a paragraph."""
    uncosted = result.baseline if result.baseline and result.baseline["held"] is None else None
    investment = investment_sentence(result, plan)
    gains = [
        earlier_design_sentence(result, plan, network),
        baseline_basis(uncosted) if uncosted else savings_sentence(result, plan),
        investment,
        UNPROVED_GAIN if investment and uncertain_saving(result, plan) else None,
    ]
    paragraphs = [
        *decision_sentences(timeline, echelons),
        " ".join([_totals(result, plan, "The plan"), *_service(result, plan, network)]),
        " ".join(filter(None, gains)),
        " ".join(filter(None, [_proof(result, plan), discount_note(result)])),
    ]
    return list(filter(None, paragraphs))


def _totals(result: Result, plan: PlanResult, subject: str) -> str:
    totals = [
        f"{share_text(value) if is_share(plan, name) else amount(value, unit_of(result, name))} in {name}"
        for name, value in plan.objectives.items()
    ]
    expected = ", as expected over the scenarios" if plan.tables.get("scenarios") else ""
    return f"{subject} comes to {listed(totals)}{expected}."


def _service(result: Result, plan: PlanResult, network: Network | None) -> Iterator[str]:
    units, deeds = service(plan, network), []
    if demand := units.delivered + units.short:
        deeds.append(f"meets {share_text(units.delivered / demand)} of demand")
    if returns := units.collected + units.uncollected:
        deeds.append(f"collects {share_text(units.collected / returns)} of returns")
    if deeds:
        yield f"It {listed(deeds)}."
    if units.owed:
        yield f"Returns of {amount(units.owed, 'units')} are still owed after the last period."
    if exceeded := exceeded_limits(result, plan):
        yield f"It pays a penalty for not keeping to {listed(exceeded)}."
    if note := penalty_note(result, plan, amount):
        yield note


def _proof(result: Result, plan: PlanResult) -> str | None:
    if result.front and (distance := result.front["distance"]):
        within = percentage(max(distance, 1e-4))
        return f"The true front is proved to lie no farther from this one than {within} of each objective's range."
    if result.kind != "solve" or plan.gap is None or not plan.objectives:
        return None
    name = next(iter(plan.objectives))
    if plan.gap < 1e-9:
        return f"It is proved that no plan does better on {name}."
    return f"It is proved that no plan does better on {name} by more than {percentage(max(plan.gap, 1e-4))}."
