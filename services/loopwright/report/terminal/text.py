"""The text that a terminal shows for a result, an appraisal or a ranking."""

from collections.abc import Iterable

from loopwright.report.narrative.money import discount_note
from loopwright.report.narrative.wording import TitledTable, caveat
from loopwright.report.terminal.comparisons import today_parts, whatif_parts
from loopwright.report.terminal.layout import clipped, figure_table, labelled, paragraphs, section
from loopwright.report.terminal.plan import summary_text
from loopwright.report.terminal.tradeoffs import compromise_text, front_text, sweep_text
from loopwright.results.appraisal import Appraisal
from loopwright.results.phrases import figure
from loopwright.results.ranking import Ranking
from loopwright.results.result import Result
from loopwright.study.network import Network

_MOST_LINES = 20


def answer_text(
    answer: Result | Appraisal | Ranking, network: Network | None = None, *, explained: bool = False
) -> str:
    """Warnings are counted here, and listed by the caller. An `explained` result adds who is dearest to serve."""
    if isinstance(answer, Ranking):
        return _joined(caveat(answer.warnings), _ranking_text(answer))
    if isinstance(answer, Appraisal):
        text, after = _appraisal_text(answer), []
    else:
        text = _result_text(answer, network)
        after = [*today_parts(answer, network), *(_serving_parts(answer) if explained else ())]
        if answer.plans and (note := discount_note(answer)):
            after.append([note])
    if answer.warnings:
        first, newline, rest = text.partition("\n")
        text = f"{first}\n{caveat(answer.warnings)}{newline}{rest}"
    return _joined(text, paragraphs(after))


def _joined(*texts: str) -> str:
    return "\n\n".join(filter(None, texts))


def _result_text(result: Result, network: Network | None) -> str:
    if result.comparison:
        return paragraphs(whatif_parts(result))
    if result.cases:
        return sweep_text(result)
    if result.plans and result.front:
        return front_text(result, result.front, network)
    if result.plans and result.compromise:
        return compromise_text(result, result.compromise, network)
    return summary_text(result, network)


def _serving_parts(result: Result) -> list[list[str]]:
    tables = result.plans[0].tables if result.plans else {}
    served = [row for row in tables.get("serving", ()) if row["measure"] == "cost" and row["per_unit"] is not None]
    dearest = sorted(served, key=lambda row: -row["per_unit"])
    lines = [(figure(row["per_unit"]), clipped(row["site"])) for row in dearest]
    parts = [section(f"To serve a unit, in {labelled(result, 'cost')}, the dearest first", lines)]
    if tables and all(row["worth"] == 0 for row in tables["utilisation"]):
        parts.append(["No capacity was found of which one more unit would help."])
    return parts


def _appraisal_text(appraisal: Appraisal) -> str:
    from loopwright.report.narrative.appraisals import brief_of, sections_of, title_of

    brief = brief_of(appraisal)
    decision, *rest = brief.answer
    heading = f"{title_of(appraisal)} ({appraisal.seconds:.1f} s). {decision}"
    return paragraphs([[heading], rest, brief.certainty, *_laid_out(sections_of(appraisal, _MOST_LINES))])


def _ranking_text(ranking: Ranking) -> str:
    from loopwright.report.narrative.rankings import ranking_brief, ranking_sections

    if not ranking.ranking:
        return "Stopped before the providers were ranked."
    brief = ranking_brief(ranking)
    return paragraphs([brief.answer, brief.certainty, *_laid_out(ranking_sections(ranking))])


def _laid_out(tables: Iterable[TitledTable]) -> list[list[str]]:
    return [[table.title, *_lines(table), *table.notes] for table in tables if table.lines]


def _lines(table: TitledTable) -> list[str]:
    """Under a header, figures line up on the right."""
    if table.header:
        return figure_table([table.header, *table.lines])
    width = max(len(label) for label, *_ in table.lines)
    return ["  ".join(["", label.ljust(width), *cells]).rstrip() for label, *cells in table.lines]
