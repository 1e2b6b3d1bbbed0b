// Fits tables and drawings to the width that there is, on a screen or on paper.

const drawings = [];

/** `draw` must be done when it returns, since printing does not wait. */
const whenWidthChanges = (draw) => drawings.push(draw);

function fitPage() {
  document.querySelectorAll("table").forEach(fitTable);
  for (const draw of drawings) draw();
}

/** A table that is too wide is set tighter. If that is not enough, each row becomes a card, with its headings in it. */
function fitTable(table) {
  const isTooWide = () => table.getBoundingClientRect().right > table.parentElement.getBoundingClientRect().right + 0.5;
  table.classList.remove("tight", "stacked");
  if (!isTooWide()) return;
  table.classList.add("tight");
  if (!isTooWide() || !table.tHead) return;
  const labels = [...table.tHead.rows[0].cells].map((heading) => (heading.querySelector("button") ?? heading).textContent.trim());
  for (const cell of table.querySelectorAll("tbody td, tfoot td")) cell.dataset.label = labels[cell.cellIndex] ?? "";
  table.classList.replace("tight", "stacked");
}

new MutationObserver((changes) => {
  const tablesOf = ({ target, addedNodes }) =>
    target instanceof SVGElement ? [] : [target.closest("table") ?? [...addedNodes].map((node) => [...(node.querySelectorAll?.("table") ?? []), node])].flat(2);
  distinct(changes.flatMap(tablesOf)).filter((node) => node.tagName === "TABLE" && node.isConnected).forEach(fitTable);
}).observe(document.body, { childList: true, subtree: true });

addEventListener("toggle", ({ target }) => isOnPaper || target.querySelectorAll("table").forEach(fitTable), true);

let [isOnPaper, fittedWidth] = [false, document.documentElement.clientWidth];
addEventListener("resize", () => {
  if (isOnPaper || fittedWidth === document.documentElement.clientWidth) return;
  fittedWidth = document.documentElement.clientWidth;
  fitPage();
});

document.querySelectorAll("table").forEach(fitTable);
