"""Money in words: discounting, penalties that are no cash, and a plan as an investment."""

from loopwright.plans.reporting.cash import penalties_of
from loopwright.report.narrative.amounts import amount, amounts
from loopwright.report.narrative.options import has_periods
from loopwright.results.phrases import AmountWriter, amount_text, figure, in_period
from loopwright.results.result import PlanResult, Result, unit_of


def money(result: Result, amount: float) -> str:
    return amount_text(amount, unit_of(result, "cost"))


def discount_note(result: Result) -> str | None:
    rate = result.settings.get("discount_rate")
    return f"Money is discounted to the first period, at {figure(100 * rate)}% a year." if rate else None


def penalty_note(result: Result, plan: PlanResult, write: AmountWriter = amount_text) -> str | None:
    if not (penalties := penalties_of(plan)):
        return None
    return f"Of its cost, {write(penalties, unit_of(result, 'cost'))} is penalties, which are not cash."


def payback_words(plan: PlanResult) -> str | None:
    """None without a baseline, in a study of one period, and for a change that is never behind and gains nothing."""
    if plan.investment is None or not has_periods(plan):
        return None
    period = plan.investment["payback_period"]
    if plan.investment["net_present_value"] == 0 and period == plan.tables["sites"][0]["period"]:
        return None
    return "not within the horizon" if period is None else in_period(period).strip()


def investment_sentence(result: Result, plan: PlanResult) -> str | None:
    if plan.investment is None or (payback := payback_words(plan)) is None:
        return None
    pays = (
        "does not pay back within the horizon" if plan.investment["payback_period"] is None else f"pays back {payback}"
    )
    worth = amount(plan.investment["net_present_value"], unit_of(result, "cost"))
    return f"The change has a net present value of {worth}, and {pays}."


def penalty_change(result: Result, before: float, after: float) -> str:
    """Words that follow "penalties"."""
    if figure(before) == figure(after):
        return f"stay at {money(result, after)}"
    return f"{'rise' if after > before else 'fall'} from {figure(before)} to {money(result, after)}"


def penalty_sentence(result: Result, before: float, after: float) -> list[str]:
    was, now = amounts([before, after], unit_of(result, "cost"))
    words = f"stay at {now}" if was == now else f"{'rise' if after > before else 'fall'} from {was} to {now}"
    return [f"Apart from that, the penalties of soft limits {words}."] if before or after else []
