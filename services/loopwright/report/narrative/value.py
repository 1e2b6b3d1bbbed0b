"""What `value` says: the worth of planning for uncertainty, as far as the bounds of its cases prove it."""

import math
from collections.abc import Iterator, Mapping

from loopwright.report.narrative.amounts import amount, amount_range, at_most
from loopwright.report.narrative.briefs import NOT_KNOWN, Brief, standing, why_ended
from loopwright.report.narrative.wording import TitledTable
from loopwright.results.appraisal import KEPT_DESIGNS, Appraisal
from loopwright.results.phrases import figure, figure_range, listed, percentage
from loopwright.results.records import Row
from loopwright.results.result import unit_among
from loopwright.results.significance import Difference

_CASES = {
    "study": "Planned for the uncertainty",
    "mean_value": "Planned for mean values, if they came true",
    "mean_value_design": "That design, over the scenarios",
    "wait_and_see": "Each scenario known beforehand",
    "most_likely": "Planned for the most likely values",
    "most_likely_design": "That design, under the fuzzy numbers",
}
_FIGURES = {
    "vss": "Value of the stochastic solution",
    "evpi": "Value of perfect information",
    "price_of_fuzziness": "Price of allowing for fuzziness",
    "value_of_fuzzy_design": "Value of the fuzzy design",
}
_CLAIMS = {
    "vss": ("Planning for the scenarios, and not for their mean values, gains {}.", "planning for the scenarios gains"),
    "evpi": ("Knowing the scenario beforehand would be worth {}.", "knowing the scenario beforehand is worth"),
    "price_of_fuzziness": (
        "Allowing for the fuzzy numbers, and not just their most likely values, makes the outlook worse by {}.",
        "allowing for the fuzzy numbers costs",
    ),
    "value_of_fuzzy_design": (
        "Under the fuzzy numbers, the design for them gains {} over that for the most likely values.",
        "the design for the fuzzy numbers gains",
    ),
}
"""How each figure is stated, and how it is asked about."""
_VALUES = {"mean_value": "mean values", "most_likely": "the most likely values"}
_FAILURES = {
    "mean_value": "fails in at least one scenario: no flows can make it work",
    "most_likely": "cannot cope with the fuzzy numbers at this alpha",
}


def value_brief(appraisal: Appraisal) -> Brief:
    cases, unit = _cases(appraisal), _unit(appraisal)
    findings = [_finding(row, cases, unit) for row in appraisal.tables["worth"]]
    findings += [
        f"No plan fits {values}, so there is no design for them to compare."
        for name, values in _VALUES.items()
        if name in cases and cases[name]["status"] == "infeasible"
    ]
    return Brief([*findings, *_other_sites(appraisal)] or ["The answer is not known."], list(_certainty(appraisal)))


def value_sections(appraisal: Appraisal) -> Iterator[TitledTable]:
    cases, goal, unit = _cases(appraisal), appraisal.objective, _unit(appraisal)
    yield TitledTable(
        f"Differences{f' ({unit})' if unit else ''}",
        [(_FIGURES[row["figure"]], *_worth_cells(row, cases)) for row in appraisal.tables["worth"]],
        header=("Figure", "Between the plans found", "Proved range", "Finding"),
    )
    better = (
        f"{goal.name}{f' in {unit}' if unit else ''}, {'less' if goal.sense == 'min' else 'more'} is better"
        if goal
        else ""
    )
    yield TitledTable(
        f"Cases: {better}",
        [(_CASES[name], *_case_cells(row)) for name, row in cases.items()],
        header=("Case", "Found", "Bound", "Status", "Gap"),
    )
    yield TitledTable(
        "Each scenario alone",
        [(row["scenario"], figure(row["probability"]), *_case_cells(row)) for row in appraisal.tables["foresight"]],
        header=("Scenario", "Probability", "Found", "Bound", "Status", "Gap"),
    )


def _cases(appraisal: Appraisal) -> dict[str, Row]:
    return {row["case"]: row for row in appraisal.tables["cases"]}


def _unit(appraisal: Appraisal) -> str | None:
    return unit_among(appraisal.units, appraisal.objective.name if appraisal.objective else "")


def _range(row: Row) -> Difference:
    least, most = -math.inf if row["low"] is None else row["low"], math.inf if row["high"] is None else row["high"]
    return Difference(math.nan if row["value"] is None else row["value"], least, most)


def _fails(row: Row, cases: Mapping[str, Row]) -> bool:
    """Whether the design that this figure judges has no plan in the study."""
    return row["figure"] in KEPT_DESIGNS and cases[f"{KEPT_DESIGNS[row['figure']]}_design"]["status"] == "infeasible"


def _rests_on_doubt(row: Row, cases: Mapping[str, Row]) -> bool:
    """Its range speaks of the design that was found, and the best one may fare otherwise."""
    return row["figure"] in KEPT_DESIGNS and cases[KEPT_DESIGNS[row["figure"]]]["status"] != "optimal"


def _finding(row: Row, cases: Mapping[str, Row], unit: str | None) -> str:
    (claim, subject), span, source = _CLAIMS[row["figure"]], _range(row), KEPT_DESIGNS.get(row["figure"], "")
    unknown = f"It is not known what {subject}"
    if _rests_on_doubt(row, cases):
        if cases[source]["value"] is None:
            return f"{unknown}: no design for {_VALUES[source]} was found in time."
        fate = f" The one that was found {_FAILURES[source]}." if _fails(row, cases) else ""
        return f"{unknown}: the design for {_VALUES[source]} is not proved the best for them.{fate}"
    if _fails(row, cases):
        return f"The design for {_VALUES[source]} {_FAILURES[source]}."
    if span.nil:
        return claim.format("nothing")
    if span.proved:
        return (claim if span.least > 0 else claim.replace("worse", "better")).format(_size(span, unit))
    most = f" It is {at_most(span.most, unit)}." if math.isfinite(span.most) else ""
    if row["value"] is None:
        return f"{unknown}: not every case was solved in time.{most}"
    return f"It is not proved that {subject} anything: the difference lies within the gaps.{most}"


def _size(span: Difference, unit: str | None) -> str:
    return amount(abs(span.found), unit) if span.precise else amount_range(span.assured, span.possible, unit)


def _other_sites(appraisal: Appraisal) -> Iterator[str]:
    """What to build for a gain that is proved."""
    cases, designs = _cases(appraisal), appraisal.tables["designs"]
    opened = {name: dict.fromkeys(row["site"] for row in designs if row["case"] == name) for name in cases}
    for row in appraisal.tables["worth"]:
        source = KEPT_DESIGNS.get(row["figure"])
        gains = _range(row).proved or _fails(row, cases)
        if source is None or not gains or _rests_on_doubt(row, cases) or cases["study"]["value"] is None:
            continue
        ours, theirs = opened["study"], opened[source]
        changes = {"opens": [s for s in ours if s not in theirs], "does without": [s for s in theirs if s not in ours]}
        if clauses := [f"{verb} {listed(sites, 5)}" for verb, sites in changes.items() if sites]:
            yield f"Unlike the design for {_VALUES[source]}, that for the uncertainty {', and '.join(clauses)}."


def _certainty(appraisal: Appraisal) -> Iterator[str]:
    yield from why_ended(appraisal)
    for table, plural in (("cases", "cases"), ("foresight", "scenarios alone")):
        rows = appraisal.tables[table]
        counts = {words: sum(standing(row)[0] == words for row in rows) for words in ("not proved", NOT_KNOWN)}
        if doubts := [f"{count:,} {'is' if count == 1 else 'are'} {words}" for words, count in counts.items() if count]:
            yield f"Of the {len(rows):,} {plural}, {listed(doubts)}."
    gap = max((row["gap"] for row in appraisal.tables["cases"] if row.get("gap") is not None), default=None)
    if appraisal.status == "optimal":
        within = " within the gap" if gap is None else f" best to within {percentage(gap)}" if gap else " best"
        yield f"Every plan is verified, and proved{within}."
    elif any(row["value"] is not None for row in appraisal.tables["cases"]):
        yield "Every plan is verified, and the ranges come from proved bounds."


def _worth_cells(row: Row, cases: Mapping[str, Row]) -> tuple[str, str, str]:
    span, in_doubt = _range(row), _rests_on_doubt(row, cases)
    if _fails(row, cases):
        return "no limit", "-", NOT_KNOWN if in_doubt else "proved"
    found = "-" if row["value"] is None else figure(row["value"])
    ends = [
        f"{words} {figure(row[end])}"
        for words, end in (("at least", "low"), ("at most", "high"))
        if row[end] is not None
    ]
    proved = figure_range(span.least, span.most) if len(ends) == 2 else "".join(ends) or "-"
    if in_doubt:
        return found, "-", NOT_KNOWN
    if span.within_gaps:
        return found, proved, NOT_KNOWN if row["value"] is None else "within the gaps"
    return found, proved, "no difference" if span.nil else "proved"


def _case_cells(row: Row) -> tuple[str, ...]:
    return *("-" if row[name] is None else figure(row[name]) for name in ("value", "bound")), *standing(row)
