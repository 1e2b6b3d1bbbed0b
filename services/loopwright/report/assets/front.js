// A front's plans: a scatter of two objectives with a third as colour, or parallel coordinates.

const SHADES = [[0, "#0b4f55"], [0.5, "#3fa7a0"], [1, "#d5ebc4"]];
const HANDLES = 8;

const aimOf = (objective) => `${titled(objective)}, ${objective.sense === "min" ? "less" : "more"} is better`;

/** From 0 for the worst of the plans to 1 for the best. */
function merits({ values, sense }) {
  const [low, high] = [smallest(values), largest(values)];
  if (high - low <= 1e-9 * Math.abs(high)) return values.map(() => 1);
  return values.map((value) => (sense === "min" ? high - value : value - low) / (high - low));
}

class FrontChart {
  constructor({ quantities, recommended, bound = [[]], designs = [], servingLess = [], notes = [] }) {
    Object.assign(this, { bound, designs, servingLess, notes });
    this.objectives = quantities;
    this.recommended = recommended;
    this.plans = [...quantities[0].values.keys()];
    const pairs = quantities.flatMap((up, at) => quantities.slice(at + 1).map((across) => ({ up, across })));
    this.pair = quantities.length > 3 ? null : pairs[0];
    if (pairs.length === 1) return;
    const views = [[null, "parallel coordinates"], ...pairs.map((pair) => [pair, `${pair.up.name} against ${pair.across.name}`])];
    byId("chart-controls").append(chooser("Chart", views, this.pair, (pair) => {
      this.pair = pair;
      this.draw(this.selected);
    }));
  }

  label(plan) {
    const notes = (this.notes[plan] ?? []).map((note) => `<br>${note}`).join("");
    return `<b>Plan ${plan + 1}${plan === this.recommended ? ", recommended" : ""}</b>${valueLines(this.objectives, plan)}${notes}`;
  }

  draw(selected) {
    this.selected = selected;
    return this.pair ? this.scatter(this.pair) : this.parallel();
  }

  /** The points are not joined: a line would suggest plans between them, which may not exist. */
  scatter({ up, across }) {
    const third = this.objectives.length === 3 && this.objectives.find((other) => other !== up && other !== across);
    const shading = third && {
      color: third.values, colorscale: SHADES, reversescale: third.sense === "max", line: { color: ACCENT, width: 0.6 },
      colorbar: { title: { text: aimOf(third), side: "right", font: { size: 13 } }, thickness: 12, outlinewidth: 0 },
    };
    const at = (plan) => [[across.values[plan]], [up.values[plan]]];
    const traces = [{
      x: across.values, y: up.values, customdata: this.plans, mode: "markers", showlegend: false,
      hoverinfo: "text", hovertext: this.plans.map((plan) => this.label(plan)),
      marker: { size: this.plans.length > 40 && !third ? 8 : 11, color: ACCENT, line: { color: "#fff", width: 0.8 }, ...shading },
    }];
    const marks = (plans, name, marker) => ({
      x: plans.map((plan) => across.values[plan]), y: plans.map((plan) => up.values[plan]), name, marker, mode: "markers", hoverinfo: "skip",
    });
    if (this.bound[0].length) {
      const [y, x] = this.bound;
      traces.push({ x, y, name: "proved bound", mode: "lines", hoverinfo: "skip", line: { color: "#66737f", width: 1.5, dash: "dash" } });
    }
    const kin = this.designs.find((plans) => plans.includes(this.selected)) ?? [];
    if (kin.length > 1 && this.designs.length > 1) {
      traces.push(marks(kin, "same design", { symbol: "circle-open", size: traces[0].marker.size + 2, color: SELECTED, line: { width: 1.2 } }));
    }
    if (this.servingLess.length) {
      traces.push(marks(this.servingLess, "serves less", { symbol: "x-thin", size: 10, line: { color: "#1c2733", width: 1.2 } }));
    }
    if (this.recommended !== null) {
      const [x, y] = at(this.recommended);
      const marker = { symbol: "star", size: 17, color: RECOMMENDED, line: { color: "#75520a", width: 1 } };
      traces.push({ x, y, marker, name: "recommended", mode: "markers", hoverinfo: "skip" });
    }
    return drawChart([...traces, ring(...at(this.selected))], {
      xaxis: chartAxis(aimOf(across)), yaxis: chartAxis(aimOf(up)), uirevision: JSON.stringify([up.name, across.name]),
    });
  }

  /** Drawn as plain lines, because plotly's own parallel coordinates need WebGL and take no clicks. */
  parallel() {
    const heights = this.objectives.map(merits);
    const last = heights.length - 1;
    // Plotly finds points and not lines, so each line has points along it to click on.
    const xs = Array.from({ length: last * HANDLES + 1 }, (_, step) => step / HANDLES);
    const height = (plan, x) => heights[Math.floor(x)][plan] * (1 - (x % 1)) + heights[Math.ceil(x)][plan] * (x % 1);
    const lines = (plans, line, others) => {
      const along = (valueOf) => plans.flatMap((plan) => [...xs.map((x) => valueOf(plan, x)), null]);
      return {
        x: along((_, x) => x), y: along(height), customdata: along((plan) => plan), mode: "lines", line,
        hovertext: along((plan) => this.label(plan)), hoverinfo: "text", ...others,
      };
    };
    const marked = (plan, name, color, width) => lines([plan], { color, width }, { name, hoverinfo: "skip" });
    const traces = [
      lines(this.plans, { color: ACCENT, width: 1.2 }, { opacity: this.plans.length > 30 ? 0.3 : 0.55, showlegend: false }),
      ...(this.recommended === null ? [] : [marked(this.recommended, "recommended", RECOMMENDED, 7)]),
      marked(this.selected, "shown below", SELECTED, 2.5),
    ];
    const end = (x, y, plan) => ({ x, y, yshift: y ? 13 : -13, showarrow: false, bgcolor: "#fff", text: figure(this.objectives[x].values[plan]) });
    return drawChart(traces, {
      uirevision: "parallel",
      xaxis: {
        range: [-0.35, last + 0.35], tickvals: [...heights.keys()], ticktext: this.objectives.map((objective) => `<b>${titled(objective)}</b>`),
        gridcolor: "#8793a0", zeroline: false, automargin: true, fixedrange: true,
      },
      yaxis: { range: [-0.08, 1.08], tickvals: [0, 1], ticktext: ["worst", "best"], showgrid: false, zeroline: false, automargin: true, fixedrange: true },
      annotations: heights.flatMap((own, x) => distinct([1, smallest(own)]).map((y) => end(x, y, own.indexOf(y)))),
    });
  }
}
