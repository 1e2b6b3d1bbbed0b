"""Which items belong to the return side of the loop."""

import numpy as np

from loopwright.arrays import Bools
from loopwright.study.network import Network


def return_items(network: Network) -> list[str]:
    """What is returned and what is made of it, unless it is also demanded or can be made of supplies alone."""
    returned, supplied, demanded = (
        np.bincount(block.item, minlength=len(network.items.names)) > 0
        for block in (network.returns, network.supply, network.demand)
    )
    forward = demanded | _made_of(network, supplied & ~returned, alone=True)
    backward = _made_of(network, returned, alone=False, unless=forward)
    return [name for name, is_return in zip(network.items.names, backward & ~forward, strict=True) if is_return]


def _made_of(network: Network, items: Bools, *, alone: bool, unless: Bools | None = None) -> Bools:
    """The items, and all that processes make of them: with no other input if `alone`."""
    recipes = network.recipes
    is_input, is_output = recipes.input > 0, (recipes.output > 0) | recipes.rest
    if unless is not None:
        is_output &= ~unless[recipes.item]
    while True:
        known = items[recipes.item]
        runs = np.isin(recipes.run, recipes.run[is_input & (~known if alone else known)], invert=alone)
        fresh = recipes.item[runs & is_output & ~known]
        if not len(fresh):
            return items
        items = items.copy()
        items[fresh] = True
