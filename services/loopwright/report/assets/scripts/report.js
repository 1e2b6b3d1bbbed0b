// Shows the selected plan in every part of the page.

const report = JSON.parse(byId("report-data").textContent);
const mapPanel = new MapPanel(report, JSON.parse(byId("borders").textContent));
const tablePanel = new TablePanel(report.periods);
const chart = report.chart && new (report.chart.cases ? SweepChart : FrontChart)(report.chart);
const KEY_STEPS = { ArrowLeft: -1, ArrowUp: -1, ArrowRight: 1, ArrowDown: 1, Home: -Infinity, End: Infinity };

let selected = null;
let drawing = Promise.resolve();

/** A plan is kept as compressed JSON until it is shown. */
async function unpacked(text) {
  const bytes = Uint8Array.from(atob(text), (character) => character.charCodeAt(0));
  const reader = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate")).pipeThrough(new TextDecoderStream()).getReader();
  let json = "";
  for (let part = await reader.read(); !part.done; part = await reader.read()) json += part.value;
  return JSON.parse(json);
}

function figureCard({ label, value, unit, exact, note }) {
  return element("div", {},
    element("dt", {}, label),
    element("dd", {}, element("strong", {}, value), " ", element("small", {}, unit ?? "")),
    element("dd", {}, exact ? element("small", { className: "exact" }, exact) : "", element("small", {}, note)),
  );
}

async function showPlan(position) {
  const [plan] = await Promise.all([unpacked(report.plans[position]), chart?.draw(position)]);
  const name = byId("plan")?.options[position].text.replace(/^\D.*/s, "“$&”");
  if (name) showDecision(plan, name, position === report.chart?.recommended);
  byId("figures").replaceChildren(...plan.figures.map(figureCard));
  showTimeline(plan, report.periods, name);
  showCash(plan, report.periods);
  showPromises(plan);
  showDistances(plan);
  const opened = new Set(rowsOf(plan, "sites").filter((row) => row.open).map((row) => row.site));
  for (const chip of document.querySelectorAll("[data-site]")) chip.classList.toggle("open", opened.has(JSON.parse(chip.dataset.site)));
  const flows = directedFlows(report, plan);
  showDifference(plan);
  showSankey(report, flows);
  showBreakdown(plan);
  showInsights(plan, report.periods);
  tablePanel.show(plan);
  await mapPanel.show(plan, flows);
  document.body.dataset.plan = position + 1;
}

function markSelected() {
  if (!byId("plan")) return;
  byId("plan").selectedIndex = selected;
  byId("previous-plan").disabled = selected === 0;
  byId("next-plan").disabled = selected === report.plans.length - 1;
  for (const row of document.querySelectorAll("tr[data-position]")) row.ariaCurrent = String(Number(row.dataset.position) === selected);
  const [list, row] = [byId("plan-list"), document.querySelector("#plan-list tr[aria-current=true]")];
  // Only the list scrolls: `scrollIntoView` would move the whole page as well.
  if (row && (row.offsetTop < list.scrollTop + 60 || row.offsetTop + row.offsetHeight > list.scrollTop + list.clientHeight)) {
    list.scrollTop = row.offsetTop - list.clientHeight / 2;
  }
}

/** The plan that the address names as `#plan=N`, from 1, or else the recommended one. */
function addressedPlan() {
  const position = Number(/^#plan=(\d+)$/.exec(location.hash)?.[1]) - 1;
  return position in report.plans ? position : (report.chart?.recommended ?? 0);
}

/** The address is all that a page keeps in a sandboxed frame. Replacing it spares the Back button a step for each plan. */
function keepInAddress() {
  if (addressedPlan() !== selected) location.replace(`${location.href.split("#")[0]}#plan=${selected + 1}`);
}

/** Plans that were passed over while another was being drawn are skipped, so a held key leaves no backlog. */
function selectPlan(wanted) {
  const position = Math.max(0, Math.min(wanted, report.plans.length - 1));
  if (position === selected) return drawing;
  selected = position;
  markSelected();
  keepInAddress();
  drawing = drawing.then(() => position === selected && showPlan(position)).catch(reportError);
  return drawing;
}

function stepByKey(event) {
  if (!(event.key in KEY_STEPS) || event.altKey || event.ctrlKey || event.metaKey) return;
  event.preventDefault();
  // The table may be sorted, and its keys follow what the reader sees.
  const rows = [...event.currentTarget.querySelectorAll("tr[data-position]")].map((row) => Number(row.dataset.position));
  const order = rows.length ? rows : [...report.plans.keys()];
  selectPlan(order[Math.max(0, Math.min(order.indexOf(selected) + KEY_STEPS[event.key], order.length - 1))]);
}

byId("plan")?.addEventListener("change", ({ target }) => selectPlan(target.selectedIndex));
byId("previous-plan")?.addEventListener("click", () => selectPlan(selected - 1));
byId("next-plan")?.addEventListener("click", () => selectPlan(selected + 1));
for (const id of ["chart", "plan-list"]) byId(id)?.addEventListener("keydown", stepByKey);
for (const row of document.querySelectorAll("tr[data-position]")) row.onclick = () => selectPlan(Number(row.dataset.position));

for (const table of document.querySelectorAll("table.grid")) makeSortable(table);

// A front recommends a plan, so on paper that plan's figures and timeline complete the first page.
if (byId("advice")?.matches(".front") && byId("plan")) {
  addEventListener("beforeprint", () => selected === report.chart.recommended && byId("advice").after(byId("plan-summary")), true);
  addEventListener("afterprint", () => byId("plan-bar").after(byId("plan-summary")));
}

// Following the link would take the chosen plan out of the address.
document.querySelector('a[href="#choices"]')?.addEventListener("click", (event) => {
  event.preventDefault();
  byId("choices").scrollIntoView();
  byId("plan-list").focus({ preventScroll: true });
});
// An address that names a part of the page leaves the plan as it is.
addEventListener("hashchange", () => /^(#plan=|$)/.test(location.hash) && selectPlan(addressedPlan()));

await selectPlan(addressedPlan());
byId("chart")?.on("plotly_click", ({ points: [{ customdata: position }] }) => {
  byId("chart").focus({ preventScroll: true });
  selectPlan(position);
});
