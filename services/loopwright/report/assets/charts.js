// What the charts of a front and of a sweep share. A chart has `draw(selected)`, and each point's `customdata` is its plan.

const ACCENT = "#0f6b72";
const RECOMMENDED = "#e8a317";
const SELECTED = "#c2410c";

const titled = ({ name, unit }) => plotText(clipped(name) + (unit ? ` (${clipped(unit, 14)})` : ""));

function valueLines(quantities, plan) {
  return quantities.map(({ name, unit, values }) => `<br>${plotText(`${name}: ${figure(values[plan])} ${unit ?? ""}`)}`).join("");
}

function chartAxis(title, others = {}) {
  return {
    title: { text: title, standoff: 10, font: { size: 13 } }, automargin: true, zeroline: false,
    gridcolor: "#edf0f3", showline: true, linecolor: "#c5ced6", exponentformat: "B", separatethousands: true, ...others,
  };
}

function ring(x, y) {
  return {
    x, y, name: "shown below", mode: "markers", hoverinfo: "skip", cliponaxis: false,
    marker: { symbol: "circle-open", size: 22, color: SELECTED, line: { width: 2.5 } },
  };
}

function drawChart(traces, layout) {
  return Plotly.react("chart", traces, {
    hovermode: "closest", showlegend: true, margin: { l: 10, r: 20, t: 40, b: 10 },
    font: { family: "system-ui, sans-serif", color: "#1c2733" },
    legend: { orientation: "h", x: 0, y: 1, yref: "container", yanchor: "top", itemclick: false, itemdoubleclick: false },
    hoverlabel: { align: "left", bgcolor: "#fff", bordercolor: "#c5ced6", font: { color: "#1c2733" } },
    ...layout,
  }, { responsive: true, displaylogo: false, modeBarButtons: [["resetScale2d", "toImage"]] });
}
