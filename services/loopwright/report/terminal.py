"""The text that a terminal shows for any result."""

from loopwright.plans.result import Result
from loopwright.report.summary import paragraphs, summary_text
from loopwright.report.sweep_text import sweep_text
from loopwright.report.today_text import today_parts
from loopwright.report.tradeoff_text import compromise_text, front_text
from loopwright.report.whatif_text import whatif_parts
from loopwright.study.network import Network


def result_text(result: Result, network: Network | None) -> str:
    """Warnings are left to the caller."""
    return "\n\n".join(filter(None, (_answer(result, network), paragraphs(today_parts(result, network)))))


def _answer(result: Result, network: Network | None) -> str:
    if result.comparison:
        return paragraphs(whatif_parts(result))
    if result.cases:
        return sweep_text(result)
    if result.plans and result.front:
        return front_text(result, result.front, network)
    if result.plans and result.compromise:
        return compromise_text(result, result.compromise, network)
    return summary_text(result, network)
