"""What-ifs in words, for the terminal and the page alike. What is not proved is no finding."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from loopwright.plans.reporting.cash import in_cash, penalties_of
from loopwright.plans.reporting.comparison import (
    NOT_KNOWN,
    Effect,
    base_plan,
    effect_of,
    outcome_of,
    plan_of,
    ranked_swings,
)
from loopwright.plans.reporting.differences import option_rows
from loopwright.report.narrative.amounts import amount, without_exact_figures
from loopwright.report.narrative.certainty import WITHIN_GAPS, gap_text, status_words
from loopwright.report.narrative.money import discount_note, penalty_change, penalty_sentence
from loopwright.report.narrative.options import other_options
from loopwright.report.narrative.tornado import effect_cell, effect_phrase, side_name, widest_swing
from loopwright.results.phrases import amount_text, change_text, counted, figure, listed, percentage, signed
from loopwright.results.records import ComparisonRow
from loopwright.results.result import PlanResult, Result, unit_of

_MOST_TIED = 4
_GROUPS = {"whatif": "what-if", "outage": "outage", "design": "other design"}
_PENALTIES = "soft penalties"
_MOST_NAMES = 4
_NOT_NEXT = "It is not proved to be the next best."
HELD = (
    "The design was held: each case keeps the sites, options and machines of the study as it stands, and plans only "
    "its flows again. Another design may do better."
)
UNPROVED = (
    "A range is what is proved of a change. Where a case is not proved, its other figures and its sites are those of "
    "the best plan found."
)


def design_held(result: Result) -> bool:
    """Release 0.1.0 did not record it, but gave no bound to a plan with a held design."""
    proved = (row for row in result.comparison if row["group"] in ("whatif", "outage") and row["status"] == "optimal")
    return result.design_held or any(
        "value" not in row and (plan := plan_of(result, row)) is not None and plan.bound is None for row in proved
    )


def is_held(result: Result, row: ComparisonRow) -> bool:
    return row["group"] in ("whatif", "outage") and design_held(result)


@dataclass(frozen=True)
class ComparedCase:
    """A row of the comparison as it is shown, without the differences that may come from the search alone."""

    values: dict[str, float]
    changes: dict[str, str]
    """By `compared_names`, like `values`."""
    moved: str
    gap: str
    status: str
    design: list[tuple[str, list[str]]]


def compared_case(result: Result, row: ComparisonRow) -> ComparedCase:
    (values, found), effect = compared_figures(result, row), effect_of(result, row)
    gap = gap_text(outcome_of(result, row))
    status = status_words(row["status"], held=is_held(result, row))
    if row["group"] == "base" or effect.change is None:
        return ComparedCase(values, {}, "", gap, status, [])
    changes = {name: signed(change) for name, change in found.items() if _others_count(result, row, effect)}
    changes[result.objectives[0].name] = effect_cell(effect, held=False)
    # Its sites are what makes a next-best design one.
    if effect.within_gaps and row["group"] != "design":
        return ComparedCase(values, changes, "", gap, status, [])
    moved = "" if row["moved"] is None else f"{row['moved']:.1%}"
    return ComparedCase(values, changes, moved, gap, status, design_changes(result, row))


def _others_count(result: Result, row: ComparisonRow, effect: Effect) -> bool:
    """Between two optimal plans, a change that the first objective does not show may well show in another."""
    return not effect.within_gaps or row["status"] == result.comparison[0]["status"] == "optimal"


def compared_names(result: Result) -> list[str]:
    """The objectives, and then the penalties of soft limits if any plan pays some."""
    return [*(each.name for each in result.objectives), *([_PENALTIES] if any(map(penalties_of, result.plans)) else [])]


def compared_unit(result: Result, name: str) -> str | None:
    return unit_of(result, "cost" if name == _PENALTIES else name)


def compared_figures(result: Result, row: ComparisonRow) -> tuple[dict[str, float], dict[str, float]]:
    """By `compared_names`: its values, and their changes from the base. Cost and profit are in cash."""
    base, plan, changes = base_plan(result), plan_of(result, row), dict(row["changes"] or {})
    if plan is None:
        return {}, {}
    if base is not None:
        changes[_PENALTIES] = penalties_of(plan) - penalties_of(base)
    return {name: in_cash(plan, name) for name in plan.objectives} | {_PENALTIES: penalties_of(plan)}, changes


def design_changes(result: Result, row: ComparisonRow) -> list[tuple[str, list[str]]]:
    """The sites that it opens and closes and the options that it changes, if any, each after its verb."""
    base, plan = base_plan(result), plan_of(result, row)
    options = list(map(str, other_options(option_rows(base), plan))) if base and plan else []
    deeds = (("opens", row["opened"]), ("closes", row["closed"]), ("changes", options))
    return [(verb, sites) for verb, sites in deeds if sites]


def reasons(row: ComparisonRow) -> str:
    return " ".join(cause["message"] for cause in row["causes"])


def first_reason(row: ComparisonRow) -> str:
    messages = [cause["message"] for cause in row["causes"]]
    return f"{messages[0]} ({counted(len(messages) - 1, 'more cause')})" if len(messages) > 1 else "".join(messages)


def findings(result: Result) -> Iterator[str]:
    """What is proved comes first, and what is not known last."""
    if not result.comparison:
        return
    base, status = base_plan(result), result.comparison[0]["status"]
    if base is not None:
        yield _standing(result, base)
        yield from filter(None, [design_held(result) and HELD, discount_note(result)])
        yield from _extremes(result, base)
    elif status not in NOT_KNOWN:
        yield f"As it stands, the study has no {'plan' if status == 'infeasible' else 'limit to its objective'}."
    swings = ranked_swings(result)
    cases = [(f"“{row['name']}”", effect_of(result, row)) for row in result.comparison[1:]]
    cases += [(side_name(swing, side), effect) for swing in swings for side, effect in swing.sides]
    if failed := [name for name, effect in cases if effect.status == "infeasible"]:
        verdict = "This design cannot cope with" if design_held(result) else "No plan is possible for"
        yield f"{verdict} {listed(failed)}."
    if endless := [name for name, effect in cases if effect.status == "unbounded"]:
        yield f"The objective has no limit for {listed(endless)}."
    if base and swings:
        yield from widest_swing(result, swings)
    if close := [name for name, effect in cases if effect.within_gaps]:
        yield f"The difference is {WITHIN_GAPS}, and so no finding, for {listed(close, _MOST_NAMES)}."
    if status in NOT_KNOWN:
        yield "The run ended before the study as it stands was solved, so there is nothing to compare with."
    if unknown := [name for name, effect in cases if effect.status in NOT_KNOWN]:
        yield f"Not known, since the run ended first: {listed(unknown, _MOST_NAMES)}. A plan may well exist."


def difference_sentences(result: Result, row: ComparisonRow) -> list[str]:
    """How one what-if with a plan differs from the base."""
    base, plan, effect = base_plan(result), plan_of(result, row), effect_of(result, row)
    if base is None or plan is None:
        return []
    first = result.objectives[0].name
    changes = [without_exact_figures(effect_phrase(result, effect, in_cash(base, first)))]
    changes += [
        change_text(name, in_cash(base, name), in_cash(plan, name), unit_of(result, name))
        for name in plan.objectives
        if name != first and name in base.objectives and _others_count(result, row, effect)
    ]
    sentences = [f"Against the study as it stands, {'; '.join(changes)}.", *_proof(result, row)]
    if effect.within_gaps and row["group"] != "design":
        return [*sentences, "So any sites and flows that differ may come from the search, and not from the change."]
    sites = [f"{verb} {listed(names)}" for verb, names in design_changes(result, row)]
    subject = "It" if row["status"] == "optimal" else "The best plan found"
    return [
        *sentences,
        *penalty_sentence(result, penalties_of(base), penalties_of(plan)),
        f"{subject} {', and '.join(sites)}." if sites else "The same sites are open.",
        *([f"{percentage(row['moved'])} of all flow takes other lanes."] if row["moved"] else []),
    ]


def case_proof_of(result: Result, plan: PlanResult) -> tuple[str, float] | None:
    """Among which designs a plan without a bound of its own is proved, and to what gap."""
    for row in result.comparison:
        if plan_of(result, row) is plan and (gap := row.get("gap")) is not None:
            return "among the designs left" if row["group"] == "design" else "with the design held", gap
    return None


def flows_left_out(row: ComparisonRow) -> str | None:
    if (count := row.get("flows_changed") or 0) <= len(row["flows"]):
        return None
    return f"The table has the {len(row['flows'])} largest of {count:,} flows that change."


def _proof(result: Result, row: ComparisonRow) -> Iterator[str]:
    outcome, name = outcome_of(result, row), result.objectives[0].name
    among = " with this design" if is_held(result, row) else " of a further design" * (row["group"] == "design")
    if is_held(result, row):
        yield "The design was held."
    if row["status"] == "optimal":
        return
    if (bound := outcome.get("bound")) is None:
        yield "This plan is not proved the best, and has no bound."
    else:
        limit = amount_text(bound, unit_of(result, name))
        yield f"This plan's gap is {gap_text(outcome)}: no plan{among} does better than {limit} in {name}."


def _standing(result: Result, base: PlanResult) -> str:
    totals = [f"{amount(in_cash(base, name), unit_of(result, name))} in {name}" for name in base.objectives]
    paid = penalties_of(base)
    apart = f", apart from {amount(paid, unit_of(result, 'cost'))} in penalties" if paid else ""
    if result.comparison[0]["status"] == "optimal":
        return f"As it stands, the study comes to {listed(totals)}{apart}."
    doubt = "any amount" if base.gap is None else f"up to {percentage(base.gap)}"
    return f"As it stands, the best plan found comes to {listed(totals)}{apart}. Another may be better by {doubt}."


@dataclass(frozen=True)
class _Contender:
    """A case, and the interval in which its merit is proved to lie."""

    row: ComparisonRow
    effect: Effect
    least: float
    most: float

    @property
    def precise(self) -> bool:
        return self.effect.change is not None and self.effect.change.precise


def _extremes(result: Result, base: PlanResult) -> Iterator[str]:
    """Best and worst go by the objective, with its penalties."""
    worse = 1 if result.objectives[0].sense == "min" else -1
    for group, noun in _GROUPS.items():
        rows = [row for row in result.comparison if row["group"] == group]
        rows = [row for row in rows if row["plan"] is not None or row["status"] in NOT_KNOWN]
        told: list[ComparisonRow] = []
        for word in {"whatif": ("best", "worst"), "outage": ("worst",), "design": ("best",)}[group]:
            contenders = [_contender(result, row, worse if word == "worst" else -worse) for row in rows]
            known = [each for each in contenders if each.effect.change and not each.effect.within_gaps]
            if known := [each for each in known if each.row not in told]:
                lead = max(known, key=lambda each: each.least)
                told += [each.row for each in known if each is lead or _is_tied(each, lead)]
                yield _extreme(result, base, lead, contenders, word, noun)


def _contender(result: Result, row: ComparisonRow, sign: int) -> _Contender:
    effect = effect_of(result, row)
    ends = (effect.change.least, effect.change.most) if effect.change else (-math.inf, math.inf)
    return _Contender(row, effect, *sorted(sign * end for end in ends))


def _is_tied(one: _Contender, other: _Contender) -> bool:
    return one.precise and other.precise and figure(one.least) == figure(other.least)


def _extreme(
    result: Result, base: PlanResult, lead: _Contender, contenders: Sequence[_Contender], word: str, noun: str
) -> str:
    name, change = lead.row["name"], effect_phrase(result, lead.effect, in_cash(base, result.objectives[0].name))
    if (paid := penalties_of(plan_of(result, lead.row) or base)) != penalties_of(base) and lead.precise:
        change += f", and penalties {penalty_change(result, penalties_of(base), paid)}"
    others = [each for each in contenders if each is not lead]
    if lead.row["group"] == "design":
        # The first one's search covers all the later ones.
        proved = lead is contenders[0] and lead.row["status"] == "optimal"
        return f"The next-best design is “{name}”: {change}." if proved else f"With “{name}”, {change}. {_NOT_NEXT}"
    if not others or any(each.least > lead.most for each in others):
        return f"{name}, {change}." if lead.row["group"] == "outage" else f"With “{name}”, {change}."
    if rivals := sum(each.most > lead.least and not (each.precise and lead.precise) for each in others):
        doubt = f"{counted(rivals, 'other')} may be {'worse' if word == 'worst' else 'better'}"
        return f"Of {counted(len(contenders), noun)}, “{name}” has the {word} proved effect: {change}. {doubt}."
    if tied := [f"“{each.row['name']}”" for each in others if _is_tied(each, lead)]:
        names = listed([f"“{name}”", *tied], _MOST_TIED)
        if len(tied) == len(others):
            return f"With {names} alike, {change}."
        return f"The {word} of {counted(len(contenders), noun)} with a plan are {names} alike: {change}."
    return f"The {word} of {counted(len(contenders), noun)} with a plan is “{name}”: {change}."
