"""Studies for the page's tests, and workbooks of them."""

import io
import random

import openpyxl

LONG = "Logistikzentrum Nordrhein-Westfalen und Niedersachsen, Halle 12"
UNBROKEN = "Donaudampfschifffahrtselektrizitaetenhauptbetriebswerkbauamt"


def two_depots(lyon_costs=100, lyon="Lyon", metz="Metz"):
    """Lyon alone costs `lyon_costs` + 30 × 2 + 20 × 1, and Metz alone 150 + 30 × 1 + 20 × 4 = 260."""
    return {
        "sites": [
            ["site", "group", "latitude", "longitude", "fixed_cost", "capacity", "status"],
            [lyon, "depots", 45.76, 4.84, lyon_costs, 100, "candidate"],
            [metz, "depots", 49.12, 6.18, 150, 100, "existing"],
            ["Paris", "customers", 48.86, 2.35, None, None, None],
            ["Nice", "customers", 43.70, 7.27, None, None, None],
        ],
        "supply": [["site", "cost"], ["depots", 0]],
        "lanes": [
            ["from", "to", "cost", "co2"],
            [lyon, "Paris", 2, 5],
            [lyon, "Nice", 1, 5],
            [metz, "Paris", 1, 1],
            [metz, "Nice", 4, 1],
        ],
        "demand": [["site", "quantity"], ["Paris", 30], ["Nice", 20]],
    }


def with_mistakes(tables):
    """A capacity in words, in row 3 of sites, and a misspelt customer in row 2 of demand."""
    tables["sites"][2][5] = "plenty"
    tables["demand"][1][0] = "Pariss"
    return tables


def slow_to_prove():
    """Costs without any geography make the bound weak: a plan comes at once, and no proof for minutes."""
    draw = random.Random(1)
    depots, shops = [f"D{at}" for at in range(150)], [f"S{at}" for at in range(150)]
    return {
        "sites": [["site", "fixed_cost"], *([name, 3000] for name in depots), *([name, None] for name in shops)],
        "supply": [["site", "cost"], *([name, 0] for name in depots)],
        "lanes": [["from", "to", "cost"], *([a, b, draw.randint(1000, 2000)] for a in depots for b in shops)],
        "demand": [["site", "quantity"], *([name, 1] for name in shops)],
    }


def workbook(tables):
    book = openpyxl.Workbook(write_only=True)
    for name, rows in tables.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(content := io.BytesIO())
    return content.getvalue()


def csv_files(tables):
    def line(row):
        return ",".join("" if cell is None else str(cell) for cell in row)

    return {f"{name}.csv": "\n".join(map(line, rows)).encode() for name, rows in tables.items()}
