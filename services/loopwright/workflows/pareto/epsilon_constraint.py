"""The exact Pareto front, by AUGMECON2 (Mavrotas and Florios, 2013) with the widest gaps first."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Literal

import numpy as np

from loopwright.execution.units import SETTLED, UNTRIED
from loopwright.fronts.dominance import nondominated
from loopwright.fronts.selection import thin
from loopwright.workflows.multiobjective.batch import solve_in_time
from loopwright.workflows.multiobjective.payoff_table import find_payoff, payoff_of, payoff_solves
from loopwright.workflows.multiobjective.problem import Front, Instance, Payoff, Point
from loopwright.workflows.pareto.enumeration import enumerate_rest
from loopwright.workflows.pareto.next_bounds import NextBounds
from loopwright.workflows.pareto.search_region import SearchRegion, empty_corner
from loopwright.workflows.pareto.subproblems import Subproblem, Subproblems

_EXACT_GAP = 4e-8
"""Under half of the finest resolution, so that a solve within it settles its zone."""
_SAME = 4e-8
_POINTS_ON_A_SLOPE = 100
_SOLVES_AHEAD = 16
"""Where the number of points is not known, time is shared as if this many were still to come."""
_MOST_RETRIES = 3
_SOLVES_TO_SPREAD = 6
"""For each objective, before the rest of a complete front is enumerated. They also show whether it is continuous."""


def epsilon_front(
    instance: Instance, points: int | Literal["all"], payoff: Payoff | None = None, known: Sequence[Point] = ()
) -> Front:
    """`known` plans serve as starts and join the front, but do not lessen the number of `points` to solve for."""
    wanted = None if points == "all" else points
    if wanted is None:
        instance = replace(instance, gap=min(instance.gap, _EXACT_GAP))
    payoff = payoff or _payoff_in_time(instance, wanted, bool(known))
    rows = [row for row in payoff.rows if row is not None]
    if payoff.status == "unbounded" or not (rows or known):
        return Front(payoff.status, complete=False, proofs=payoff.proofs, payoff=payoff)
    solved = Subproblems(instance, [*rows, *known], payoff.proofs)
    ends = [Subproblem((math.inf,) * len(payoff.rows), lead) for lead in range(len(payoff.rows))]
    missing = [end for end, row in zip(ends, payoff.rows, strict=True) if row is None]
    if missing and not solved.over:
        solved.run(missing, 2 * len(missing))
    unproved = [] if payoff.status == "optimal" else ends
    gaps, complete = _search_all(solved) if wanted is None else _search(solved, len(rows), wanted, unproved)
    if any(outcome.status == "unbounded" for outcome in solved.outcomes.values()):
        return Front("unbounded", payoff=payoff)
    kept = nondominated(solved.losses, _SAME)
    warnings = [warning for outcome in solved.outcomes.values() for warning in outcome.warnings]
    if wanted is None and gaps.sloped:
        wanted = max(_POINTS_ON_A_SLOPE, len(known))
        warnings.append(
            "This front has endlessly many points, since flows can trade one objective for another in any amount. "
            "These are spread along it. Ask for a number of points to get more or fewer."
        )
    if wanted is not None and len(kept) > wanted:
        kept = kept[thin(solved.losses[kept], wanted)]
    front = tuple(solved.points[position] for position in kept[np.lexsort(solved.losses[kept].T[::-1])])
    status: Literal["optimal", "feasible"] = "optimal" if complete else "feasible"
    return Front(
        status=status,
        points=front,
        complete=complete,
        proofs=tuple(solved.proofs),
        payoff=payoff,
        warnings=tuple(dict.fromkeys(warnings)),
    )


def _payoff_in_time(instance: Instance, wanted: int | None, has_plans: bool) -> Payoff:
    """The ends start from nothing, so they get more than their share, and the first gets all if that yields no plan."""
    count = len(instance.objectives)
    share = min(1.0, max(0.4, count / (wanted or math.inf)))
    if share * instance.seconds_left < Subproblems(instance, (), ()).least_seconds:
        share = 1.0
    payoff = find_payoff(instance.part(share))
    if payoff.status == "no_solution" and not has_plans and instance.seconds_left > 0:
        return payoff_of(instance, [*solve_in_time(instance, payoff_solves(instance)[:1]), *[UNTRIED] * (count - 1)])
    return payoff


def _search_all(solved: Subproblems) -> tuple[NextBounds, bool]:
    """Spread some plans, then find the rest in one tree or, where that fails, by a solve for each zone."""
    gaps = NextBounds(solved, solved.losses, None)
    filled = _fill(solved, gaps, None, _SOLVES_TO_SPREAD * len(solved.instance.objectives))
    if not (filled or gaps.sloped):
        known = len(solved.points)
        if enumerate_rest(solved, gaps.zones.steps):
            return gaps, True
        if solved.over:
            return gaps, False
        if len(solved.points) > known:
            gaps = NextBounds(solved, solved.losses, None)
    _fill(solved, gaps, None)
    return gaps, not gaps.sloped and _prove_all(solved, gaps)


def _search(solved: Subproblems, rows: int, wanted: int, ends: Sequence[Subproblem]) -> tuple[NextBounds, bool]:
    """Fill the gaps, then give the time that is left to what is unproved. Also says whether the front is complete."""
    for retries in range(_MOST_RETRIES + 1):
        gaps = NextBounds(solved, solved.losses[:rows], wanted)
        filled = _fill(solved, gaps, wanted)
        subproblems = list(dict.fromkeys([*ends, *solved.outcomes]))
        if retries == _MOST_RETRIES or not _retry(solved, subproblems):
            break
    settled = {subproblem for subproblem, outcome in solved.outcomes.items() if outcome.status in SETTLED}
    return gaps, filled and settled.issuperset(subproblems)


def _fill(solved: Subproblems, gaps: NextBounds, wanted: int | None, solves: float = math.inf) -> bool:
    """Search the widest gaps. Whether that ended with enough points or no gap, and not for want of time or solves."""
    while len(solved.outcomes) < solves:
        found = len(nondominated(gaps.losses, _SAME)) if wanted or gaps.sloped else 0
        room = (wanted or (_POINTS_ON_A_SLOPE if gaps.sloped else math.inf)) - found
        subproblems = gaps.widest(int(min(room, _batch_size(solved)))) if room > 0 else []
        if not subproblems or solved.over:
            return not subproblems
        solved.run(subproblems, int(room if wanted else min(room, _SOLVES_AHEAD)))
        gaps.take(subproblems)
        solved.instance.tell(f"Plans: {len(solved.points):,}, from {len(solved.outcomes):,} solves")
    return False


def _batch_size(solved: Subproblems) -> int:
    """Long batches keep the cores busy. But early on, or with many objectives, one answer can spare the next solve."""
    cores = solved.instance.cores
    return cores * (1 if len(solved.instance.objectives) > 2 else min(1 + len(solved.outcomes) // cores, 8))


def _prove_all(solved: Subproblems, gaps: NextBounds) -> bool:
    """Whether proofs alone leave no room for another point. Zones that they leave open get the time that is left."""
    zones, proofs, plans = SearchRegion(gaps.zones.steps, gaps.zones.ranges), 0, 0
    while not (solved.over and len(gaps.zones)):
        for proof in solved.proofs[proofs:]:
            if (corner := empty_corner(proof)) is not None:
                zones.rule_out(corner)
        for losses in solved.losses[plans:]:
            zones.add_plan(losses)
        proofs, plans = len(solved.proofs), len(solved.losses)
        if not _retry(solved, list(dict.fromkeys(Subproblem.under(top) for top, _ in zones.deepest_first()))):
            return not len(zones)
    return False


def _retry(solved: Subproblems, subproblems: Sequence[Subproblem]) -> bool:
    """Run those that more time could help. Whether there were any, and time for them."""
    outcomes = solved.outcomes
    unsettled = [
        subproblem
        for subproblem in subproblems
        if subproblem not in outcomes or outcomes[subproblem].stop_reason == "time_limit"
    ]
    if not unsettled or solved.over:
        return False
    solved.run(unsettled, len(unsettled))
    return True
