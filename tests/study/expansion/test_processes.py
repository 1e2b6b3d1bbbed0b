import pytest

from tests.study.expansion.small_studies import errors_of, network_of

SORTING = {
    "items": "item | old | good | parts | waste",
    "supply": "site,item | plants,old",
    "demand": "site,item,quantity | shops,good,1",
    "processes": "process,site | sort,plants",
}
HEADER = "process,item,site,input,output"


def outputs_at(network, site):
    recipes = network.recipes
    here = (network.processes.site[recipes.run] == network.sites.names.index(site)) & (recipes.output > 0)
    return dict(zip([network.items.names[item] for item in recipes.item[here]], recipes.output[here], strict=True))


def test_the_rest_is_worked_out_for_each_site_after_defuzzifying():
    recipes = f"""{HEADER} | sort,old,,2, | sort,good,,,"(0.1, 0.5, 0.5)" | sort,waste,,,rest | sort,good,Lille,,1.5"""
    network = network_of(**SORTING, recipes=recipes)
    assert outputs_at(network, "Lyon") == pytest.approx({"good": 0.4, "waste": 1.6})
    assert outputs_at(network, "Lille") == pytest.approx({"good": 1.5, "waste": 0.5})


def test_a_number_for_one_site_overrides_the_rest():
    network = network_of(**SORTING, recipes=f"{HEADER} | sort,old,,1, | sort,waste,,,rest | sort,waste,Lyon,,0.25")
    assert (outputs_at(network, "Lyon"), outputs_at(network, "Lille")) == ({"waste": 0.25}, {"waste": 1})


def test_shares_that_make_up_the_whole_leave_no_rest_despite_rounding():
    recipes = f"{HEADER} | sort,old,,0.3, | sort,good,,,0.1 | sort,parts,,,0.2 | sort,waste,,,rest"
    assert outputs_at(network_of(**SORTING, recipes=recipes), "Lyon") == {"good": 0.1, "parts": 0.2}


def test_a_rest_below_zero_is_an_error():
    (problem,) = errors_of(**SORTING, recipes=f"{HEADER} | sort,old,,1, | sort,good,Lille,,1.2 | sort,waste,,,rest")
    assert (problem.table, problem.column, problem.value) == ("recipes", "output", "rest")
    assert 'site "Lille"' in problem.message
    assert "add up to 1.2 and the inputs to only 1" in problem.message


def test_two_rests_in_one_process_are_an_error():
    (problem,) = errors_of(**SORTING, recipes=f"{HEADER} | sort,old,,1, | sort,good,Lyon,,rest | sort,waste,,,rest")
    assert "Only one output" in problem.message


def test_a_process_without_outputs_is_marked_and_one_without_a_recipe_gets_a_warning():
    processes = "process,site | sort,Lyon | burn,plants"
    recipes = f"{HEADER} | sort,old,,1, | sort,good,,,1 | burn,old,Lyon,1,"
    network = network_of(**SORTING | {"processes": processes}, recipes=recipes)
    runs = network.processes
    assert [runs.names[process] for process in runs.process[runs.has_outputs]] == ["sort"]
    assert [warning.message for warning in network.warnings] == [
        'Nothing is used or made by process "burn", site "Lille".'
    ]


def test_a_process_with_no_recipe_anywhere_is_warned_of_once():
    assert len(network_of(**SORTING).warnings) == 1
