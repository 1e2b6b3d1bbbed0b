// How the shown plan differs from the baseline, or from the base of the what-ifs.

const MOST_CHIPS = 60;

const signed = (textOf, change) => (change >= 1e-9 ? "+" : "") + textOf(Math.abs(change) < 1e-9 ? 0 : change);
const figuresOf = (values) => (largest(values.map(Math.abs)) >= 1e5 ? (value) => WHOLE.format(Math.round(value) + 0) : columnFigures(values));

function siteChips([verb, sites]) {
  const chips = sites.slice(0, MOST_CHIPS).map((site) => element("span", { className: "chip" }, site));
  const rest = sites.length > MOST_CHIPS ? `and ${figure(sites.length - MOST_CHIPS)} more` : sites.length ? "" : "none";
  return [element("dt", {}, `${verb} `, element("small", {}, figure(sites.length))), element("dd", {}, ...chips, element("small", {}, rest))];
}

function savingsTable({ name, unit }, rows) {
  // Penalties are no part of the total, so they follow it.
  const place = (row) => (row.kind === null ? 1 : row.kind === "penalties" ? 2 : 0);
  const ordered = [...rows].sort((a, b) => place(a) - place(b) || b.saving - a.saving);
  const label = (row) => [row.kind?.replaceAll("_", " "), "total", "penalties (not cash)"][place(row)];
  const textOf = figuresOf(rows.flatMap((row) => [row.today, row.amount]));
  const table = plainTable(
    [["kind"], ["baseline", true], ["this plan", true], ["change", true]],
    ordered.map((row) => [label(row), textOf(row.today), textOf(row.amount), signed(textOf, -row.saving)]),
  );
  table.tBodies[0].rows[ordered.findIndex((row) => row.kind === null)]?.classList.add("total");
  return element("div", {}, element("h3", {}, element("span", {}, name, " ", element("small", {}, unit ?? ""))), element("div", { className: "scroll" }, table));
}

function movedFlows(flows) {
  const textOf = figuresOf(flows.flatMap((flow) => [flow.before, flow.after]));
  const table = plainTable(
    [["from"], ["to"], ["item"], ["before (units)", true], ["after (units)", true], ["change", true]],
    flows.map(({ from, to, item, before, after }) => [from, to, item ?? "", textOf(before), textOf(after), signed(textOf, after - before)]),
  );
  return element("div", { className: "scroll" }, makeSortable(table));
}

function showDifference(plan) {
  byId("difference").hidden = !plan.difference;
  if (!plan.difference) return;
  const { title, sentences = [], sites = [], flows = [] } = plan.difference;
  const savings = grouped(rowsOf(plan, "savings").filter((row) => row.today || row.amount), (row) => row.measure);
  const tables = plan.measures.filter(({ name }) => savings.has(name)).map((measure) => savingsTable(measure, savings.get(measure.name)));
  byId("difference").querySelector("h2").textContent = title;
  byId("difference-parts").replaceChildren(
    ...sentences.map((sentence) => element("p", {}, ...withAmounts(sentence))),
    sites.length ? element("dl", { className: "sites" }, ...sites.flatMap(siteChips)) : "",
    tables.length ? element("div", { className: "columns" }, ...tables) : "",
    flows.length ? movedFlows(flows) : "",
  );
}
