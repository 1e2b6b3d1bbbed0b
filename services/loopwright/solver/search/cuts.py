"""A choice of rows `... <= 0` by their numbers in pools, so that the nodes of a tree share the entries."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from loopwright.arrays import Bools, Ints
from loopwright.solver.milp import Rows, widened


@dataclass(frozen=True)
class Cuts:
    parts: tuple[tuple[sparse.csr_array, Ints], ...] = ()

    def __len__(self) -> int:
        return sum(len(numbers) for _, numbers in self.parts)

    def plus(self, pool: sparse.csr_array, numbers: Ints) -> Cuts:
        if self.parts and self.parts[-1][0] is pool:
            return Cuts((*self.parts[:-1], (pool, np.append(self.parts[-1][1], numbers))))
        return Cuts((*self.parts, (pool, numbers)))

    def where(self, kept: Bools) -> Cuts:
        left, at = [], 0
        for pool, numbers in self.parts:
            if len(own := numbers[kept[at : at + len(numbers)]]):
                left.append((pool, own))
            at += len(numbers)
        return Cuts(tuple(left))

    def rows(self, width: int) -> Rows:
        """For a MILP of that width, which may have more columns than the pools."""
        blocks = [widened(pool[numbers], width) for pool, numbers in self.parts] or [sparse.csr_array((0, width))]
        return Rows.at_most(sparse.csr_array(sparse.vstack(blocks, format="csr")) if blocks[1:] else blocks[0])
