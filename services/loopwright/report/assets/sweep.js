// A sweep's cases: a panel for each total against one thing that was varied, with a line for each setting of the others.

const MOST_PANELS = 6;
const PANEL_HEIGHT = 290;

class SweepChart {
  constructor({ quantities, varied, factors, cases }) {
    this.factors = factors;
    this.quantities = quantities.slice(0, MOST_PANELS);
    this.varied = varied;
    this.cases = cases;
    const count = (position) => distinct(cases.map(({ texts }) => texts[position])).length;
    this.across = [...varied.keys()].sort((a, b) => this.isNumeric(b) - this.isNumeric(a) || count(b) - count(a))[0];
    const across = byId("chart").clientWidth < 700 ? 1 : this.quantities.length === 4 ? 2 : 3;
    this.columns = Math.min(across, this.quantities.length);
    this.rows = Math.ceil(this.quantities.length / this.columns);
    byId("chart").style.height = `${60 + PANEL_HEIGHT * this.rows}px`;
    if (varied.length === 1) return;
    byId("chart-controls").append(chooser("Against", [...varied.entries()], this.across, (position) => {
      this.across = position;
      this.draw(this.selected);
    }));
  }

  isNumeric(position) {
    return this.cases.every(({ numbers }) => numbers[position] !== null);
  }

  settings({ texts }, leftOut = null) {
    return this.varied.map((name, at) => `${name} = ${texts[at]}`).filter((_, at) => at !== leftOut).join(", ");
  }

  draw(selected) {
    this.selected = selected;
    const numeric = this.isNumeric(this.across);
    const xOf = ({ numbers, texts }) => (numeric ? numbers[this.across] : plotText(texts[this.across]));
    const ordered = numeric ? [...this.cases].sort((a, b) => xOf(a) - xOf(b)) : this.cases;
    const series = [...grouped(ordered, (one) => this.settings(one, this.across))];
    const shown = ordered.filter(({ plan }) => plan === selected);
    const layout = {
      grid: { rows: this.rows, columns: this.columns, pattern: "independent", xgap: 0.1 * this.columns, ygap: 0.3 },
      uirevision: String(this.across), margin: { l: 10, r: 20, t: series.length > 4 ? 60 : 40, b: 10 },
    };
    const traces = this.quantities.flatMap((quantity, panel) => {
      const suffix = panel ? panel + 1 : "";
      const axes = { xaxis: `x${suffix}`, yaxis: `y${suffix}` };
      // A case without a plan leaves a gap in its line.
      const yOf = ({ plan }) => (plan === null ? null : quantity.values[plan]);
      const label = (one) => (one.plan === null ? "" : `<b>${plotText(this.settings(one))}</b>${valueLines(this.quantities, one.plan)}`);
      layout[`xaxis${suffix}`] = chartAxis(plotText(clipped(this.varied[this.across], 44)), {
        type: numeric ? "linear" : "category", tickprefix: this.factors.includes(this.varied[this.across]) ? "×" : "",
      });
      layout[`yaxis${suffix}`] = chartAxis(titled(quantity));
      const lines = series.map(([name, own], position) => ({
        ...axes, x: own.map(xOf), y: own.map(yOf), customdata: own.map(({ plan }) => plan),
        name: plotText(clipped(name, 40)), showlegend: panel === 0 && series.length > 1 && series.length <= ITEM_COLOURS.length,
        mode: numeric ? "lines+markers" : "markers", hoverinfo: "text", hovertext: own.map(label),
        marker: { size: 9, color: series.length > 1 ? ITEM_COLOURS[position % ITEM_COLOURS.length] : ACCENT }, line: { width: 1.5 },
      }));
      return [...lines, { ...ring(shown.map(xOf), shown.map(yOf)), ...axes, showlegend: panel === 0 }];
    });
    return drawChart(traces, layout);
  }
}
