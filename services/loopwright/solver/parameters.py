"""The search's parameters.

A *beat* is the time that this machine takes for a fixed amount of simplex work, about a second on a recent core.
Budgets are in beats or in shares of the time limit, so that a slower machine makes the same choices.
"""

import time
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy import sparse

from loopwright.solver.backends.highs import load, run_until
from loopwright.solver.milp import Milp, Rows

_LPS_IN_A_BEAT = 400


@dataclass(frozen=True)
class Effort:
    """When a root's solve by the first-order method ends."""

    stalled: float
    """The share of itself by which the bound must rise in two rounds."""
    share: float
    """Of the time left."""


@dataclass(frozen=True)
class Priorities:
    """Each method's claim on a core, in facility location."""

    swaps: float = 2.0
    neighbourhoods: float = 0.7
    dives: float = 0.25
    covers: float = 0.4
    slow: float = 0.2
    """A factor for those three where the relaxation has very many rows, and one step takes seconds."""
    polish: float = 0.7
    """Neighbourhoods of the whole MILP, beside a relaxation without its hard traits."""
    polish_if_large: float = 0.2
    polish_of_flows: float = 0.1
    """The same, beside a mere aggregation."""
    assignments: float = 0.3
    leading_assignments: float = 8.0
    """Where their search chooses the sites too."""
    beside_assignments: float = 0.3
    """A factor for the search for designs there."""
    settled: float = 0.1
    """Another, once the tree has ended."""
    closing_tree: float = 2.0
    tree: float = 0.3


@dataclass(frozen=True)
class Parameters:
    # Which strategy.
    direct_up_to: int = 1500
    """Columns of a MILP that goes straight to HiGHS."""
    aggregate_from: int = 8000
    """Columns."""
    large_from: int = 120_000
    """Columns from which an LP of the whole MILP is dear."""
    unsolvable_from: int = 1_000_000
    """Rows of an LP that would take all the memory there is, and not be solved."""
    lanes_for_a_decision: float = 40
    """With this many for each decision of the design, a MILP is one of facility location."""
    rows_to_decompose: int = 150_000
    """With more, even the flows of one design are planned a period and scenario at a time."""
    columns_for_highs: float = 10_000
    """After a tree, HiGHS waits until no plan has come for (columns / this)² beats."""
    priorities: Priorities = Priorities()

    # Aggregation.
    least_shrinkage: float = 1.2
    """How many times smaller than the MILP it must be."""
    aggregated_columns: int = 14_000
    """Up to this size, it keeps unlike periods and scenarios apart."""
    columns_with_stock: int = 160_000
    """Where stock joins the periods, a MILP up to this size keeps them all apart."""
    rows_to_restart: int = 8000
    """With more, the flows of a design are planned afresh from the aggregation's, and not from the last design's."""
    misleading: float = 0.003
    """By how much it may understate the incumbent before a finer one is taken."""
    leap: float = 0.02
    """A gain on it that is worth planning the real flows for at once."""
    plans_runners_up: bool = True
    """Whether designs that are not its best get real flows too, since it understates some more than others."""

    # The root.
    share_for_linking_rows: float = 0.1
    """Of the time left."""
    rough: Effort = Effort(stalled=3e-3, share=0.4)
    """Without zones. Every heuristic waits for it, and one that is cut short misleads them."""
    tight: Effort = Effort(stalled=5e-4, share=0.3)
    zones: float = 0.33
    """Times the number of customers to the power of 0.75. More give a better bound at a node, and fewer nodes."""
    decisions_for_more_zones: int = 500
    """With more, the tree will not get far from its root, which gets twice the zones."""
    columns_for_zones: int = 1_200_000
    small_enough_for_zones: int = 20_000
    """Columns. A larger MILP gets zones only if the gap is wider than `gap_for_zones`."""
    gap_for_zones: float = 0.015

    # Branch and bound.
    beats_to_start_closing: float = 10.0
    nodes_to_start_closing: int = 40
    """After both, a tree that is not closing the gap hands over."""
    closing: float = 0.04
    """The share of the gap that the later half of its time must close."""
    rounds_at_a_node: int = 2
    """Of the first-order method."""
    bytes_for_nodes: float = 500e6

    # Large neighbourhood search.
    rows_a_beat: float = 4000
    """A neighbourhood may take a beat, and another for this many rows of the MILP."""
    columns_a_beat: float = 1500
    """With one core, the heuristics get a beat for this many columns before the proof begins."""
    detour: float = 0.15
    """How far above the incumbent a perturbation may go, as a share of its distance from the relaxation."""
    tabu_tenure: int = 2

    # Swaps.
    restarts: float = 0.8
    """The share of descents that start afresh."""
    roundings: int = 12
    """From which a restart takes the best."""
    patience: int = 37
    """LPs without a gain after which a descent ends, unless it is from the incumbent."""
    patience_after_restart: int = 20
    promising: float = 0.01
    """How far above the incumbent a restart may come to rest, to be given all moves."""


DEFAULTS = Parameters()


@cache
def beat() -> float:
    """In seconds, from the quickest of five solves of a small transportation problem."""
    random, depots, shops = np.random.default_rng(0), 12, 60
    sums = sparse.kron(sparse.eye(depots), np.ones((1, shops))), sparse.kron(np.ones((1, depots)), sparse.eye(shops))
    sides = np.append(np.full(depots, 1.1 * shops / depots), np.ones(shops))
    rows = Rows(sparse.csr_array(sparse.vstack(sums)), np.where(sides == 1, 1.0, 0.0), sides)
    nothing = np.zeros(depots * shops)
    lp, seconds = Milp(random.random(len(nothing)), rows, nothing, nothing + 1, nothing > 0), []
    for _ in range(5):
        highs, started = load(lp), time.perf_counter()
        run_until(highs)
        seconds.append(time.perf_counter() - started)
    return _LPS_IN_A_BEAT * min(seconds)
