"""The compiled loops of an iterated local search for assignments, by shifts, swaps and ejection chains.

A site may be overloaded at a price, which rises while no plan is feasible and falls while they are (Yagiura, Ibaraki
and Glover, 2004). A customer is any choice of one option, and a site any place that options lead to.
"""

from typing import NamedTuple

import numpy as np

from loopwright.arrays import Floats, Ints
from loopwright.solver.search.compiled import compiled


class Problem(NamedTuple):
    starts: Ints
    """Where each customer's options begin. They are in order of cost."""
    site: Ints
    """By option, like `cost`."""
    cost: Floats
    resource: Ints
    """By option and slot, like `size`: what it takes up."""
    size: Floats
    least: Floats
    """By resource, like `most`."""
    most: Floats
    fixed: Floats
    """By site: what it costs if it has a customer. With none, it is open anyway."""
    share: Floats
    """By site: how much of all that is to be served it could take. The shares of the open sites must reach 1."""
    bidders: Ints
    """Options by site, the keenest first. Each site's begin at its entry in `bidder_starts`."""
    bidder_starts: Ints
    customer: Ints
    """By option."""


class State(NamedTuple):
    chosen: Ints
    """An option for each customer, like `best`."""
    best: Ints
    load: Floats
    members: Ints
    """Laid out like `bidders`: the first `served` of each site are its customers."""
    served: Ints
    place: Ints
    """By customer: where it stands in `members`."""
    figures: Floats
    """COST, OVERLOAD, PENALTY and BEST."""
    scratch: tuple[Ints, Ints, Ints, Ints]
    """Three arrays by customer, and one by site."""


COST, OVERLOAD, PENALTY, BEST = range(4)
_NEAR = 7
"""The open sites that a customer looks at."""
_INVITED = 3
"""The bidders that a site with room asks, for each customer that it has."""
_TRIES = 14
"""A descent is given up if that many customers have gained less than it still lacks."""
_LONGEST = 200
"""Tries for each customer, after which rounding error must be leading a descent in circles."""
_WINDOW, _STEP = 200, 0.03
"""After that many perturbations, the price of overload moves by that share."""
_FEASIBLE = 1e-7


@compiled
def _excess(problem: Problem, resource: int, load: float) -> float:
    return float(max(load - problem.most[resource], problem.least[resource] - load, 0.0))


@compiled
def _carry(problem: Problem, load: Floats, option: int, sign: float) -> float:
    """Adds an option's sizes to the loads, or takes them off. Returns the change of the overload."""
    change = 0.0
    for slot in range(problem.size.shape[1]):
        resource = problem.resource[option, slot]
        before = load[resource]
        load[resource] = before + sign * problem.size[option, slot]
        change += _excess(problem, resource, load[resource]) - _excess(problem, resource, before)
    return change


@compiled
def _strain(problem: Problem, load: Floats, option: int) -> float:
    """The change of the overload, were the option added."""
    change = 0.0
    for slot in range(problem.size.shape[1]):
        resource = problem.resource[option, slot]
        before = load[resource]
        change += _excess(problem, resource, before + problem.size[option, slot]) - _excess(problem, resource, before)
    return change


@compiled
def _move(problem: Problem, state: State, option: int) -> None:
    customer = problem.customer[option]
    old = state.chosen[customer]
    if old >= 0:
        site = problem.site[old]
        state.served[site] -= 1
        last = state.members[problem.bidder_starts[site] + state.served[site]]
        state.members[state.place[customer]], state.place[last] = last, state.place[customer]
        state.figures[COST] -= problem.cost[old] + (problem.fixed[site] if state.served[site] == 0 else 0.0)
        state.figures[OVERLOAD] += _carry(problem, state.load, old, -1.0)
    site = problem.site[option]
    state.chosen[customer], state.place[customer] = option, problem.bidder_starts[site] + state.served[site]
    state.members[state.place[customer]] = customer
    state.figures[COST] += problem.cost[option] + (problem.fixed[site] if state.served[site] == 0 else 0.0)
    state.figures[OVERLOAD] += _carry(problem, state.load, option, 1.0)
    state.served[site] += 1


@compiled
def assign(problem: Problem, state: State, options: Ints) -> None:
    for option in options:
        _move(problem, state, option)


@compiled
def _cheapest(problem: Problem, state: State, usable: Ints, customer: int, limit: float) -> tuple[int, float]:
    """Of its options at other open sites, the one that costs least with its overload, if that is below the limit."""
    best, seen = -1, 0
    for option in range(problem.starts[customer], problem.starts[customer + 1]):
        if problem.cost[option] >= limit or seen == _NEAR:
            break
        if usable[problem.site[option]] and option != state.chosen[customer]:
            seen += 1
            value = problem.cost[option] + state.figures[PENALTY] * _strain(problem, state.load, option)
            if value < limit:
                best, limit = option, value
    return best, limit


@compiled
def _best_chain(problem: Problem, state: State, usable: Ints, customer: int) -> tuple[int, int]:
    """The best gain from moving the customer, and perhaps another to make room: their new options, or -1."""
    own, penalty, load = state.chosen[customer], state.figures[PENALTY], state.load
    freed = problem.cost[own] - penalty * _carry(problem, load, own, -1.0)
    best, first, second, seen = -1e-9 * (abs(freed) + penalty), -1, -1, 0
    for option in range(problem.starts[customer], problem.starts[customer + 1]):
        site, change = problem.site[option], problem.cost[option] - freed
        if change >= 0 or seen == _NEAR:
            break
        if option == own or not usable[site]:
            continue
        seen += 1
        strain = penalty * _carry(problem, load, option, 1.0)
        if change + strain < best:
            best, first, second = change + strain, option, -1
        if strain > 0:
            for at in range(problem.bidder_starts[site], problem.bidder_starts[site] + state.served[site]):
                other = state.chosen[state.members[at]]
                if other == own:
                    continue
                so_far = change + strain - problem.cost[other] + penalty * _carry(problem, load, other, -1.0)
                onward, value = _cheapest(problem, state, usable, state.members[at], best - so_far)
                if onward >= 0:
                    best, first, second = so_far + value, option, onward
                _carry(problem, load, other, 1.0)
        _carry(problem, load, option, -1.0)
    _carry(problem, load, own, 1.0)
    return first, second


@compiled
def _wake(problem: Problem, state: State, site: int, waiting: Ints, queue: Ints, length: int) -> int:
    for at in range(problem.bidder_starts[site], problem.bidder_starts[site] + state.served[site]):
        if not waiting[state.members[at]]:
            waiting[state.members[at]], queue[length] = 1, state.members[at]
            length += 1
    return length


@compiled
def _invite(problem: Problem, state: State, site: int, waiting: Ints, queue: Ints, length: int) -> int:
    """The customers that would rather be at the site join the queue."""
    start = problem.bidder_starts[site]
    for at in range(start, min(problem.bidder_starts[site + 1], start + _INVITED * (state.served[site] + 4))):
        customer = problem.customer[problem.bidders[at]]
        if not waiting[customer] and problem.cost[problem.bidders[at]] < problem.cost[state.chosen[customer]]:
            waiting[customer], queue[length] = 1, customer
            length += 1
    return length


@compiled
def _descend(problem: Problem, state: State, length: int, goal: float) -> None:
    """Until no customer in the queue gains, or the gains are too slow to reach the goal."""
    (waiting, queue, _, usable), figures = state.scratch, state.figures
    tries, earlier = 0, figures[COST] + figures[PENALTY] * figures[OVERLOAD]
    while length and tries < _LONGEST * len(queue):
        at, length, tries = np.random.randint(length), length - 1, tries + 1
        customer, queue[at] = queue[at], queue[length]
        waiting[customer] = 0
        for option in _best_chain(problem, state, usable, customer):
            if option >= 0:
                left, site = problem.site[state.chosen[problem.customer[option]]], problem.site[option]
                _move(problem, state, option)
                length = _invite(problem, state, left, waiting, queue, length) if usable[left] else length
                for each in (left, site):
                    if state.served[each] and _is_overloaded(problem, state, each):
                        length = _wake(problem, state, each, waiting, queue, length)
        if tries % _TRIES == 0:
            value = figures[COST] + figures[PENALTY] * figures[OVERLOAD]
            if earlier - value < value - goal:
                break
            earlier = value
    for at in range(length):
        waiting[queue[at]] = 0


@compiled
def _is_overloaded(problem: Problem, state: State, site: int) -> bool:
    option, excess = state.chosen[state.members[problem.bidder_starts[site]]], 0.0
    for resource in problem.resource[option]:
        excess += _excess(problem, resource, state.load[resource])
    return excess > 0


@compiled
def _neighbour(problem: Problem, state: State, usable: Ints, site: int, is_open: int) -> int:
    """An open or a closed site that a customer of this one could go to, most likely a near one. Or -1."""
    if not state.served[site]:
        return -1
    customer = state.members[problem.bidder_starts[site] + np.random.randint(state.served[site])]
    for option in range(problem.starts[customer], problem.starts[customer + 1]):
        other = problem.site[option]
        if other != site and usable[other] == is_open and np.random.random() < (0.5 if is_open else 0.25):
            return int(other)
    return -1


@compiled
def _perturb(problem: Problem, state: State, usable: Ints, waiting: Ints, queue: Ints, moves_sites: bool) -> int:
    """Opens and closes up to two sites each, or else pushes a few customers elsewhere.

    Returns the queue's length, or -1 if the sites would be too few and nothing was done.
    """
    site, length = problem.site[state.chosen[np.random.randint(len(state.chosen))]], 0
    if not moves_sites:
        for _ in range(np.random.randint(1, 4)):
            customer = state.members[problem.bidder_starts[site] + np.random.randint(state.served[site])]
            for option in range(problem.starts[customer], problem.starts[customer + 1]):
                if problem.site[option] != site and usable[problem.site[option]] and np.random.random() < 0.6:
                    _move(problem, state, option)
                    length = _wake(problem, state, site, waiting, queue, length)
                    site = problem.site[option]
                    break
        return _wake(problem, state, site, waiting, queue, length)
    draw = np.random.random()
    twin = _neighbour(problem, state, usable, site, 1) if np.random.random() < 0.4 else -1
    first = _neighbour(problem, state, usable, site, 0) if draw > 0.05 else -1
    second = _neighbour(problem, state, usable, site if twin < 0 else twin, 0) if draw > 0.65 else -1
    site, twin = (site, twin) if draw < 0.95 else (-1, -1)
    second, share = -1 if second == first else second, 0.0
    for each in range(len(usable)):
        stays = usable[each] and (problem.fixed[each] == 0 or (each != site and each != twin))
        share += problem.share[each] if stays or each in (first, second) else 0.0
    if share < 1:
        return -1
    for opened in (first, second):
        if opened >= 0:
            usable[opened] = 1
            length = _invite(problem, state, opened, waiting, queue, length)
    for closed in (site, twin):
        if closed >= 0 and problem.fixed[closed] > 0:
            usable[closed] = 0
            while state.served[closed]:
                customer = state.members[problem.bidder_starts[closed] + np.random.randint(state.served[closed])]
                option = _cheapest(problem, state, usable, customer, np.inf)[0]
                if option < 0:
                    usable[closed] = 1
                    break
                _move(problem, state, option)
                length = _wake(problem, state, problem.site[option], waiting, queue, length)
    return length


@compiled
def iterate(problem: Problem, state: State, count: int, temperature: float, site_moves: float, seed: int) -> None:
    """That many perturbations, each followed by a descent and kept as in simulated annealing."""
    np.random.seed(seed)
    figures, customers = state.figures, len(state.chosen)
    (waiting, queue, before, usable), feasible = state.scratch, False
    for step in range(count):
        for site in range(len(usable)):
            usable[site] = state.served[site] > 0 or problem.fixed[site] == 0
        goal = figures[COST] + figures[PENALTY] * figures[OVERLOAD] - temperature * np.log(np.random.random())
        if step % _WINDOW:
            length = _perturb(problem, state, usable, waiting, queue, np.random.random() < site_moves)
            if length < 0:
                continue
        else:
            if step:
                figures[PENALTY] *= 1 - _STEP if feasible else 1 + _STEP
            goal, feasible, length = np.inf, False, 0
            for site in range(len(usable)):
                length = _wake(problem, state, site, waiting, queue, length)
        _descend(problem, state, length, goal)
        if figures[OVERLOAD] < _FEASIBLE and figures[COST] < figures[BEST] - 1e-9 * abs(figures[COST]):
            figures[BEST] = figures[COST]
            for customer in range(customers):
                state.best[customer] = state.chosen[customer]
        kept = figures[COST] + figures[PENALTY] * figures[OVERLOAD] < goal
        for customer in range(customers):
            if kept:
                before[customer] = state.chosen[customer]
            elif before[customer] != state.chosen[customer]:
                _move(problem, state, before[customer])
        feasible |= figures[OVERLOAD] < _FEASIBLE
