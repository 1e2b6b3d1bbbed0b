// The plan's tables: one at a time, searchable and sortable. Only a page of rows is ever in the document.

const PAGE_LENGTH = 25;
const NATURAL_ORDER = new Intl.Collator("en", { numeric: true });

function cellText(cell) {
  return typeof cell === "boolean" ? (cell ? "yes" : "no") : (cell ?? "");
}

class TablePanel {
  constructor() {
    byId("table-search").oninput = () => this.select();
  }

  show(plan) {
    this.tables = plan.tables.filter((table) => table.length > 0);
    const table = this.tables.find(({ name }) => name === this.table?.name) ?? this.tables[0];
    if (table) this.open(table);
  }

  open(table) {
    this.table = table;
    this.columns = table.columns
      .filter(({ cells }) => cells.some((cell) => cell !== null))
      .map((column) => ({ ...column, textOf: column.percent ? percent : column.numeric ? columnFigures(column.cells) : cellText }));
    this.order = null;
    const tab = (other) => element(
      "button", { ariaPressed: String(other === table), onclick: () => this.open(other) },
      `${other.name} `, element("small", {}, figure(other.length)),
    );
    byId("table-tabs").replaceChildren(...this.tables.map(tab));
    byId("table-caption").textContent = table.caption;
    this.select();
  }

  sortBy(column) {
    const first = column.numeric ? -1 : 1;
    this.order = { column, sign: this.order?.column === column ? -this.order.sign : first };
    this.select();
  }

  /** Keeps the rows whose names hold every word of the search. */
  select() {
    const words = byId("table-search").value.toLowerCase().split(/\s+/).filter(Boolean);
    const names = this.columns.filter((column) => !column.numeric);
    const holds = (row, word) => names.some(({ cells }) => cellText(cells[row]).toLowerCase().includes(word));
    this.rows = [...Array(this.table.length).keys()].filter((row) => words.every((word) => holds(row, word)));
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
    const shown = this.rows.slice(start, start + PAGE_LENGTH);
    const line = (row) => element("tr", {}, ...this.columns.map(({ cells, numeric, textOf }) =>
      element("td", { className: numeric ? "number" : "" }, textOf(cells[row]))));
    byId("table").replaceChildren(
      element("thead", {}, element("tr", {}, ...this.columns.map((column) => this.heading(column)))),
      element("tbody", {}, ...shown.map(line)),
    );
    const count = `Rows ${figure(start + 1)} to ${figure(start + shown.length)} of ${figure(this.rows.length)}`;
    const turn = (text, to) =>
      element("button", { disabled: to < 0 || to >= this.rows.length, onclick: () => this.turnTo(to) }, text);
    byId("table-pages").replaceChildren(
      element("p", { className: "note" }, shown.length ? count : "No row matches."),
      ...(this.rows.length > PAGE_LENGTH ? [turn("Previous", start - PAGE_LENGTH), turn("Next", start + PAGE_LENGTH)] : []),
    );
  }
}
