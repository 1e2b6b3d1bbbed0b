// Drawings are made in pixels, and tables are fitted by measuring, so both are done again for the paper.
// Folded parts are opened for it.

/** A4 within the stylesheet's margins. Letter is a little wider. */
const PAPER_WIDTH = "186mm";
/** In pixels, on Letter, which is the shorter. */
const PAPER_HEIGHT = 965;

/** A browser tells of printing while the page is still laid out for the screen, so the paper's styles are borrowed. */
function withPaperStyles(action) {
  const queries = [...document.styleSheets].flatMap((sheet) => [...sheet.cssRules])
    .filter((rule) => rule instanceof CSSMediaRule).map(({ media }) => [media, media.mediaText]);
  const [{ style }, scrolled] = [document.documentElement, scrollY];
  for (const [media, text] of queries) media.mediaText = /\bprint\b/.test(text) ? "all" : "not all";
  style.width = PAPER_WIDTH;
  try {
    action();
  } finally {
    style.width = "";
    for (const [media, text] of queries) media.mediaText = text;
    scrollTo(scrollX, scrolled);
  }
}

let unfolded = [];
const putBack = [];

/** A tall drawing cannot be split. Where it would leave most of the first sheet blank, what follows it goes first. */
function fillFirstSheet() {
  const drawingParts = [...document.querySelectorAll("#chart-part, section:has(> #map), #loop")];
  const leavesBlank = (part) => {
    const { top, bottom } = part.getBoundingClientRect();
    return top + scrollY < 0.65 * PAPER_HEIGHT && bottom + scrollY > PAPER_HEIGHT;
  };
  for (const part of drawingParts) {
    const following = [...part.parentElement.children].filter((other) =>
      !drawingParts.includes(other) && part.compareDocumentPosition(other) & Node.DOCUMENT_POSITION_FOLLOWING);
    for (const other of following) {
      if (!leavesBlank(part)) break;
      const before = other.previousSibling;
      putBack.unshift(() => before.after(other));
      part.before(other);
    }
  }
}

addEventListener("beforeprint", () => {
  isOnPaper = true;
  unfolded = [...unfolded, ...document.querySelectorAll("details:not([open])")];
  for (const part of unfolded) part.open = true;
  withPaperStyles(() => {
    fitPage();
    fillFirstSheet();
  });
});

addEventListener("afterprint", () => {
  isOnPaper = false;
  for (const part of unfolded.splice(0)) part.open = false;
  for (const undo of putBack.splice(0)) undo();
  fitPage();
});
