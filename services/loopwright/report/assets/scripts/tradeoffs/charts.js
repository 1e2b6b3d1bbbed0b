// What the charts of a front and of a sweep share. A chart has `draw(selected)`, and each point's `customdata` is its plan.

const ACCENT = "#0f6b72";
const RECOMMENDED = "#e8a317";
const SELECTED = "#c2410c";

const CHART_FONT = { size: 12 };
/** In pixels: the room for a panel's figures at its left and below it, and that between rows of panels. */
const PANEL = { left: 72, right: 16, ticks: 24, gap: 18 };

const titled = ({ name, unit }) => name + (unit ? ` (${unit})` : "");

function valueLines(quantities, plan) {
  return quantities.map(({ name, unit, values }) => `<br>${plotText(`${name}: ${figure(values[plan])} ${unit ?? ""}`)}`).join("");
}

const CHART_AXIS = {
  zeroline: false, gridcolor: "#edf0f3", showline: true, linecolor: "#c5ced6", exponentformat: "B", separatethousands: true, tickangle: 0,
};

const panelWidth = (columns) => widthFor("chart") / columns - PANEL.left - PANEL.right;

/** Values that lie close together need more digits to be told apart, so fewer ticks fit. */
function ticksFor(width, values = [0, 1]) {
  const digits = Math.log10(largest(values.map(Math.abs)) / (largest(values) - smallest(values)));
  return Math.max(3, Math.round(width / (50 + 8 * (Number.isFinite(digits) ? Math.max(0, digits) : 0))));
}

/**
 * The layout of panels in a grid. Each has its `titles`, which stand level above it so that long ones can wrap.
 * All share what runs across: its `title`, `values`, its part of an axis, and the `ticksHeight` of its labels.
 */
function panelGrid(panels, columns, plotHeight, across, right = 0) {
  const [width, inner] = [widthFor("chart"), panelWidth(columns) - right];
  const heads = panels.map((titles) => titles.map((title) => wrappedLabel(title, width / columns - 12, CHART_FONT)));
  const foot = wrappedLabel(across.title, inner + 2 * PANEL.right - 4, CHART_FONT);
  const [above, ticks] = [largest(heads.map((own) => sum(own.map(({ height }) => height)))) + 16, Math.max(PANEL.ticks, (across.ticksHeight ?? 0) + 10)];
  const below = ticks + foot.height + PANEL.gap;
  const height = Math.ceil(Math.ceil(panels.length / columns) * (above + plotHeight + below));
  const margin = { l: PANEL.left, r: PANEL.right + right, t: above, b: below, autoexpand: false };
  const share = (pixels, whole) => Math.min(1, Math.max(0, pixels / whole));
  const layout = { height, margin, annotations: [] };
  heads.forEach((own, panel) => {
    const suffix = panel ? panel + 1 : "";
    const [left, top] = [((panel % columns) * width) / columns, Math.floor(panel / columns) * (above + plotHeight + below)];
    const xs = [left, left + inner].map((x) => share(x, width - margin.l - margin.r));
    const ys = [top + plotHeight, top].map((y) => 1 - share(y, height - above - below));
    layout[`xaxis${suffix}`] = { ...CHART_AXIS, domain: xs, anchor: `y${suffix}`, nticks: ticksFor(inner, across.values), ...across.axis };
    layout[`yaxis${suffix}`] = { ...CHART_AXIS, domain: ys, anchor: `x${suffix}`, tickfont: { size: 11 } };
    const caption = { xref: "paper", yref: "paper", showarrow: false, font: CHART_FONT, borderpad: 0 };
    layout.annotations.push(
      { ...caption, text: own.map(({ markup }) => markup).join("<br>"), x: xs[0], xanchor: "left", xshift: 2 - PANEL.left, align: "left", y: ys[1], yanchor: "bottom", yshift: 10 },
      { ...caption, text: foot.markup, x: sum(xs) / 2, xanchor: "center", y: ys[0], yanchor: "top", yshift: -ticks },
    );
  });
  return layout;
}

function ring(x, y) {
  return {
    x, y, name: "shown below", meta: { name: "shown below", symbol: "circle-open", colour: SELECTED }, mode: "markers", hoverinfo: "skip", cliponaxis: false,
    marker: { symbol: "circle-open", size: 22, color: SELECTED, line: { width: 2.5 } },
  };
}

/** Gives a chart its buttons, and has it follow the page's width. */
function setUpChart(chart) {
  const showAll = () => {
    Plotly.react("chart", [], {});
    chart.draw(chart.selected);
  };
  byId("chart-controls").append(element("span", { className: "tools" }, element("button", { onclick: showAll }, "Show all"), pictureButton("chart")));
  whenWidthChanges(() => chart.selected !== undefined && chart.draw(chart.selected));
}

function drawChart(traces, layout, remarks = []) {
  byId("chart").style.height = `${layout.height}px`;
  byId("chart-legend").replaceChildren(...legendOf(traces).map((entry) => legendEntry(entry)), ...remarks.map((remark) => element("span", {}, remark)));
  const dragmode = matchMedia("(pointer: coarse)").matches ? false : "zoom";
  return Plotly.react("chart", traces, { ...PLOT_STYLE, width: widthFor("chart"), dragmode, ...layout }, { displayModeBar: false, showTips: false, doubleClick: "autosize" });
}
