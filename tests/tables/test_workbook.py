import random
import zipfile
from datetime import date, datetime

import openpyxl
import pytest
import xlsxwriter
import xlwt

from loopwright.tables.read import read_tables
from tests.tables.reading import HEADERS, only_problem, only_table, rows_of


@pytest.fixture
def path(tmp_path):
    return tmp_path / "study.xlsx"


def save(path, rows, *, merged=(), **cells):
    book = openpyxl.Workbook()
    sheet = book.create_sheet("Sites")
    for row in rows:
        sheet.append(row)
    for place, value in cells.items():
        sheet[place] = value
    for span in merged:
        sheet.merge_cells(span)
    book.save(path)
    return path


def save_formulas(path, results):
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet("sites")
        sheet.write_row(0, 0, ["site", "capacity"])
        for row, result in enumerate(results, 1):
            sheet.write(row, 0, f"S{row}")
            sheet.write_formula(row, 1, "=Z1*2", None, result)
    return path


def save_ods(path, rows):
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text", "calcext")
    )
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f'<office:document-content {spaces}><office:body><office:spreadsheet><table:table table:name="sites">'
            '<table:table-row><table:table-cell office:value-type="string"><text:p>capacity</text:p>'
            f"</table:table-cell></table:table-row>{rows}</table:table></office:spreadsheet></office:body>"
            "</office:document-content>",
        )
    return path


def ods_rows(count, attributes='office:value-type="float" office:value="5"'):
    return f'<table:table-row table:number-rows-repeated="{count}"><table:table-cell {attributes}/></table:table-row>'


def test_a_table_is_found_anywhere_on_its_sheet_with_its_types(path):
    rows = [[], [None, "Our sites"], [None, "Site", datetime(2026, 1, 1), 2], [None, "001", 1.5, True], []]
    table = only_table(save(path, [*rows, [None, 7, " a ", datetime(2026, 2, 1)]], merged=["B2:D2"]))
    assert (table.name, table.source, table.header_row, table.rows) == ("sites", "sheet Sites", 3, (4, 6))
    assert table.header == ("Site", "2026-01-01", "2")
    assert rows_of(table) == [("001", 1.5, True), (7, "a", date(2026, 2, 1))]
    assert type(table.columns[0][1]) is int


def test_a_merged_cell_holds_for_each_of_its_rows(path):
    rows = [["group", "site", "capacity", "fixed_cost"], ["plants", "A", 5], [None, "B", 1, 2], [None, "C"]]
    table = only_table(save(path, rows, merged=["A2:A3", "C2:D2"]))
    assert rows_of(table) == [("plants", "A", 5, 5), ("plants", "B", 1, 2), (None, "C", None, None)]


def test_a_formula_gives_its_stored_value(path):
    assert only_table(save_formulas(path, [84, 0])).columns[1] == [84, 0]


def test_a_formula_without_a_value_is_an_error_not_a_blank(path):
    problem = only_problem(save(path, [["site", "capacity"], ["A", 1], ["B", "=B2*2"]]))
    assert (problem.row, problem.column, problem.severity) == (3, "capacity", "error")
    assert "never calculated" in problem.message


def test_the_zeros_that_stand_in_for_uncalculated_formulas_are_not_believed(path):
    assert "never calculated" in only_problem(save_formulas(path, [0])).message


def test_an_error_cell_is_an_error_not_a_blank(path):
    problem = only_problem(save_formulas(path, [5, "#DIV/0!"]))
    assert (problem.row, problem.column, problem.value) == (3, "capacity", "#DIV/0!")


def test_a_formula_in_the_title_does_not_matter(path):
    assert rows_of(only_table(save(path, [["=TODAY()"], ["site", "capacity"], ["A", 1]]))) == [("A", 1)]


def test_a_stray_cell_far_away_is_refused_before_the_sheet_is_loaded(path):
    assert "stray cell" in only_problem(save(path, [["site"], ["A"]], XFD1048576=1)).suggestion


def test_formatting_far_away_is_harmless(path):
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet("sites")
        sheet.write_column(0, 0, ["site", "A"])
        sheet.write_blank("XFD9000", None, book.add_format({"bold": True}))
    assert rows_of(only_table(path)) == [("A",)]


def test_a_small_file_that_unpacks_beyond_the_limit_is_refused(path):
    with zipfile.ZipFile(save(path, [["site"]]), "a", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        block = bytes(10**6)
        with archive.open("xl/padding.xml", "w") as part:
            for _ in range(601):
                part.write(block)
    assert only_problem(path).message == "The workbook unpacks to 601 MB, and the limit is 600 MB."


@pytest.mark.parametrize(
    ("content", "reason"),
    [
        (b"", "empty"),
        (b"site,capacity\n", "not a workbook"),
        (b"PK\x03\x04 cut short", "damaged"),
        (b"\xd0\xcf\x11\xe0 cut short", "damaged"),
        (b"\xd0\xcf\x11\xe0" + "EncryptedPackage".encode("utf-16-le"), "password"),
    ],
)
def test_a_file_that_cannot_be_opened_is_refused_with_the_reason(path, content, reason):
    path.write_bytes(content)
    assert reason in only_problem(path).message


def test_a_spoilt_file_gives_the_right_cells_or_a_problem(path):
    content = save(path, [["site"], ["A"]]).read_bytes()
    chance = random.Random(3)
    for _ in range(60):
        spoilt = bytearray(content)
        spoilt[chance.randrange(len(spoilt))] ^= 0xFF
        path.write_bytes(spoilt)
        tables, problems = read_tables(path, HEADERS)
        assert problems or [rows_of(table) for table in tables if table.name == "sites"] == [[("A",)]]


def test_an_old_excel_file_is_read_and_its_errors_are_found(tmp_path):
    book = xlwt.Workbook()
    sheet = book.add_sheet("sites")
    for row, cells in enumerate([["site", "capacity"], ["Köln", 2.5], ["B"]]):
        for column, value in enumerate(cells):
            sheet.write(row, column, value)
    sheet.row(2).set_cell_error(1, "#REF!")
    book.save(tmp_path / "study.xls")
    (table,), (problem,) = read_tables(tmp_path / "study.xls", HEADERS)
    assert rows_of(table)[0] == ("Köln", 2.5)
    assert (problem.row, problem.column, problem.value) == (3, "capacity", "#REF!")


def test_an_opendocument_file_is_read_and_its_errors_are_found(tmp_path):
    failed = ods_rows(
        1, 'table:formula="of:=1/0" office:value-type="float" office:value="0" calcext:value-type="error"'
    )
    path = save_ods(tmp_path / "study.ods", ods_rows(2) + failed + ods_rows(1_000_000, ""))
    (table,), (problem,) = read_tables(path, HEADERS)
    assert rows_of(table) == [(5,), (5,)]
    assert (problem.row, problem.column) == (4, "capacity")


def test_an_opendocument_row_repeated_beyond_the_limit_is_refused(tmp_path):
    assert "900,000,001 rows" in only_problem(save_ods(tmp_path / "study.ods", ods_rows(900_000_000))).message
