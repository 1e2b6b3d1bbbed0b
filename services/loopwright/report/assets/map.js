// The panel of sites and flows, with its filters.

const SITE_COLOURS = ["#17324d", "#8f2d14", "#14573a", "#54278f", "#7a5c00", "#8a1c55"];
const SITE_SHAPES = ["square", "diamond", "triangle-up", "hexagon", "star", "triangle-down", "cross"];
const MOST_LINES = 2500;
const MOST_LABELS = 40;

/** Each site that the layout can place, with its state over the chosen periods. */
function siteStates(report, siteRows, view, places) {
  const rows = grouped(siteRows.filter((row) => view.period === null || row.period === view.period), (row) => row.site);
  return report.sites.filter((site) => places.has(site.name)).map((site) => {
    const own = rows.get(site.name) ?? [];
    const periodsOpen = own.filter((row) => row.open).length;
    const partly = `open in ${periodsOpen} of ${own.length} periods`;
    return {
      ...site,
      open: periodsOpen > 0,
      state: periodsOpen === 0 ? "closed" : periodsOpen === own.length ? "open" : partly,
      throughput: own.reduce((sum, row) => sum + row.throughput, 0),
      options: own.find((row) => row.options)?.options,
    };
  });
}

/** A line for each kind of machine that a site has, and for each item that it buys back, over the chosen periods. */
function siteDetails(machineRows, buybackRows, view) {
  const details = new Map();
  const describe = (rows, key, column, wording) => {
    const shown = rows.filter((row) => view.period === null || row.period === view.period);
    for (const alike of grouped(shown, (row) => JSON.stringify([row.site, row[key]])).values()) {
      const values = alike.map((row) => row[column]);
      const range = distinct([smallest(values), largest(values)].map(figure)).join(" to ");
      details.set(alike[0].site, [...(details.get(alike[0].site) ?? []), wording(alike[0][key], range)]);
    }
  };
  describe(machineRows, "machine", "count", (machine, count) => `${count} × ${machine}`);
  describe(buybackRows, "item", "price", (item, price) => `buys back ${item} at ${price}`);
  return details;
}

function siteTraces(report, sites, details, places, { schematic: isSchematic, scenario }) {
  const throughput = scenario === null ? "throughput" : "expected throughput";
  const busiest = largest(sites.map((site) => site.throughput)) || 1;
  const siteLabel = (site) =>
    `<b>${plotText(site.name)}</b><br>${plotText(report.echelons[site.echelon].name)}, ${site.state}` +
    (site.open ? `<br>${throughput} ${figure(site.throughput)}` : "") +
    [site.options, ...(details.get(site.name) ?? [])].filter(Boolean).map((line) => `<br>${plotText(line)}`).join("");
  const byEchelon = grouped(sites, (site) => site.echelon);
  const traces = [...byEchelon].map(([position, all]) => {
    const { name, customers } = report.echelons[position];
    const own = [...all].sort((a, b) => b.open - a.open);
    const colour = customers ? "#66737f" : SITE_COLOURS[position % SITE_COLOURS.length];
    const crowd = isSchematic ? own.length : sites.length;
    const named = isSchematic ? crowd <= MOST_LABELS / 2 : crowd <= MOST_LABELS;
    const least = customers ? (own.length > 60 ? 4 : 7) : 10;
    return {
      name: plotText(clipped(name, 20)), legendrank: position, customers,
      x: own.map((site) => places.get(site.name)[0]),
      y: own.map((site) => places.get(site.name)[1]),
      customdata: own.map((site) => site.name),
      mode: named ? "markers+text" : "markers", textposition: "top center",
      text: own.map((site) => plotText(clipped(site.name))),
      textfont: { size: 11, color: own.map((site) => (site.open ? "#1c2733" : "#8793a0")), shadow: "auto" },
      hoverinfo: "text", hovertext: own.map(siteLabel),
      marker: {
        symbol: customers ? "circle" : SITE_SHAPES[position % SITE_SHAPES.length],
        size: own.map((site) => (site.open ? least + 9 * Math.sqrt(site.throughput / busiest) : 7)),
        color: own.map((site) => (site.open ? colour : "rgba(255,255,255,0.5)")),
        line: { width: own.length > 60 ? 0.4 : 1, color: own.map((site) => (site.open ? "#fff" : colour)) },
        opacity: own.map((site) => (site.open ? 1 : 0.55)),
      },
    };
  });
  return traces.sort((a, b) => b.customers - a.customers);
}

class MapPanel {
  constructor(report, world) {
    this.report = report;
    this.geographic = world && geographicLayout(report, world);
    this.unlocated = report.sites.filter((site) => !isLocated(site)).length;
    const schematic = this.unlocated > report.sites.length / 2;
    this.view = { schematic, period: null, scenario: null, item: null, mode: null, direction: null, site: null, colour: "direction" };
  }

  async show(plan, flows) {
    this.flows = flows;
    this.siteRows = rowsOf(plan, "sites");
    this.machineRows = rowsOf(plan, "machines");
    this.buybackRows = rowsOf(plan, "buyback");
    // A scenario in which nothing is shipped can be chosen too.
    this.scenarios = distinct([...rowsOf(plan, "scenarios").map((row) => row.scenario), ...this.named("scenario")]);
    this.items = this.named("item").sort();
    this.schematic = schematicLayout(this.report, this.flows);
    // Flows of different scenarios are alternatives, and must not be added up.
    if (!this.scenarios.includes(this.view.scenario)) this.view.scenario = this.scenarios[0] ?? null;
    // A filter outlasts a change of plan only while its control is there to undo it.
    for (const key of ["item", "mode", "direction"]) {
      const names = this.named(key);
      if (names.length < 2 || !names.includes(this.view[key])) this.view[key] = null;
    }
    this.drawControls();
    const plot = await this.draw();
    plot.removeAllListeners("plotly_click");
    plot.on("plotly_click", ({ points: [{ customdata: site }] }) => {
      if (site !== undefined) this.focusOn(site === this.view.site ? null : site);
    });
  }

  named(key) {
    return distinct(this.flows.map((flow) => flow[key])).filter((name) => name !== null);
  }

  focusOn(site) {
    this.view.site = site;
    this.drawControls();
    this.draw();
  }

  drawControls() {
    const list = (label, key, choices) => chooser(label, choices, this.view[key], (value) => {
      this.view[key] = value;
      this.draw();
    });
    const filter = (label, key, names, all = [[null, "all"]]) =>
      names.length > 1 && list(label, key, [...all, ...names.map((name) => [name, name])]);
    const controls = [
      this.geographic && list("View", "schematic", [[false, "map"], [true, "schematic"]]),
      filter("Period", "period", this.report.periods),
      filter("Scenario", "scenario", this.scenarios, []),
      filter("Direction", "direction", Object.keys(DIRECTIONS).filter((name) => this.named("direction").includes(name))),
      filter("Item", "item", this.items),
      filter("Mode", "mode", this.named("mode")),
      this.items.length > 1 && list("Colour by", "colour", [["direction", "direction"], ["item", "item"]]),
      this.view.site !== null &&
        element("button", { ariaPressed: "true", onclick: () => this.focusOn(null) }, `✕ only ${this.view.site}`),
    ];
    byId("map-controls").replaceChildren(...controls.filter(Boolean));
  }

  draw() {
    const { schematic } = this.view;
    const { places, backdrop, frame } = schematic ? this.schematic : this.geographic;
    const lines = linesOf(this.flows, this.view, places);
    const sites = siteStates(this.report, this.siteRows, this.view, places);
    byId("map-note").textContent = this.note(lines.length);
    const traces = [
      ...backdrop,
      ...flowTraces(lines.slice(0, MOST_LINES), places, this.items),
      ...siteTraces(this.report, sites, siteDetails(this.machineRows, this.buybackRows, this.view), places, this.view),
    ];
    const narrow = byId("map").clientWidth < 700;
    const layout = {
      ...frame(), uirevision: String(schematic), dragmode: matchMedia("(pointer: coarse)").matches ? false : "pan", hovermode: "closest", showlegend: true,
      margin: { l: 0, r: 0, t: 0, b: 0 }, font: { family: "system-ui, sans-serif", color: "#1c2733" },
      legend: { tracegroupgap: 0, itemsizing: "constant", ...(narrow ? { orientation: "h", y: 0 } : { x: 1.01, y: 0.94 }) },
      hoverlabel: { bgcolor: "#fff", bordercolor: "#c5ced6", font: { color: "#1c2733" } },
    };
    return Plotly.react("map", traces, layout, {
      responsive: true, displaylogo: false, displayModeBar: true, doubleClick: "reset",
      modeBarButtons: [["zoom2d", "pan2d", "zoomIn2d", "zoomOut2d", "resetScale2d", "toImage"]],
    });
  }

  note(lineCount) {
    return [
      lineCount === 0 && "Nothing is shipped in this view.",
      lineCount > MOST_LINES && `Only the ${figure(MOST_LINES)} largest of ${figure(lineCount)} flows are drawn: filter to see the rest.`,
      !this.view.schematic && this.unlocated > 0 && `Sites without coordinates (${this.unlocated}) and their flows appear only in the schematic.`,
      "Wider lines carry more weight, return flows are dashed, and hollow sites are closed. Point at a site or the middle of a line for its figures.",
      "Click a site to see only its flows.",
    ].filter(Boolean).join(" ");
  }
}
