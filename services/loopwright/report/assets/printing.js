// Plots are drawn in pixels, so they are redrawn to fit the paper. Folded parts are opened for it.

const PAPER = { map: { width: 670, height: 478 }, chart: { width: 670 } };

let unfolded = [];
const plots = () => [...document.querySelectorAll(".js-plotly-plot")];

addEventListener("beforeprint", () => {
  unfolded = [...document.querySelectorAll("details:not([open])")];
  for (const part of unfolded) part.open = true;
  for (const plot of plots()) Plotly.relayout(plot, { height: plot.clientHeight, ...PAPER[plot.id] });
});

addEventListener("afterprint", () => {
  for (const part of unfolded) part.open = false;
  for (const plot of plots()) Plotly.relayout(plot, { width: null, height: null, autosize: true });
});
