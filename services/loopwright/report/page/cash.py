"""A plan's money by period, and its gain on the baseline, as the page charts and lists them."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate

from loopwright.plans.accounting.measures import PENALTIES
from loopwright.plans.reporting.cash import penalties_of
from loopwright.report.narrative.amounts import amount, with_exact
from loopwright.report.narrative.money import discount_note, payback_words
from loopwright.report.narrative.today import UNPROVED_GAIN, baseline_name, uncertain_saving
from loopwright.results.phrases import amount_text, figure, rounded_amount
from loopwright.results.result import PlanResult, Result, Row, unit_of
from loopwright.results.scales import scale_of

_MILLION = 1e6


@dataclass(frozen=True)
class _Cash:
    """Each list has an entry for each period, and then one for the residual value. Penalties are left out."""

    paid: list[float]
    received: list[float]
    net: list[float]
    present: list[float]
    """The net, discounted."""


def cash_parts(result: Result, plan: PlanResult, periods: Sequence[str]) -> Row | None:
    """None in a study of one period, where the breakdown of cost says it all."""
    rows = plan.tables.get("cash_flow", [])
    if len(periods) < 2 or not any(row["kind"] != PENALTIES for row in rows):
        return None
    own = _cash(rows, periods)
    parts = [_own_part(result, own, periods)]
    if plan.investment and (today := _baseline_rows(result)) is not None:
        parts.append(_gain_part(result, plan, own, _cash(today, periods), periods))
    notes = [
        UNPROVED_GAIN if len(parts) > 1 and uncertain_saving(result, plan) else None,
        discount_note(result),
        "Amounts are expected values over the scenarios." if plan.tables.get("scenarios") else None,
        "Penalties of soft limits are not cash, and are left out." if penalties_of(plan) else None,
    ]
    return {"parts": parts, "note": " ".join(filter(None, notes))}


def _baseline_rows(result: Result) -> list[Row] | None:
    """None for a result of an earlier release, which did not keep them."""
    if not result.baseline:
        return None
    is_free = not any(result.baseline["measures"].get(name) for name in ("cost", "revenue"))
    return result.baseline.get("cash_flow", [] if is_free else None)


def _cash(rows: Iterable[Row], periods: Sequence[str]) -> _Cash:
    places = {period: at for at, period in enumerate((*periods, None))}
    cash = _Cash(*([0.0] * len(places) for _ in range(4)))
    for row in rows:
        if row["kind"] != PENALTIES and row["measure"] in ("cost", "revenue"):
            at, sign = places[row["period"]], 1 if row["measure"] == "revenue" else -1
            (cash.received if sign > 0 else cash.paid)[at] += row["amount"]
            cash.net[at] += sign * row["amount"]
            cash.present[at] += sign * row["discounted"]
    return cash


def _own_part(result: Result, cash: _Cash, periods: Sequence[str]) -> Row:
    if any(cash.received):
        title, columns = "Net cash flow", {"received": cash.received, "paid": cash.paid, "net, as paid": cash.net}
        present = cash.present
    else:
        title, columns, present = "Money paid out", {"as paid": cash.paid}, [-each for each in cash.present]
    bars = list(columns)[-1:]
    total = amount(sum(present), unit_of(result, "cost"))
    summary = f"It comes to {total} in all."
    if cash.present != cash.net:
        columns["present value"] = present
        bars.append("present value")
        summary = f"Its present value is {total}."
    return {"title": title, "summary": summary, **_charted(result, periods, columns, bars)}


def _gain_part(result: Result, plan: PlanResult, own: _Cash, today: _Cash, periods: Sequence[str]) -> Row:
    assert plan.investment is not None
    gains = [after - before for before, after in zip(today.net, own.net, strict=True)]
    # Residual value pays nothing back, so the running total ends with the last period.
    columns = {"gain": gains, "gain so far": list(accumulate(gains[:-1]))}
    if own.present != own.net or today.present != today.net:
        columns["present value"] = [after - before for before, after in zip(today.present, own.present, strict=True)]
    summary = f"The net present value is {amount(plan.investment['net_present_value'], unit_of(result, 'cost'))}."
    payback, period = payback_words(plan), plan.investment["payback_period"]
    return {
        "title": f"Gain against {baseline_name(result)}",
        "summary": f"{summary} Payback is {payback}." if payback else summary,
        **_charted(result, periods, columns, ["gain"], line="gain so far"),
        "payback": periods.index(period) if payback and period in periods else None,
    }


def _charted(
    result: Result, periods: Sequence[str], columns: Mapping[str, list[float]], bars: list[str], line: str | None = None
) -> Row:
    """The chart's series and its scale, and the table beneath it. Large sums are listed in millions."""
    unit, count = unit_of(result, "cost"), len(periods)
    scale = scale_of(unit)
    largest = max(abs(value) for values in columns.values() for value in values) * scale.factor
    in_millions = largest >= 10 * _MILLION

    def cell(value: float) -> str:
        if not in_millions:
            return f"{value:z,.0f}" if largest >= 1000 * scale.factor else figure(value)
        millions = f"{value * scale.factor / _MILLION:z,.{1 if largest >= 100 * _MILLION else 2}f}"
        return with_exact(millions, amount_text(value, unit))

    rows = [[name, *(cell(values[at]) for values in columns.values())] for at, name in enumerate(periods)]
    if any(values[count:] != [0.0] for name, values in columns.items() if name != line):
        rows.append(["residual value", *("" if name == line else cell(each[count]) for name, each in columns.items())])
    rows.append(["total", *("" if name == line else cell(sum(each)) for name, each in columns.items())])
    series = [{"name": name, "values": columns[name][:count], "line": name == line} for name in (*bars, line) if name]
    drawn = [0.0, *(value for name in (*bars, line) if name for value in columns[name][:count])]
    return {
        "unit": f"{scale.before.strip()} million{scale.after}".strip() if in_millions else unit or "",
        "headings": list(columns),
        "rows": rows,
        "series": series,
        "ends": [[end, rounded_amount(end, unit)] for end in (min(drawn), max(drawn))],
        "payback": None,
    }
