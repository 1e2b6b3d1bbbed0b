"""What answers are made of: statuses, the columns of a plan's tables, and typed dictionaries.

At run time a typed dictionary is a plain `dict`, just as it stands in `result.json`.
"""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any, Literal, NotRequired, Required, TypeAlias, TypedDict

FORMAT = 1
"""The version of `result.json` that is written, and the newest that is read."""

Row: TypeAlias = dict[str, Any]
Status: TypeAlias = Literal["optimal", "feasible", "infeasible", "unbounded", "no_solution", "cancelled", "invalid"]
ResultKind: TypeAlias = Literal["solve", "compromise", "front", "sweep", "baseline", "whatif"]

TABLE_COLUMNS: Mapping[str, tuple[str, ...]] = {
    "sites": ("site", "period", "open", "options", "throughput"),
    "machines": ("site", "machine", "period", "count", "added", "hours"),
    "flows": ("from", "to", "item", "mode", "period", "scenario", "quantity", "distance"),
    "loads": ("from", "to", "mode", "period", "scenario", "weight", "payload", "count"),
    "supply": ("site", "item", "period", "scenario", "quantity"),
    "processes": ("process", "site", "period", "scenario", "quantity"),
    "yields": ("process", "site", "item", "period", "scenario", "used", "made"),
    "deliveries": ("site", "item", "period", "scenario", "quantity"),
    "shortages": ("site", "item", "period", "scenario", "quantity"),
    "returns": ("site", "item", "of", "lag", "period", "scenario", "quantity", "uncollected"),
    "owed": ("site", "item", "scenario", "due", "quantity"),
    "buyback": ("site", "from", "item", "period", "level", "share", "price"),
    "outlets": ("site", "item", "period", "scenario", "quantity"),
    "stock": ("site", "item", "period", "scenario", "quantity"),
    "used": ("what", "site", "to", "item", "mode", "process", "period"),
    "tiers": (
        *("what", "site", "to", "item", "mode", "process", "period", "scenario"),
        *("tariff", "quantity", "from_quantity", "cost"),
    ),
    "limits": ("limit", "what", "period", "scenario", "value", "min", "max", "beyond", "penalty", "share"),
    "scenarios": ("scenario", "probability", "measure", "amount"),
    "breakdown": ("measure", "kind", "amount"),
    "cash_flow": ("period", "measure", "kind", "amount", "discounted"),
    "savings": ("measure", "kind", "today", "amount", "saving"),
    "serving": ("site", "measure", "amount", "delivered", "per_unit"),
    "utilisation": (
        *("table", "column", "site", "to", "option", "item", "mode", "process", "machine", "limit"),
        *("period", "scenario", "used", "capacity", "share", "worth"),
    ),
    "loop": ("stage", "quantity", "share"),
}
"""Every table of a plan, in order. Each row has each column; one that does not apply is None.

`flows` goes on with the plan's `measure_columns`.
"""

EXPLAINING_TABLES = ("savings", "serving", "utilisation", "loop")
"""They decide nothing, so the verifier passes them by. They are empty where they were not asked for."""

NUMBER_COLUMNS = frozenset(
    {"throughput", "quantity", "lag", "uncollected", "value", "min", "max", "beyond", "penalty", "amount"}
    | {"count", "added", "hours", "used", "made", "share", "price", "probability"}
    | {"today", "saving", "delivered", "per_unit", "capacity", "worth"}
    | {"distance", "weight", "payload", "due", "from_quantity", "cost", "discounted"}
)
"""Columns that hold numbers. `open` is true or false, `options` maps choices to options, and the rest hold names."""


def measure_columns(measures: Collection[str]) -> tuple[str, ...]:
    """The column of `flows` for each measure. One whose name is taken, such as `distance`, has `distance (measure)`."""
    fixed, columns = (*TABLE_COLUMNS["flows"], "plan"), []
    for measure in measures:
        column = measure
        while column in fixed or (column != measure and column in measures):
            column += " (measure)"
        columns.append(column)
    return tuple(columns)


@dataclass(frozen=True)
class ResultObjective:
    """An objective that was pursued."""

    name: str
    sense: Literal["min", "max"]


_CauseEnds = TypedDict("_CauseEnds", {"from": str, "to": str}, total=False)


class Cause(_CauseEnds, total=False):
    """A requirement that no plan can meet. Besides `table`, `amount` and `message`, it has the keys of its row."""

    table: Required[str]
    amount: Required[float]
    """By how much it is missed."""
    message: Required[str]
    column: str | None
    site: str
    item: str | None
    of: str
    mode: str | None
    process: str
    option: str
    machine: str
    limit: str
    name: str
    period: str | None
    scenario: str | None


class CaseProof(TypedDict, total=False):
    """What the search of one case reached on its first objective. A result of release 0.1.0 lacks these keys."""

    value: float | None
    """With any penalties of soft limits. None without a plan."""
    bound: float | None
    """No plan of this case is better. Where a design is held or ruled out, it is no bound of the study."""
    gap: float | None


class CaseOutcome(CaseProof):
    status: Status


class PayoffRow(TypedDict):
    """The `values` of all objectives when `objective` is put first."""

    objective: str
    values: dict[str, float]
    proved: bool
    """Of the whole table, ties included."""
    status: NotRequired[Status]
    """Of this row on its own objective, like the next two. A result of release 0.1.0 lacks them."""
    bound: NotRequired[float | None]
    gap: NotRequired[float | None]


class CompromiseTerms(TypedDict):
    """The terms on which a compromise was struck. Dictionaries go by objective."""

    method: str
    gamma: float | None
    weights: dict[str, float]
    ideal: dict[str, float]
    anti_ideal: dict[str, float]
    score: float
    """What the method maximises."""
    bound: float | None


class FrontMetrics(TypedDict):
    """Measured with each objective scaled to 0 at its best and 1 at its worst."""

    points: int
    hypervolume: float
    spacing: float
    mean_ideal_distance: float
    diversity: float


FrontStep = TypedDict("FrontStep", {"from": int, "to": int, "rates": dict[str, float | None]})
"""A move between two positions in `plans`, with the marginal rates of the front's convex hull there."""
SiteUsage: TypeAlias = Literal["always", "sometimes", "never"]
"""In how many plans of a front a site is open."""


class FrontPoint(TypedDict):
    """How one plan stands in its front. A share is None where the study allows no shortfall."""

    supported: bool
    """Whether it lies on the front's convex hull, and so is the best buy at some prices."""
    demand_met: float | None
    returns_collected: float | None
    serves_less: bool
    """Than the cheapest plan, by enough to bar it from being recommended."""


class FrontDesign(TypedDict):
    """The `plans` that have the same sites, options and machines in every period, as positions."""

    plans: list[int]
    lead: int
    """The one to look at first."""
    sites: list[str]
    """Those that it opens, besides the ones that all plans do."""


class BoundCorner(TypedDict):
    values: dict[str, float]


class FrontSummary(TypedDict):
    """How good a Pareto front is, and what its plans share."""

    method: str
    knee: int
    """A position in `plans`."""
    distance: float | None
    """How far at most the true front lies from this one, as a share of its ranges."""
    metrics: FrontMetrics
    steps: list[FrontStep]
    sites: dict[SiteUsage, list[str]]
    generations: NotRequired[int]
    """How many were bred, by `nsga2` or `nrga`."""
    points: NotRequired[list[FrontPoint]]
    """One for each plan. A result of release 0.1.0 lacks this and the next two."""
    designs: NotRequired[list[FrontDesign]]
    bound: NotRequired[list[BoundCorner]]
    """With two objectives, a line beyond which there is proved to be no plan."""


class DesignChange(TypedDict):
    """From the case `since` to a later one that differs only in the name `along`. The lists hold sites."""

    along: str
    since: int
    """A position in `cases`."""
    proved: bool
    """Both cases are optimal, and neither design is as good as the other throughout."""
    opened: list[str]
    closed: list[str]
    retimed: list[str]
    """Open in both designs, but in other periods."""
    options: list[str]
    machines: list[str]
    break_even: float | None
    """The price at which the two designs are equally good, and no other is better."""


class SweepCase(CaseProof):
    """The `value`, `bound` and `gap` of a compromise are those of its score."""

    varied: Mapping[str, Any]
    status: Status
    plan: int | None
    """A position in `plans`."""
    compromise: NotRequired[CompromiseTerms]
    payoff: NotRequired[list[PayoffRow]]
    design: NotRequired[int | None]
    """From 0. Cases share it if their plans have the same sites, options and machines."""
    design_changes: NotRequired[list[DesignChange]]


class OptionTaken(TypedDict):
    site: str
    choice: str
    period: str
    option: str


class BaselineSummary(CaseProof):
    """Today's network, against which each plan's `savings` are counted."""

    source: Literal["today", "result"]
    held: Literal["flows", "sites"] | None
    """None if not even today's sites can meet the study."""
    sites: list[str]
    measures: dict[str, float]
    breaches: list[Cause]
    cash_flow: NotRequired[list[Row]]
    """The rows of its plan's table, if there are any. A result of release 0.1.0 has none."""
    options: NotRequired[list[OptionTaken]]
    """Those of an earlier design that has any. Today's are in the study."""
    status: NotRequired[Status]
    """Of the search for its best flows."""


class Investment(TypedDict):
    """A plan as an investment, against the baseline. Penalties of soft limits are not cash, and stand apart."""

    net_present_value: float
    payback_period: str | None
    """None if the change does not pay back within the horizon."""
    penalties_today: float
    penalties: float


FlowChange = TypedDict("FlowChange", {"from": str, "to": str, "item": str, "before": float, "after": float})


class PlanDifferences(TypedDict):
    changes: dict[str, float]
    """By objective: its value less the base's. Cost and profit are without the penalties of soft limits."""
    opened: list[str]
    closed: list[str]
    moved: float | None
    """The share of all flow that takes other lanes."""
    flows: list[FlowChange]
    """The largest changes."""
    flows_changed: NotRequired[int | None]
    """How many there are in all."""


class ComparisonRow(PlanDifferences, CaseProof):
    """One what-if, and how its answer differs from that of the study as it stands."""

    name: str
    group: str
    """`base`, `whatif`, `outage` or `design`."""
    status: Status
    plan: int | None
    """A position in `plans`."""
    causes: list[Cause]


class TornadoRow(TypedDict):
    """The first objective with one `input` a `step` lower and higher. None where no plan is at hand."""

    input: str
    step: float
    low: float | None
    high: float | None
    low_case: NotRequired[CaseOutcome]
    """Its status is `invalid` where the input cannot go that far. A result of release 0.1.0 lacks both."""
    high_case: NotRequired[CaseOutcome]


class SearchRow(TypedDict):
    """What one method of the search did, under the `strategy` that was chosen for the model."""

    strategy: str
    method: str
    seconds: float
    runs: int
    wins: int
    """How often it improved the incumbent."""
    nodes: int
    lps: int


class AppliedSettings(TypedDict, total=False):
    """A study's settings, flags included. A result has none if its study was not read."""

    duplicates: str
    design_changes: str
    assignments: str
    circuity: float
    fuzzy_method: str
    alpha: float
    decimal: str
    alpha_cut_side: str
    middle_weight: float
    low_weight: float
    high_weight: float
    equalities: str
    fuzzy_objectives: str
    anti_ideal: str
    cvar_level: float
    min_score: float
    discount_rate: float
    periods_per_year: float
