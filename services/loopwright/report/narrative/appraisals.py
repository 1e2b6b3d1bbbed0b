"""What an appraisal of any kind says in words and small tables."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass

from loopwright.report.narrative.briefs import Brief, cut_short, why_ended
from loopwright.report.narrative.experiments import comparison_brief, comparison_sections, tuning_brief, tuning_sections
from loopwright.report.narrative.greenfield import greenfield_brief, greenfield_sections
from loopwright.report.narrative.stress import stress_brief, stress_sections
from loopwright.report.narrative.value import value_brief, value_sections
from loopwright.report.narrative.wording import TitledTable, explanation, headline
from loopwright.results.appraisal import Appraisal, Kind
from loopwright.results.result import Result


@dataclass(frozen=True)
class _Narrative:
    title: str
    question: str
    brief: Callable[[Appraisal], Brief]
    sections: Callable[[Appraisal], Iterable[TitledTable]]


_NARRATIVES: Mapping[Kind, _Narrative] = {
    "value": _Narrative(
        "What uncertainty is worth",
        "What does planning for the uncertainty gain, and what would knowing the future be worth?",
        value_brief,
        value_sections,
    ),
    "stress": _Narrative(
        "Stress test",
        "How often does the design fall short, and where, when the uncertain figures are drawn at random?",
        stress_brief,
        stress_sections,
    ),
    "compare": _Narrative(
        "Methods compared",
        "Which method finds the better front of trade-offs in equal time?",
        comparison_brief,
        comparison_sections,
    ),
    "compare-studies": _Narrative(
        "Methods compared across studies",
        "Which method finds the better fronts of these studies in equal time?",
        comparison_brief,
        comparison_sections,
    ),
    "tune": _Narrative(
        "Tuning the evolver",
        "Which settings of the evolutionary search suit this study?",
        tuning_brief,
        tuning_sections,
    ),
    "greenfield": _Narrative(
        "Proposed sites",
        "Where should new sites lie, to be near the demand?",
        greenfield_brief,
        greenfield_sections,
    ),
}


def title_of(appraisal: Appraisal) -> str:
    return _NARRATIVES[appraisal.kind].title


def question_of(appraisal: Appraisal) -> str:
    return _NARRATIVES[appraisal.kind].question


def brief_of(appraisal: Appraisal) -> Brief:
    if _has_findings(appraisal):
        return _NARRATIVES[appraisal.kind].brief(appraisal)
    if appraisal.status in ("no_solution", "cancelled"):
        return Brief(["The answer is not known."], [*why_ended(appraisal), "Nothing was settled: allow more time."])
    ending = Result(appraisal.status, appraisal.stop_reason)
    return Brief([f"{headline(ending)}. {explanation(ending)}"])


def sections_of(appraisal: Appraisal, most: int) -> list[TitledTable]:
    """Each with `most` lines at most."""
    tables = _NARRATIVES[appraisal.kind].sections(appraisal) if _has_findings(appraisal) else ()
    return [cut_short(table, most) for table in tables if table.lines]


def _has_findings(appraisal: Appraisal) -> bool:
    """Some cases of `value` may be settled although the study itself is not."""
    if appraisal.kind == "value" and appraisal.status in ("no_solution", "cancelled"):
        return any(row["status"] != "no_solution" for row in appraisal.tables.get("cases", ()))
    return appraisal.status in ("optimal", "feasible")
