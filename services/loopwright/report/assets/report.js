// Shows the selected plan in every part of the page.

const report = JSON.parse(byId("report-data").textContent);
const mapPanel = new MapPanel(report, JSON.parse(byId("borders").textContent));
const tablePanel = new TablePanel();

function figureCard({ label, value, unit, note }) {
  return element("div", {},
    element("dt", {}, label),
    element("dd", {}, element("strong", {}, value), " ", element("small", {}, unit ?? "")),
    element("dd", {}, element("small", {}, note)),
  );
}

async function showPlan(position) {
  const plan = report.plans[position];
  byId("figures").replaceChildren(...plan.figures.map(figureCard));
  showBreakdown(plan);
  tablePanel.show(plan);
  await mapPanel.show(plan);
  document.body.dataset.plan = position + 1;
}

byId("plan")?.addEventListener("change", ({ target }) => showPlan(target.selectedIndex));
showPlan(byId("plan")?.selectedIndex ?? 0);
