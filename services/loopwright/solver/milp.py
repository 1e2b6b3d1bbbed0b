"""A MILP as arrays, with what the search knows of its structure."""

from __future__ import annotations

from dataclasses import dataclass, fields, replace
from enum import IntEnum
from functools import cached_property

import numpy as np
from scipy import sparse

from loopwright.arrays import Bools, Floats, Ints

ONE, ZERO = 0, 1
"""Two fixed columns. They carry constants, and stand in for decisions that the study has already made."""


class Role(IntEnum):
    QUANTITY = 0
    LANE = 1
    """One of very many, nearly all zero: an LP may leave it out until its reduced cost asks for it."""
    DESIGN = 2
    """A lasting decision about a site."""
    SWITCH = 3
    """Any other yes/no decision, but for the next."""
    USE = 4
    """Whether a fixed charge is paid for using a lane, a supply or a process."""


@dataclass(frozen=True)
class Layout:
    """Where each column stands in the network. -1 is nowhere."""

    role: Ints
    site: Ints
    destination: Ints
    item: Ints
    period: Ints
    scenario: Ints
    tail: Ints
    """The balance that a lane draws on, as `head` is the one that it feeds."""
    head: Ints
    tail_gate: Ints
    """The column that opens a lane's origin, as `head_gate` opens its destination. ONE for other columns."""
    head_gate: Ints
    echelon: Ints
    """The class of the column's site: sites of one class can stand in for each other."""

    def take(self, columns: Ints) -> Layout:
        return Layout(*(getattr(self, field.name)[columns] for field in fields(self)))


@dataclass(frozen=True)
class Rows:
    matrix: sparse.csr_array
    lower: Floats
    upper: Floats

    def __post_init__(self) -> None:
        _make_shareable(self.matrix)

    def __len__(self) -> int:
        return len(self.lower)

    @cached_property
    def by_column(self) -> sparse.csc_array:
        """All the LPs over these rows share it."""
        matrix = self.matrix.tocsc()
        matrix.sum_duplicates()
        return matrix

    def take(self, rows: Ints) -> Rows:
        return Rows(self.matrix[rows], self.lower[rows], self.upper[rows])

    def __add__(self, other: Rows) -> Rows:
        matrix = sparse.csr_array(sparse.vstack([self.matrix, other.matrix], format="csr"))
        return Rows(matrix, np.append(self.lower, other.lower), np.append(self.upper, other.upper))

    @staticmethod
    def at_most(matrix: sparse.csr_array, upper: Floats | float = 0.0) -> Rows:
        count = matrix.shape[0]
        return Rows(matrix, np.full(count, -np.inf), np.zeros(count) + upper)


@dataclass(frozen=True)
class Milp:
    """Minimise cost · x, within the rows and the columns' bounds."""

    cost: Floats
    rows: Rows
    lower: Floats
    upper: Floats
    integer: Bools

    def __len__(self) -> int:
        return len(self.cost)

    def with_rows(self, rows: Rows) -> Milp:
        return replace(self, rows=self.rows + rows)

    def restricted(self, free: Ints, values: Floats) -> Milp:
        """The MILP over the free columns, with the others held at their values. Their cost is left out."""
        held = values.copy()
        held[free] = 0.0
        shift = self.rows.matrix @ held
        matrix = self.rows.matrix[:, free]
        rows = Rows(matrix, self.rows.lower - shift, self.rows.upper - shift)
        rows = rows.take(np.flatnonzero(np.diff(matrix.indptr)))
        return Milp(self.cost[free], rows, self.lower[free], self.upper[free], self.integer[free])

    def rounded(self, values: Floats) -> Floats:
        """A solver's values without their noise."""
        clean = np.clip(np.where(self.integer, np.round(values), values), self.lower, self.upper)
        # A column between 0 and 1 may be a gate, and a trace of that would let a large flow through.
        return np.where(np.abs(clean) < np.where(self.upper == 1, 1e-6, 1e-9), 0.0, clean)

    def holds(self, values: Floats) -> bool:
        """Whether the values meet every row, more closely than the verifier asks."""
        support = np.flatnonzero(values)
        terms = self.rows.matrix[:, support]
        activity, size = terms @ values[support], abs(terms) @ np.abs(values[support])
        excess = np.maximum(self.rows.lower - activity, activity - self.rows.upper)
        return bool(np.all(excess <= 2e-7 + 2e-8 * size))


@dataclass(frozen=True)
class Structure:
    """What a textbook solver would not know about a MILP."""

    layout: Layout
    links: tuple[sparse.csr_array, ...]
    """Rows `flow - bound × open <= 0` that every plan meets, too many to state at once. The coarser pool is first."""
    probability: Floats
    row_family: Ints
    """A number for each row, shared by those of one family. Rows added later have none, nor a `row_balance`."""
    row_balance: Ints
    """The balance that a row states, or -1."""
    balance_item: Ints
    balance_slice: Ints
    """Period × the number of scenarios + scenario."""
    balance_place: Ints
    """A number for each balance, shared by those of one site, or of one side of a customer."""
    is_open: Ints
    """The column that says so, by site and period, like `opens` and `closes`."""
    opens: Ints
    closes: Ints

    def __post_init__(self) -> None:
        for pool in self.links:
            _make_shareable(pool)

    def part(self, columns: Ints, rows: Ints) -> Structure:
        """For a MILP of these columns and rows, without linking rows. A gate that is left out is ONE."""
        position = np.full(len(self.layout.role), ONE)
        position[columns] = np.arange(len(columns))
        layout, known = self.layout.take(columns), rows[rows < len(self.row_family)]
        return replace(
            self,
            layout=replace(layout, tail_gate=position[layout.tail_gate], head_gate=position[layout.head_gate]),
            links=(sparse.csr_array((0, len(columns))),),
            row_family=self.row_family[known],
            row_balance=self.row_balance[known],
            is_open=position[self.is_open],
            opens=position[self.opens],
            closes=position[self.closes],
        )

    def widened(self, count: int) -> Structure:
        """For that many more columns, which stand nowhere in the network."""
        given = {"role": Role.QUANTITY.value, "tail_gate": ONE, "head_gate": ONE}
        places = (
            np.pad(getattr(self.layout, field.name), (0, count), constant_values=given.get(field.name, -1))
            for field in fields(Layout)
        )
        width = len(self.layout.role) + count
        return replace(self, layout=Layout(*places), links=tuple(widened(pool, width) for pool in self.links))


def widened(matrix: sparse.csr_array, width: int) -> sparse.csr_array:
    return sparse.csr_array((matrix.data, matrix.indices, matrix.indptr), shape=(matrix.shape[0], width))


def _make_shareable(matrix: sparse.csr_array) -> None:
    """SciPy sorts a matrix in place when first asked for `abs` or `minimum`, which crashes a thread that reads it."""
    matrix.sum_duplicates()
