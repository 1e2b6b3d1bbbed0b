// A bar for each kind of charge in each measure.

function chargeRow({ kind, amount }, total, scale) {
  const bar = element("div", { className: amount < 0 ? "bar negative" : "bar" });
  bar.style.width = `${(100 * Math.abs(amount)) / scale.span}%`;
  bar.style.marginLeft = `${(100 * (Math.min(amount, 0) - scale.low)) / scale.span}%`;
  // Shares of a total mean nothing once credits offset charges.
  const share = scale.low === 0 && total > 0 ? `${((100 * amount) / total).toFixed(1)}%` : "";
  return element("tr", {},
    element("td", {}, kind.replaceAll("_", " ")),
    element("td", { className: "track" }, bar),
    element("td", { className: "number" }, scale.textOf(amount)),
    element("td", { className: "number" }, element("small", {}, share)),
  );
}

function measureChart({ name, unit, total }, charges) {
  const amounts = [0, ...charges.map((charge) => charge.amount)];
  const span = largest(amounts) - smallest(amounts);
  const scale = { low: smallest(amounts), span, textOf: span >= 1e5 ? WHOLE.format : columnFigures(amounts) };
  const rows = charges.sort((a, b) => b.amount - a.amount).map((charge) => chargeRow(charge, total, scale));
  return element("div", {},
    element("h3", {}, element("span", {}, name), element("span", {}, `${figure(total)} `, element("small", {}, unit ?? ""))),
    element("table", {}, ...rows),
  );
}

function showBreakdown(plan) {
  const charges = grouped(rowsOf(plan, "breakdown").filter((row) => row.amount !== 0), (row) => row.measure);
  const charts = plan.measures.filter(({ name }) => charges.has(name)).map((measure) => measureChart(measure, charges.get(measure.name)));
  byId("breakdown").replaceChildren(...(charts.length ? charts : [element("p", { className: "note" }, "Every measure is zero.")]));
}
