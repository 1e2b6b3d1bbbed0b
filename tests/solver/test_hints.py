"""An earlier result's plan as values for today's columns."""

import math

import numpy as np
import pytest

import loopwright
from loopwright.plans.reporting.carry_over import carry_over
from loopwright.solver.formulate import formulate
from loopwright.solver.hints import hinted_values
from loopwright.solver.milp import Role
from loopwright.workflows.setup.load import load_network


def depots(costs, single_source="yes"):
    """Depots open for 5, and each town wants 4,000. `costs` are by depot and town."""
    towns = dict.fromkeys(town for own in costs.values() for town in own)
    return {
        "sites": [{"site": depot, "group": "depots", "fixed_cost": 5} for depot in costs]
        + [{"site": town, "single_source": single_source} for town in towns],
        "supply": [{"site": "depots"}],
        "lanes": [{"from": depot, "to": town, "cost": cost} for depot in costs for town, cost in costs[depot].items()],
        "demand": [{"site": town, "quantity": 4000} for town in towns],
    }


COSTS = {"A": {"X": 1, "Y": 9}, "B": {"X": 9, "Y": 1}, "C": {"X": 9, "Y": 9}}
"""A serves X, B serves Y, and C is closed."""


def hinted(earlier, today):
    network = load_network(today)
    formulation = formulate(network)
    hint, _ = carry_over(network, loopwright.solve(earlier, threads=1).plans[0].tables)
    return formulation, hinted_values(formulation, hint)


def by_name(earlier, today, role):
    """In the study's units, by site or by both ends. None is unknown."""
    formulation, values = hinted(earlier, today)
    layout, names = formulation.structure.layout, (*formulation.network.sites.names, "")
    named = {}
    for at in np.flatnonzero(layout.role == role):
        value = None if math.isnan(values[at]) else values[at] * formulation.reduction.unit[at]
        named.setdefault(names[layout.site[at]] + names[layout.destination[at]], []).append(value)
    return {name: own[0] if len(own) == 1 else own for name, own in named.items()}


def test_sites_and_flows_are_found_by_name_when_the_rows_are_reordered():
    earlier = depots(COSTS, "no")
    today = {table: rows[::-1] for table, rows in earlier.items()}
    assert by_name(earlier, today, Role.DESIGN) == {"A": 1, "B": 1, "C": 0}
    assert by_name(earlier, today, Role.LANE) == {"AX": 4000, "AY": 0, "BX": 0, "BY": 4000, "CX": 0, "CY": 0}


def test_a_customer_keeps_its_source_unless_that_is_gone_or_the_customer_is_new():
    today = depots({depot: {"X": 1, "Y": 1, "Z": 1} for depot in "AD"})
    assert by_name(depots(COSTS), today, Role.DESIGN) == {"A": 1, "D": None}
    assert by_name(depots(COSTS), today, Role.LANE) == {"AX": 1, "DX": 0} | dict.fromkeys(["AY", "DY", "AZ", "DZ"])


def test_a_customer_that_must_now_have_one_source_takes_its_largest():
    earlier = depots({"A": {"X": 1}, "B": {"X": 2}}, "no")
    earlier["sites"][0]["capacity"] = 1000
    today = depots({"A": {"X": 1}, "B": {"X": 2}})
    assert by_name(earlier, today, Role.LANE) == {"AX": 0, "BX": 1}
    today["demand"][0]["shortage_cost"] = 50
    assert by_name(earlier, today, Role.SWITCH) == {"AX": 0, "BX": 1}


def over(study, *periods):
    return study | {"periods": [{"period": each} for each in periods], "settings": {"design_changes": "any"}}


def test_a_new_period_is_undecided_but_a_plan_without_periods_holds_in_each():
    study = depots(COSTS, "no")
    moved_on = by_name(over(study, "May", "June"), over(study, "June", "July"), Role.DESIGN)
    assert moved_on == {"A": [1, None], "B": [1, None], "C": [0, None]}
    assert by_name(study, over(study, "June", "July"), Role.DESIGN) == {"A": [1, 1], "B": [1, 1], "C": [0, 0]}


def test_an_option_is_kept_and_its_choice_is_undecided_once_it_is_gone():
    def sized(**costs):
        options = [{"site": "A", "option": name, "fixed_cost": cost} for name, cost in costs.items()]
        return depots({"A": {"X": 1}}) | {"options": options}

    earlier = sized(small=1, large=2)
    assert by_name(earlier, sized(huge=1, small=9), Role.DESIGN) == {"A": [1, 0, 1]}
    assert by_name(earlier, sized(huge=1, large=9), Role.DESIGN) == {"A": [1, None, None]}
    # The site opens in each of two periods, and has one option for both.
    assert by_name(earlier, over(sized(huge=1, small=9), "May", "June"), Role.DESIGN) == {"A": [1, 1, 0, 1]}


def test_a_lane_that_carried_goods_pays_a_fixed_charge_that_is_new():
    today = depots(COSTS, "no")
    today["lanes"] = [lane | {"fixed_cost": 1} for lane in today["lanes"]]
    assert by_name(depots(COSTS), today, Role.USE) == {"AX": 1, "AY": 0, "BX": 0, "BY": 1, "CX": 0, "CY": 0}


def test_machines_and_an_offer_with_its_response_are_kept():
    study = {
        "sites": [{"site": "Yard"}, {"site": "Town"}],
        "returns": [{"site": "Town", "item": "worn", "quantity": 10, "uncollected_cost": 9}],
        "buyback": [
            {"site": "Yard", "item": "worn", "level": "low", "share": 0.2, "price": 1},
            {"site": "Yard", "item": "worn", "level": "high", "share": 0.7, "price": 2},
        ],
        "lanes": [{"from": "Town", "to": "Yard"}],
        "machines": [{"site": "Yard", "machine": "mill", "hours": 3, "max_count": 9, "fixed_cost": 1}],
        "processes": [{"process": "shred", "site": "Yard", "machine": "mill", "hours": 1, "fixed_cost": 1}],
        "recipes": [{"process": "shred", "item": "worn", "input": 1}],
    }
    formulation, values = hinted(study, study)
    decisions, whole = formulation.decisions, formulation.reduction.restore @ np.nan_to_num(values)
    assert not np.isnan(values[formulation.reduction.milp.integer]).any()
    # The high offer brings 7 units, which take three mills of 3 hours.
    assert whole[decisions.offered].tolist() == whole[decisions.responded].tolist() == [0, 1]
    assert (whole[decisions.machines].item(), whole[decisions.usage.process].item()) == (3, 1)
    assert whole[decisions.quantities.shipped].sum() == pytest.approx(7)
