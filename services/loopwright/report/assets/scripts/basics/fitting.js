// Fits tables and drawings to the width that there is, on a screen or on paper.

const drawings = [];
let isOnPaper = false;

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
  const tablesOf = ({ target, addedNodes }) => [target, ...addedNodes].filter((node) => node instanceof HTMLElement)
    .flatMap((node) => node.closest("table") ?? (node === target ? [] : [...node.querySelectorAll("table")]));
  distinct(changes.flatMap(tablesOf)).filter((table) => table.isConnected).forEach(fitTable);
}).observe(document.body, { childList: true, subtree: true });

addEventListener("toggle", ({ target }) => isOnPaper || target.querySelectorAll("table").forEach(fitTable), true);

// The header is as wide as the page, and fitting does not change its height, which would call the observer again.
const pageHeader = document.querySelector("header");
let fittedWidth = pageHeader.clientWidth;
new ResizeObserver(() => {
  if (isOnPaper || fittedWidth === pageHeader.clientWidth) return;
  fittedWidth = pageHeader.clientWidth;
  fitPage();
}).observe(pageHeader);

document.querySelectorAll("table").forEach(fitTable);
