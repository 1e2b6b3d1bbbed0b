import pytest

from loopwright.tables.names import keyword


@pytest.mark.parametrize("text", ["fixed_co2", "Fixed CO2", " FIXED-co2 ", "fixed\nco2", "Fixed\xa0CO₂", "fixed – co2"])
def test_case_and_the_way_words_are_joined_do_not_count(text):
    assert keyword(text) == "fixed_co2"


def test_other_punctuation_counts_so_that_a_unit_is_not_dropped():
    assert keyword("Cost (k€)") == "cost_(k€)"
