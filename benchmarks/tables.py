"""The benchmark's tables. Each runs what it needs, and gives its Markdown."""

import json
import math
import statistics
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial

from benchmarks import cases
from benchmarks.bench import AS_GOOD, Bench, Race
from benchmarks.cases import NETWORKS, REDRAWN, Case
from benchmarks.figures import figure, markdown, megabytes
from benchmarks.process import run_python
from benchmarks.runs import run_auto, succeeded, time_command
from benchmarks.trace import first_reaching, known_at
from loopwright.examples.catalog import write_example
from loopwright.workflows.setup.load import load_network

_BASELINE_SECONDS, _AUTO_SECONDS = 300.0, 30.0
_BRIEF_SECONDS, _EARLY_SECONDS, _NIGHT_SECONDS = 10.0, 5.0, 60.0


@dataclass(frozen=True)
class Table:
    title: str
    make: Callable[[Bench, Sequence[Case]], str]
    cases: Sequence[Case]
    quick: Sequence[str] | None
    """The names of the cases that the quick version runs. None leaves the table out of it."""


def _start_up(bench: Bench, _: Sequence[Case]) -> str:
    if not (study := bench.keep / "starter").exists():
        write_example("starter", study)
    commands: dict[str, list[object]] = {
        "check starter": ["check", study],
        "solve starter --json": ["solve", study, "--json"],
        "solve starter --out result": ["solve", study, "--out", bench.keep / "result"],
    }
    rows = [(f"`loopwright {shown}`", f"{time_command(*arguments):.2f}") for shown, arguments in commands.items()]
    return markdown(("Command", "Median seconds"), rows)


def _race(bench: Bench, case: Case) -> Race:
    limit = bench.seconds(_BASELINE_SECONDS)
    baselines, sign = bench.baselines(case, limit), load_network(bench.study(case)).objectives[0].sign
    longer = case in _PROVED or all(run.last.value is None for run in baselines)
    seconds = _PROVED.get(case, 2 * _AUTO_SECONDS) if longer else _AUTO_SECONDS
    return Race(case.name, sign, bench.auto(case, bench.seconds(seconds)), baselines, limit)


def _races(bench: Bench, chosen: Sequence[Case]) -> str:
    bench.races = [_race(bench, case) for case in chosen]
    header = ("Study", "Baseline", "Its plan", "Its gap", "Its seconds", "Seconds to match", "Times sooner")
    rows = []
    shown = list(bench.races)
    for case, race in zip(chosen, bench.races, strict=True):
        if race.rival.proved and race.rival_seconds < _BRIEF_SECONDS:
            warm = bench.auto(case, bench.seconds(_AUTO_SECONDS), warm=True)
            shown.append(replace(race, name=f"{race.name}, after start-up", auto=warm))
    for race in shown:
        theirs, ours, matched = race.rival.last, race.auto.last, race.seconds_to_match
        rows.append(
            (
                *(race.name, "neither" if theirs.value is None else race.rival.method),
                *(figure(theirs.value, ",.0f"), figure(theirs.gap, ".2%"), f"{race.rival_seconds:.2f}"),
                *(figure(matched, ".2f"), figure(matched and race.rival_seconds / matched, ".1f")),
                *(figure(ours.value, ",.0f"), figure(ours.gap, ".2%"), f"{ours.seconds:.1f}"),
            )
        )
    return markdown((*header, "Our plan", "Our gap", "Our seconds"), rows)


def _gaps(bench: Bench, chosen: Sequence[Case]) -> str:
    rows, early = [], bench.seconds(_AUTO_SECONDS)
    for case in chosen:
        run = bench.auto(case, bench.seconds(_PROVED[case]))
        baselines = () if case not in _RACED else bench.baselines(case, bench.seconds(_BASELINE_SECONDS))
        theirs = [gap for each in baselines if (gap := known_at(each.trace, early).gap) is not None]
        rows.append(
            (
                *(case.name, figure(first_reaching(run.trace, math.inf), ".1f")),
                *(figure(known_at(run.trace, early).gap, ".2%"), figure(min(theirs, default=None), ".2%")),
                *(figure(run.last.gap, ".2%"), f"{run.last.seconds:.1f}", megabytes(run.peak_bytes)),
            )
        )
    header = ("Study", "First plan, s", f"Gap at {early:g} s", "The baseline's", "Last gap", "Seconds", "Peak MB")
    return markdown(header, rows)


def _published(limit: float, bench: Bench, chosen: Sequence[Case]) -> str:
    """A run ends once it is within 0.01% of the published value."""
    rows, excesses = [], []
    for case in chosen:
        assert case.published is not None
        run = bench.auto(case, bench.seconds(limit), case.published * (1 + 1e-4))
        early = known_at(run.trace, _EARLY_SECONDS).value
        excesses.append((run.last.value or math.inf) / case.published - 1)
        rows.append(
            (
                *(case.name, f"{case.published:,.0f}", figure(first_reaching(run.trace, math.inf), ".1f")),
                *(figure(early and early / case.published - 1, "z.2%"), f"{excesses[-1]:z.3%}"),
                *(figure(run.last.gap, ".2%"), f"{run.last.seconds:.1f}"),
            )
        )
    mean = ("mean", "", "", "", f"{statistics.mean(excesses):z.3%}", "", "")
    header = ("Study", "Published", "First plan, s", f"Above it at {_EARLY_SECONDS:g} s", "At the end", "Proved gap")
    return markdown((*header, "Seconds"), [*rows, mean])


def _equal_time(bench: Bench, chosen: Sequence[Case]) -> str:
    rows = []
    for case in chosen:
        limit = bench.seconds(_EQUAL_TIME[case])
        race = Race(case.name, 1, bench.auto(case, limit), bench.baselines(case, limit), limit)
        ours, theirs = race.auto.last, race.rival.last
        rows.append(
            (
                *(case.name, f"{limit:g}", figure(first_reaching(race.auto.trace, math.inf), ".1f")),
                *(figure(ours.value, ",.0f"), figure(ours.gap, ".2%"), megabytes(race.auto.peak_bytes)),
                *(figure(theirs.value, ",.0f"), figure(theirs.gap, ".2%"), figure(race.seconds_to_match, ".1f")),
            )
        )
    header = ("Study", "Limit, s", "First plan, s", "Our plan", "Our gap", "Peak MB")
    return markdown((*header, "Baseline's plan", "Its gap", "Seconds to match"), rows)


def _warm_starts(bench: Bench, chosen: Sequence[Case]) -> str:
    """Last night's plan is for the study as it is, and tonight each demand is 5% higher or lower."""
    rows, limit = [], bench.seconds(_NIGHT_SECONDS)
    for case in chosen:
        earlier, tonight = bench.keep / f"{case.name}.result.json", cases.with_other_demand(case)
        if not earlier.exists():
            run_auto(bench.study(case), limit, bench.threads, out=earlier)
        cold = bench.auto(tonight, limit)
        goal = (cold.last.value or math.inf) * (1 + AS_GOOD)
        warm = run_auto(bench.study(tonight), limit, bench.threads, goal, start=earlier)
        seconds = (figure(first_reaching(run.trace, goal), ".1f") for run in (cold, warm))
        rows.append((case.name, figure(cold.last.value, ",.0f"), *seconds))
    return markdown(("Study", f"Cold plan after {limit:g} s", "Seconds to match it, cold", "With `--start`"), rows)


def _proofs(bench: Bench, chosen: Sequence[Case]) -> str:
    limit = bench.seconds(_BASELINE_SECONDS)
    races = [Race(case.name, 1, bench.auto(case, limit), bench.baselines(case, limit), limit) for case in chosen]
    rows = [
        (race.name, figure(race.auto.last.value, ",.0f"), f"{race.auto.last.seconds:.1f}", f"{race.rival_seconds:.1f}")
        for race in races
    ]
    totals = (sum(race.auto.last.seconds for race in races), sum(race.rival_seconds for race in races))
    header = ("Study", "Our plan", "Our seconds", "The baseline's")
    return markdown(header, [*rows, ("total", "", *(f"{total:.1f}" for total in totals))])


def _scaling(bench: Bench, chosen: Sequence[Case]) -> str:
    figures = []
    for case in chosen:
        study, result = bench.study(case), bench.keep / f"{case.name}.result"
        run_auto(study, _BASELINE_SECONDS, bench.threads, math.inf, result)
        finished = succeeded(run_python(["-m", "benchmarks.stages", study, result], _BASELINE_SECONDS))
        lanes, *seconds = json.loads(finished.output)
        figures.append([lanes, *seconds, sum(seconds), finished.peak_bytes / 1e6])
    rows: list[Iterable[str]] = [
        (f"{each[0]:,}", *(f"{s:.2f}" for s in each[1:-1]), f"{each[-1]:,.0f}") for each in figures
    ]
    rows.append(f"{large / small:.1f} times" for small, large in zip(*figures, strict=True))
    return markdown(("Lanes", "Read, s", "Build, s", "Verify, s", "Report, s", "In all", "Peak MB"), map(tuple, rows))


_PROVED = {
    studies[name]: seconds
    for studies in (NETWORKS, REDRAWN)
    for name, seconds in (("medium", 60.0), ("large", 120.0), ("huge", 300.0))
} | {cases.BATTERIES: 60.0}
_RACED = (*(case for case in _PROVED if "huge" not in case.name), cases.SCENARIOS, *cases.EXAMPLE_CASES)
_EQUAL_TIME = {
    **{case: 120.0 if name == "ten-years" else 60.0 for name, case in cases.TRAITS.items()},
    **{case: 30.0 for case in cases.MANY_PRODUCTS if case.name == "products-C4-50-10"},
    **{case: 60.0 for case in cases.SINGLE_SOURCE if case.name == "i300-1"},
}
_NIGHTLY = (cases.TRAITS["everything"], NETWORKS["large"], cases.TRAITS["ten-years"])
_TENTH = Case("huge-55-customers", NETWORKS["huge"].source, partial(cases.with_fewer_customers, count=55))

TABLES = {
    "start": Table("Start-up", _start_up, (), ()),
    "race": Table("Time to the baseline's plan", _races, _RACED, ("medium", "large", "thesis-6")),
    "gaps": Table("Proved gaps", _gaps, list(_PROVED), ("medium", "large", "batteries")),
    "capa": Table("OR-Library's capa", partial(_published, 30), cases.CAPA, ("capa-8000",)),
    "two-stage": Table("Two-stage location", partial(_published, 30), cases.TWO_STAGE, ("two-stage-C4-50",)),
    "products": Table("Many products", partial(_published, 30), cases.MANY_PRODUCTS, ("products-C5-50-5",)),
    "single-source": Table("Single sourcing", partial(_published, 60), cases.SINGLE_SOURCE, ("i300-6",)),
    "traits": Table("At equal time", _equal_time, list(_EQUAL_TIME), ("single", "everything")),
    "warm": Table("From last night's plan", _warm_starts, _NIGHTLY, None),
    "holmberg": Table("Single sourcing, to a proof", _proofs, cases.HOLMBERG, ("holmberg-p13", "holmberg-p25")),
    "scaling": Table("Ten times the lanes, without the search", _scaling, (_TENTH, NETWORKS["huge"]), None),
}
