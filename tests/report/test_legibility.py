import pytest

from tests.report.legibility import PHONE, faults_on_paper, faults_on_screen

NEW_SHEET = "<p style='break-before: page'>Next</p>"
OVERPRINTED = "<svg><text x='10' y='30'>Lyon</text><text x='14' y='33'>Metz</text></svg>"
CLIPPED = "<div style='width: 40px; overflow: hidden; white-space: nowrap'>Marseille</div>"
SOUND = """
<style>@media print { button, select { display: none } }</style>
<h1>The first office</h1><p style="width: 90px; line-height: 1.1">Lines that lie <b>close</b> together</p>
<button>Go</button><select><option>all</option></select>
<span style="position: absolute; width: 1px; height: 1px; overflow: hidden">For screen readers</span>
<svg><text x="30" y="30" stroke="#fff" paint-order="stroke">Lyon</text>
<text transform="translate(15 90) rotate(-90)">Cost</text></svg>
"""


@pytest.fixture(scope="module")
def page_of(browser):
    page = browser.new_page(viewport=PHONE)

    def filled(body):
        page.set_content(f"<!doctype html><style>@page {{ margin: 12mm }}</style>{body}")
        return page

    yield filled
    page.close()


def test_a_sound_page_has_no_faults(page_of):
    assert faults_on_screen(page_of(SOUND)) == []
    assert faults_on_paper(page_of(SOUND)) == []


def test_a_list_may_scroll_down_under_its_heading(page_of):
    rows = "<p style='position: sticky; top: 0'>Plans</p>" + "<p>plan</p>" * 9
    page = page_of(f"<div id='list' style='height: 60px; overflow: auto'>{rows}</div><p>After</p>")
    page.evaluate("document.getElementById('list').scrollTop = 50")
    assert faults_on_screen(page) == []


@pytest.mark.parametrize(
    ("body", "fault"),
    [
        (OVERPRINTED, '"Lyon" overlaps "Metz".'),
        ("<p style='margin: 0'>Lyon</p><p style='margin: -12px 0'>Metz</p>", '"Lyon" overlaps "Metz".'),
        (CLIPPED, '"Marseille" is cut off.'),
        (CLIPPED.replace("hidden", "auto"), '"Marseille" is cut off.'),
        (CLIPPED.replace("hidden", "hidden; text-overflow: ellipsis"), '"Marseille" is cut off.'),
        ("<svg width='40'><text y='20'>Marseille</text></svg>", '"Marseille" is cut off.'),
        (
            "<svg><clipPath id='c'><rect width='30' height='40'/></clipPath>"
            "<g clip-path='url(#c)'><text y='20'>Marseille</text></g></svg>",
            '"Marseille" is cut off.',
        ),
        ("<svg><text y='20'>Mars…</text></svg>", '"Mars…" is cut short.'),
        ("<svg width='99' viewBox='0 0 300 99'><text y='20'>Lyon</text></svg>", '"Lyon" is too small to read.'),
        ("<select style='width: 40px'><option>Marseille</option></select>", 'The choice "Marseille" is cut off.'),
        ("<p style='width: 30px; overflow-wrap: anywhere'>902,500</p>", "The figure 902,500 is broken over lines."),
        ("<p style='margin-left: -20px'>Lyon</p>", '"Lyon" is off the page.'),
        ("<div style='width: 482px; height: 9px'></div>", "The page scrolls sideways, by 100 px."),
        (
            "<button style='position: absolute'>Zoom</button>"
            "<svg><g class='scatterlayer'><circle class='point' cx='9' cy='9' r='5'/></g></svg>",
            'The control "Zoom" covers a mark of a plot.',
        ),
    ],
)
def test_each_fault_on_screen_is_found(page_of, body, fault):
    assert faults_on_screen(page_of(body)) == [fault]


@pytest.mark.parametrize(
    ("body", "fault"),
    [
        (OVERPRINTED, 'Page 1: "Lyon" overlaps "Metz".'),
        (CLIPPED, '"marseille" is missing from the paper.'),
        ("<svg><text y='20'>Lyon</text><rect x='15' width='40' height='40'/></svg>", 'Page 1: "Lyon" is cut off.'),
        ("<style>@page { margin: 0 }</style>Lyon", 'Page 1: "Lyon" is beyond the margin.'),
        ("<p style='font-size: 6px'>Lyon</p>", 'Page 1: "Lyon" is too small to read.'),
        (
            "<div style='height: 40px; overflow: auto'>Lyon<p style='margin-top: 200px'>Metz</p></div>",
            '"metz" is missing from the paper.',
        ),
        ("<p style='width: 800px'>Lyon</p>", "The page is wider than the paper, and was shrunk."),
        ("<button>Zoom</button>", 'The control "Zoom" is printed.'),
        (f"Lyon{NEW_SHEET}", "Page 1: more than half of it is blank."),
        (f"<h2 style='padding-top: 800px'>Map</h2>{NEW_SHEET}", 'Page 1: the heading "Map" is stranded at its foot.'),
    ],
)
def test_each_fault_on_paper_is_found(page_of, body, fault):
    assert faults_on_paper(page_of(body)) == [fault]
