import csv

import pytest

import loopwright
from loopwright.examples.catalog import example_tables
from loopwright.report.files import write_answer

HOSTILE = "=<img src=x onerror=alert(1)>"


@pytest.fixture(scope="module")
def ranking():
    tables = example_tables("providers")
    for row in tables["ratings"]:
        row["provider"] = HOSTILE if row["provider"] == "P3" else row["provider"]
    return loopwright.rank(tables)


def test_a_ranking_replaces_an_earlier_one_and_has_a_column_for_each_dimension(ranking, tmp_path):
    write_answer(ranking, None, tmp_path, None)
    write_answer(ranking, None, tmp_path, None)
    first = next(csv.DictReader((tmp_path / "ranking.csv").read_text(encoding="utf-8").splitlines()))
    assert first["provider"] == f"'{HOSTILE}"
    parts = [float(first[f"score_{name}"]) for name in ("cost", "environmental", "social")]
    assert float(first["score"]) == pytest.approx(sum(parts))


def test_a_ranking_never_replaces_the_ratings_of_an_assessment(ranking, tmp_path):
    (tmp_path / "ratings.csv").write_text("provider,criterion,rating\nA,care,1\n")
    with pytest.raises(loopwright.InvalidInput, match=r"overwrite ratings\.csv"):
        write_answer(ranking, None, tmp_path, None)


def test_the_page_draws_causes_above_the_line_and_shows_names_as_text(ranking, browser, tmp_path):
    write_answer(ranking, None, tmp_path, None)
    with browser.new_context(offline=True) as context:
        page = context.new_page()
        page.goto((tmp_path / "report.html").as_uri())
        assert page.inner_text("h1") == f"{HOSTILE} ranks first"
        assert page.locator("img").count() == 0
        assert page.locator(".dot.selected").count() == 12
        assert page.locator("#sensitivity > .scroll:first-of-type tr").count() == 1 + 10
        above = page.evaluate("""() => [...document.querySelectorAll(".dot")].filter((dot) => {
            const middle = (shape) => { const box = shape.getBoundingClientRect(); return box.top + box.height / 2; };
            return middle(dot.querySelector("circle")) < middle(dot.parentNode.querySelector(".zero"));
        }).map((dot) => dot.querySelector("title").textContent)""")
    assert set(above) == {row["criterion"] for row in ranking.criteria if row["relation"] > 0}
