// A front's plans: a scatter of two objectives with a third as colour, or parallel coordinates.

const SHADES = [[0, "#0b4f55"], [0.5, "#3fa7a0"], [1, "#d5ebc4"]];
const HANDLES = 8;
const PARALLEL_AXIS = { zeroline: false, fixedrange: true, tickangle: 0 };
const MERIT_TICKS = { tickvals: [0, 1], ticktext: ["worst", "best"], showgrid: false };
const AXIS_NOTE = { showarrow: false, bgcolor: "rgba(255,255,255,0.85)" };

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
    const views = [[null, "parallel coordinates"], ...pairs.map((pair) => [pair, `${pair.up.name} against ${pair.across.name}`])];
    const choose = (pair) => {
      this.pair = pair;
      this.draw(this.selected);
    };
    if (pairs.length > 1) byId("chart-controls").append(chooser("Chart", views, this.pair, choose));
    setUpChart(this);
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
      colorbar: { thickness: 10, outlinewidth: 0, x: 1, xpad: 8, ypad: 0, tickfont: { size: 11 }, exponentformat: "B" },
    };
    const at = (plan) => [[across.values[plan]], [up.values[plan]]];
    const traces = [{
      x: across.values, y: up.values, customdata: this.plans, mode: "markers",
      hoverinfo: "text", hovertext: this.plans.map((plan) => this.label(plan)),
      marker: { size: this.plans.length > 40 && !third ? 8 : 11, color: ACCENT, line: { color: "#fff", width: 0.8 }, ...shading },
    }];
    const marks = (plans, name, marker) => ({
      x: plans.map((plan) => across.values[plan]), y: plans.map((plan) => up.values[plan]), name, marker, mode: "markers", hoverinfo: "skip",
      meta: { name, symbol: marker.symbol, colour: marker.color ?? marker.line.color, width: 1.2 },
    });
    if (this.bound[0].length) {
      const [y, x] = this.bound;
      const meta = { name: "proved bound", colour: "#66737f", width: 1.5, dash: "6px,4px" };
      traces.push({ x, y, name: meta.name, meta, mode: "lines", hoverinfo: "skip", line: { color: meta.colour, width: meta.width, dash: meta.dash } });
    }
    const kin = this.designs.find((plans) => plans.includes(this.selected)) ?? [];
    if (kin.length > 1 && this.designs.length > 1) {
      traces.push(marks(kin, "same design", { symbol: "circle-open", size: traces[0].marker.size + 2, color: SELECTED, line: { width: 1.2 } }));
    }
    if (this.servingLess.length) {
      traces.push(marks(this.servingLess, "serves less", { symbol: "x-thin", size: 10, line: { color: "#1c2733", width: 1.2 } }));
    }
    if (this.recommended !== null) {
      traces.push(marks([this.recommended], "recommended", { symbol: "star", size: 17, color: RECOMMENDED, line: { color: "#75520a", width: 1 } }));
    }
    const titles = [`↑ ${aimOf(up)}`, ...(third ? [`Colour: ${titled(third)}, darker is better`] : [])];
    const layout = panelGrid([titles], 1, isOnPaper || widthFor("chart") < 500 ? 260 : 320, { title: `${aimOf(across)} →`, values: across.values }, third ? 64 : 0);
    return drawChart([...traces, ring(...at(this.selected))], { ...layout, uirevision: JSON.stringify([up.name, across.name]) });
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
    const marked = (plan, name, color, width) => lines([plan], { color, width }, { name, meta: { name, colour: color, width }, hoverinfo: "skip" });
    const traces = [
      lines(this.plans, { color: ACCENT, width: 1.2 }, { opacity: this.plans.length > 30 ? 0.3 : 0.55 }),
      ...(this.recommended === null ? [] : [marked(this.recommended, "recommended", RECOMMENDED, 7)]),
      marked(this.selected, "shown below", SELECTED, 2.5),
    ];
    const ends = heights.flatMap((own, axis) => distinct([1, smallest(own)]).map((merit) =>
      ({ axis, merit, text: figure(this.objectives[axis].values[own.indexOf(merit)]) })));
    const step = (widthFor("chart") - 60) / heights.length;
    if (step >= 130) return drawChart(traces, this.uprightAxes(ends, step));
    return drawChart(traces.map(({ x, y, ...others }) => ({ ...others, x: y, y: x })), this.levelAxes(ends));
  }

  uprightAxes(ends, step) {
    const titles = this.objectives.map((objective) => wrappedLabel(titled(objective), step - 10, { ...CHART_FONT, bold: true }));
    const below = largest(titles.map(({ height }) => height)) + 16;
    return {
      uirevision: "upright", height: 340 + below, margin: { l: 50, r: 10, t: 10, b: below },
      xaxis: { ...PARALLEL_AXIS, range: [-0.5, titles.length - 0.5], tickvals: [...titles.keys()], ticktext: titles.map(({ markup }) => markup), gridcolor: "#8793a0" },
      yaxis: { ...PARALLEL_AXIS, ...MERIT_TICKS, range: [-0.09, 1.09] },
      annotations: ends.map(({ axis, merit, text }) => ({ ...AXIS_NOTE, text, x: axis, y: merit, yshift: merit ? 14 : -14 })),
    };
  }

  /** On a narrow page each axis lies level, under a title that has the whole width. */
  levelAxes(ends) {
    const titles = this.objectives.map((objective) => wrappedLabel(titled(objective), widthFor("chart") - 60, { ...CHART_FONT, bold: true }));
    const step = largest(titles.map(({ height }) => height)) + 70;
    return {
      uirevision: "level", height: step * titles.length + 30, margin: { l: 20, r: 20, t: 0, b: 30 },
      xaxis: { ...PARALLEL_AXIS, ...MERIT_TICKS, range: [-0.02, 1.02] },
      yaxis: { ...PARALLEL_AXIS, range: [titles.length - 1 + 32 / step, 32 / step - 1], tickvals: [...titles.keys()], showticklabels: false, gridcolor: "#8793a0" },
      annotations: [
        ...titles.map(({ markup }, axis) => ({ ...AXIS_NOTE, text: markup, x: 0.5, y: axis, yanchor: "bottom", yshift: 5 })),
        ...ends.map(({ axis, merit, text }) => ({ ...AXIS_NOTE, text, x: merit, y: axis, xanchor: merit ? "right" : "left", yshift: -15 })),
      ],
    };
  }
}
