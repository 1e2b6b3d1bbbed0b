"""A page's sentences as a reader sees them."""

from loopwright.report.narrative.amounts import without_exact_figures
from loopwright.report.page.recommendation import recommendation


def advice_of(result, network):
    return list(map(without_exact_figures, recommendation(result, network)))
