"""A sweep in words, for the terminal and the page alike."""

from collections.abc import Iterator, Mapping, Sequence

from loopwright.plans.reporting.comparison import NO_PLAN, NOT_KNOWN, estimate_of, outcome_of
from loopwright.report.narrative.amounts import amounts
from loopwright.report.narrative.certainty import WITHIN_GAPS
from loopwright.report.narrative.wording import totals
from loopwright.results.phrases import counted, figure, listed
from loopwright.results.records import DesignChange, SweepCase
from loopwright.results.result import PlanResult, Result, unit_of
from loopwright.results.significance import difference
from loopwright.results.sweep_lines import sweep_lines

_MOST_CHANGES = 6
_MOST_MEASURES = 1
_MOST_NAMES = 4


def compared_totals(result: Result) -> dict[str, list[float | None]]:
    """Each objective in each plan. A sweep adds the measures that differ, such as the emissions that a price cuts."""
    values: dict[str, list[float | None]] = {}
    for name in dict.fromkeys(name for plan in result.plans for name in totals(plan)):
        own = [_total(plan, name) for plan in result.plans]
        differs = len({figure(value or 0) for value in own}) > 1
        if name in result.plans[0].objectives or (result.kind == "sweep" and differs):
            values[name] = own
    return values


def varied_names(result: Result) -> list[str]:
    return list(dict.fromkeys(name for case in result.cases for name in case["varied"]))


def setting_text(value: object) -> str:
    if isinstance(value, Mapping):
        value = list(value.values())
    if isinstance(value, list | tuple):
        return "/".join(map(setting_text, value))
    return f"{value:.10g}" if isinstance(value, float) else "" if value is None else str(value)


def sweep_findings(result: Result) -> Iterator[str]:
    """Where the design changes comes first, and what is not known last."""
    if result.plans:
        yield from _design_findings(result)
        yield from _ranges(result)
    for statuses, words in (
        (("infeasible",), "No plan is possible in {}."),
        (("unbounded",), "The objective has no limit in {}."),
        (NOT_KNOWN, "The run ended first, so the answer is not known in {}. A plan may well exist there."),
    ):
        if names := [_settings(case["varied"]) for case in result.cases if case["status"] in statuses]:
            yield words.format(f"{len(names):,} of {counted(len(result.cases), 'case')}: {listed(names, _MOST_NAMES)}")


def change_words(change: DesignChange) -> str:
    """Such as "Lyon opens; Metz closes"."""
    deeds = (
        (change["opened"], "opens", "open"),
        (change["closed"], "closes", "close"),
        (change["retimed"], "is open in other periods", "are open in other periods"),
        (change["options"], "takes another option", "take other options"),
        (change["machines"], "has other machines", "have other machines"),
    )
    parts = [f"{listed(sites)} {one if len(sites) == 1 else many}" for sites, one, many in deeds if sites]
    return ("; " if any(len(sites) > 1 for sites, _, _ in deeds) else ", ").join(parts) or "other options are taken"


def _settings(varied: Mapping[str, object]) -> str:
    text = ", ".join(f"{name} = {setting_text(value)}" for name, value in varied.items())
    return f"({text})" if len(varied) > 1 else text


def _design_findings(result: Result) -> Iterator[str]:
    lines: dict[str, list[list[SweepCase]]] = {}
    for name, line in sweep_lines([case["varied"] for case in result.cases]):
        cases = [result.cases[position] for position in line]
        # A result of release 0.1.0 did not look for changes.
        if sum(case["plan"] is not None and "design_changes" in case for case in cases) > 1:
            lines.setdefault(name, []).append(cases)
    told = {name: list(_changes_along(result, name, own)) for name, own in lines.items()}
    changes = sorted((each for own in told.values() for each in own), key=lambda each: not each[0])
    yield from (sentence for _, sentence in changes[:_MOST_CHANGES])
    if (rest := len(changes) - _MOST_CHANGES) > 0:
        yield f"The table design_changes has these and {counted(rest, 'more change')}."
    for name in (name for name, own in told.items() if not own):
        cases = [case for line in lines[name] for case in line]
        if any(case["status"] not in ("optimal", *NO_PLAN) for case in cases):
            yield f"No change of design was found as {name} varies, but not every case is proved."
        else:
            tied = any(len({case.get("design") for case in line} - {None}) > 1 for line in lines[name])
            ties = (
                f" Where the plans shown differ, one design is as good in all of them, {WITHIN_GAPS}." if tied else ""
            )
            planned = " that have a plan" if any(case["plan"] is None for case in cases) else ""
            yield f"The design does not change over the values of {name}{planned}.{ties}"


def _changes_along(result: Result, name: str, lines: Sequence[Sequence[SweepCase]]) -> Iterator[tuple[bool, str]]:
    """Whether each is proved, and its sentence. One that several lines share is told once."""
    alike: dict[tuple[str, str, bool, str], list[str]] = {}
    for case in (case for line in lines for case in line):
        for change in (each for each in case.get("design_changes", ()) if each["along"] == name):
            first, last = (setting_text(each["varied"][name]) for each in (result.cases[change["since"]], case))
            price = change["break_even"]
            even = f" The two designs break even at {figure(price)}." if price is not None and change["proved"] else ""
            others = _settings({other: value for other, value in case["varied"].items() if other != name})
            key = (f"{name} = {first} and {last}", change_words(change), change["proved"], even)
            alike.setdefault(key, []).append(others)
    for (span, words, proved, even), settings in alike.items():
        where = f", with {listed(settings, _MOST_NAMES)}," if len(settings) < len(lines) else ""
        if not where and len(lines) > 1:
            where = (
                ", whatever else is varied," if len(lines) == _line_count(result, name) else ", wherever it is known,"
            )
        claim = "the design changes" if proved else "the design may change, which is not proved"
        yield proved, f"Between {span}{where} {claim}: {words}.{even}"


def _line_count(result: Result, name: str) -> int:
    return len(result.cases) // len({setting_text(case["varied"][name]) for case in result.cases})


def _ranges(result: Result) -> Iterator[str]:
    cases = [case for case in result.cases if case["plan"] is not None]
    proved = all(case["status"] == "optimal" for case in cases)
    over = "Over the cases" if proved else "Over the plans found, of which not all are proved the best"
    compared, most = list(compared_totals(result).items()), len(result.objectives) + _MOST_MEASURES
    for name, values in compared[:most]:
        known = [value for value in values if value is not None]
        low, high = amounts([min(known), max(known)], unit_of(result, name))
        if figure(min(known)) == figure(max(known)):
            yield f"{over}, {name} stays at {high}."
        elif name == result.objectives[0].name and _all_within_gaps(result, cases):
            yield f"The differences in {name} are {WITHIN_GAPS}: the plans found run from {low} to {high}."
            if not proved:
                return
        else:
            yield f"{over}, {name} runs from {low} to {high}."
        over = "Over the cases" if proved else "Over those plans"
    if rest := [name for name, _ in compared[most:]]:
        yield f"The cases also differ in {listed(rest)}."


def _all_within_gaps(result: Result, cases: Sequence[SweepCase]) -> bool:
    """A compromise's bound is on its score, and tells nothing of one objective."""
    if any(plan.satisfaction for plan in result.plans):
        return False
    estimates = [each for case in cases if (each := estimate_of(result, outcome_of(result, case)))]
    lowest, highest = min(estimates, key=lambda each: each.most), max(estimates, key=lambda each: each.least)
    return difference(lowest, highest).least <= 0


def _total(plan: PlanResult, name: str) -> float | None:
    return plan.objectives.get(name, plan.measures.get(name))
