// Drawings are made in pixels, and tables are fitted by measuring, so both are done again for the paper.
// Folded parts are opened for it.

/** A4 within the stylesheet's margins. Letter is a little wider. */
const PAPER_WIDTH = "186mm";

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

addEventListener("beforeprint", () => {
  isOnPaper = true;
  unfolded = [...unfolded, ...document.querySelectorAll("details:not([open])")];
  for (const part of unfolded) part.open = true;
  const plans = byId("plan");
  if (plans) byId("plan-name").textContent = `What follows is plan ${plans.value}, one of ${plans.length}`;
  withPaperStyles(fitPage);
});

addEventListener("afterprint", () => {
  isOnPaper = false;
  for (const part of unfolded.splice(0)) part.open = false;
  fitPage();
});
