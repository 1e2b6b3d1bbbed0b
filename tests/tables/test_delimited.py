import random

import pytest

from loopwright.tables.read import read_tables
from tests.tables.reading import HEADERS, only_problem, only_table, rows_of

CLEAN = "site,capacity\nKöln,100\nNA,\n001,0\n"


@pytest.fixture
def saved(tmp_path):
    def save(content, name="sites.csv"):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path

    return save


SAVED = {
    "clean": CLEAN,
    "semicolons": CLEAN.replace(",", ";"),
    "tabs": CLEAN.replace(",", "\t"),
    "pipes": CLEAN.replace(",", "|"),
    "declared delimiter": "sep=;\n" + CLEAN.replace(",", ";"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.rstrip(),
    "trailing delimiters": CLEAN.replace("\n", ",,\n"),
    "empty first column": "".join(f",{line}\n" for line in CLEAN.splitlines()),
    "empty rows": CLEAN.replace("\n", "\n\n,\n"),
    "title": "Sites, as of May; draft\nCapacity:,in tonnes\n\n" + CLEAN,
    "spaces and quotes": 'site , "capacity"\n "Köln" , 100\nNA\xa0\n"001","0"\n',
    "protected zeros": CLEAN.replace("001", '="001"'),
    "decomposed accent": CLEAN.replace("ö", "o\u0308"),
    "code fence": f"```csv\n{CLEAN}```\n",
    "repeated header": CLEAN.replace("NA", "site,capacity\nNA"),
    "index of a data frame": ",site,capacity\n0,Köln,100\n1,NA,\n2,001,0\n",
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")},
}


@pytest.mark.parametrize("way", SAVED)
def test_a_file_as_people_save_it_gives_the_same_cells(saved, way):
    table = only_table(saved(SAVED[way]))
    assert table.header == ("site", "capacity")
    assert rows_of(table) == [("Köln", "100"), ("NA", None), ("001", "0")]


def test_rows_are_numbered_as_a_spreadsheet_shows_them(saved):
    table = only_table(saved('sep=,\nTitle\n\nsite,note\nA,"two\nlines"\n\nB,\n'))
    assert (table.header_row, table.rows) == (3, (4, 6))


def test_decimal_commas_do_not_pass_for_delimiters(saved):
    table = only_table(saved(";Paris;Nice\nLyon;1,5;2,5\nLille;3,5;4,5\n", "distances.csv"))
    assert (table.delimiter, table.header) == (";", ("", "Paris", "Nice"))


@pytest.mark.parametrize("corner", ["", "from", "from/to"])
@pytest.mark.parametrize("title", ["", "Distance\n", "Road km,,\n,,\n"])
def test_a_matrix_is_found_below_a_title(saved, title, corner):
    table = only_table(saved(f"{title}{corner},Paris,Nice\nLyon,1,\nLille,3,4\n", "distances.csv"))
    assert table.header == (corner, "Paris", "Nice")
    assert rows_of(table) == [("Lyon", "1", None), ("Lille", "3", "4")]


def test_a_header_of_periods_is_found_below_a_line_that_names_a_column(saved):
    table = only_table(saved("Period:,2026\nItem,fridges\nsite,Jan,Feb\nParis,1,2\n", "demand.csv"))
    assert table.header == ("site", "Jan", "Feb")


def test_a_single_column_has_no_delimiter_and_may_hold_its_own_name(saved):
    table = only_table(saved("Our sites\nsite\nA;B\nsite\n"))
    assert (table.delimiter, table.columns) == (None, (["A;B", "site"],))


def test_a_fuzzy_number_without_quotes_stays_one_cell(saved):
    table = only_table(saved("site,capacity,fixed_cost\nA,(1, 2.5, 3),(1,2,3,4)\n"))
    assert rows_of(table) == [("A", "(1, 2.5, 3)", "(1, 2, 3, 4)")]


def test_an_unquoted_decimal_comma_is_an_error_not_a_lost_fraction(saved):
    problem = only_problem(saved("site,capacity\nA,1\nB,2,5\n"))
    assert (problem.severity, problem.table, problem.row, problem.column, problem.value) == (
        "error", "sites", 3, "C", "5",
    )  # fmt: skip


def test_values_under_a_blank_header_are_ignored_with_a_warning(saved):
    (table,), (problem,) = read_tables(saved("site,,capacity\nA,ask Ops,1\n"), HEADERS)
    assert rows_of(table) == [("A", "1")]
    assert (problem.severity, problem.row, problem.column, problem.value) == ("warning", 2, "B", "ask Ops")


def test_a_no_break_space_inside_a_name_is_a_space(saved):
    assert rows_of(only_table(saved("site\nLe\xa0Havre\n"))) == [("Le Havre",)]


def test_an_empty_file_gets_a_warning(saved):
    problem = only_problem(saved("", "demand.csv"))
    assert (problem.table, problem.severity) == ("demand", "warning")


def test_a_row_of_totals_is_ignored_with_a_warning(saved):
    (table,), (problem,) = read_tables(saved("site;capacity\nA;1.200\nB;0,5\nC;unlimited\nTotal;1.200,5\n"), HEADERS)
    assert (table.rows, table.columns[0]) == ((2, 3, 4), ["A", "B", "C"])
    assert (problem.row, problem.severity) == (5, "warning")


@pytest.mark.parametrize("last", ["Total,,4", "Total,fuel,3", "Total,,", "C,,3"])
def test_a_last_row_that_is_not_just_a_label_and_sums_is_kept(saved, last):
    assert only_table(saved(f"site,group,capacity\nA,,1\nB,,2\n{last}\n")).rows == (2, 3, 4)


def test_one_column_under_two_spellings_is_an_error(saved):
    problem = only_problem(saved("site,fixed_cost,Fixed Cost\nA,1,2\n"))
    assert str(problem).startswith('sites.csv, row 1, column Fixed Cost: The column "Fixed Cost" appears twice.')


def test_an_open_quotation_does_not_swallow_the_rows_below(saved):
    problem = only_problem(saved('site,capacity\nA,1\n"B,2\nC,3\n'))
    assert (problem.row, problem.message) == (3, "A quotation mark is never closed.")


@pytest.mark.parametrize(
    ("content", "reason"),
    [
        (b"PK\x03\x04rest", "is a workbook"),
        (b"site\nA\x00B and more\n", "not a text file"),
        (b"site\n\x81\n", "not valid UTF-8"),
        (b"site\n" + b"x" * 40_000, "40,000 characters"),
        (b"site\n" + b"x" * 200_000, "32,767 characters"),
        (b"site" + b"," * 30_000 + b"\n", "30,001 columns"),
        (b"site" + b"\n" * 5_000_001, "5,000,001 rows"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_not_a_table_of_sane_size_is_refused(saved, content, reason):
    assert reason in only_problem(saved(content)).message


def test_a_fault_in_every_row_is_reported_fifty_times(saved):
    _, problems = read_tables(saved("site,capacity\n" + "A,1,5\n" * 1000), HEADERS)
    assert [problem.row for problem in problems] == list(range(2, 52))


def test_any_jumble_gives_a_rectangular_table_or_an_error(saved):
    chance = random.Random(2)
    pieces = ["site", "capacity", ",", ",", ";", "\t", "\n", "\n", '"', "(1", "2)", "0", "'=", " ", "é"]
    for _ in range(300):
        tables, problems = read_tables(saved("".join(chance.choices(pieces, k=chance.randrange(25)))), HEADERS)
        assert tables or problems
        for table in tables:
            assert [len(column) for column in table.columns] == [len(table.rows)] * len(table.header)
            assert all(any(row) for row in rows_of(table))
