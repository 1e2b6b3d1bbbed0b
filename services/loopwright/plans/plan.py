"""A plan as arrays that run parallel to the blocks of its network."""

from dataclasses import dataclass

from loopwright.arrays import Bools, Floats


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
