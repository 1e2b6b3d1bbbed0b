"""What a stress test says: how often the design falls short, where, and what it then costs."""

from collections import Counter
from collections.abc import Iterator, Sequence

from loopwright.report.narrative.amounts import amount, amounts
from loopwright.report.narrative.briefs import Brief, why_ended
from loopwright.report.narrative.wording import TitledTable
from loopwright.results.appraisal import Appraisal
from loopwright.results.phrases import amount_text, counted, figure, in_period, listed, percentage, share_text
from loopwright.results.records import Row
from loopwright.study.reading.declarations import UNNAMED_ITEM

_MOST_PLACES = 3
_MISSED = {"demand": "demand not met", "returns": "returns left", "limit": "limit missed"}
_COSTS = {
    "planned": "As planned",
    "mean": "Mean",
    "deviation": "Standard deviation",
    "min": "Lowest",
    "p5": "5th percentile",
    "p50": "Median",
    "p95": "95th percentile",
    "max": "Highest",
}


def stress_brief(appraisal: Appraisal) -> Brief:
    return Brief([_how_often(appraisal), *_cost(appraisal), *_returns_left(appraisal)], list(_certainty(appraisal)))


def falls_short(sample: Row) -> bool | None:
    """Release 0.1.0 kept no such column."""
    if sample.get("status") is not None:
        return None if sample["falls_short"] is None else bool(sample["falls_short"])
    return None if sample["outcome"] == "unbounded" else sample["outcome"] != "planned" or not sample["demand_met"]


def stress_sections(appraisal: Appraisal) -> Iterator[TitledTable]:
    figures = {name: value for name, value in appraisal.figures.items() if isinstance(value, int | float)}
    samples = appraisal.tables["futures"]
    forced = any(row["outcome"] == "last_resort" for row in samples)
    priced = any(row["outcome"] == "planned" and falls_short(row) for row in samples)
    yield TitledTable(
        "Where it falls short",
        [
            (_place(row), _MISSED.get(row["what"]) or row["what"], f"{row['samples']:,}", *_sizes(row))
            for row in _shortfalls(appraisal)
        ],
        (
            *(["Where several could go short, each plan picks those that suit its objective."] if forced else []),
            *(["What may be missed at a price is missed whenever that is cheaper."] if priced else []),
        ),
        ("Where", "What", "Samples", "Mean in those", "Most"),
    )
    yield TitledTable("Samples", _tally(appraisal))
    met = share_text(figures["demand_met"])
    likely = f"95% confidence: {share_text(figures['demand_met_low'])} to {share_text(figures['demand_met_high'])}"
    in_doubt = any(falls_short(row) is None for row in samples) or any(
        row.get("status") == "feasible" for row in samples
    )
    service = [("All demand met", f"at least {met}" if in_doubt else f"{met}  ({likely})")]
    if "fill_rate_mean" in figures:
        mean, worst = share_text(figures["fill_rate_mean"]), share_text(figures["fill_rate_min"])
        service.append(("Fill rate", f"{mean} on average, {worst} at worst"))
    if forced:
        service.append(("Firm demand or returns left", share_text(figures["last_resort"])))
    yield TitledTable(f"Service in {counted(len(samples), 'sample')}", service)
    unit, costed = appraisal.units.get("cost"), sum(row["cost"] is not None for row in samples)
    yield TitledTable(
        f"Cost{f' ({unit})' if unit else ''} in {counted(costed, 'sample')} with a plan",
        [(label, figure(figures[f"cost_{name}"])) for name, label in _COSTS.items() if f"cost_{name}" in figures],
    )


def _shortfalls(appraisal: Appraisal) -> Sequence[Row]:
    """Release 0.1.0 kept only the shortages, and not by period."""
    samples = appraisal.tables["futures"]
    if samples[0].get("status") is not None:
        return appraisal.tables["shortfalls"]
    costed = sum(row["cost"] is not None for row in samples)
    return [
        {**row, "what": "demand", "name": row["site"], "period": None, "unit": "units"}
        | {"samples": round(row["frequency"] * costed), "mean": row["mean"] / row["frequency"]}
        for row in appraisal.tables["shortages"]
    ]


def _asked(appraisal: Appraisal) -> int:
    return int(appraisal.figures.get("draws_asked", appraisal.figures["draws"]))


def _how_often(appraisal: Appraisal) -> str:
    verdicts, asked = Counter(map(falls_short, appraisal.tables["futures"])), _asked(appraisal)
    short, known = verdicts[True], verdicts[True] + verdicts[False]
    if not known:
        return f"It is not known whether the design falls short: no sample of {asked:,} was settled."
    among = counted(known, "sample" if known == asked else "settled sample")
    doubts = [f"the other {asked - known:,} not known"] if known < asked else []
    if not short:
        return f"The design never falls short in {among}{''.join(f', with {doubt}' for doubt in doubts)}."
    often = f"The design falls short in {short:,} of {among} ({', with '.join([share_text(short / known), *doubts])})"
    return f"{often}: {where}." if (where := _where(_shortfalls(appraisal))) else f"{often}."


def _where(rows: Sequence[Row]) -> str:
    """Each place in its worst period. Each kind of shortfall is named before a second place of any kind."""
    places: dict[tuple[str, str], Row] = {}
    for row in rows:
        places.setdefault((row["what"], row["name"]), row)
    firsts = {what: row for (what, _), row in reversed(places.items())}
    named = sorted(places.values(), key=lambda row: row is not firsts[row["what"]])[:_MOST_PLACES]
    rest = len(places) - len(named)
    return "; ".join([*map(_clause, named), *([f"and {counted(rest, 'more place')}"] if rest else [])])


def _clause(row: Row) -> str:
    name, samples = row["name"], f"{in_period(row['period'])} ({counted(row['samples'], 'sample')})"
    if name is None:
        return f'the rule "{row["what"]}" cannot be kept{samples}'
    most = f"{figure(100 * row['most'])} points" if row["unit"] == "share" else amount(row["most"], row["unit"])
    goods = most if row["item"] in (None, UNNAMED_ITEM) else f"{most} of {row['item']}"
    if row["what"] == "demand":
        return f"{name} lacks up to {goods}{samples}"
    if row["what"] == "returns":
        return f"{name} has returns of up to {goods} left uncollected{samples}"
    rule = f'the limit "{name}"' if row["what"] == "limit" else f"the {row['what']} of {name}"
    return f"{rule} is missed by up to {most}{samples}"


def _place(row: Row) -> str:
    parts = (row["name"], None if row["item"] == UNNAMED_ITEM else row["item"])
    return (", ".join(filter(None, parts)) or "The study") + in_period(row["period"])


def _sizes(row: Row) -> tuple[str, ...]:
    scale, unit = (100, "points") if row["unit"] == "share" else (1, row["unit"])
    return tuple("-" if row[name] is None else amount_text(scale * row[name], unit) for name in ("mean", "most"))


def _cost(appraisal: Appraisal) -> Iterator[str]:
    figures = appraisal.figures
    mean, high, planned = figures.get("cost_mean"), figures.get("cost_max"), figures.get("cost_planned")
    if mean is None or high is None or planned is None:
        return
    texts = amounts([mean, high, planned], appraisal.units.get("cost"))
    yield "Cost is {} on average and {} at worst, against {} as planned.".format(*texts)
    if figures["last_resort"]:
        yield "What has to be left unserved costs nothing here, which flatters those samples."


def _returns_left(appraisal: Appraisal) -> Iterator[str]:
    samples = appraisal.tables["futures"]
    if left := [row["uncollected"] for row in samples if row["outcome"] == "planned" and row["uncollected"]]:
        yield (
            f"In {counted(len(left), 'sample')}, up to {amount(max(left), 'units')} of returns are left where the "
            "study allows it. That does not count as falling short."
        )


def _tally(appraisal: Appraisal) -> list[tuple[str, str]]:
    """Every sample that was asked for is in one line."""
    samples = appraisal.tables["futures"]
    outcomes = Counter(_outcome(row) for row in samples)
    lines = [(label, outcomes[label]) for label in sorted(outcomes, key=lambda label: label.startswith("Not known"))]
    unsolved = Counter(row["status"] for row in appraisal.tables.get("unsolved", ()))
    lines += [("Not known: no plan was found in time", unsolved["no_solution"])]
    lines += [("Not known: the run ended first", unsolved["cancelled"])]
    return [(label, f"{count:,}") for label, count in (*lines, ("In all", _asked(appraisal))) if count]


def _outcome(sample: Row) -> str:
    if sample["outcome"] == "infeasible":
        return "Falls short: no plan keeps the rules"
    if sample["outcome"] == "unbounded":
        return "Not known: the objective has no limit"
    words = {True: "Falls short", False: "Holds", None: "Not known: short, in a plan not proved best"}
    return words[falls_short(sample)]


def _certainty(appraisal: Appraisal) -> Iterator[str]:
    figures, samples = appraisal.figures, appraisal.tables["futures"]
    yield from why_ended(appraisal)
    if "falls_short_low" in figures:
        low, high = share_text(figures["falls_short_low"]), share_text(figures["falls_short_high"])
        chance = f"{low} to {high}" if figures["falls_short_low"] else f"at most {high}"
        yield f"With 95% confidence, the chance of falling short is {chance}, if the figures vary as the study says."
    unproved = [row for row in samples if row.get("status") == "feasible"]
    gaps = [row["gap"] for row in samples if row.get("gap") is not None]
    if unproved:
        bounded = [f"gaps of up to {percentage(max(gaps))}"] if any(row["gap"] is not None for row in unproved) else []
        bare = sum(row["gap"] is None for row in unproved)
        proofs = listed([*bounded, *([f"no bound for {bare:,}"] if bare else [])])
        yield f"Every plan is verified, but {len(unproved):,} of them not proved best ({proofs})."
    elif gaps:
        yield f"Every plan is verified, and proved best{f' to within {percentage(max(gaps))}' if max(gaps) else ''}."
