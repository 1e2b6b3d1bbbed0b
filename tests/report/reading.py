"""A page's sentences as a reader sees them."""

from loopwright.report.narrative.amounts import rounded_only
from loopwright.report.page.recommendation import recommendation


def advice_of(result, network):
    return list(map(rounded_only, recommendation(result, network)))
