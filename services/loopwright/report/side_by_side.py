"""Any two answers beside each other: their figures line by line, and what can be said of the difference."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby

from loopwright.plans.reporting.cash import in_cash, penalties_of
from loopwright.report.narrative.amounts import amount_range, without_exact_figures
from loopwright.report.narrative.appraisals import brief_of, sections_of, title_of
from loopwright.report.narrative.overview import service
from loopwright.report.narrative.rankings import ranking_brief
from loopwright.report.narrative.wording import explanation, headline
from loopwright.results.appraisal import Appraisal
from loopwright.results.phrases import amount_text, counted, figure, percentage, rounded_amount, share_text
from loopwright.results.ranking import Ranking
from loopwright.results.records import CaseProof, Row
from loopwright.results.result import PlanResult, Result, unit_of
from loopwright.results.significance import difference, estimate

_SITES = "Sites that differ"
_MOST_LINES = 40
_TRADED = ("front", "compromise")


@dataclass(frozen=True)
class Side:
    answer: Result | Appraisal | Ranking
    position: int | None = None
    """Of the plan to show. None is the one to look at first."""

    @property
    def plan(self) -> PlanResult | None:
        if not isinstance(self.answer, Result) or not self.answer.plans:
            return None
        return self.answer.plans[self.answer.lead if self.position is None else self.position]


@dataclass(frozen=True)
class Line:
    label: str
    first: str
    second: str
    change: str
    """From the first to the second, where both are amounts of one unit."""


@dataclass(frozen=True)
class Section:
    title: str
    lines: list[Line]
    note: str = ""


@dataclass(frozen=True)
class SideBySide:
    verdicts: tuple[str, str]
    finding: str
    sections: list[Section]


@dataclass(frozen=True)
class _Fact:
    section: str
    label: str
    text: str
    value: float | None = None
    unit: str | None = None


def side_by_side(first: Side, second: Side) -> SideBySide:
    """The sides are called A and B."""
    left, right = ({(fact.section, fact.label): fact for fact in _facts(side)} for side in (first, second))
    lines: dict[str, list[Line]] = {}
    for section, label in left | right:
        facts = left.get((section, label)), right.get((section, label))
        if any(fact and fact.value != 0 for fact in facts):
            lines.setdefault(section, []).append(_line(label, *facts))
    sites = lines.pop(_SITES, [])
    sections = [Section(title, each) for title, each in lines.items()]
    if first.plan and second.plan:
        differing = [line for line in sites if line.first != line.second]
        alike = f"The same in both: {counted(len(sites) - len(differing), 'site')}, customers included."
        sections.append(Section(_SITES, differing, alike if differing else "None."))
    return SideBySide((_verdict(first), _verdict(second)), _finding(first, second), sections)


def _verdict(side: Side) -> str:
    if isinstance(answer := side.answer, Result):
        return f"{headline(answer)}. {explanation(answer)}".strip()
    if isinstance(answer, Appraisal):
        title, brief = title_of(answer), brief_of(answer)
    else:
        title, brief = "Providers ranked", ranking_brief(answer)
    return without_exact_figures(" ".join([f"{title}.", *brief.answer, *brief.certainty]))


def _finding(first: Side, second: Side) -> str:
    a, b, before, after = first.answer, second.answer, first.plan, second.plan
    if not (isinstance(a, Result) and isinstance(b, Result) and before and after and a.objectives and b.objectives):
        return ""
    name, unit = a.objectives[0].name, unit_of(a, a.objectives[0].name)
    if a.objectives[0] != b.objectives[0] or unit != unit_of(b, name):
        return "The runs differ in their first objective, or in its unit."
    sense = a.objectives[0].sense
    change = difference(
        *(estimate(plan.objectives[name], _proof(side)[0], sense) for side, plan in ((first, before), (second, after)))
    )
    found = f"B's plan is {_more(change.found, unit)} in {name}"
    if (penalties_of(before) or penalties_of(after)) and name in ("cost", "profit"):
        cash = _more(in_cash(after, "cost") - in_cash(before, "cost"), unit)
        found = f"In cash, B's plan is {cash} in cost. With penalties, it is {_more(change.found, unit)} in {name}"
    found += "."
    if not change.found:
        return found
    if a.kind in _TRADED or b.kind in _TRADED or before.satisfaction or after.satisfaction:
        return f"{found} A plan that trades objectives off does not aim to be the best in one."
    if not change.proved and math.isinf(change.possible):
        return f"{found} It is not proved that the best plans differ, since there is no bound to tell by."
    if not change.proved:
        return f"{found} That is within the gaps: it may come from the search, and not from what differs in the runs."
    if change.precise:
        return f"{found} That is more than the gaps can account for."
    proved = without_exact_figures(amount_range(change.assured, change.possible, unit))
    return f"{found} With the gaps, the best plans differ by {proved}."


def _more(change: float, unit: str | None) -> str:
    return (
        f"{rounded_amount(abs(change), unit)} {'higher' if change > 0 else 'lower'}"
        if figure(change) != "0"
        else "the same"
    )


def _proof(side: Side) -> tuple[float | None, float | None]:
    """The bound and gap of the plan's case, which may hold a design. A plan's own are those of the study."""
    result, plan = side.answer, side.plan
    if not isinstance(result, Result) or plan is None:
        return None, None
    cases: list[CaseProof] = [result.baseline] if result.kind == "baseline" and result.baseline else []
    cases += [row for row in result.comparison if row["plan"] is not None and result.plans[row["plan"]] is plan]
    return next(((case.get("bound"), case.get("gap")) for case in cases if "bound" in case), (plan.bound, plan.gap))


def _line(label: str, first: _Fact | None, second: _Fact | None) -> Line:
    change = ""
    if first and second and first.value is not None and second.value is not None and first.unit == second.unit:
        step = 0.0 if first.text == second.text else second.value - first.value
        change = f"{'+' if step > 0 else ''}{amount_text(step, first.unit)}" if step else "the same"
        if step and first.value > 0 and second.value >= 0:
            change += f" ({percentage(abs(step) / first.value)})"
    return Line(label, first.text if first else "–", second.text if second else "–", change)


def _facts(side: Side) -> Iterator[_Fact]:
    if isinstance(answer := side.answer, Ranking):
        for row in answer.ranking:
            yield _Fact("Providers", row["provider"], f"rank {row['rank']}, score {row['score']:.3f}")
    elif isinstance(answer, Appraisal):
        for table in sections_of(answer, _MOST_LINES):
            for label, *cells in (map(without_exact_figures, line) for line in table.lines):
                named = zip(table.header[1:] or [""] * len(cells), cells, strict=False)
                yield _Fact(
                    table.title, label, "; ".join(f"{name}: {cell}" if name else cell for name, cell in named if cell)
                )
            if table.notes:
                yield _Fact(table.title, "Notes", without_exact_figures(" ".join(table.notes)))
    elif plan := side.plan:
        yield from _plan_facts(answer, plan, _proof(side)[1])


def _plan_facts(result: Result, plan: PlanResult, gap: float | None) -> Iterator[_Fact]:
    """Cost is cash here, as in a report's savings, and penalties stand apart."""
    for name in {**plan.objectives, **plan.measures}:
        value, unit = in_cash(plan, name), unit_of(result, name)
        yield _Fact("Totals", name, amount_text(value, unit), value, unit)
    penalties, unit = penalties_of(plan), unit_of(result, "cost")
    yield _Fact("Totals", "Penalties, which are not cash", amount_text(penalties, unit), penalties, unit)
    yield _Fact("Totals", "Proved gap", "unknown" if gap is None else percentage(gap))
    units = service(plan, None)
    for label, done, left in (
        ("Demand met", units.delivered, units.short),
        ("Returns collected", units.collected, units.uncollected),
    ):
        if done + left:
            yield _Fact("Service", label, f"{share_text(done / (done + left))} of {figure(done + left)} units")
    by_site: dict[str, list[Row]] = {}
    for row in plan.tables.get("sites", ()):
        by_site.setdefault(row["site"], []).append(row)
    machines: dict[tuple[str, str], list[str]] = {}
    for row in plan.tables.get("machines", ()):
        if row["count"]:
            machines.setdefault((row["site"], row["period"]), []).append(f"{figure(row['count'])} × {row['machine']}")
    for site, rows in by_site.items():
        states = [(row["period"], _state(row, machines.get((site, row["period"]), []))) for row in rows]
        yield _Fact(_SITES, site, _history(states))


def _state(row: Row, machines: list[str]) -> str:
    equipment = ", ".join([*row["options"].values(), *machines])
    return "closed" if not row["open"] else f"open ({equipment})" if equipment else "open"


def _history(states: list[tuple[str, str]]) -> str:
    """Such as "closed; from 2029 open (large)"."""
    (_, start), *changes = (next(run) for _, run in groupby(states, key=lambda each: each[1]))
    return "; ".join([start, *(f"from {period} {state}" for period, state in changes)])
