// What the map and the charts share. Their legends and buttons are part of the page, so they wrap, and cover nothing.

const PLOT_STYLE = {
  showlegend: false, hovermode: "closest", font: { family: LABEL_FAMILY, color: "#1c2733" },
  hoverlabel: { align: "left", bgcolor: "#fff", bordercolor: "#c5ced6", font: { color: "#1c2733" } },
};
const ROUND = "M-5,0a5,5 0 1 0 10,0a5,5 0 1 0 -10,0";
/** Plotly's symbols, as a legend draws them. */
const SYMBOL_PATHS = {
  circle: ROUND,
  "circle-open": ROUND,
  square: "M-5,-5h10v10h-10z",
  diamond: "M0,-6L6,0L0,6L-6,0z",
  "triangle-up": "M0,-6L6,4H-6z",
  "triangle-down": "M0,6L6,-4H-6z",
  hexagon: "M0,-6L5,-3V3L0,6L-5,3V-3z",
  star: "M0,-7L1.6,-2.2H6.7L2.5,.8L4.1,5.7L0,2.7L-4.1,5.7L-2.5,.8L-6.7,-2.2H-1.6z",
  cross: "M-2,-6h4v4h4v4h-4v4h-4v-4h-4v-4h4z",
  "x-thin": "M-4,-4L4,4M-4,4L4,-4",
};

/** A frame that is not yet shown has no width. */
const widthFor = (id) => Math.max(240, byId(id).clientWidth);

/** Plotly's `trace.meta` holds what its entry shows: a `name`, a `colour`, and a `symbol` or else a line with its `dash`. */
const legendOf = (traces) => [...new Map(traces.filter(({ meta }) => meta).map(({ meta }) => [meta.key ?? meta.name, meta])).values()];

function legendEntry({ name, colour, symbol, dash = "solid", width = 2.5 }, ...before) {
  const shape = !symbol ? { d: "M-11,0H11", stroke: colour, "stroke-width": width, "stroke-dasharray": dash === "solid" ? "none" : dash }
    : /-open|-thin/.test(symbol) ? { d: SYMBOL_PATHS[symbol], stroke: colour, "stroke-width": width, fill: "none" }
      : { d: SYMBOL_PATHS[symbol], fill: colour };
  const sign = drawn("svg", { viewBox: symbol ? "-8 -8 16 16" : "-11 -8 22 16", width: symbol ? 16 : 22, height: 16, "aria-hidden": true }, drawn("path", shape));
  return element(before.length ? "label" : "span", { className: "legend-entry" }, ...before, sign, element("span", {}, name));
}

/** A picture leaves the page, so it takes a legend with it. */
function pictureButton(id) {
  const onclick = () => {
    const { data, layout } = byId(id);
    const entries = legendOf(data).map(({ name, colour, symbol, dash }) => ({
      x: [null], y: [null], name: wrappedLabel(name, 170, { size: 12 }).markup,
      mode: symbol ? "markers" : "lines", marker: { symbol, color: colour, size: 10, line: { color: colour, width: 1 } }, line: { color: colour, dash },
    }));
    const margin = { ...layout.margin, r: layout.margin.r + 240 };
    const legend = { xref: "container", x: 1, xanchor: "right", y: 1 };
    // The stylesheet's halo around names stays behind too.
    const traces = data.map((trace) => ({ ...trace, showlegend: false, textfont: { ...trace.textfont, shadow: "auto" } }));
    const picture = { data: [...traces, ...entries], layout: { ...layout, margin, legend, showlegend: true } };
    Plotly.downloadImage(picture, { format: "png", filename: id, width: layout.width + 240, height: layout.height, scale: 2 });
  };
  return element("button", { onclick }, "Save picture");
}
