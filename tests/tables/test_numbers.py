import math
import random
from datetime import date

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from loopwright.tables.numbers import NumberError, NumberStyle, infer_styles, parse_number

POINT, COMMA, UNKNOWN = NumberStyle.POINT, NumberStyle.COMMA, NumberStyle.UNKNOWN


def style_of(cells, delimiter=None, *other_delimiters):
    """The style of a table, beside files with the other delimiters and no numbers."""
    others = {f"other {other}": ([], other) for other in other_delimiters}
    return infer_styles({"table": (cells, delimiter), **others})["table"]


@pytest.mark.parametrize("style", NumberStyle)
@pytest.mark.parametrize(
    ("cell", "value"),
    [
        (120, 120), (1.125, 1.125), ("120", 120), ("+7", 7), ("−3", -3), ("0,5", 0.5), (".5", 0.5), ("5.", 5),
        ("0.125", 0.125), ("1234,567", 1234.567), ("1,250.50", 1250.5), ("1.250,50 €", 1250.5), ("1.234.567", 1234567),
        ("1 200", 1200), ("1\u202f200,5", 1200.5), ("1'200.50", 1200.5), ("12,34,567", 1234567), ("7%", 0.07),
        ("12,5 %", 0.125), ("$12", 12), ("-$12", -12), ("$-12", -12), ("EUR 12", 12), ("1E5", 1e5),
        ("1,5E+03", 1500), ("1.125e3", 1125), ("Unlimited", math.inf), ("９９．５", 99.5), ("1,55-", -1.55),
    ],
)  # fmt: skip
def test_a_number_with_one_reading_is_the_same_in_every_style(cell, value, style):
    assert parse_number(cell, style) == (value,) * 4


def test_the_style_decides_a_number_with_two_readings():
    assert [parse_number(cell, POINT)[0] for cell in ("1.200", "1,200")] == [1.2, 1200]
    assert [parse_number(cell, COMMA)[0] for cell in ("1.200", "1,200")] == [1200, 1.2]


def test_without_a_style_both_readings_and_the_remedy_are_named():
    with pytest.raises(NumberError, match=r"1\.2 with a decimal point and 1200 with a decimal comma") as raised:
        parse_number("1.200", UNKNOWN)
    assert '"decimal"' in raised.value.suggestion


@pytest.mark.parametrize(
    ("cell", "corners"),
    [
        ("(100, 120, 150)", (100, 120, 120, 150)),
        ("(100,120,150)", (100, 120, 120, 150)),
        ("[1, 2, 3, 4]", (1, 2, 3, 4)),
        ("1; 2; 3", (1, 2, 2, 3)),
        ("(1,5; 2,5; 3,5)", (1.5, 2.5, 2.5, 3.5)),
        ("(1,5, 2,5, 3,5)", (1.5, 2.5, 2.5, 3.5)),
        ("(900, 1,200, 1,500)", (900, 1200, 1200, 1500)),
        ("(10%, 20%, 40%)", (0.1, 0.2, 0.2, 0.4)),
        ("120 ± 10%", (108, 120, 120, 132)),
        ("-120 +/- 10%", (-132, -120, -120, -108)),
        ("120+-5", (115, 120, 120, 125)),
        ([1, "2.5", 3], (1, 2.5, 2.5, 3)),
    ],
)
def test_a_fuzzy_number_gives_four_corners(cell, corners):
    assert parse_number(cell, POINT) == corners


@pytest.mark.parametrize(
    ("cell", "reason"),
    [
        *(
            (cell, "not a number")
            for cell in ("ten", "12 kg", "1_000", "1,2,3", "1 2", "-", "nan", "", "--1", "5.-", "1-2")
        ),
        (True, "not a number"),
        (math.nan, "not a number"),
        ([1, None, 3], "not a number"),
        (date(2026, 5, 1), "is a date"),
        ("1e999", "too large"),
        (10**400, "too large"),
        ("9" * 5000, "too long"),
        ("(120)", "has 1 value,"),
        ("(1, 2)", "has 2 values"),
        ([1, 2, 3, 4, 5], "has 5 values"),
        ("(3, 2, 1)", "rising order"),
        ("(1, 2, unlimited)", "unlimited value"),
        ("30% ± 5%", "percentage points"),
        ("± 5", "each side"),
    ],
    ids=lambda value: str(value)[:16],
)
def test_anything_else_is_refused_with_the_reason(cell, reason):
    with pytest.raises(NumberError, match=reason):
        parse_number(cell, POINT)


@pytest.mark.parametrize(
    ("cells", "delimiters", "style"),
    [
        (["1.200", "0,5"], [";"], COMMA),
        (["1.200", "0.5"], [";"], POINT),
        (["1.200", "0,5"], [","], COMMA),
        (["1.200", "1.000.000"], [None], COMMA),
        (["1.200", "(0,5; 1; 2)"], [None], COMMA),
        (["1.200", "2,5 ± 1"], [None], COMMA),
        (["1.200"], [","], POINT),
        (["1.200"], [None, ","], POINT),
        (["(1.125, 1.250, 1.375)"], [None], POINT),
        (["(1.125; 1.250; 1.375)"], [None], UNKNOWN),
        (["1.200", "St. Etienne", "31.12.2026"], [";"], UNKNOWN),
        (["1.200"], [None, ",", ";"], UNKNOWN),
        (["0.5", "0,5"], [","], UNKNOWN),
    ],
)
def test_the_style_follows_the_cells_and_then_the_delimiters(cells, delimiters, style):
    assert style_of(cells, *delimiters) is style


def test_a_table_follows_its_own_numbers_and_then_files_with_its_delimiter():
    tables = {"a": (["0,5"], ";"), "b": (["1.200"], ";"), "c": (["45.764"], ","), "d": (["1.200"], "\t")}
    assert infer_styles(tables) == {"a": COMMA, "b": COMMA, "c": POINT, "d": UNKNOWN}
    sheets = {"a": (["0,5"], None), "b": (["1.200"], None), "c": (["0.5"], None)}
    assert infer_styles(sheets) == {"a": COMMA, "b": UNKNOWN, "c": POINT}


@pytest.mark.parametrize(("group", "decimal"), [(",", "."), (".", ","), (" ", ","), ("'", "."), ("", ",")])
def test_formatted_numbers_are_read_rightly_or_refused_as_ambiguous(group, decimal):
    chance = random.Random(1)
    read = 0
    for _ in range(500):
        typed = [f"{chance.uniform(-1, 1) * 10 ** chance.randrange(9):,.{chance.randrange(5)}f}" for _ in range(2)]
        cells = [text.translate({ord(","): group, ord("."): decimal}) for text in typed]
        style = style_of(cells, ";")
        if style is not UNKNOWN:
            read += 1
            assert [parse_number(cell, style)[0] for cell in cells] == [float(t.replace(",", "")) for t in typed]
    assert read > 350


@settings(derandomize=True, max_examples=300, deadline=None, database=None)
@given(st.text("0123456789.,; ()±%€-+eE'", max_size=14))
def test_any_text_gives_ordered_corners_or_a_number_error(text):
    try:
        corners = parse_number(text, style_of([text]))
    except NumberError:
        return
    assert list(corners) == sorted(corners)
    assert all(map(math.isfinite, corners))
