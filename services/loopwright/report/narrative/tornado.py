"""Which inputs matter, in words, as far as that is proved."""

from collections.abc import Iterator, Sequence

from loopwright.plans.reporting.comparison import Effect, Swing
from loopwright.report.narrative.certainty import change_cell, change_phrase, status_words
from loopwright.results.phrases import figure, listed
from loopwright.results.result import Result, unit_of

_MOST_NAMES = 4


def step_text(swing: Swing) -> str:
    return f"{figure(100 * swing.row['step'])}%"


def side_name(swing: Swing, side: str) -> str:
    return f"{swing.row['input']} {step_text(swing)} {'lower' if side == 'low' else 'higher'}"


def effect_cell(effect: Effect, *, held: bool) -> str:
    """The change as far as it is proved, or else why there is none to tell."""
    if (told := effect.told) is None:
        return status_words(effect.status, held=held)
    return change_cell(told) + (" with penalties" if effect.penalised and told.proved and not told.precise else "")


def effect_phrase(result: Result, effect: Effect, before: float = 0.0) -> str:
    """Of a case with a plan. With the base's value as `before`, a precise change has its percentage."""
    name, told = result.objectives[0].name, effect.told
    assert told is not None
    subject = f"{name} with penalties" if effect.penalised and told is effect.change else name
    return f"{subject} {change_phrase(told, before, unit_of(result, name))}"


def widest_swing(result: Result, swings: Sequence[Swing]) -> Iterator[str]:
    """Of the inputs that are proved to move the objective. `swings` are ranked."""
    lead, name = max(swings, key=lambda swing: swing.assured), result.objectives[0].name
    if not lead.assured:
        if not any(swing.possible or swing.breaks for swing in swings):
            yield f"No input moves {name} when it is {step_text(lead)} lower or higher."
        return
    rivals = [
        swing.row["input"]
        for swing in swings
        if swing is not lead and swing.possible > lead.assured and not (swing.precise and lead.precise)
    ]
    sides = [
        f"at {step_text(lead)} {word}, {effect_phrase(result, effect)}"
        for word, effect in (("less", lead.low), ("more", lead.high))
        if effect.change is not None and not effect.within_gaps
    ]
    subject = f"with the widest proved effect on {name}" if rivals else f"that moves {name} most"
    doubt = f" More time may show a wider one for {listed(rivals, _MOST_NAMES)}." if rivals else ""
    opening = "The input"
    if any(swing.breaks for swing in swings if swing is not lead):
        opening = "Leaving aside those that can leave no plan, the input"
    yield f"{opening} {subject} is {lead.row['input']}: {'; '.join(sides)}.{doubt}"
