"""The tornado chart: a solid bar for what is proved, and a hatched one for the range beyond it."""

import math
from dataclasses import dataclass

from loopwright.plans.reporting.cash import in_cash
from loopwright.plans.reporting.comparison import Effect, base_plan, ranked_swings, side_outcome
from loopwright.report.narrative.certainty import gap_text
from loopwright.report.narrative.tornado import effect_cell, step_text
from loopwright.report.narrative.whatifs import design_held
from loopwright.results.phrases import rounded_amount
from loopwright.results.records import CaseOutcome
from loopwright.results.result import Result, unit_of

_ROOM_FOR_DOUBT = 1.5
"""Of the longest proved bar. A wider range runs off the chart, so that it does not dwarf what is known."""


@dataclass(frozen=True)
class Extent:
    """In percentages of the chart's width, with the base at 50."""

    left: float
    width: float
    runs_off: str = ""
    """The edges that it passes: `left`, `right` or both."""


@dataclass(frozen=True)
class Bar:
    end: str
    text: str
    proof: str
    proved: Extent | None
    possible: Extent | None


@dataclass(frozen=True)
class Tornado:
    note: str
    swings: list[tuple[str, str, list[Bar]]]
    """An input, its step, and its two bars."""

    @property
    def has_ranges(self) -> bool:
        return any(bar.possible for _, _, bars in self.swings for bar in bars)


def tornado(result: Result) -> Tornado | None:
    base = base_plan(result)
    if base is None or not result.tornado:
        return None
    name, swings, held = result.objectives[0].name, ranked_swings(result), design_held(result)
    changes = [told for swing in swings for _, side in swing.sides if (told := side.told)]
    proved = max((abs(each.found) if each.precise else each.assured for each in changes), default=0)
    possible = max((abs(each.found) if each.precise else each.possible for each in changes), default=0)
    found = max((abs(each.found) for each in changes), default=0)
    reach = min(possible, _ROOM_FOR_DOUBT * (proved or found)) or 1

    def extent(first: float, last: float) -> Extent | None:
        low, high = sorted((first / reach, last / reach))
        runs_off = " ".join(edge for edge, passes in (("left", low < -1), ("right", high > 1)) if passes)
        low, high = max(low, -1), min(high, 1)
        return Extent(round(50 + 50 * low, 2), round(50 * (high - low), 2), runs_off) if high > low else None

    def bar(end: str, effect: Effect, outcome: CaseOutcome) -> Bar:
        text, told = effect_cell(effect, held=held), effect.told
        proof = "" if told is None else "optimal" if effect.status == "optimal" else f"gap {gap_text(outcome)}"
        if told is None or told.precise:
            return Bar(end, text, proof, extent(0, told.found) if told else None, None)
        return Bar(end, text, proof, extent(0, math.copysign(told.assured, told.found)), extent(told.least, told.most))

    start = rounded_amount(in_cash(base, name), unit_of(result, name))
    unit = f", in {own}" if (own := unit_of(result, name)) else ""
    kept = " and the design is held" if held else ""
    return Tornado(
        f"The change in {name} from {start}{unit}, when one input is lower or higher{kept}.",
        [
            (
                swing.row["input"],
                step_text(swing),
                [bar(end, effect, side_outcome(result, swing.row, end)) for end, effect in swing.sides],
            )
            for swing in swings
        ],
    )
