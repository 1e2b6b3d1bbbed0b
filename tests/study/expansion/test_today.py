import pytest

from tests.study.expansion.small_studies import network_of


@pytest.mark.parametrize(
    ("tables", "origin", "destination"),
    [
        ({}, "Lyon", "Lille"),
        ({}, "Nice", "Lyon"),
        ({"lanes": "from,to,allowed | plants,shops, | Lyon,Nice,no"}, "Lyon", "Nice"),
    ],
)
def test_a_flow_of_today_without_a_lane_gets_a_warning_on_its_row(tables, origin, destination):
    network = network_of(baseline=f"from,to,quantity | Lyon,Paris,10 | {origin},{destination},4", **tables)
    (warning,) = network.warnings
    assert (warning.table, warning.row, warning.value, warning.severity) == ("baseline", 2, destination, "warning")
    assert f'no lane from "{origin}" to "{destination}"' in warning.message


@pytest.mark.parametrize("flow", ["Lyon,Paris,10", "plants,shops,5", "Lyon,Lille,0"])
def test_a_flow_that_has_a_lane_or_ships_nothing_gets_no_warning(flow):
    assert network_of(baseline=f"from,to,quantity | {flow}").warnings == ()
