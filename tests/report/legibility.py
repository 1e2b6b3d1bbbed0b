"""Measures whether a page can be read, in a browser's window and on A4. Each fault is a sentence."""

import io
import math
import unicodedata
from collections import Counter
from pathlib import Path

import numpy as np
import pdfplumber
import pypdfium2

PHONE = {"width": 390, "height": 844}
DESKTOP = {"width": 1280, "height": 1000}

_SCRIPT = Path(__file__).with_suffix(".js").read_text(encoding="utf-8")
_MARGIN = 10 * 72 / 25.4
"""In points, as all lengths on paper. Office printers reach no nearer to the edge than about half of this."""
_LEAST_FONT = 5.5
_PIXELS_PER_POINT = 2
_KERNED = ".,"
"""A font tucks these under the letter before."""


def faults_on_screen(page):
    """At the page's present size, once it has had two frames in which to follow a change of size."""
    page.evaluate("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))")
    return list(dict.fromkeys(page.evaluate(f"{_SCRIPT}.faults()")))


def faults_on_paper(page, keep=None):
    """Prints as a reader would, with no time to redraw. `keep` is a path at which to leave the PDF."""
    pdf = page.pdf(format="A4", path=keep)
    page.emulate_media(media="print")
    meant = page.evaluate(f"{_SCRIPT}.printed()")
    page.emulate_media(media="null")

    faults = [f"The control {name} is printed." for name in meant["controls"]]
    headings, printed = set(map(_squeezed, meant["headings"])), ""
    with pdfplumber.open(io.BytesIO(pdf)) as document, pypdfium2.PdfDocument(pdf) as pictures:
        for sheet, picture in zip(document.pages, pictures, strict=True):
            words = sheet.extract_words(use_text_flow=True, return_chars=True, x_tolerance=1.5, y_tolerance=1.5)
            ink = picture.render(scale=_PIXELS_PER_POINT, grayscale=True).to_numpy()
            found = [*_overlaps(words), *_unreadable(words, sheet, ink)]
            if sheet is not document.pages[-1]:
                found += _bad_break(words, sheet, headings)
            faults += [f"Page {sheet.page_number}: {fault}" for fault in found]
            printed += _squeezed("".join(letter["text"] for letter in sheet.chars))
        # Chromium shrinks the whole of a page that is too wide, and a CSS pixel is otherwise three quarters of a point.
        if (letters := document.pages[0].chars) and letters[0]["matrix"][0] < 0.745:
            faults.append("The page is wider than the paper, and was shrunk.")
    wanted = Counter(_squeezed(word) for text in meant["texts"] for word in text.split())
    faults += [f'"{word}" is missing from the paper.' for word, count in wanted.items() if printed.count(word) < count]
    return list(dict.fromkeys(faults))


def _squeezed(text):
    """Without what printing may change: line breaks, ligatures and case."""
    letters = unicodedata.normalize("NFKC", text).casefold()
    return "".join(letter for letter in letters if unicodedata.category(letter)[0] not in "ZC")


def _overlaps(words):
    """Letter by letter, since two labels on one line may be read as one word. An outlined letter is drawn twice."""
    letters = [(letter, word["text"]) for word in words for letter in word["chars"] if letter["text"] not in _KERNED]
    letters.sort(key=lambda pair: pair[0]["top"])
    boxes = np.array([[letter[side] for side in ("x0", "top", "x1", "bottom")] for letter, _ in letters]).reshape(-1, 4)
    for at, (letter, word) in enumerate(letters):
        box, others = boxes[at], boxes[at + 1 : np.searchsorted(boxes[:, 1], letter["bottom"])]
        shared = np.minimum(box[2:], others[:, 2:]) - np.maximum(box[:2], others[:, :2])
        smaller = np.minimum(box[2:] - box[:2], others[:, 2:] - others[:, :2])
        for step in np.flatnonzero(((shared > 0.35 * smaller) & (smaller > 0)).all(axis=1)):
            other, other_word = letters[at + 1 + step]
            if other["text"] != letter["text"] or math.dist(letter["matrix"][4:], other["matrix"][4:]) > 0.1:
                yield '"{}" overlaps "{}".'.format(*sorted((word, other_word)))


def _unreadable(words, sheet, ink):
    """A letter that is clipped or covered is still in the file, but leaves no ink."""

    def is_blank(letter):
        x0, top, x1, bottom = (round(_PIXELS_PER_POINT * letter[side]) for side in ("x0", "top", "x1", "bottom"))
        patch = ink[top : bottom + 1, x0 : x1 + 1]
        return patch.size == 0 or np.ptp(patch) < 24

    for word in words:
        if min(word["x0"], word["top"], sheet.width - word["x1"], sheet.height - word["bottom"]) < _MARGIN:
            yield f'"{word["text"]}" is beyond the margin.'
        elif any(is_blank(letter) for letter in word["chars"] if letter["text"].isalnum()):
            yield f'"{word["text"]}" is cut off.'
        if any(letter["upright"] and letter["size"] < _LEAST_FONT for letter in word["chars"]):
            yield f'"{word["text"]}" is too small to read.'


def _bad_break(words, sheet, headings):
    end = max((word["bottom"] for word in words), default=0)
    if sheet.page_number == 1 and end < sheet.height / 2:
        yield "more than half of it is blank."
    last_line = " ".join(word["text"] for word in words if word["bottom"] > end - 4)
    if last_line and _squeezed(last_line) in headings:
        yield f'the heading "{last_line}" is stranded at its foot.'
