"""A plan's timeline in sentences: what to open, close, change and add, and when."""

from collections.abc import Iterator, Sequence

from loopwright.report.narrative.echelons import Echelon
from loopwright.report.narrative.timeline import Action, SiteHistory, Step, Timeline
from loopwright.results.phrases import counted, in_period, listed

_MOST_NAMES = 20
_MOST_KEPT = 6
_MOST_LETTERS = 360
"""Of one sentence's names. With more, the summary would outgrow its page."""
_MOST_TOLD_APART = 3
_SEE_ALL = "The timeline names them all."
_ORDERS: dict[Action, tuple[str, str]] = {
    "open": ("Open", "site"),
    "close": ("Close", "site"),
    "change": ("Change", "option"),
    "add": ("Add", "machine"),
    "remove": ("Remove", "machine"),
}


def decision_sentences(timeline: Timeline, echelons: Sequence[Echelon]) -> Iterator[str]:
    """At most one for each kind of step, however many sites and periods there are."""
    for action in _ORDERS:
        steps = [(each.site, step) for each in timeline.sites for step in each.steps if step.action == action]
        if steps:
            yield _order(sorted(steps, key=lambda pair: pair[1].period), timeline.periods, echelons)
    kept = [each for each in timeline.sites if each.is_kept]
    if not kept:
        if not timeline.sites:
            yield "Open none of the candidate sites." if timeline.unused else "The study has no site to open or close."
        return
    names = [_with_options(each.site, "" if _changes_option(each) else each.states[0] or "") for each in kept]
    others = ", and open no others" if len(kept) == len(timeline.sites) and timeline.unused else ""
    if len(names) <= _MOST_KEPT and _fits(names):
        yield f"Keep {listed(names, _MOST_NAMES)}{others}."
    else:
        summary = _summed_up([each.site for each in kept], counted(len(kept), "site"), echelons)
        yield f"Keep {summary}{others}. {_SEE_ALL}"


def timetable(timeline: Timeline) -> list[str]:
    """A sentence for each period in which sites open or close. There is none if that is only the first."""
    moves: dict[int, dict[str, list[str]]] = {}
    for history in timeline.sites:
        for step in (step for step in history.steps if step.action in ("open", "close")):
            moves.setdefault(step.period, {"open": [], "close": []})[step.action].append(history.site)
    sentences = []
    for at in sorted(moves) if any(moves) else ():
        deeds = ", and ".join(f"{verb} {listed(sites)}" for verb, sites in moves[at].items() if sites)
        sentences.append(f"{deeds[0].upper()}{deeds[1:]}{in_period(timeline.periods[at])}.")
    return sentences


def _changes_option(history: SiteHistory) -> bool:
    return any(step.action == "change" for step in history.steps)


def _with_options(site: str, options: str) -> str:
    return f"{site} ({options})" if options else site


def _fits(names: Sequence[str]) -> bool:
    return len(names) == 1 or (len(names) <= _MOST_NAMES and sum(map(len, names)) <= _MOST_LETTERS)


def _order(steps: Sequence[tuple[str, Step]], periods: Sequence[str], echelons: Sequence[Echelon]) -> str:
    first, last = steps[0][1], steps[-1][1]
    verb, noun = _ORDERS[first.action]
    by_period: dict[int, list[str]] = {}
    for site, step in steps:
        by_period.setdefault(step.period, []).append(_object(site, step))
    if _fits([name for names in by_period.values() for name in names]) and (
        not first.machines or len(steps) <= _MOST_TOLD_APART
    ):
        parts = [listed(names, _MOST_NAMES) + _when(periods, at) for at, names in by_period.items()]
        return f"{verb} {'; '.join(parts)}."
    sites, when = list(dict.fromkeys(site for site, _ in steps)), _span(periods, first.period, last.period)
    if first.action in ("open", "close"):
        return f"{verb} {_summed_up(sites, counted(len(sites), noun) + when, echelons)}. {_SEE_ALL}"
    total = counted(sum(step.machines or 1 for _, step in steps), noun)
    where = listed(sites) if len(sites) <= _MOST_TOLD_APART else counted(len(sites), "site")
    return f"{verb} {total} at {where}{when}, as the timeline shows."


def _object(site: str, step: Step) -> str:
    if step.machines:
        return f"{step.machines:,} × {step.detail} at {site}"
    return f"{site} {step.detail}" if step.action == "change" else _with_options(site, step.detail)


def _summed_up(sites: Sequence[str], total: str, echelons: Sequence[Echelon]) -> str:
    """By their number in each echelon, or else by the first few names."""
    counts = [(len(set(sites).intersection(echelon.sites)), echelon.name) for echelon in echelons]
    parts = [f"{count:,} of the {name}" for count, name in counts if count]
    return f"{total}: {listed(parts, 6) if len(parts) > 1 else listed(sites, _MOST_TOLD_APART + 1)}"


def _when(periods: Sequence[str], at: int) -> str:
    return in_period(periods[at]) if len(periods) > 1 else ""


def _span(periods: Sequence[str], first: int, last: int) -> str:
    if first == last:
        return _when(periods, first)
    return f" from {_when(periods, first).removeprefix(' in ')} to {_when(periods, last).removeprefix(' in ')}"


def history_words(history: SiteHistory, periods: Sequence[str]) -> str:
    """Every step of one site, such as "opens (small) in 2028; changes from small to large in 2031"."""
    parts = []
    if not history.steps or history.steps[0].action != "open":
        options = history.states[0] if not _changes_option(history) else None
        if history.is_kept:
            parts.append(_with_options("stays open", options or ""))
        elif options:
            parts.append(options)
    machines: dict[tuple[str, str], list[Step]] = {}
    for step in history.steps:
        if step.machines:
            machines.setdefault((step.action, step.detail), []).append(step)
        elif step.action == "change":
            parts.append(f"changes {step.detail}{_when(periods, step.period)}")
        else:
            parts.append(_with_options(f"{step.action}s", step.detail) + _when(periods, step.period))
    for (action, machine), steps in machines.items():
        each = ", ".join(f"{step.machines:,}{_when(periods, step.period)}" for step in steps)
        total = f"{action}s {sum(step.machines for step in steps):,} × {machine}"
        parts.append(f"{total} ({each})" if len(steps) > 1 else total + _when(periods, steps[0].period))
    return "; ".join(parts)
