// Sorting for tables whose rows are all in the document.

/** Blank cells stay last, either way. */
function sortRows(table, heading) {
  const numeric = heading.classList.contains("number");
  const sign = heading.ariaSort === "ascending" ? -1 : heading.ariaSort === "descending" || !numeric ? 1 : -1;
  for (const other of table.tHead.rows[0].cells) other.ariaSort = "none";
  heading.ariaSort = sign > 0 ? "ascending" : "descending";
  const textOf = (row) => row.cells[heading.cellIndex].textContent;
  const numberOf = (text) => parseFloat(text.replaceAll(",", "")) || 0;
  const compare = numeric ? (a, b) => numberOf(a) - numberOf(b) : (a, b) => {
    const difference = Number(a) - Number(b);
    return Number.isNaN(difference) ? NATURAL_ORDER.compare(a, b) : difference;
  };
  const [body] = table.tBodies;
  body.append(...[...body.rows].sort((a, b) => !textOf(a) - !textOf(b) || sign * compare(textOf(a), textOf(b))));
}

function makeSortable(table) {
  for (const heading of table.tHead.rows[0].cells) {
    if (heading.textContent) heading.append(element("button", { onclick: () => sortRows(table, heading) }, ...heading.childNodes));
  }
  return table;
}
