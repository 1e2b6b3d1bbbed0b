"""The answer to a study, as users and other programs see it."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from loopwright.problems import Problem
from loopwright.results.base import BaseAnswer, Summarised
from loopwright.results.phrases import amount_text, counted, figure, listed, percentage
from loopwright.results.records import (
    EXPLAINING_TABLES,
    FORMAT,
    NUMBER_COLUMNS,
    TABLE_COLUMNS,
    AppliedSettings,
    BaselineSummary,
    Cause,
    ComparisonRow,
    CompromiseTerms,
    FrontSummary,
    Investment,
    PayoffRow,
    ResultKind,
    ResultObjective,
    Row,
    SearchRow,
    Status,
    SweepCase,
    TornadoRow,
    measure_columns,
)

__all__ = [
    "EXPLAINING_TABLES",
    "FORMAT",
    "NUMBER_COLUMNS",
    "TABLE_COLUMNS",
    "PlanResult",
    "Result",
    "ResultKind",
    "ResultObjective",
    "Row",
    "Status",
    "open_sites",
    "unit_of",
]


class _Columns:
    """A method that the class answers too, though only a plan knows its measures."""

    def __get__(self, plan: "PlanResult | None", _: type | None = None) -> Callable[[str], tuple[str, ...]]:
        def columns(table: str) -> tuple[str, ...]:
            """The columns of a table, which it has even when it is empty."""
            return TABLE_COLUMNS[table] + measure_columns(plan.measures if plan and table == "flows" else ())

        return columns


@dataclass(frozen=True, repr=False)
class PlanResult(Summarised):
    """One plan: what it achieves, and a table per kind of decision. `bound` and `gap` are the first objective's."""

    objectives: Mapping[str, float]
    measures: Mapping[str, float]
    bound: float | None = None
    gap: float | None = None
    verified: bool = False
    tables: Mapping[str, list[Row]] = field(default_factory=dict)
    satisfaction: Mapping[str, float] | None = None
    """In a compromise, by objective: 1 at its ideal and 0 at its anti-ideal."""
    case: Mapping[str, Any] | None = None
    """In a sweep or among what-ifs, the value of each thing that was varied."""
    investment: Investment | None = None
    """Against a baseline: what the change is worth, and when it pays back."""

    columns = _Columns()

    def to_dict(self) -> dict[str, Any]:
        """The plan as it stands in `result.json`. Rows are shared with `tables`, since there may be millions."""
        return {
            "objectives": dict(self.objectives),
            "measures": dict(self.measures),
            "bound": self.bound,
            "gap": self.gap,
            "verified": self.verified,
            **({} if self.satisfaction is None else {"satisfaction": dict(self.satisfaction)}),
            **({} if self.case is None else {"case": dict(self.case)}),
            **({} if self.investment is None else {"investment": dict(self.investment)}),
            **{name: list(self.tables.get(name, ())) for name in TABLE_COLUMNS},
        }

    @classmethod
    def from_dict(cls, content: object) -> "PlanResult":
        """The reverse of `to_dict`. Raises `InvalidInput` if `content` has another shape."""
        from loopwright.results.parse import plan_fields  # Imported late, since pydantic is slow to load.

        return PlanResult(**plan_fields(content))

    def _headline(self) -> str:
        facts = [f"{name} {figure(value)}" for name, value in self.objectives.items()]
        return ", ".join([*facts, *self._proof()])

    def _proof(self) -> list[str]:
        gap = [] if self.gap is None else [f"gap {percentage(self.gap)}"]
        return [*gap, "verified" if self.verified else "not verified"]

    def _details(self) -> Iterator[str]:
        if rows := self.tables.get("sites"):
            opened = open_sites(self)
            among = len({row["site"] for row in rows})
            yield f"{len(opened):,} of {counted(among, 'site')} open{': ' if opened else ''}{listed(opened)}"
        if filled := [f"{name} ({len(rows):,})" for name, rows in self.tables.items() if rows]:
            yield f"tables: {listed(filled)}"


@dataclass(frozen=True, repr=False)
class Result(BaseAnswer):
    """How a run ended, with the plans that it found."""

    status: Status
    stop_reason: str | None = None
    seconds: float = 0.0
    warnings: tuple[str, ...] = ()
    objectives: tuple[ResultObjective, ...] = ()
    plans: tuple[PlanResult, ...] = ()
    problems: tuple[Problem, ...] = ()
    """What is wrong with the input, where the status is `invalid`."""
    causes: tuple[Cause, ...] = ()
    """Why there is no plan, where the status is `infeasible` or `unbounded`."""
    units: Mapping[str, str | None] = field(default_factory=dict)
    """By measure."""
    settings: AppliedSettings = field(default_factory=AppliedSettings)
    kind: ResultKind = "solve"
    complete: bool | None = None
    """Of a front or a sweep: whether all that was asked for was proved."""
    payoff: tuple[PayoffRow, ...] = ()
    compromise: CompromiseTerms | None = None
    front: FrontSummary | None = None
    cases: tuple[SweepCase, ...] = ()
    baseline: BaselineSummary | None = None
    comparison: tuple[ComparisonRow, ...] = ()
    """Of what-ifs, the study as it stands first."""
    tornado: tuple[TornadoRow, ...] = ()
    """The widest proved swing first."""
    search: tuple[SearchRow, ...] = ()
    """Statistics of the search, by method."""
    design_held: bool = False
    """Of what-ifs: whether each kept the design of the study as it stands, and planned only its flows again."""

    _LEADING_KEYS = (
        "status",
        "stop_reason",
        "kind",
        "complete",
        "seconds",
        "warnings",
        "objectives",
        "units",
        "settings",
    )

    @property
    def lead(self) -> int:
        """The position in `plans` of the one to look at first: a front's knee, and otherwise the first."""
        knee = self.front.get("knee") if self.front else None
        return knee if type(knee) is int and 0 <= knee < len(self.plans) else 0

    @classmethod
    def from_dict(cls, content: object) -> "Result":
        """The reverse of `to_dict`. Raises `InvalidInput` if `content` has another shape or a newer format."""
        from loopwright.results.parse import result_fields

        parts = result_fields(content)
        return Result(plans=tuple(PlanResult(**plan) for plan in parts.pop("plans")), **parts)

    def _bulk(self) -> dict[str, Any]:
        return {"plans": [plan.to_dict() for plan in self.plans]}

    def _headline(self) -> str:
        return self._outcome(self.kind, counted(len(self.plans), "plan"))

    def _details(self) -> Iterator[str]:
        if not self.plans:
            yield from (cause["message"] for cause in self.causes)
            yield from map(str, self.problems)
            return
        plan = self.plans[self.lead]
        totals = [f"{name} {amount_text(value, unit_of(self, name))}" for name, value in plan.objectives.items()]
        yield (f"plans[{self.lead}]: " if len(self.plans) > 1 else "") + ", ".join([*totals, *plan._proof()])
        yield from plan._details()


def open_sites(plan: PlanResult) -> list[str]:
    """Those that are open in at least one period."""
    return list(dict.fromkeys(row["site"] for row in plan.tables.get("sites", ()) if row["open"]))


def unit_of(result: Result, name: str) -> str | None:
    """The unit of a measure or an objective, where the study gives one."""
    return unit_among(result.units, name)


def unit_among(units: Mapping[str, str | None], name: str) -> str | None:
    """Profit sets revenue against cost, so all of these are in one unit."""
    money = name == "revenue" or (name in ("profit", "cvar") and name not in units)
    return units.get(name) or (units.get("cost") if money else None)
