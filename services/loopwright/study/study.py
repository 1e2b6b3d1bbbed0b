"""A study after reading: typed columns, with keys as the user gave them and numbers that may be fuzzy."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from loopwright.arrays import Floats, Ints
from loopwright.problems import Problem


@dataclass(frozen=True)
class Settings:
    """The `settings` table, with its defaults."""

    duplicates: str = "error"
    design_changes: str = "none"
    assignments: str = "period"
    circuity: float = 1.0
    fuzzy_method: str = "jimenez"
    alpha: float = 0.5
    decimal: str = "auto"
    alpha_cut_side: str = "upper"
    middle_weight: float = 4.0
    low_weight: float = 1.0
    high_weight: float = 1.0
    equalities: str = "point"
    fuzzy_objectives: str = "single"
    anti_ideal: str = "payoff"
    cvar_level: float = 0.9
    min_score: float = 0.0


@dataclass(frozen=True)
class Table:
    """One table in long form, by column. A column that the user left out reads as blank."""

    name: str
    source: str = ""
    rows: Ints = field(default_factory=lambda: np.zeros(0, dtype=np.int64))
    """Each row's number in the user's file."""
    text: Mapping[str, tuple[str | None, ...]] = field(default_factory=dict)
    """Names, spelled as declared, and keywords, in lower case (`yes`, `per item`, `each`). Blank is None."""
    numbers: Mapping[str, Floats] = field(default_factory=dict)
    """Four corners for each row. A crisp number has four equal ones; blank is NaN and `unlimited` is infinite.

    An output of `rest` is blank here, and `rest` in the text column of the same name.
    """

    def __len__(self) -> int:
        return len(self.rows)

    def names(self, column: str) -> tuple[str | None, ...]:
        return self.text.get(column) or (None,) * len(self)

    def corners(self, column: str) -> Floats:
        return self.numbers[column] if column in self.numbers else np.full((len(self), 4), np.nan)

    def values(self, column: str) -> Floats:
        """A column that is crisp, by its nature or after defuzzifying."""
        return self.corners(column)[:, 0]


@dataclass(frozen=True)
class Names:
    """The members of one key, in order, with the groups that stand for several of them."""

    members: tuple[str, ...] = ()
    groups: Mapping[str, tuple[int, ...]] = field(default_factory=dict)


@dataclass(frozen=True)
class Study:
    """Checked tables, and the names that they declare or imply."""

    tables: Mapping[str, Table]
    settings: Settings
    sites: Names
    items: Names
    """At least one: `item` where the study names none."""
    periods: Names
    """At least one, in time order: `1` where the study names none."""
    modes: Names
    """Empty where the study names none."""
    scenarios: Names
    """Empty where the study names none."""
    processes: Names
    measures: tuple[str, ...]
    """`cost`, `revenue`, `co2`, then the study's own. Their columns are `m`, `fixed_m`, `m_per_km` and so on."""
    warnings: tuple[Problem, ...] = ()
    assessed: bool = False
    """Whether it also holds ratings of providers, whose scores `with_scores` is to fill in."""
    whatifs: Table = field(default_factory=lambda: Table("whatifs"))
    """Apart from the other tables, since it says nothing about the study as it stands."""

    def table(self, name: str) -> Table:
        """The table of that name, empty if the study has none."""
        return self.tables.get(name) or Table(name)
