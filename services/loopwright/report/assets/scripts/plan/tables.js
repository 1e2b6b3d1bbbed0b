// The plan's tables: one at a time, to search, filter and sort. Only a page of rows is ever in the document.

const PAGE_LENGTH = 25;
const NATURAL_ORDER = new Intl.Collator("en", { numeric: true });

function cellText(cell) {
  return typeof cell === "boolean" ? (cell ? "yes" : "no") : (cell ?? "");
}

/** Replaces the children, and hands the focus of a button among them to the one that takes its place. */
function refill(parent, ...children) {
  const focused = [...parent.querySelectorAll("button")].indexOf(document.activeElement);
  parent.replaceChildren(...children);
  parent.querySelectorAll("button")[focused]?.focus({ preventScroll: true });
}

class TablePanel {
  constructor(periods) {
    this.filters = new ColumnFilters(periods, () => this.select());
    byId("table-search").oninput = () => this.select();
    byId("table-previous").onclick = () => this.turnTo(this.start - PAGE_LENGTH);
    byId("table-next").onclick = () => this.turnTo(this.start + PAGE_LENGTH);
    byId("table-clear").onclick = () => this.clear();
  }

  clear() {
    this.filters.asked.clear();
    this.filters.show(this.columns);
    byId("table-search").value = "";
    byId("table-search").focus();
    this.select();
  }

  show(plan) {
    this.tables = plan.tables.filter((table) => table.length > 0);
    const table = this.tables.find(({ name }) => name === this.table?.name) ?? this.tables[0];
    if (table) this.open(table);
  }

  open(table) {
    if (table.name !== this.table?.name) this.filters.keepForemost();
    this.table = table;
    this.columns = table.columns
      .filter(({ cells }) => cells.some((cell) => cell !== null))
      .map((column) => ({ ...column, textOf: column.percent ? percent : column.numeric ? columnFigures(column.cells) : cellText }));
    this.order = null;
    const tab = (other) => element(
      "button", { ariaPressed: String(other === table), onclick: () => this.open(other) },
      `${other.name} `, element("small", {}, figure(other.length)),
    );
    refill(byId("table-tabs"), ...this.tables.map(tab));
    this.filters.show(this.columns);
    byId("table-caption").textContent = table.caption;
    this.select();
  }

  sortBy(column) {
    const first = column.numeric ? -1 : 1;
    this.order = { column, sign: this.order?.column === column ? -this.order.sign : first };
    this.select();
  }

  /** Keeps the rows that pass every filter, and whose names hold every word of the search. */
  select() {
    const words = byId("table-search").value.toLowerCase().split(/\s+/).filter(Boolean);
    const names = this.columns.filter((column) => !column.numeric);
    const holds = (row, word) => names.some(({ cells }) => cellText(cells[row]).toLowerCase().includes(word));
    this.asked = this.filters.inForce();
    if (words.length) this.asked.push({ words: `names hold ${words.join(" ")}`, test: (row) => words.every((word) => holds(row, word)) });
    this.rows = [...Array(this.table.length).keys()].filter((row) => this.asked.every(({ test }) => !test || test(row)));
    if (this.order) {
      const { column: { cells, numeric }, sign } = this.order;
      const compare = numeric ? (a, b) => a - b : (a, b) => NATURAL_ORDER.compare(cellText(a), cellText(b));
      this.rows.sort((a, b) => sign * compare(cells[a], cells[b]));
    }
    this.turnTo(0);
  }

  heading(column) {
    const ariaSort = this.order?.column !== column ? "none" : this.order.sign > 0 ? "ascending" : "descending";
    const unit = column.unit ? [" ", element("small", {}, `(${column.unit})`)] : [];
    const button = element("button", { onclick: () => this.sortBy(column) }, column.name, ...unit);
    return element("th", { scope: "col", className: column.numeric ? "number" : "", ariaSort }, button);
  }

  turnTo(start) {
    this.start = start;
    const shown = this.rows.slice(start, start + PAGE_LENGTH);
    const line = (row) => element("tr", {}, ...this.columns.map(({ cells, numeric, textOf }) =>
      element("td", { className: numeric ? "number" : "" }, textOf(cells[row]))));
    refill(byId("table"),
      element("thead", {}, element("tr", {}, ...this.columns.map((column) => this.heading(column)))),
      element("tbody", {}, ...shown.map(line)),
    );
    const isPaged = this.rows.length > PAGE_LENGTH;
    byId("table-count").replaceChildren(this.countWords(shown.length),
      isPaged ? element("span", { className: "on-paper" }, ` All are in ${this.table.name}.csv.`) : "");
    byId("table-clear").hidden = this.asked.length === 0;
    Object.assign(byId("table-previous"), { hidden: !isPaged, disabled: start === 0 });
    Object.assign(byId("table-next"), { hidden: !isPaged, disabled: start + PAGE_LENGTH >= this.rows.length });
  }

  countWords(shown) {
    const [used, unread] = [true, false].map((isRead) => this.asked.filter(({ test }) => Boolean(test) === isRead).map(({ words }) => words));
    const [all, where] = [figure(this.table.length), used.join(", and ")];
    const rows = `Rows ${figure(this.start + 1)} to ${figure(this.start + shown)} of ${figure(this.rows.length)}`;
    const count = !used.length ? `${rows}.` : shown ? `${rows} where ${where}. The table has ${all}.` : `No row of ${all} where ${where}.`;
    return count + unread.map((words) => ` The filter “${words}” is not used: write a number, > 100, or 5 to 20.`).join("");
  }
}
