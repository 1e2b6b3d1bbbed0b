import random

import pytest

from loopwright.results.phrases import rounded_amount, rounded_amounts


@pytest.mark.parametrize(
    ("value", "unit", "words"),
    [
        (901_834_112, "EUR", "€902 million"),
        (901_834_112, "euros", "€902 million"),
        (-1_250_000, "€", "-€1.25 million"),
        (12_345, "USD", "$12,300"),
        (999_600, "GBP", "£1 million"),
        (999_400, "GBP", "£999,000"),
        (2.5e12, "JPY", "¥2.5 trillion"),
        (4_560_000, "CHF", "CHF 4.56 million"),
        (4_560_000, "MAD", "MAD 4.56 million"),
        (4_560_000, "zł", "4.56 million zł"),
        (4_560_000, "R$", "R$4.56 million"),
        (901_834, "kEUR", "€902 million"),
        (901_834, "1000 EUR", "€902 million"),
        (1_902, "M€", "€1.9 billion"),
        (0.25, "million EUR", "€250,000"),
        (3, "£bn", "£3 billion"),
        (2e6, "EUR/year", "€2 million/year"),
        (12.5, "EUR", "€12.50"),
        (0.004_56, "EUR", "€0.00456"),
        (1_245, "EUR", "€1,250"),
        (-1e-12, "kEUR", "€0"),
        (510_000, "t", "510 kt"),
        (510_000_000, "kg", "510 kt"),
        (510_000, "tonnes", "510 kt"),
        (12_345, "kg CO2e", "12.3 t CO2e"),
        (2_500_000, "tCO2e", "2.5 Mt CO2e"),
        (1_500, "g", "1.5 kg"),
        (0.5, "t", "500 kg"),
        (0, "t", "0 t"),
        (12_345, "units", "12,300 units"),
        (1_234_567, None, "1.23 million"),
        (100, None, "100"),
    ],
)
def test_an_amount_is_rounded_to_three_digits_in_a_unit_of_its_size(value, unit, words):
    assert rounded_amount(value, unit) == words


@pytest.mark.parametrize("unit", ["tons", "MT", "mt", "pounds", "TEUR", "t km", "gal", "trucks", "EUR cents", "m"])
def test_a_unit_that_is_not_certain_stays_as_it_was_typed(unit):
    assert rounded_amount(5_100_000, unit) == f"5.1 million {unit}"


def test_amounts_that_differ_get_the_digits_that_tell_them_apart():
    assert rounded_amounts([901_834_112, 902_120_000], "EUR") == ["€901.8 million", "€902.1 million"]
    assert rounded_amounts([901_834_112, 901_834_112.000_01], "EUR") == ["€902 million", "€902 million"]


def test_a_rounded_mass_reads_back_within_half_a_per_cent():
    kilograms = {"g": 1e-3, "kg": 1, "t": 1e3, "kt": 1e6, "Mt": 1e9, "Gt": 1e12}
    draw = random.Random(1)
    for _ in range(500):
        value, unit = draw.choice([-1, 1]) * 10 ** draw.uniform(-3, 9), draw.choice(list(kilograms))
        number, written = rounded_amount(value, unit).split()
        assert float(number.replace(",", "")) * kilograms[written] == pytest.approx(value * kilograms[unit], rel=0.005)
