"""How much is known of a case or of a difference, in the words that every medium uses."""

import math

from loopwright.report.narrative.amounts import amount, amount_range
from loopwright.results.phrases import percentage, signed
from loopwright.results.records import CaseOutcome, PayoffRow
from loopwright.results.result import Result
from loopwright.results.significance import Difference

WITHIN_GAPS = "within the gaps"
_STATUSES = {
    "optimal": "optimal",
    "feasible": "not proved",
    "infeasible": "no plan",
    "unbounded": "no limit",
    "no_solution": "not known",
    "cancelled": "not known",
    "invalid": "out of range",
}


def status_words(status: str, *, held: bool = False) -> str:
    """Only a proof reads as "no plan", and of a `held` design it says nothing about the study."""
    return "cannot cope" if held and status == "infeasible" else _STATUSES[status]


def gap_text(case: CaseOutcome | PayoffRow) -> str:
    if (gap := case.get("gap")) is not None:
        return percentage(gap)
    return "unknown" if case.get("status") == "feasible" else ""


def change_cell(change: Difference) -> str:
    """Such as "+400", "+300 to +450" or "within the gaps"."""
    if change.within_gaps:
        return WITHIN_GAPS
    if change.precise:
        return signed(change.found)
    if math.isinf(change.possible):
        return f"{signed(change.least)} or more" if change.least > 0 else f"{signed(change.most)} or less"
    return f"{signed(change.least)} to {signed(change.most)}"


def change_phrase(change: Difference, before: float, unit: str | None) -> str:
    """Words that follow an objective's name, such as "rises by between €300 and €450"."""
    if not change.proved and change.found and math.isinf(change.possible):
        way = "higher" if change.found > 0 else "lower"
        return f"is {amount(abs(change.found), unit)} {way} as found, but no difference is proved"
    if not change.proved:
        return "is the same" if change.nil else f"differs only {WITHIN_GAPS}"
    verb = "rises" if change.least > 0 else "falls"
    if change.precise:
        share = f" ({percentage(abs(change.found) / before)})" if before > 0 and before + change.found >= 0 else ""
        return f"{verb} by {amount(abs(change.found), unit)}{share}"
    return f"{verb} by {amount_range(change.assured, change.possible, unit)}"


def payoff_lines(result: Result) -> list[tuple[str, PayoffRow | None]]:
    """By objective. One that the run ended without has no row."""
    rows = {row["objective"]: row for row in result.payoff}
    return [(each.name, rows.get(each.name)) for each in result.objectives] if rows else []


def payoff_status(row: PayoffRow | None) -> str:
    return "no_solution" if row is None else row.get("status", "optimal" if row["proved"] else "feasible")


def compromise_doubts(result: Result) -> list[str]:
    sentences = []
    if result.compromise and result.status != "optimal" and "score" in result.compromise:
        score, bound = result.compromise["score"], result.compromise["bound"]
        most = "no bound on it is proved" if bound is None else f"no plan's is above {bound:.4f}"
        sentences.append(f"The plan's score is {score:.4f}, and {most}.")
    if not all(row and row["proved"] for _, row in payoff_lines(result)):
        sentences.append(
            "The payoff table is not proved, so more time may move the ideals and anti-ideals taken from it."
        )
    return sentences
