// Money by period: bars, a running total and the period of payback, above a table of the same figures.

/** The drawing is one unit wide for each period and 100 high. It holds no text, so it may be stretched. */
function cashChart({ title, series, ends: [[low, lowText], [high, highText]], payback }, periods) {
  const y = (value) => (high > low ? (100 * (high - value)) / (high - low) : 100);
  const bars = series.filter(({ line }) => !line);
  const width = 0.76 / bars.length;
  const barsOf = ({ values }, place) => values.map((value, at) =>
    drawn("rect", { class: `series-${place}`, x: at + 0.12 + place * width, width, y: y(Math.max(value, 0)), height: Math.abs(y(value) - y(0)) }));
  const lineOf = ({ values }) => drawn("polyline", { class: "running", points: values.map((value, at) => `${at + 0.5},${y(value)}`).join(" ") });
  const drawing = drawn("svg", { viewBox: `0 0 ${periods.length} 100`, preserveAspectRatio: "none", role: "img", "aria-label": `${title}. The table holds the same figures.` },
    payback === null ? "" : drawn("rect", { class: "payback", x: payback, width: 1, y: 0, height: 100 }),
    ...bars.flatMap(barsOf),
    drawn("line", { x1: 0, x2: periods.length, y1: y(0), y2: y(0) }),
    ...series.filter(({ line }) => line).map(lineOf),
  );
  const level = (value, text) => (value === 0 ? "" : element("div", { className: "level" }, text));
  const key = series.map(({ name, line }, place) => keyEntry(line ? "sample running" : `sample series-${place}`, name));
  return element("div", { className: "cash-chart" },
    element("p", { className: "note key" }, ...key, payback === null ? "" : keyEntry("sample payback", "payback")),
    level(high, highText), drawing, level(low, lowText), periodAxis(periods),
  );
}

function cashPart(part, periods) {
  const table = plainTable(
    [[part.unit], ...part.headings.map((heading) => [heading, true])],
    part.rows.map(([label, ...cells], at) => [
      element("span", {}, label, at === part.payback ? element("small", {}, " payback") : ""),
      ...cells.map((cell) => element("span", {}, ...withAmounts(cell))),
    ]),
  );
  // A stop for each figure would bury the rest of the page under the Tab key. A touch still gives them the focus.
  for (const amount of table.querySelectorAll(".amount")) amount.tabIndex = -1;
  table.tBodies[0].lastChild.classList.add("total");
  return element("div", {},
    element("div", { className: "whole" }, element("h3", {}, part.title), element("p", {}, ...withAmounts(part.summary)), cashChart(part, periods)),
    element("div", { className: "scroll" }, table),
  );
}

function showCash({ cash }, periods) {
  byId("cash").hidden = !cash;
  if (!cash) return;
  byId("cash-parts").replaceChildren(...cash.parts.map((part) => cashPart(part, periods)));
  byId("cash-note").textContent = cash.note;
}
