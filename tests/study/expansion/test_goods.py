import numpy as np
import pytest

from tests.study.expansion.small_studies import by_key, network_of

PERIODS = "period | 1 | 2"


def test_a_blank_capacity_is_unlimited_and_zero_is_not_blank():
    network = network_of(supply="site,capacity | Lyon,0 | Lille,", outlets="site,capacity | plants,5 | Lille,0")
    assert by_key(network, network.supply, network.supply.capacity, "site") == {"Lyon": 0, "Lille": np.inf}
    assert by_key(network, network.outlets, network.outlets.capacity, "site") == {"Lyon": 5, "Lille": 0}


@pytest.mark.parametrize(
    ("initial", "final_max", "at_the_end"), [("", "", 0), ("8", "", 8), ("8", "3", 3), ("8", "unlimited", 50)]
)
def test_what_may_be_left_at_the_end_defaults_to_the_initial_stock(initial, final_max, at_the_end):
    network = network_of(periods=PERIODS, stock=f"site,capacity,initial,final_max | Lyon,50,{initial},{final_max}")
    assert by_key(network, network.stock, network.stock.capacity, "period") == {"1": 50, "2": at_the_end}
    assert network.initial_stock.quantity.tolist() == ([8] if initial else [])


def test_initial_stock_given_for_a_later_period_gets_a_warning():
    network = network_of(periods=PERIODS, stock="site,period,initial | Lyon,2,8")
    assert not len(network.initial_stock.site)
    assert [(warning.column, warning.value) for warning in network.warnings] == [("initial", "8")]


def test_initial_stock_of_whole_units_is_rounded_down_with_a_warning():
    network = network_of(items="item,integer | bus,yes", stock="site,initial | Lyon,2.75")
    assert network.initial_stock.quantity.tolist() == network.stock.capacity.tolist() == [2]
    assert "rounded down to 2" in network.warnings[0].message
