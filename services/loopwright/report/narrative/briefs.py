"""How an appraisal or a ranking opens, and how its long tables are cut short."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from loopwright.report.narrative.wording import TitledTable, early_stop
from loopwright.results.appraisal import Appraisal
from loopwright.results.phrases import percentage
from loopwright.results.records import Row

NOT_KNOWN = "not known"
_STANDINGS = {
    "optimal": "proved",
    "feasible": "not proved",
    "infeasible": "no plan is possible",
    "unbounded": "no limit",
}


@dataclass(frozen=True)
class Brief:
    """Sentences that stand alone. They may hold marked `amounts`."""

    answer: Sequence[str]
    """The first is the decision."""
    certainty: Sequence[str] = ()


def cut_short(table: TitledTable, most: int) -> TitledTable:
    if len(table.lines) <= most:
        return table
    note = f"These are the first {most:,} of {len(table.lines):,}."
    return replace(table, lines=table.lines[:most], notes=(note, *table.notes))


def why_ended(appraisal: Appraisal) -> list[str]:
    """Nothing, unless it ended early."""
    return [sentence] if (sentence := early_stop(appraisal.stop_reason)) else []


def standing(row: Row) -> tuple[str, str]:
    """A case's status in words, and its gap. Time that ran out proves nothing."""
    gap = row.get("gap")
    return _STANDINGS.get(row.get("status") or "", NOT_KNOWN), "-" if gap is None else percentage(gap)
