"""What a user may ask: the options that workflows share, and each workflow's own. It is cheap to import."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from os import PathLike
from pathlib import Path
from typing import Any, Literal, TypeAlias

from loopwright.cores import usable_cores
from loopwright.evolver.settings import METHODS as EVOLVERS
from loopwright.evolver.settings import Evolution
from loopwright.options import (
    FRACTION,
    SWITCH,
    Domain,
    OptionSet,
    are_texts,
    as_fraction,
    is_number,
    one_of,
    option,
    optional,
    whole,
)
from loopwright.problems import InvalidInput, Problem, refusal
from loopwright.results.ranking import RANK_METHODS
from loopwright.results.result import Result

SOLVERS = ("auto", "highs", "scip", "cp-sat")
MAX_THREADS = 256
MAX_SEED = 2**31 - 1
"""Back ends keep their seed in a 32-bit integer."""
COMPROMISE_METHODS = ("th", "so", "lzl", "zimmermann", "weighted")
DEFAULT_GAMMA = 0.5
FRONT_METHODS = ("auto", "epsilon", *EVOLVERS)
EPSILON_POINTS, USUAL_POINTS = 10, 100
MOST_CASES = 1000
LEVELS: Mapping[str, tuple[float, ...]] = {
    "population": (12, 24, 48),
    "crossover": (0.5, 0.7, 0.9),
    "mutation": (0.3, 0.6, 0.9),
    "islands": (1, 2, 4),
}
"""Those that `tune` tries unless it is given others."""

Points: TypeAlias = int | Literal["all"]
Baseline: TypeAlias = Result | Literal["today"]
"""The study's own network of today, or the design of an earlier result's recommended plan."""


def _read_result(source: Any) -> Result:
    from loopwright.workflows.setup.load import read_result

    return read_result(source)


def _variations(vary: object) -> object:
    if isinstance(vary, Mapping):
        return tuple(f"{name}={_joined(values, ',/')}" for name, values in vary.items())
    return _names(vary)


def _joined(values: object, separators: str) -> str:
    """With a separator for each depth: commas part the values, and slashes the weights within one."""
    if not separators or isinstance(values, str | Mapping) or not isinstance(values, Iterable):
        return str(values)
    most = 100 * MOST_CASES  # Repeats are dropped later.
    if len(listed := list(islice(values, most + 1))) > most:
        message = f"A sweep is given more than {most:,} values for one name, and may have {MOST_CASES:,} cases."
        raise InvalidInput([Problem(message, suggestion="Take larger steps.")])
    return separators[0].join(_joined(value, separators[1:]) for value in listed)


def _names(names: object) -> object:
    return (names,) if isinstance(names, str) else tuple(names) if isinstance(names, list) else names


_RESULT = Domain("path", convert=_read_result)
_BASELINE = Domain("text", convert=lambda source: source if source == "today" else _read_result(source))
_BY_OBJECTIVE = Domain(
    "numbers", "numbers by objective's name", lambda given: isinstance(given, Mapping) and are_texts(list(given))
)
_POINTS = whole(2, 100_000)


@dataclass(frozen=True, kw_only=True)
class Request(OptionSet):
    """The options that workflows share. Each declaration names those that it takes."""

    objective: str | None = option(
        "The objective",
        Domain("text", "a name", lambda name: isinstance(name, str)),
        "one of the study's objectives, a measure, profit, fill_rate, service_level or cvar",
        default=None,
        usual="its first",
    )
    solver: str = option("The solver", one_of(SOLVERS), "the back end", default="auto")
    gap: float = option(
        "The gap",
        replace(FRACTION, expected="a fraction from 0 to 1 (0.01 is 1%)"),
        "stop once the plan is proved within this fraction of the best",
        default=1e-4,
        metavar="G",
    )
    time_limit: float = option(
        "The time limit",
        Domain("number", "a number of seconds above 0", lambda limit: is_number(limit) and limit > 0, least=0),
        "wall-clock time for the whole run",
        default=300.0,
        metavar="SECONDS",
    )
    threads: int | None = option(
        "The number of threads", whole(1, MAX_THREADS), "cores to use", default=None, usual="all"
    )
    seed: int = option("The seed", whole(0, MAX_SEED), "for the search", default=0)
    fuzzy_method: str | None = option(
        "The fuzzy method", Domain("text"), "how fuzzy numbers become crisp; beats the setting", default=None
    )
    alpha: float | None = option(
        "Alpha", FRACTION, "caution about fuzzy numbers, from 0 to 1; beats the setting", default=None, metavar="A"
    )
    objectives: Sequence[str] | None = option(
        "The objectives",
        Domain("names", "a list of names", are_texts),
        "two to five, such as cost,co2",
        default=None,
        usual="the study's",
    )
    baseline: Baseline | None = option(
        "The baseline",
        _BASELINE,
        "show savings against today's network, or an earlier result's design",
        default=None,
        metavar="today|RESULT",
    )
    start: Result | None = option(
        "The start",
        _RESULT,
        "begin from an earlier result's plans, repaired if the study has changed",
        default=None,
        metavar="RESULT",
    )
    strict: bool = option(
        "Strict",
        replace(SWITCH, accepts=lambda strict: isinstance(strict, bool)),
        "make a warning about the tables an error",
        default=False,
    )

    @property
    def settings(self) -> dict[str, object]:
        """The settings that beat the study's own."""
        given = {"fuzzy_method": self.fuzzy_method, "alpha": self.alpha}
        return {name: value for name, value in given.items() if value is not None}

    @property
    def cores(self) -> int:
        """The threads asked for, or else the cores that this process may use."""
        if self.threads is not None:
            return int(self.threads)
        return min(usable_cores(), MAX_THREADS)


@dataclass(frozen=True, kw_only=True)
class SolveOptions(OptionSet):
    """All that `solve` takes is shared, and so in Request."""


@dataclass(frozen=True, kw_only=True)
class _PreferenceOptions(OptionSet):
    """Weights, ideals and anti-ideals go by objective's name, and beat the `objectives` table's."""

    gamma: float | None = option(
        "Gamma",
        FRACTION,
        "for th and so: the stress on the least satisfied, from 0 to 1",
        default=None,
        usual=str(DEFAULT_GAMMA),
    )
    weights: Mapping[str, float] | None = option(
        "The weights", _BY_OBJECTIVE, "such as cost=0.7,co2=0.3", default=None, usual="the study's, or equal"
    )
    ideals: Mapping[str, float] | None = option(
        "The ideals",
        _BY_OBJECTIVE,
        "values that satisfy fully",
        default=None,
        usual="the study's, or the best possible",
    )
    anti_ideals: Mapping[str, float] | None = option(
        "The anti-ideals",
        _BY_OBJECTIVE,
        "values that do not satisfy at all",
        default=None,
        usual="the study's, or from the payoff table",
    )

    def problems(self) -> Iterator[Problem]:
        for what, given in (("weight", self.weights), ("ideal", self.ideals), ("anti-ideal", self.anti_ideals)):
            for name, value in (given or {}).items():
                if not is_number(value) or abs(value) == math.inf:
                    yield refusal(f"The {what} of {name}", value, "a number")
                elif what == "weight" and value < 0:
                    yield refusal(f"The weight of {name}", value, "0 or more")


@dataclass(frozen=True, kw_only=True)
class CompromiseOptions(_PreferenceOptions):
    method: str = option("The method", one_of(COMPROMISE_METHODS), "of compromise", default="th")


@dataclass(frozen=True, kw_only=True)
class SweepOptions(_PreferenceOptions):
    method: str | None = optional(replace(CompromiseOptions.specs()["method"], usual="none"), default=None)
    vary: tuple[str, ...] = option(
        "What to vary",
        Domain("texts", 'values by name, such as {"alpha": [0.2, 0.8]}', are_texts, _variations),
        "such as alpha=0.1:0.9:0.2, price.co2=0,50 or demand.quantity=x0.8,x1.2; repeat it to combine them",
        metavar="NAME=VALUES",
    )

    @property
    def compromise(self) -> CompromiseOptions | None:
        """None unless some option of a compromise is given."""
        given = _given(self, CompromiseOptions.specs())
        return CompromiseOptions(**given) if given else None


_EVOLUTION = Evolution.specs()


@dataclass(frozen=True, kw_only=True)
class _EvolverOptions(OptionSet):
    generations: int | None = optional(_EVOLUTION["generations"], default=None)
    population: int | None = optional(_EVOLUTION["population"], default=None)
    crossover: float | None = optional(_EVOLUTION["crossover"], default=None)
    mutation: float | None = optional(_EVOLUTION["mutation"], default=None)
    islands: int | None = optional(_EVOLUTION["islands"], default=None)

    @property
    def evolution(self) -> Evolution:
        given = _given(self, _EVOLUTION)
        if given.get("method") not in EVOLVERS:
            given["method"] = Evolution.method
        return Evolution(**given)


@dataclass(frozen=True, kw_only=True)
class FrontOptions(_EvolverOptions):
    checkpoint: Path | None = optional(_EVOLUTION["checkpoint"], default=None)
    method: str = option("The method", one_of(FRONT_METHODS), "how to search", default="auto")
    points: Points | None = option(
        "The number of points",
        replace(_POINTS, form="points", expected=f'"all" or {_POINTS.expected}', accepts=lambda _: True),
        'the most plans, or "all"',
        default=None,
        usual=f"{EPSILON_POINTS} for epsilon, otherwise {USUAL_POINTS}",
    )

    def problems(self) -> Iterator[Problem]:
        if self.points not in (None, "all") and not _POINTS.accepts(self.points):
            yield refusal("The number of points", str(self.points), self.specs()["points"].domain.expected)
        advice = f"Leave it out, or choose the method {' or '.join(EVOLVERS)}."
        for name in _given(self, _EVOLUTION):
            if name != "method" and self.method not in EVOLVERS:
                yield Problem(f'The method {self.method} takes no "{name}".', suggestion=advice)


@dataclass(frozen=True, kw_only=True)
class _TrialOptions(_EvolverOptions):
    points: int = option("The number of points", whole(2, 1000), "the most plans in a run", default=50)


@dataclass(frozen=True, kw_only=True)
class CompareOptions(_TrialOptions):
    seeds: int = option("The number of seeds", whole(1, 1000), "runs of each", default=5)
    methods: tuple[str, ...] = option(
        "The methods", Domain("names", convert=tuple, choices=FRONT_METHODS), "those to compare", default=EVOLVERS
    )

    def problems(self) -> Iterator[Problem]:
        if not self.methods:
            yield Problem("No method is named.", suggestion=f"Choose from {', '.join(FRONT_METHODS)}.")
        for method in dict.fromkeys(self.methods):
            if method not in FRONT_METHODS:
                yield refusal("A method", method, f"one of {', '.join(FRONT_METHODS)}")
            elif self.methods.count(method) > 1:
                yield Problem(f'The method "{method}" is named twice.', value=method)


@dataclass(frozen=True, kw_only=True)
class TuneOptions(_TrialOptions):
    """The evolver's options are the settings that the advice must beat."""

    seeds: int = option("The number of seeds", whole(1, 1000), "runs of each", default=3)
    method: str | None = optional(_EVOLUTION["method"], default=None)
    levels: Mapping[str, tuple[float, ...]] | None = option(
        "The levels",
        Domain("levels", convert=lambda levels: {name: tuple(values) for name, values in dict(levels).items()}),
        "three values of population, crossover, mutation or islands; may be repeated",
        default=None,
    )

    def problems(self) -> Iterator[Problem]:
        for name, values in (self.levels or {}).items():
            if name not in LEVELS:
                yield refusal("A parameter", name, f"one of {', '.join(LEVELS)}")
            elif len(values) != 3 or len(set(values)) != 3:
                shown = ",".join(map(str, values))
                yield Problem(f'The parameter {name} needs three different levels, not "{shown}".', value=shown)
            else:
                label, domain = _EVOLUTION[name].label, _EVOLUTION[name].domain
                yield from (refusal(label, value, domain.expected) for value in values if not domain.accepts(value))


@dataclass(frozen=True, kw_only=True)
class BaselineOptions(OptionSet):
    result: Baseline | None = option(
        "The design",
        replace(_BASELINE, form="path"),
        "cost that result's design in place of today's",
        default=None,
        flag="--design",
        metavar="RESULT",
    )


@dataclass(frozen=True, kw_only=True)
class WhatIfOptions(OptionSet):
    """Beyond the study's own table of what-ifs."""

    outages: bool = option("Outages", SWITCH, "the loss of each site at work, in turn", default=False)
    next_best: int = option("The number of next-best designs", whole(0, 100), "that many next-best designs", default=0)
    tornado: float | None = option(
        "The tornado's step",
        replace(
            FRACTION,
            expected="a fraction between 0 and 1, or a percentage (write 0.1 or 10%)",
            accepts=lambda x: is_number(x) and 0 < x < 1,
        ),
        "each input lowered and raised by this share, such as 10%",
        default=None,
        metavar="STEP",
        bare=0.1,
    )
    keep_design: bool = option(
        "Keep design", SWITCH, "keep the best plan's sites, and re-plan the flows", default=False
    )


@dataclass(frozen=True, kw_only=True)
class ResultOptions(OptionSet):
    """Of a workflow that is about an earlier result."""

    result: Result = option("An earlier result", _RESULT, "a result.json, or the folder that holds it", flag="result")


@dataclass(frozen=True, kw_only=True)
class ExplainOptions(ResultOptions):
    plan: int | None = option("The plan", Domain("whole", least=1), "from 1", default=None, usual="the recommended one")


@dataclass(frozen=True, kw_only=True)
class StressOptions(ResultOptions):
    draws: int = option("The number of draws", whole(1, 100_000), "Monte Carlo samples to draw", default=200)


@dataclass(frozen=True, kw_only=True)
class GreenfieldOptions(OptionSet):
    sites: int | None = option(
        "The number of sites", whole(1, 1000), "how many to propose; with --within, the most", default=None
    )
    within: float | None = option(
        "The distance",
        Domain("number", "a number of km above 0", lambda km: is_number(km) and 0 < km < math.inf, least=0),
        "propose the fewest sites that put the demand within this distance",
        default=None,
        metavar="KM",
    )
    share: float | None = option(
        "The share",
        Domain("text", "above 0 and at most 1, such as 0.95 or 95%", lambda x: is_number(x, 1e-6, 1), as_fraction),
        "of the demand that must be within it, such as 95%",
        default=None,
        usual="all",
        metavar="SHARE",
    )
    hold: Sequence[str] = option(
        "The sites to hold",
        Domain("names", "a list of names", are_texts, _names),
        'sites or groups that serve customers already, or "existing" for all that start open',
        default=(),
    )
    group: str = option(
        "The group",
        Domain("text", "a name", lambda name: isinstance(name, str) and bool(name.strip())),
        "their group",
        default="candidates",
    )

    def problems(self) -> Iterator[Problem]:
        if self.within is None and self.share is not None:
            yield Problem("A share needs a distance.", suggestion="Give one, as in --within 400.")
        elif self.within is None and self.sites is None:
            advice = "Give a number, as in --sites 3, or a distance, as in --within 400 --share 95%."
            yield Problem("It is not said how many sites to propose.", suggestion=advice)


@dataclass(frozen=True, kw_only=True)
class RankOptions(OptionSet):
    method: str = option("The method", Domain("text", choices=RANK_METHODS), "of ranking", default="fis")
    rules: tuple[str | PathLike[str], ...] = option(
        "The rules",
        Domain("paths", convert=lambda rules: (rules,) if isinstance(rules, str | PathLike) else tuple(rules)),
        "a dimension's .fis; may be repeated",
        default=(),
    )


def _given(options: OptionSet, names: Iterable[str]) -> dict[str, Any]:
    return {name: value for name in names if (value := getattr(options, name, None)) is not None}
