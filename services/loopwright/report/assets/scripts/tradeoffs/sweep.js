// A sweep's cases: a panel for each total against one thing that was varied, with a line for each setting of the others.

const MOST_PANELS = 6;
const MOST_TICK_LINES = 3;

class SweepChart {
  constructor({ quantities, varied, factors, cases }) {
    this.factors = factors;
    this.quantities = quantities.slice(0, MOST_PANELS);
    this.varied = varied;
    this.cases = cases;
    const count = (position) => distinct(cases.map(({ texts }) => texts[position])).length;
    this.across = [...varied.keys()].sort((a, b) => this.isNumeric(b) - this.isNumeric(a) || count(b) - count(a))[0];
    this.leftOut = quantities.slice(MOST_PANELS).map(({ name }) => name);
    const choose = (position) => {
      this.across = position;
      this.draw(this.selected);
    };
    if (varied.length > 1) byId("chart-controls").append(chooser("Against", [...varied.entries()], this.across, choose));
    setUpChart(this);
  }

  isNumeric(position) {
    return this.cases.every(({ numbers }) => numbers[position] !== null);
  }

  settings({ texts }, leftOut = null) {
    return this.varied.map((name, at) => `${name} = ${texts[at]}`).filter((_, at) => at !== leftOut).join(", ");
  }

  /** Settings that are words stand under their points if they fit. If not they are numbered, and the legend spells them out. */
  wordAxis(width) {
    const texts = distinct(this.cases.map(({ texts }) => texts[this.across]));
    const room = width / texts.length - 6;
    const labels = texts.map((text) => wrappedLabel(text, room, CHART_FONT));
    const fits = labels.every(({ lines }, at) => lines.length === 1 || (lines.length <= MOST_TICK_LINES && (room > 90 || lines.join(" ") === texts[at])));
    const every = fits ? 1 : Math.ceil((26 * texts.length) / width);
    const ticks = texts.map((text, at) => [plotText(text), fits ? labels[at].markup : `#${at + 1}`]).filter((_, at) => at % every === 0);
    return {
      axis: { type: "category", range: [-0.5, texts.length - 0.5], tickvals: ticks.map(([value]) => value), ticktext: ticks.map(([, label]) => label) },
      ticksHeight: fits ? largest(labels.map(({ height }) => height)) : 0,
      remarks: fits ? [] : texts.map((text, at) => `#${at + 1}: ${text}`),
    };
  }

  draw(selected) {
    this.selected = selected;
    const numeric = this.isNumeric(this.across);
    const xOf = ({ numbers, texts }) => (numeric ? numbers[this.across] : plotText(texts[this.across]));
    const ordered = numeric ? [...this.cases].sort((a, b) => xOf(a) - xOf(b)) : this.cases;
    const series = [...grouped(ordered, (one) => this.settings(one, this.across))];
    const shown = ordered.filter(({ plan }) => plan === selected);
    const width = widthFor("chart");
    const columns = Math.min(width < 600 ? 1 : width < 1000 || this.quantities.length === 4 ? 2 : 3, this.quantities.length);
    const title = this.varied[this.across];
    const numberAxis = { type: "linear", tickprefix: this.factors.includes(title) ? "×" : "" };
    const across = numeric ? { axis: numberAxis, values: ordered.map(xOf), remarks: [] } : this.wordAxis(panelWidth(columns));
    const layout = panelGrid(this.quantities.map((quantity) => [`↑ ${titled(quantity)}`]), columns, isOnPaper || width < 600 ? 150 : 210, { ...across, title });
    const hasOwnColours = series.length <= ITEM_COLOURS.length;
    const traces = this.quantities.flatMap((quantity, panel) => {
      const suffix = panel ? panel + 1 : "";
      const axes = { xaxis: `x${suffix}`, yaxis: `y${suffix}` };
      // A case without a plan leaves a gap in its line.
      const yOf = ({ plan }) => (plan === null ? null : quantity.values[plan]);
      const label = (one) => (one.plan === null ? "" : `<b>${plotText(this.settings(one))}</b>${valueLines(this.quantities, one.plan)}`);
      const lines = series.map(([name, own], position) => {
        const colour = series.length > 1 ? ITEM_COLOURS[position % ITEM_COLOURS.length] : ACCENT;
        return {
          ...axes, name, x: own.map(xOf), y: own.map(yOf), customdata: own.map(({ plan }) => plan),
          meta: series.length > 1 && hasOwnColours ? { name, colour, symbol: "circle" } : undefined,
          mode: numeric ? "lines+markers" : "markers", hoverinfo: "text", hovertext: own.map(label), marker: { size: 9, color: colour }, line: { width: 1.5 },
        };
      });
      return [...lines, { ...ring(shown.map(xOf), shown.map(yOf)), ...axes }];
    });
    return drawChart(traces, { ...layout, uirevision: String(this.across) }, [
      ...across.remarks,
      ...(hasOwnColours ? [] : [`The ${series.length} other settings are too many to name here. The table has each.`]),
      ...(this.leftOut.length ? [`Only the table has ${this.leftOut.join(", ")}.`] : []),
    ]);
  }
}
