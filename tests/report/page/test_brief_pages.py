"""The pages of appraisals and rankings can be read on a phone and on A4, whatever the names."""

import random
import unicodedata
from dataclasses import replace

import pdfplumber
import pytest

import loopwright
from loopwright.examples.catalog import example_tables
from loopwright.examples.rows import table
from loopwright.execution.pool import Pool
from loopwright.report.narrative.amounts import without_exact_figures
from loopwright.report.narrative.appraisals import brief_of, question_of
from loopwright.workflows.experiments.across_studies import pool_comparisons
from loopwright.workflows.experiments.compare import compare_study
from loopwright.workflows.experiments.tune import tune_study
from loopwright.workflows.options import CompareOptions, Request, TuneOptions
from tests.cli.test_comparing import three_plants
from tests.report.legibility import PHONE, faults_on_paper, faults_on_screen
from tests.workflows.contexts import context_on

STUDY = "Reorganisation_of_the_network_for_northern_and_central_Europe"


def long_name(number, noun="Logistics"):
    """Sixty characters. Every other one has no spaces, and they differ only at their ends."""
    words = f"Northern and Central European Reverse {noun} and Recycling Company"[:56] + f" {number:03}"
    return words.replace(" ", "_") if number % 2 else words


def squeezed(text):
    return "".join(unicodedata.normalize("NFKC", text).split())


def assessment(count):
    tables, draw = example_tables("providers"), random.Random(count)
    rated = dict.fromkeys(row["criterion"] for row in tables["ratings"])
    tables["ratings"] = [
        {"provider": long_name(number), "criterion": criterion, "rating": round(draw.uniform(0.3, 0.7), 2)}
        for number in range(count)
        for criterion in rated
    ]
    renamed = {name: long_name(number, "Quality") for number, name in enumerate(("training", "local jobs", "social"))}
    return {
        name: [{column: renamed.get(cell, cell) for column, cell in row.items()} for row in rows]
        for name, rows in tables.items()
    }


def uncertain():
    plants, shops = ([long_name(number, noun) for number in range(3)] for noun in ("Plant", "Shop"))
    item, scenarios = long_name(1, "Product"), [long_name(number, "Outlook") for number in range(2)]
    return {
        "measures": [{"measure": "cost", "unit": "EUR"}],
        "scenarios": [{"scenario": name} for name in scenarios],
        "sites": [
            *(
                {"site": site, "group": "plants", "capacity": 9e4, "fixed_cost": 2e8 + n}
                for n, site in enumerate(plants)
            ),
            *({"site": site, "group": "shops"} for site in shops),
        ],
        "supply": [{"site": "plants", "item": item, "cost": 1234}],
        "lanes": [{"from": "plants", "to": "shops", "item": item}],
        "demand": [
            {"site": shop, "item": item, "scenario": name, "quantity": [1e4, usual, 9e4], "shortage_cost": 9000 + n}
            for n, shop in enumerate(shops)
            for name, usual in zip(scenarios, (2e4, 5e4), strict=True)
        ],
    }


def proposals(axes="longitude latitude"):
    draw = random.Random(1)
    towns = [(long_name(n, "Shop"), draw.uniform(0, 14), draw.uniform(44, 53)) for n in range(40)]
    study = {
        "sites": table(f"site {axes}", *towns, (long_name(1, "Depot"), 2, 48), (long_name(2, "Depot"), 2.1, 48)),
        "demand": table("site quantity", *((name, 123_456) for name, *_ in towns)),
    }
    return loopwright.greenfield(study, sites=12, hold=[long_name(1, "Depot"), long_name(2, "Depot")])


def tried(workflow, options):
    with Pool(1) as pool:
        return workflow(three_plants(), Request(), options, context_on(pool, 300))


def compared():
    methods = ("epsilon", "nrga", "nsga2", "auto")
    return tried(compare_study, CompareOptions(methods=methods, seeds=2, generations=1, population=6))


def across_studies():
    found = compared()
    return pool_comparisons({long_name(number, "Study"): found for number in range(2)}, 3)


APPRAISALS = {
    "stress": lambda: loopwright.stress(
        uncertain(), loopwright.solve(uncertain(), alpha=0, threads=1), draws=12, threads=1
    ),
    "value": lambda: loopwright.value(uncertain(), threads=1),
    "compare": compared,
    "compare-studies": across_studies,
    "tune": lambda: tried(tune_study, TuneOptions(seeds=1, generations=1, levels={"population": (4, 5, 6)})),
    "greenfield": proposals,
    "greenfield on a plane": lambda: proposals("x y"),
}


def measure(page, folder):
    """The text of each printed page, if nothing is amiss."""
    page.screenshot(path=folder / "desktop.png", full_page=True)
    faults = faults_on_screen(page)
    page.set_viewport_size(PHONE)
    faults += faults_on_screen(page)
    page.screenshot(path=folder / "phone.png", full_page=True)
    assert faults + faults_on_paper(page, folder / "page.pdf") == []
    with pdfplumber.open(folder / "page.pdf") as document:
        return [squeezed("".join(letter["text"] for letter in sheet.chars)) for sheet in document.pages]


@pytest.mark.parametrize(
    "kind", [pytest.param(kind, marks=() if kind == "stress" else pytest.mark.long) for kind in APPRAISALS]
)
def test_an_appraisal_can_be_read_and_its_first_page_stands_alone(open_report, tmp_path, kind):
    appraisal = APPRAISALS[kind]()
    first, *_ = measure(open_report(appraisal, None, STUDY), tmp_path)
    brief = brief_of(appraisal)
    assert brief.certainty
    for sentence in (STUDY, question_of(appraisal), *brief.answer, *brief.certainty):
        assert squeezed(without_exact_figures(sentence)) in first


@pytest.mark.long
@pytest.mark.parametrize("count", [10, 40])
def test_a_ranking_can_be_read_and_every_provider_is_on_paper(open_report, tmp_path, count):
    ranking = loopwright.rank(assessment(count))
    sheets = measure(open_report(ranking, None, STUDY), tmp_path)
    for words in (STUDY, f"Which of {count} providers is best", "ranks first by", "The second method", "How sure"):
        assert squeezed(words) in sheets[0]
    # Once in the ranking, and once in the sensitivity.
    assert [n for n in range(count) if "".join(sheets).count(squeezed(long_name(n))) < 2] == []


@pytest.mark.long
def test_the_toolbar_of_the_map_of_catchments_lies_above_it_and_zooms(open_report):
    page = open_report(proposals(), None)
    page.set_viewport_size(PHONE)
    assert faults_on_screen(page) == []
    toolbar, frame = (page.locator(part).bounding_box() for part in (".tools", "#map"))
    assert toolbar["y"] + toolbar["height"] <= frame["y"]
    span = "document.getElementById('map').layout.xaxis.range.reduce((low, high) => high - low)"
    whole = page.evaluate(span)
    page.get_by_label("Zoom in").click()
    assert page.evaluate(span) == pytest.approx(whole / 2)
    assert faults_on_screen(page) == []


def test_a_page_says_which_of_its_lists_are_cut_short(open_report):
    ranking = loopwright.rank(example_tables("providers"))
    swaps = [ranking.tables["swaps"][0]] * 9
    page = open_report(replace(ranking, tables={**ranking.tables, "swaps": swaps}), None)
    assert page.locator("#swaps tbody tr").count() == 6
    assert "These are the first 6 of 9 changes." in page.inner_text("#swaps")
    page.emulate_media(media="print")
    assert "These are the first 3 of 10 providers." in page.inner_text("#why")
