"""The comparisons. Each gives the rows of its table for one study."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path

from benchmarks import public_data
from benchmarks.cases import DEMO, NETWORKS, TRAITS, Case
from benchmarks.fronts import targets
from benchmarks.fronts.runs import BASELINES, EVOLVERS, Bench, Run
from benchmarks.fronts.scores import extreme_gaps, front_of, hypervolume_share
from benchmarks.fronts.targets import Rows
from loopwright.arrays import Floats
from loopwright.examples.catalog import example_sizes, example_tables
from loopwright.examples.papers import PAPERS
from loopwright.workflows.setup.load import load_network


@dataclass(frozen=True)
class Contest:
    title: str
    header: tuple[str, ...]
    note: str
    seconds: float
    cases: dict[str, Case]
    rows: Callable[[Bench, Path, str, float], Rows]
    own_seconds: dict[str, float] = field(default_factory=dict)
    """Of the studies that have another limit."""


def _race(bench: Bench, study: Path, name: str, seconds: float) -> Rows:
    runs = [bench.run(study, name, method, seconds) for method in ("auto", *BASELINES)]
    standard = front_of(runs)
    return [_scored(name, run, standard) for run in runs]


def _evolver(bench: Bench, study: Path, name: str, seconds: float) -> Rows:
    exact = bench.run(study, name, "epsilon", bench.standard_seconds or 6 * seconds)
    shown = exact if exact.complete else replace(exact, method="epsilon, incomplete")
    runs = [shown, *(bench.run(study, name, method, seconds) for method in EVOLVERS)]
    return [_scored(name, run, front_of([exact])) for run in runs]


def _extremes(bench: Bench, study: Path, name: str, seconds: float) -> Rows:
    auto = bench.run(study, name, "auto", seconds)
    alone = bench.run(study, name, "solve", bench.standard_seconds or seconds)
    front, known = front_of([auto]), front_of([auto, alone, *bench.kept_runs(study, name)])
    gaps = extreme_gaps(front, known)
    if gaps is None:
        return [(name, "0", "–", "–", "–", "–")]
    ends = zip(load_network(study).objectives, front.min(axis=0), known.min(axis=0), gaps, strict=True)
    return [
        (name, str(len(front)), each.name, f"{each.sign * own:z,.2f}", f"{each.sign * best:z,.2f}", f"{gap:z.2%}")
        for each, own, best, gap in ends
    ]


def _scored(name: str, run: Run, standard: Floats) -> tuple[str, ...]:
    front = front_of([run])
    share, gaps = hypervolume_share(front, standard), extreme_gaps(front, standard)
    return (
        name,
        f"{run.method}, failed" if run.failure else run.method,
        str(len(front)),
        "–" if share is None else f"{share:.2%}",
        "–" if gaps is None else f"{gaps.max():z.2%}",
        f"{run.seconds:.1f}",
        f"{run.peak_bytes / 1e6:,.0f}",
    )


def _papers(position: int) -> dict[str, Case]:
    """Those with several objectives, at one of their sizes."""
    sizes = {name: example_sizes(name)[position] for name in PAPERS if "objectives" in example_tables(name)}
    return {f"{name}-{size}": Case(name, None, size=size) for name, size in sizes.items()}


_SCORES = ("Study", "Method", "Points", "Hypervolume", "Worst extreme", "Seconds", "MB")
_WITH_ENDS = {"everything": TRAITS["everything"], "batteries": targets.CostAndCo2("batteries", None)}

CONTESTS = {
    "race": Contest(
        "auto against pymoo's NSGA-II and a plain ε-constraint loop",
        _SCORES,
        "Hypervolume and extremes are measured against the front of all three together. The limit covers the whole "
        "command for auto, but only the search for a baseline, which also keeps every plan that it meets.",
        60,
        {
            "medium": Case("medium", "networks/medium.json"),
            "H10-2000": Case("H10-2000", "two-objective/H10-2000.txt", public_data.two_objective),
            **_papers(-1),
        },
        _race,
    ),
    "evolver": Contest(
        "The evolver against the exact front",
        _SCORES,
        "The exact front has up to 100 points. Plans between its points can take a share above 100%.",
        20,
        {"small": Case("small", "networks/small.json"), **_papers(0)},
        _evolver,
    ),
    "extremes": Contest(
        "auto's extremes against the best known",
        ("Study", "Points", "Objective", "auto", "Best known", "Short by"),
        "The best known is from `solve` on each objective alone, and from all kept runs.",
        60,
        {"thesis-6-largest": Case("thesis-6", None, size="largest")},
        _extremes,
    ),
    "targets": Contest(
        "What auto finds and proves",
        ("Study", "Limit", "Plans", "Designs", "Proved distance", "Seconds", "MB"),
        "MB is the peak of all processes together.",
        120,
        {
            "appliances": DEMO,
            **{name: NETWORKS[name] for name in ("large", "huge")},
            **_WITH_ENDS,
            **{name: case for name, case in _papers(-1).items() if case.name in ("darestani", "khodadadian")},
        },
        targets.reach,
        {"appliances": 50, "huge": 300},
    ),
    "dominance": Contest(
        "auto's plans against plain solves at carbon prices and caps",
        ("Study", "Solve", "Cost", "CO2", "Plans dominated", "On one objective", "On both"),
        "The last two columns give the most by which the solve beats a plan that it dominates, as a share of the "
        "front's range. Prices and caps follow from a solve for each objective alone. Costs are without the price.",
        50,
        {"appliances": DEMO},
        targets.dominance,
    ),
    "ends": Contest(
        "auto's ends against a solve for each",
        ("Study", "Objective", "auto", "solve", "Short by"),
        "Below zero, the front's end is the better.",
        120,
        _WITH_ENDS,
        targets.ends,
    ),
    "breeding": Contest(
        "The evolver alone against auto",
        ("Study", "Method", "Plans", "Generations", "Hypervolume", "Seconds"),
        "Hypervolume is a share of auto's. The generations are those of the run's checkpoint.",
        50,
        {"appliances": DEMO},
        targets.breeding,
    ),
    "complete": Contest(
        "Complete fronts",
        ("Study", "Points", "Proved complete", "Seconds", "MB"),
        "By `--points all`. Trying every assignment of forget-1 gives 991 points.",
        60,
        {"forget-1": Case("forget-1", "three-objective/forget-1.json")},
        targets.completeness,
    ),
}
