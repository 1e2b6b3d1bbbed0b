"""Every workflow, declared once. Commands, flags, orders, the client's keywords and messages follow from here.

It is cheap to import: each declaration decorates a function that imports the workflow's code when it is needed.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, Generic, Literal, TypeAlias, TypeVar

from loopwright.options import OptionSet, OptionSpec
from loopwright.problems import InvalidInput, Problem
from loopwright.workflows.options import (
    BaselineOptions,
    CompareOptions,
    CompromiseOptions,
    ExplainOptions,
    FrontOptions,
    GreenfieldOptions,
    RankOptions,
    Request,
    SolveOptions,
    StressOptions,
    SweepOptions,
    TuneOptions,
    WhatIfOptions,
)

if TYPE_CHECKING:
    from loopwright.workflows.setup.context import Context
    from loopwright.workflows.setup.load import StudySource
    from loopwright.workflows.setup.results import Delivery

Own = TypeVar("Own", bound=OptionSet)
Run: TypeAlias = "Callable[[StudySource, Request, Own, Context], Delivery]"


@dataclass(frozen=True, kw_only=True)
class Workflow(Generic[Own]):
    name: str
    """Of its command, its function in `loopwright`, and its field in the message Order."""
    summary: str
    options: type[Own]
    shared: tuple[str, ...]
    """The options of Request that it takes, besides `strict`."""
    answer: Literal["plans", "appraisal", "ranking"]
    question: str | None = None
    """In a planner's words. With one, the working page offers it."""
    note: str | None = None
    """Ends its help."""
    reworded: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    """The `help` and `usual` of shared options that mean something else here."""
    tolerated: tuple[str, ...] = ()
    """Shared options that it does not offer, but that released clients may give."""
    source: Literal["study", "assessment"] = "study"
    folder: str = "result"
    """The command writes plans to STUDY-folder. A question about a result has its own, so as not to replace that."""
    resumable: bool = True
    """Whether it offers a journal."""
    load: "Callable[[], Run[Own]] | None" = None

    def __call__(self, load: "Callable[[], Run[Own]]") -> "Workflow[Own]":
        """Enters it in WORKFLOWS, with the function that gives its `run`."""
        WORKFLOWS[self.name] = declared = replace(self, load=load)
        return declared

    @property
    def run(self) -> "Run[Own]":
        """Raises InvalidInput. It keeps the context's time limit, and on its stop gives the best so far."""
        assert self.load is not None
        return self.load()

    @property
    def specs(self) -> dict[str, OptionSpec]:
        """Every option that it takes, by keyword: its own, and then the shared ones."""
        shared = Request.specs()
        taken = {name: replace(shared[name], **self.reworded.get(name, {})) for name in (*self.shared, "strict")}
        return self.options.specs() | taken

    def options_from(self, keywords: Mapping[str, object]) -> Own:
        """Its own. Raises InvalidInput."""
        if missing := [spec for name, spec in self.options.specs().items() if spec.required and name not in keywords]:
            raise InvalidInput(Problem(f"The workflow {self.name} needs {spec.label.lower()}.") for spec in missing)
        return self.options(**keywords)


WORKFLOWS: dict[str, Workflow[Any]] = {}

_EFFORT = ("gap", "time_limit", "threads", "seed")
_FUZZY = ("fuzzy_method", "alpha")
_SEARCH = ("solver", *_EFFORT, *_FUZZY)
_EQUAL_SHARES = "The runs share the time limit equally. On Ctrl-C, those that are finished are the answer."


@Workflow(
    name="solve",
    summary="find the best plan, verify it and write it out",
    question="What is the best plan?",
    options=SolveOptions,
    shared=("objective", "baseline", "start", *_SEARCH),
    answer="plans",
    note="At the time limit or on Ctrl-C, the best plan so far is kept and written.",
)
def solve() -> "Run[SolveOptions]":
    from loopwright.workflows.solve import solve_study

    return solve_study


@Workflow(
    name="compromise",
    summary="find one plan that balances several objectives",
    question="Which one plan balances my objectives?",
    options=CompromiseOptions,
    shared=("objectives", "baseline", "start", *_SEARCH),
    answer="plans",
    note="At the time limit or on Ctrl-C, the best compromise so far is kept and written.",
)
def compromise() -> "Run[CompromiseOptions]":
    from loopwright.workflows.compromise.workflow import compromise_study

    return compromise_study


@Workflow(
    name="front",
    summary="find the plans that trade objectives off, and recommend one",
    question="What are the trade-offs?",
    options=FrontOptions,
    shared=("objectives", "baseline", "start", *_SEARCH),
    answer="plans",
    note="The flags from --generations to --checkpoint are for nsga2 and nrga. "
    "At the time limit or on Ctrl-C, the plans so far are kept and written.",
)
def front() -> "Run[FrontOptions]":
    from loopwright.workflows.pareto.workflow import front_study

    return front_study


@Workflow(
    name="sweep",
    summary="find a plan for each value of alpha, a weight, a price or any column",
    question="At which value does the answer change?",
    options=SweepOptions,
    shared=("objective", "objectives", *_SEARCH),
    answer="plans",
    note="Each case is a plain solve, unless a compromise's method, gamma or weights are given or varied.",
)
def sweep() -> "Run[SweepOptions]":
    from loopwright.workflows.sensitivity.sweep import sweep_study

    return sweep_study


@Workflow(
    name="baseline",
    summary="cost today's network, and find the rules that it breaks",
    question="What does today's network cost?",
    options=BaselineOptions,
    shared=("objective", *_SEARCH),
    answer="plans",
    note='For what a new plan saves, run "loopwright solve STUDY --baseline today".',
    folder="baseline",
)
def baseline() -> "Run[BaselineOptions]":
    from loopwright.workflows.analysis.baseline import baseline_study

    return baseline_study


@Workflow(
    name="whatif",
    summary="solve the study's what-ifs, and compare them side by side",
    question="What if things change?",
    options=WhatIfOptions,
    shared=("objective", *_SEARCH),
    answer="plans",
    note="The questions are in the study's table whatifs. The flags add more.",
    folder="whatif",
)
def whatif() -> "Run[WhatIfOptions]":
    from loopwright.workflows.sensitivity.whatif import whatif_study

    return whatif_study


@Workflow(
    name="explain",
    summary="find a plan's cost to serve, and what more capacity is worth",
    question="What is more capacity worth?",
    options=ExplainOptions,
    shared=("time_limit", "threads"),
    answer="plans",
    note="STUDY is the study that was solved.",
    folder="explain",
    resumable=False,
)
def explain() -> "Run[ExplainOptions]":
    from loopwright.workflows.analysis.explain import explain_study

    return explain_study


@Workflow(
    name="greenfield",
    summary="propose candidate sites from where the demand is",
    question="Where could new sites go?",
    options=GreenfieldOptions,
    shared=("time_limit", "seed"),
    answer="appraisal",
    note="The study needs only demand, and each customer's city or coordinates in sites.",
    resumable=False,
)
def greenfield() -> "Run[GreenfieldOptions]":
    from loopwright.workflows.greenfield.workflow import greenfield_study

    return greenfield_study


@Workflow(
    name="compare",
    summary="run several front methods over seeds, then test and rank them",
    options=CompareOptions,
    shared=("objectives", *_EFFORT, *_FUZZY),
    answer="appraisal",
    note=_EQUAL_SHARES,
    reworded={"seed": {"help": "the first of the seeds"}},
    tolerated=("objective", "solver"),
)
def compare() -> "Run[CompareOptions]":
    from loopwright.workflows.experiments.compare import compare_study

    return compare_study


@Workflow(
    name="tune",
    summary="find the evolver's best parameters for a study",
    options=TuneOptions,
    shared=("objectives", *_EFFORT, *_FUZZY),
    answer="appraisal",
    note=_EQUAL_SHARES,
    reworded={"seed": {"help": "the first of the seeds"}},
    tolerated=("objective", "solver"),
)
def tune() -> "Run[TuneOptions]":
    from loopwright.workflows.experiments.tune import tune_study

    return tune_study


@Workflow(
    name="value",
    summary="find what planning for scenarios or fuzzy numbers is worth",
    question="What is planning for uncertainty worth?",
    options=OptionSet,
    shared=("objective", *_EFFORT, *_FUZZY),
    answer="appraisal",
    note="At the time limit or on Ctrl-C, each figure comes with the range in which it is proved to lie.",
)
def value() -> "Run[OptionSet]":
    from loopwright.workflows.uncertainty.value import value_study

    return value_study


@Workflow(
    name="stress",
    summary="try a result's design in many Monte Carlo samples",
    question="Does a design hold up under stress?",
    options=StressOptions,
    shared=("objective", *_EFFORT),
    answer="appraisal",
    note="The study needs fuzzy numbers or scenarios. The plan's sites, options and machines stay in each sample.",
    reworded={
        "objective": {"help": "what to pursue in each sample", "usual": "the result's"},
        "seed": {"help": "for the draws"},
    },
)
def stress() -> "Run[StressOptions]":
    from loopwright.workflows.uncertainty.stress import stress_study

    return stress_study


@Workflow(
    name="rank",
    summary="rank providers from a panel's questionnaires",
    question="Which provider should we hire?",
    options=RankOptions,
    shared=(),
    answer="ranking",
    source="assessment",
    resumable=False,
)
def rank() -> "Run[RankOptions]":
    from loopwright.workflows.providers.rank import rank_assessment

    return rank_assessment
