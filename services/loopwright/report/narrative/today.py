"""How a plan differs from today's network, in sites and in words."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from loopwright.plans.reporting.cash import in_cash
from loopwright.plans.reporting.comparison import NOT_KNOWN
from loopwright.report.narrative.amounts import amount
from loopwright.report.narrative.certainty import change_phrase
from loopwright.report.narrative.money import penalty_sentence
from loopwright.report.narrative.options import OptionChange, other_options, upgrades
from loopwright.results.phrases import change_text, in_period, listed, percentage
from loopwright.results.records import BaselineSummary, Cause, Row
from loopwright.results.result import PlanResult, Result, open_sites, unit_of
from loopwright.results.significance import against_baseline
from loopwright.study.network import Network, design_sites

UNPROVED_GAIN = "The baseline is not proved, so with more time the gain may come out smaller, and pay back later."
_MOST_NAMES = 8
_IN_PROFIT = {"revenue": 1, "cost": -1}


@dataclass(frozen=True)
class SiteChanges:
    opened: list[str]
    closed: list[str]
    kept: list[str]
    options: list[OptionChange]
    periods: dict[str, str] = field(default_factory=dict)
    """When each site first opens or closes, if that is after the first period."""

    def dated(self, sites: list[str]) -> list[str]:
        return [site + in_period(self.periods.get(site)) for site in sites]


def site_changes(result: Result, plan: PlanResult, network: Network | None) -> SiteChanges:
    """Against the baseline, or else against the sites that the study starts with. Only decisions are counted."""
    rows = plan.tables.get("sites", [])
    ever_open = set(open_sites(plan))
    open_at_end = {row["site"]: row["open"] for row in rows}
    decided, today = list(open_at_end), set()
    earlier = result.baseline.get("options", []) if result.baseline and result.baseline["source"] == "result" else None
    if network:
        sites = network.sites
        decided = [sites.names[site] for site in np.flatnonzero(design_sites(network))]
        today = {sites.names[site] for site in np.flatnonzero(sites.starts_open)}
    if result.baseline:
        today = set(result.baseline["sites"])
        decided = list(dict.fromkeys([*decided, *result.baseline["sites"]]))
        if result.baseline["source"] == "result":
            open_at_end = dict.fromkeys(ever_open, True)
    early = {
        row["site"] for row in rows if row["period"] == rows[0]["period"] and row["open"] != (row["site"] in today)
    }
    return SiteChanges(
        [site for site in decided if site in ever_open and site not in today],
        [site for site in decided if site in today and not open_at_end.get(site)],
        [site for site in decided if site in today and open_at_end.get(site)],
        upgrades(plan, network) if earlier is None else other_options(earlier, plan),
        {site: period for (period, _), sites in reversed(_moves(plan).items()) for site in sites if site not in early},
    )


def _moves(plan: PlanResult) -> dict[tuple[str, bool], list[str]]:
    """By period, and by whether they open or close: the sites that differ from the period before."""
    rows = plan.tables.get("sites", [])
    periods = dict.fromkeys(row["period"] for row in rows)
    moves: dict[tuple[str, bool], list[str]] = {(period, opens): [] for period in periods for opens in (True, False)}
    was: dict[str, bool] = {}
    for row in rows:
        if was.get(row["site"], row["open"]) != row["open"]:
            moves[row["period"], bool(row["open"])].append(row["site"])
        was[row["site"]] = row["open"]
    return {when: sites for when, sites in moves.items() if sites}


def earlier_design_sentence(result: Result, plan: PlanResult, network: Network | None) -> str | None:
    """The timeline starts from today, so it does not show how a plan differs from an earlier design."""
    if not result.baseline or result.baseline["source"] != "result":
        return None
    changes = site_changes(result, plan, network)
    verbs = (("has", changes.opened), ("does without", changes.closed), ("changes", list(map(str, changes.options))))
    deeds = "; it ".join(f"{verb} {listed(names, _MOST_NAMES)}" for verb, names in verbs if names)
    return f"Unlike the earlier design, it {deeds}." if deeds else "The earlier design has the same sites."


def total_savings(plan: PlanResult) -> list[Row]:
    """Of the measures that count today or in the plan."""
    return [row for row in plan.tables.get("savings", ()) if row["kind"] is None and (row["today"] or row["amount"])]


def uncertain_saving(result: Result, plan: PlanResult) -> tuple[str, str] | None:
    """The first objective and what is proved of its change, where the baseline's gap leaves that in doubt."""
    change = against_baseline(result, plan)
    if change is None or change.precise:
        return None
    name, case = result.objectives[0].name, plan.investment
    penalised = case and (case["penalties"] or case["penalties_today"]) and name in ("cost", "profit")
    return f"{name} with penalties" if penalised else name, change_phrase(change, 0.0, unit_of(result, name))


def savings_sentence(result: Result, plan: PlanResult) -> str | None:
    doubt = uncertain_saving(result, plan)
    changes = [f"{doubt[0]} {doubt[1]}"] if doubt else []
    if not doubt and plan.investment and "profit" in plan.objectives and "profit" not in plan.measures:
        gain = sum(_IN_PROFIT.get(row["measure"], 0) * (row["amount"] - row["today"]) for row in total_savings(plan))
        profit = in_cash(plan, "profit")
        changes.append(change_text("profit", profit - gain, profit, unit_of(result, "profit"), amount))
    changes += [
        change_text(row["measure"], row["today"], row["amount"], unit_of(result, row["measure"]), amount)
        for row in total_savings(plan)
        if not doubt or row["measure"] != result.objectives[0].name
    ]
    sentences = [f"Against {baseline_name(result)}, {'; '.join(changes)}."] if changes else []
    if plan.investment:
        sentences += penalty_sentence(result, plan.investment["penalties_today"], plan.investment["penalties"])
    return " ".join(sentences) or None


def breach_lines(breaches: Iterable[Cause]) -> list[str]:
    """One for each limit, however often it is broken, so that no limit hides the others. Its worst comes first."""
    alike: dict[str, list[str]] = {}
    for breach in breaches:
        alike.setdefault(breach.get("limit") or breach["message"], []).append(breach["message"])
    return [
        f"{first} That is the worst of {len(rest) + 1:,} times." if rest else first for first, *rest in alike.values()
    ]


def baseline_name(result: Result) -> str:
    return "the earlier design" if result.baseline and result.baseline["source"] == "result" else "today"


def baseline_basis(baseline: BaselineSummary) -> str:
    """What was costed as the baseline, and how closely."""
    if baseline["held"] is None or baseline.get("status", "optimal") == "optimal":
        return _costed(baseline)
    gap = baseline.get("gap")
    doubt = "otherwise" if gap is None else f"better by up to {percentage(gap)}"
    return f"{_costed(baseline)} It is not proved: with more time, it may come out {doubt}."


def _costed(baseline: BaselineSummary) -> str:
    whose = "the earlier design's" if baseline["source"] == "result" else "today's"
    if baseline["held"] is None and baseline.get("status") in NOT_KNOWN:
        return f"The run ended before {whose} sites were costed, so their cost and any saving are not known."
    if baseline["held"] is None and not baseline["breaches"] and baseline.get("status") != "infeasible":
        return f"No flows were found for {whose} sites, so there is no cost to compare with."
    if baseline["held"] is None:
        return f"No flows can meet the study with {whose} sites, so there is no cost to compare with."
    if baseline["held"] == "flows":
        return f"The baseline is {whose} sites and flows."
    if any(breach["table"] != "limits" for breach in baseline["breaches"]):
        return f"The baseline is {whose} sites, with flows planned afresh because its own break the study's rules."
    return f"The baseline is {whose} sites, with the best flows found for them."
