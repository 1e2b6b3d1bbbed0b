import numpy as np
import pytest

from tests.study.expansion.small_studies import by_key, network_of

SALES = {
    "periods": "period | 1 | 2 | 3",
    "items": "item | new | used",
    "supply": "site,item | plants,new",
    "demand": "site,item,period,quantity | shops,new,1,100 | shops,new,2,200 | shops,new,3,400",
}


def arising(network, site):
    """The period, amount and cost of leaving a unit for each stream at a site, if all demand is met."""
    returns = network.returns
    amounts = returns.quantity + returns.rate * np.append(network.demand.quantity, 0)[returns.source]
    return sorted(
        (network.periods[returns.period[stream]], amounts[stream], np.nan_to_num(returns.uncollected_cost[stream]))
        for stream in np.flatnonzero(returns.site == network.sites.names.index(site))
    )


def test_a_row_without_a_quantity_describes_demand_but_makes_no_customer():
    network = network_of(demand="site,quantity,shortage_cost | ,,9 | Paris,10,")
    assert by_key(network, network.demand, network.demand.shortage_cost, "site") == {"Paris": 9}
    assert network.sites.customer.tolist() == [False, False, True, False]


def test_duplicates_add_up_on_request_and_a_closer_row_still_overrides_them():
    network = network_of(
        settings="name,value | duplicates,sum",
        demand="site,quantity | shops,1 | shops,1 | shops,4 | Paris,10 | Paris,20",
        returns="site,quantity | Paris,2 | Paris,3",
    )
    assert by_key(network, network.demand, network.demand.quantity, "site") == {"Paris": 30, "Nice": 6}
    assert arising(network, "Paris") == [("1", 5, 0)]


def test_demand_for_whole_units_is_rounded_up_with_a_warning():
    network = network_of(items="item,integer | bus,yes", demand="site,quantity | Paris,2.25 | Nice,3.00000000001")
    assert network.demand.quantity.tolist() == [3, 3]
    (warning,) = network.warnings
    assert warning.message.endswith('2.25 is rounded up to 3 for site "Paris".')


def test_returns_follow_earlier_deliveries_and_never_wrap_around():
    network = network_of(**SALES, returns="site,item,of,rate,lag | shops,used,new,0.5,2")
    assert arising(network, "Nice") == [("3", 50, 0)]
    assert network.demand.site[network.returns.source].tolist() == network.returns.site.tolist()


def test_streams_that_differ_in_lag_or_kind_arise_side_by_side():
    returns = "site,item,of,rate,lag,quantity | shops,used,new,0.1,1, | shops,used,new,0.5,2, | Paris,used,,,,7"
    streams = arising(network_of(**SALES, returns=returns), "Paris")
    assert [stream[:2] for stream in streams] == [("1", 7), ("2", 7), ("2", 10), ("3", 7), ("3", 20), ("3", 50)]


def test_the_period_of_a_returns_row_is_when_they_arise():
    returns = "site,item,of,rate,lag,period | shops,used,new,0.1,1, | Paris,used,new,0.5,1,2"
    assert arising(network_of(**SALES, returns=returns), "Paris") == [("2", 50, 0), ("3", 20, 0)]


def test_a_row_with_only_a_cost_applies_to_all_streams_of_its_site():
    returns = """site,item,of,rate,lag,uncollected_cost
        | shops,used,new,0.1,1,4 | shops,used,new,0.5,2, | Paris,used,,,,9"""
    network = network_of(**SALES, returns=returns)
    assert arising(network, "Paris") == [("2", 10, 9), ("3", 20, 9), ("3", 50, 9)]
    assert arising(network, "Nice") == [("2", 10, 4), ("3", 20, 4), ("3", 50, 0)]


def test_returns_of_a_group_come_from_each_of_its_items():
    network = network_of(
        items="item,group | desk,wood | shelf,wood | scrap,",
        supply="site,item | plants,wood",
        demand="site,item,quantity | Paris,desk,10 | Paris,shelf,200",
        returns="site,item,of,rate | Paris,scrap,wood,0.5 | Paris,scrap,shelf,0.1",
    )
    assert arising(network, "Paris") == [("1", 5, 0), ("1", 20, 0)]


@pytest.mark.parametrize("row", ["shops,used,new,0.5,3", "plants,used,new,0.5,0"])
def test_a_rate_by_which_nothing_returns_gets_a_warning(row):
    network = network_of(**SALES, returns=f"site,item,of,rate,lag | {row}")
    assert len(network.returns) == 0
    assert [(warning.table, warning.column) for warning in network.warnings] == [("returns", "rate")]
