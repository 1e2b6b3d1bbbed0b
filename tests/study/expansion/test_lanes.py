import random

import numpy as np
import pytest

from tests.study.expansion.small_studies import by_key, errors_of, lane_costs, network_of

ON_THE_EQUATOR = "site,group,latitude,longitude | Lyon,plants,0,0 | Paris,shops,0,1 | Nice,shops,0,90"
ONE_DEGREE = 111.19508
THREE_ITEMS = {
    "items": "item,group | desk,wood | shelf,wood | lamp,",
    "supply": "site,item | Lyon,wood | Lyon,lamp",
    "demand": "site,item,quantity | Paris,wood,5 | Paris,lamp,5",
}


def test_a_unit_counts_its_lane_plus_distance_times_weight_times_the_modes_rate():
    network = network_of(
        sites=ON_THE_EQUATOR,
        settings="name,value | circuity,1.5",
        items="item,weight | crate,2",
        modes="mode,cost_per_km | road,0.1 | post,",
        lanes="from,to,cost | Lyon,shops,4",
    )
    expected = {"Lyon Paris road": 4 + 0.3 * ONE_DEGREE, "Lyon Nice road": 4 + 0.3 * 90 * ONE_DEGREE}
    assert lane_costs(network, "mode") == pytest.approx(expected | {"Lyon Paris post": 4, "Lyon Nice post": 4})


def test_the_great_circle_goes_over_the_pole():
    sites = "site,group,latitude,longitude | Lyon,plants,60,-90 | Paris,shops,60,90"
    network = network_of(sites=sites, modes="mode,cost_per_km | air,1")
    assert lane_costs(network) == pytest.approx({"Lyon Paris": 60 * ONE_DEGREE})


def test_a_given_distance_beats_the_way_back_which_beats_the_great_circle():
    network = network_of(
        sites=ON_THE_EQUATOR,
        settings="name,value | circuity,2",
        modes="mode,cost_per_km | road,1 | rail,1",
        distances="from,to,mode,distance | Lyon,Paris,,10 | Paris,Lyon,,99 | Nice,Lyon,rail,30",
    )
    assert lane_costs(network, "mode") == pytest.approx(
        {"Lyon Paris road": 10, "Lyon Paris rail": 10, "Lyon Nice rail": 30, "Lyon Nice road": 180 * ONE_DEGREE}
    )


def test_a_lane_longer_than_max_distance_does_not_exist():
    network = network_of(
        lanes="from,to,max_distance | Lyon,shops,50", distances="from,to,distance | Lyon,Paris,50 | Lyon,Nice,51"
    )
    assert set(lane_costs(network)) == {"Lyon Paris"}


@pytest.mark.parametrize(
    "need", [{"modes": "mode,co2_per_km | road,1"}, {"lanes": "from,to,max_distance | plants,shops,500"}]
)
def test_a_lane_that_needs_a_distance_and_has_none_is_an_error(need):
    (problem,) = errors_of(sites=ON_THE_EQUATOR + " | Metz,shops,,", **need)
    assert problem.table == "lanes"
    assert 'from "Lyon" to "Metz" has no distance' in problem.message
    assert problem.suggestion.endswith('for "Metz".')


def test_a_lane_that_nothing_can_use_needs_no_distance():
    network = network_of(
        sites=ON_THE_EQUATOR + " | Metz,,,", modes="mode,cost_per_km | road,1", lanes="from,to | Lyon,"
    )
    assert set(lane_costs(network)) == {"Lyon Paris", "Lyon Nice"}


def test_allowed_removes_lanes_and_a_closer_row_restores_them():
    network = network_of(
        periods="period | 1 | 2",
        lanes="from,to,period,allowed | plants,shops,, | Lyon,shops,,no | Lyon,Nice,2,yes | Lille,Paris,,no",
    )
    assert set(lane_costs(network, "period")) == {"Lille Nice 1", "Lille Nice 2", "Lyon Nice 2"}


def test_no_lane_joins_a_site_to_itself_or_passes_through_a_customer():
    network = network_of(supply="site | Lyon", lanes="from,to | plants, | shops,")
    assert set(lane_costs(network)) == {
        "Lyon Lille",
        "Lille Lyon",
        "Lyon Paris",
        "Lyon Nice",
        "Lille Paris",
        "Lille Nice",
    }
    (warning,) = network.warnings
    assert '"Paris", "Nice"' in warning.message
    assert "transit" in warning.suggestion


def test_transit_lets_goods_pass_through_a_customer():
    network = network_of(
        sites="site,group,transit | Lyon,plants, | Paris,shops,yes | Nice,shops,",
        lanes="from,to | Lyon,Paris | Paris,Nice",
    )
    assert set(lane_costs(network)) == {"Lyon Paris", "Paris Nice"}
    assert network.sites.customer.tolist() == [False, False, True]
    assert not network.warnings


def test_each_item_keeps_only_the_lanes_of_its_own_leg_of_the_loop():
    network = network_of(
        sites="site | Mine | Plant | Shop | Yard",
        supply="site,item | Mine,ore",
        processes="process,site | make,Plant",
        recipes="process,item,input,output | make,ore,1, | make,new,,1",
        demand="site,item,quantity | Shop,new,5",
        returns="site,item,of,rate | Shop,old,new,0.5",
        stock="site,item | Yard,old",
        lanes="from,to | Mine,Plant | Plant,Shop | Shop,Yard | Yard,Mine",
    )
    assert set(lane_costs(network, "item")) == {"Mine Plant ore", "Plant Shop new", "Shop Yard old"}


def test_initial_stock_is_a_source_and_empty_stock_is_not():
    network = network_of(supply=None, stock="site,initial | Lyon,20 | Lille,")
    assert set(lane_costs(network)) == {"Lyon Paris", "Lyon Nice"}


@pytest.mark.parametrize("seed", range(10))
def test_random_networks_keep_just_the_lanes_on_a_way_from_supply_to_demand(seed):
    chance = random.Random(seed)
    pairs = {(0, 2), *(tuple(chance.sample(range(10), 2)) for _ in range(22))}
    inner = {(start, end) for start, end in pairs if start < 8}

    def leads(start, goals, seen=()):
        onward = [end for origin, end in inner if origin == start and end not in seen]
        return start in goals or any(leads(end, goals, (*seen, start)) for end in onward)

    network = network_of(
        sites="site | " + " | ".join(f"s{site}" for site in range(10)),
        supply="site | s0 | s1",
        demand="site,quantity | s8,1 | s9,1",
        lanes="from,to | " + " | ".join(f"s{start},s{end}" for start, end in sorted(pairs)),
    )
    useful = {f"s{a} s{b}" for a, b in inner if (leads(0, {a}) or leads(1, {a})) and leads(b, {8, 9})}
    assert set(lane_costs(network)) == useful


def links_of(network):
    links = network.links
    return {
        (network.periods[links.period[link]], links.scopes[links.scope[link]]): (
            links.capacity[link],
            links.fixed[link, 0],
            {network.items.names[item] for item in network.lanes.item[links.member_lane[links.member_link == link]]},
        )
        for link in range(len(links))
    }


def test_capacities_for_an_item_its_group_and_all_items_hold_side_by_side():
    lanes = "from,to,item,capacity,fixed_cost | plants,shops,,30,7 | Lyon,Paris,wood,20, | Lyon,Paris,desk,,3"
    assert links_of(network_of(**THREE_ITEMS, lanes=lanes)) == {
        ("1", None): (30, 7, {"desk", "shelf", "lamp"}),
        ("1", "wood"): (20, 0, {"desk", "shelf"}),
        ("1", "desk"): (np.inf, 3, {"desk"}),
    }


def test_a_closer_row_overrides_or_lifts_a_links_capacity():
    lanes = "from,to,period,capacity | Lyon,Paris,,30 | Lyon,Paris,2,unlimited | Lyon,Paris,3,0"
    network = network_of(periods="period | 1 | 2 | 3", lanes=lanes)
    links = network.links
    assert by_key(network, links, links.capacity, "period") == {"1": 30, "3": 0}
    assert network.lanes.period[links.member_lane].tolist() == links.period[links.member_link].tolist() == [0, 2]
