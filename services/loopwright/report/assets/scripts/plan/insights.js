// The heads of the tables that explain a plan: the loop's stages, the dearest customers and the tightest capacities.

const MOST_INSIGHTS = 8;
const CAPACITY_KEYS = ["site", "option", "to", "item", "mode", "process", "machine", "limit", "period", "scenario"];

function stageCard({ stage, quantity, share }) {
  return element("div", {},
    element("dt", {}, stage),
    element("dd", {}, element("strong", {}, percent(share)), " ", element("small", {}, `weight ${COMPACT.format(quantity)}`)),
  );
}

/** The first rows of a table of `count`, which says so if it has more. */
function insight(title, headings, rows, count, table) {
  const rest = count > rows.length ? element("p", { className: "note" }, `These are ${rows.length} of ${figure(count)}. The table ${table} has them all.`) : "";
  return rows.length > 0 && element("div", {}, element("h3", {}, title), element("div", { className: "scroll" }, plainTable(headings, rows)), rest);
}

function dearestCustomers(plan) {
  const rows = rowsOf(plan, "serving").filter((row) => row.measure === "cost" && row.site !== null && row.per_unit);
  const shown = rows.sort((a, b) => b.per_unit - a.per_unit).slice(0, MOST_INSIGHTS);
  const unit = plan.measures.find(({ name }) => name === "cost")?.unit ?? "cost";
  const [delivered, each] = ["delivered", "per_unit"].map((column) => figuresOf(shown.map((row) => row[column])));
  return insight(
    "Dearest customers to serve", [["customer"], ["units", true], [`${unit} a unit`, true]],
    shown.map((row) => [row.site, delivered(row.delivered), each(row.per_unit)]), rows.length, "serving",
  );
}

function tightestCapacities(plan, periods) {
  const keys = CAPACITY_KEYS.filter((key) => key !== "period" || periods.length > 1);
  const all = rowsOf(plan, "utilisation");
  const rows = all.filter((row) => row.share || row.worth);
  const shown = rows.sort((a, b) => b.worth - a.worth || b.share - a.share).slice(0, MOST_INSIGHTS);
  const worth = plan.tables.find(({ name }) => name === "utilisation").columns.find(({ name }) => name === "worth");
  const valued = shown.some((row) => row.worth !== null);
  const textOf = columnFigures(shown.map((row) => row.worth));
  const nameOf = (row) => element("span", {},
    keys.map((key) => row[key]).filter((name) => name !== null).join(", "), " ", element("small", {}, `${row.table}.${row.column}`));
  return insight(
    "Tightest capacities", [["capacity"], ["used", true], [`one more unit gains${worth.unit ? ` (${worth.unit})` : ""}`, true]].slice(0, 2 + valued),
    shown.map((row) => [nameOf(row), percent(row.share), textOf(row.worth)].slice(0, 2 + valued)), all.length, "utilisation",
  );
}

function showInsights(plan, periods) {
  const stages = rowsOf(plan, "loop");
  byId("stages").replaceChildren(...(stages.some((row) => row.stage !== "sold" && row.quantity) ? stages.map(stageCard) : []));
  const parts = [dearestCustomers(plan), tightestCapacities(plan, periods)].filter(Boolean);
  byId("insights").hidden = parts.length === 0;
  byId("insight-parts").replaceChildren(...parts);
}
