"""Changes of option in words: upgrades over time, and differences between plans."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from loopwright.plans.accounting.equipment import choice_labels
from loopwright.plans.reporting.differences import option_rows
from loopwright.results.phrases import in_period
from loopwright.results.records import OptionTaken
from loopwright.results.result import PlanResult
from loopwright.study.network import Network


@dataclass(frozen=True)
class OptionChange:
    site: str
    before: str
    after: str
    period: str | None
    """None in a study of one period."""

    @property
    def words(self) -> str:
        return f"from {self.before} to {self.after}{in_period(self.period)}"

    def __str__(self) -> str:
        return f"{self.site} {self.words}"


def has_periods(plan: PlanResult) -> bool:
    return len({row["period"] for row in plan.tables.get("sites", ())}) > 1


def current_options(network: Network) -> dict[tuple[str, str], str]:
    """Today's, by site and choice."""
    if (current := (options := network.options).current) is None:
        return {}
    labels = choice_labels(network)
    return {
        (network.sites.names[options.site[at]], labels[options.choice[at]]): options.names[at]
        for at in np.flatnonzero(current)
    }


def upgrades(plan: PlanResult, network: Network | None) -> list[OptionChange]:
    """Each move to another option, from today's or from that of an earlier period."""
    had = current_options(network) if network else {}
    changes, dated = [], has_periods(plan)
    for row in option_rows(plan):
        before, had[row["site"], row["choice"]] = had.get((row["site"], row["choice"])), row["option"]
        if before not in (None, row["option"]):
            changes.append(OptionChange(row["site"], str(before), row["option"], row["period"] if dated else None))
    return changes


def other_options(base: Iterable[OptionTaken], plan: PlanResult) -> list[OptionChange]:
    """Where a site has another option than in these `option_rows`, from the first period in which it does."""
    had, dated = {(row["site"], row["choice"], row["period"]): row["option"] for row in base}, has_periods(plan)
    changes: dict[tuple[str, ...], OptionChange] = {}
    for row in option_rows(plan):
        site, choice, period, option = row["site"], row["choice"], row["period"], row["option"]
        if (before := had.get((site, choice, period), option)) != option:
            changes.setdefault(
                (site, choice, before, option), OptionChange(site, before, option, period if dated else None)
            )
    return list(changes.values())
