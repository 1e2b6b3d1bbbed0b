"""A plan as arrays that run parallel to the blocks of its network."""

from dataclasses import dataclass

from loopwright.arrays import Bools, Floats, Ints


@dataclass(frozen=True)
class Plan:
    """Every decision. Shortages, openings, throughput and measures follow from these."""

    open: Bools
    """By site and period."""
    shipped: Floats
    bought: Floats
    activity: Floats
    delivered: Floats
    collected: Floats
    sent_to_outlets: Floats
    stock: Floats
    link_used: Bools
    """Whether a fixed charge is paid, like the next two: alike in all scenarios, and false where there is no charge."""
    supply_used: Bools
    process_used: Bools
    chosen: Bools
    """By option and period. An open site has one of each choice, and a closed one has none."""
    machines: Floats
    """Whole numbers, by machine and period."""
    responded: Bools
    """By response. The offers made are those that have one."""
    arising: Floats
    """By stream of returns: what arises, collected or not."""
    used: Floats
    """By recipe entry, in units, like `made`: the activity times the amount that the plan takes within its leeway."""
    made: Floats


@dataclass(frozen=True)
class Design:
    """Decisions to keep while the rest is planned again, shaped as in `Plan`. None leaves a kind of decision free.

    So does NaN for a single option or count of machines, in a period.
    """

    open: Bools | None = None
    chosen: Bools | Floats | None = None
    machines: Floats | None = None
    link_used: Bools | None = None
    supply_used: Bools | None = None
    process_used: Bools | None = None
    responded: Bools | None = None
    barred: Bools | None = None
    """By lane: those that must stay empty, which is how assignments are kept."""
    shipped: Floats | None = None
    """By lane: just what it must carry, or NaN where that is left free."""


@dataclass(frozen=True)
class Hint:
    """An earlier plan on today's network, to start a search from. It binds nothing, and need not be feasible.

    Decisions are shaped as in `Plan`, and are NaN where the earlier plan says nothing of them.
    """

    open: Floats
    chosen: Floats
    machines: Floats
    link_used: Floats
    supply_used: Floats
    process_used: Floats
    responded: Floats
    known_lanes: Bools
    """By lane: the earlier plan had its ends, item, period and scenario. It was empty unless it is among `lanes`."""
    lanes: Ints
    shipped: Floats
    """What each of `lanes` carried, in the earlier study's units."""
