"""Cells that several tables share, and adding them to a row whose columns bear users' names."""

import math
from collections.abc import Mapping

from loopwright.plans.reporting.comparison import Effect
from loopwright.plans.tolerance import rounded_figure
from loopwright.report.narrative.certainty import WITHIN_GAPS, status_words
from loopwright.results.records import CaseOutcome, Row


def followed(row: Row, facts: Mapping[str, object]) -> Row:
    """An objective that has the name of one of these keeps its column."""
    return row | {f"{name} (case)" if name in row else name: fact for name, fact in facts.items()}


def joined(row: Row, figures: Mapping[str, object]) -> Row:
    """An objective may have the name of a column that is there already."""
    return row | {f"{name} (objective)" if name in row else name: value for name, value in figures.items()}


def proof_cells(outcome: CaseOutcome, *, held: bool = False) -> Row:
    return {
        "outcome": status_words(outcome["status"], held=held),
        "bound": outcome.get("bound"),
        "gap": outcome.get("gap"),
    }


def change_cells(effect: Effect) -> Row:
    """On the first objective with its penalties. An end without a bound is blank."""
    if (change := effect.change) is None:
        return dict.fromkeys(("difference", "least_change", "most_change"))
    least, most = (rounded_figure(end) if math.isfinite(end) else None for end in (change.least, change.most))
    verdict = "proved" if change.proved else "none" if change.nil else WITHIN_GAPS
    return {"difference": verdict, "least_change": least, "most_change": most}
