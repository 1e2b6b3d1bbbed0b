"""Offers for returns, and the responses to them."""

import random
from itertools import product

import pytest

from loopwright.study.network import Sourcing
from tests.study.expansion.small_studies import network_of

LOOP = {
    "returns": "site,quantity | shops,4",
    "lanes": "from,to | plants,shops | shops,Lyon | Nice,Lille",
    "outlets": "site | plants",
}


def responses_of(network):
    """The offer's number and the share, by collecting site, customer and level."""
    names, responses = network.sites.names, network.responses
    rows = zip(responses.offer, responses.customer, responses.level, responses.share, strict=True)
    return {
        f"{names[network.offers.site[offer]]} {names[customer]} {responses.levels[level]}": (offer, share)
        for offer, customer, level, share in rows
    }


def test_a_level_is_an_offer_to_every_customer_with_returns_and_a_lane():
    network = network_of(**LOOP, buyback="site,level,share,price | plants,low,0.2,3 | Lyon,high,0.7,3")
    assert responses_of(network) == {
        "Lyon Paris low": (0, 0.2),
        "Lyon Paris high": (1, 0.7),
        "Lyon Nice low": (0, 0.2),
        "Lyon Nice high": (1, 0.7),
        "Lille Nice low": (2, 0.2),
    }
    assert network.offers.price.tolist() == [3, 3, 3]


def test_where_customers_have_their_own_levels_an_offer_is_a_price():
    network = network_of(
        **LOOP, buyback="site,from,level,share,price | Lyon,Paris,a,0.2,3 | Lyon,Paris,b,0.5,6 | Lyon,Nice,a,0.9,6"
    )
    assert responses_of(network) == {"Lyon Paris a": (0, 0.2), "Lyon Paris b": (1, 0.5), "Lyon Nice a": (1, 0.9)}
    assert network.offers.price.tolist() == [3, 6]


def test_the_price_adds_to_the_cost_of_a_unit_handed_over():
    network = network_of(**LOOP, buyback="site,level,share,price,cost,co2 | Lille,low,0.2,3,0.5,7")
    assert network.responses.measures.tolist() == [[3.5, 0, 7]]
    assert network.offers.price.tolist() == [3]


@pytest.mark.parametrize(
    ("stated", "expected"),
    [("no", [Sourcing.FREE, Sourcing.SINGLE]), ("per item", [Sourcing.PER_ITEM, Sourcing.PER_ITEM])],
)
def test_a_customer_has_a_single_destination_in_the_periods_in_which_it_can_respond(stated, expected):
    network = network_of(
        **LOOP,
        sites=f"site,group,single_destination | Lyon,plants, | Lille,plants, | Paris,shops, | Nice,shops,{stated}",
        periods="period | 1 | 2",
        buyback="site,period,level,share | Lille,2,low,0.2",
    )
    assert network.sites.single_destination.tolist() == [[Sourcing.FREE] * 2] * 3 + [expected]


@pytest.mark.parametrize("changes", [{}, {"returns": None}])
def test_a_level_that_reaches_no_customer_gets_a_warning(changes):
    network = network_of(**LOOP | changes, buyback="site,from,level,share | Lille,Paris,low,0.2")
    assert len(network.offers) == len(network.responses) == 0
    assert [(w.column, w.value) for w in network.warnings if w.table == "buyback"] == [("level", "low")]


@pytest.mark.parametrize("seed", range(5))
def test_responses_are_those_that_a_plain_loop_finds(seed):
    chance = random.Random(seed)
    ways = list(product(["Lyon", "Lille"], ["Paris", "Nice"], "12"))
    lanes = chance.sample(ways, 6)
    returns = chance.sample(list(product(["Paris", "Nice"], "12")), 3)
    prices = {(*way, level): chance.randint(1, 3) for way in ways for level in "ab" if chance.random() < 0.8}
    network = network_of(
        periods="period | 1 | 2",
        outlets="site | plants",
        lanes="to,from,period | shops,plants, | " + " | ".join(map(",".join, lanes)),
        returns="site,period,quantity | " + " | ".join(f"{site},{period},4" for site, period in returns),
        buyback="site,from,period,level,price,share | "
        + " | ".join(f"{','.join(keys)},{price},0.5" for keys, price in prices.items()),
    )
    expected = {keys: price for keys, price in prices.items() if keys[:3] in lanes and keys[1:3] in returns}
    names, offers, responses = network.sites.names, network.offers, network.responses
    found = {
        (names[offers.site[offer]], names[customer], "12"[offers.period[offer]], responses.levels[level]): offer
        for offer, customer, level in zip(responses.offer, responses.customer, responses.level, strict=True)
    }
    assert {keys: offers.price[offer] for keys, offer in found.items()} == expected
    assert len(offers) == len({(site, period, price) for (site, _, period, _), price in expected.items()})
