"""What a plan does at each site, period by period: it opens, closes, changes an option or adds machines."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from loopwright.arrays import Bools
from loopwright.report.narrative.options import current_options
from loopwright.results.result import PlanResult, Result, Row
from loopwright.study.network import Network, design_sites

Action = Literal["open", "close", "change", "add", "remove"]


@dataclass(frozen=True)
class Step:
    action: Action
    period: int
    """A position among the periods."""
    detail: str = ""
    """The options that a site opens with, "from small to large", or the kind of machine."""
    machines: int = 0


@dataclass(frozen=True)
class SiteHistory:
    site: str
    states: tuple[str | None, ...]
    """By period: None while it is closed, and otherwise its options, which may be none."""
    steps: tuple[Step, ...]

    @property
    def is_kept(self) -> bool:
        """It was there before the plan, and stays to the end."""
        return None not in self.states and all(step.action != "open" for step in self.steps)


@dataclass(frozen=True)
class Timeline:
    periods: tuple[str, ...]
    sites: list[SiteHistory]
    """Those that open or close first, by when they do. Then those that change in other ways, and then the rest."""
    unused: int
    """How many candidates stay closed throughout."""


@dataclass(frozen=True)
class Outset:
    """The network before any plan. It is the same for all plans of a result."""

    deciding: frozenset[str] | None
    """The sites whose being open is a decision. Without the study, that is not known."""
    open: frozenset[str]
    options: Mapping[tuple[str, str], str]
    """By site and choice."""


def outset_of(result: Result, network: Network | None) -> Outset:
    """An earlier design is an alternative to the plan, and not its start, so only today's baseline counts."""
    today = result.baseline["sites"] if result.baseline and result.baseline["source"] == "today" else None
    if network is None:
        return Outset(None, frozenset(today or ()), {})

    def named(mask: Bools) -> frozenset[str]:
        return frozenset(network.sites.names[site] for site in np.flatnonzero(mask))

    deciding, starts_open = named(design_sites(network)), named(network.sites.starts_open)
    if today is not None and network.today is not None:
        # Today's sites include those that are bound to open later.
        starts_open = (starts_open | named(network.today.open[:, 0])).intersection(today)
    return Outset(deciding, starts_open, current_options(network))


def timeline_of(plan: PlanResult, outset: Outset) -> Timeline:
    by_site: dict[str, list[Row]] = {}
    for row in plan.tables.get("sites", ()):
        by_site.setdefault(row["site"], []).append(row)
    periods = tuple(row["period"] for row in next(iter(by_site.values()), ()))
    deciding = outset.deciding
    if deciding is None:
        deciding = frozenset(by_site).difference(row["site"] for row in plan.tables.get("deliveries", ()))
    machines: dict[str, dict[str, dict[str, Row]]] = {}
    for row in plan.tables.get("machines", ()):
        machines.setdefault(row["site"], {}).setdefault(row["machine"], {})[row["period"]] = row
    histories = []
    for site, rows in by_site.items():
        if site in deciding or site in machines:
            # A site that needs no decision is simply there.
            was_open = site in outset.open if site in deciding else rows[0]["open"]
            steps = [*_site_steps(rows, was_open, outset.options), *_machine_steps(rows, machines.get(site, {}))]
            states = tuple(_options_words(row["options"]) if row["open"] else None for row in rows)
            histories.append(SiteHistory(site, states, tuple(sorted(steps, key=lambda step: step.period))))
    shown = [each for each in histories if each.steps or each.is_kept]
    return Timeline(periods, sorted(shown, key=_rank), len(histories) - len(shown))


def _rank(history: SiteHistory) -> tuple[int, int, bool]:
    moves = [step for step in history.steps if step.action in ("open", "close")]
    if moves:
        return 0, moves[0].period, moves[0].action == "close"
    return (1, history.steps[0].period, False) if history.steps else (2, 0, False)


def _options_words(options: Mapping[str, str]) -> str:
    return ", ".join(options.values())


def _site_steps(rows: Sequence[Row], was_open: bool, current: Mapping[tuple[str, str], str]) -> Iterator[Step]:
    had: dict[str, str] = {}
    for at, row in enumerate(rows):
        if row["open"] != was_open:
            yield Step("open", at, _options_words(row["options"])) if row["open"] else Step("close", at)
        for choice, option in row["options"].items():
            before = had.get(choice) or current.get((row["site"], choice), option)
            if was_open and before != option:
                yield Step("change", at, f"from {before} to {option}")
        was_open, had = row["open"], row["options"]


def _machine_steps(rows: Sequence[Row], machines: Mapping[str, Mapping[str, Row]]) -> Iterator[Step]:
    """Machines that go with their site's closing are not told apart from it."""
    for machine, by_period in machines.items():
        before = 0
        for at, row in enumerate(rows):
            own = by_period.get(row["period"], {})
            count, added = round(own.get("count", 0)), round(own.get("added", 0))
            if added:
                yield Step("add", at, machine, added)
            elif row["open"] and count < before:
                yield Step("remove", at, machine, before - count)
            before = count
