"""Scores the providers that a study rates, so that its network can choose among them."""

from dataclasses import replace

import loopwright
from loopwright.problems import Problem
from loopwright.study.scores import with_scores
from loopwright.study.study import Study
from loopwright.tables.read import Source


def score_sites(study: Study, source: Source) -> Study:
    """Raises InvalidInput."""
    ranking = loopwright.rank(source)
    doubts = [Problem(warning, severity="warning") for warning in ranking.warnings]
    scores = {row["provider"]: row["score"] for row in ranking.ranking}
    return with_scores(replace(study, warnings=(*study.warnings, *doubts)), scores)
