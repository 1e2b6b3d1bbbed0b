// The panel of sites and flows, with its filters.

const ITEM_COLOURS = ["#2a7fc9", "#e8862a", "#2fa36b", "#cf4a68", "#8d6bd0", "#1fb0b8", "#a87b4f", "#c4a80f", "#e07ccb", "#7c8b99"];
const SITE_COLOURS = ["#17324d", "#8f2d14", "#14573a", "#54278f", "#7a5c00", "#8a1c55"];
const SITE_SHAPES = ["square", "diamond", "triangle-up", "hexagon", "star", "triangle-down", "cross"];
const LINE_WIDTHS = [0.8, 1.6, 2.6, 4, 6];
const MOST_LINES = 2500;
const CROWD_OF_LINES = 1200;
const MOST_ARROWS = 300;
const MOST_LABELS = 40;

/** The flows that pass the filters, summed by pair of sites and item, largest first. */
function linesOf(flows, view, places) {
  const passes = (flow) =>
    ["period", "scenario", "item", "mode"].every((key) => view[key] === null || flow[key] === view[key]) &&
    (view.site === null || flow.from === view.site || flow.to === view.site) &&
    places.has(flow.from) && places.has(flow.to);
  const shown = flows.filter(passes);
  const tooManyItems = distinct(shown.map((flow) => flow.item)).length > ITEM_COLOURS.length;
  const itemOf = (flow) => (tooManyItems ? "all items" : flow.item);
  return [...grouped(shown, (flow) => JSON.stringify([flow.from, flow.to, itemOf(flow)])).values()]
    .map((parts) => ({
      from: parts[0].from,
      to: parts[0].to,
      item: itemOf(parts[0]),
      modes: distinct(parts.map((part) => part.mode)).filter((mode) => mode !== null),
      quantity: parts.reduce((sum, part) => sum + part.quantity, 0),
    }))
    .sort((a, b) => b.quantity - a.quantity);
}

/** Points along a curve that keeps to the right, so that a flow and its return do not hide each other. */
function arc([x0, y0], [x1, y1], bend) {
  return Array.from({ length: 11 }, (_, step) => {
    const along = step / 10;
    const aside = bend * 4 * along * (1 - along);
    return [x0 + (x1 - x0) * along + (y1 - y0) * aside, y0 + (y1 - y0) * along - (x1 - x0) * aside];
  });
}

function lineLabel({ from, to, item, modes, quantity }) {
  const by = modes.length ? ` by ${modes.join(", ")}` : "";
  return `<b>${plotText(from)} → ${plotText(to)}</b><br>${figure(quantity)} units of ${plotText(item + by)}`;
}

/** A trace has one colour and one width, so lines are gathered by item and class of width. */
function flowTraces(lines, places, items) {
  const thinning = lines.length > CROWD_OF_LINES ? 0.5 : 1;
  const widthOf = ({ quantity }) => thinning * LINE_WIDTHS[Math.round(Math.sqrt(quantity / lines[0].quantity) * 4)];
  const arrowed = new Set(lines.slice(0, MOST_ARROWS));
  const byItem = grouped(lines, (line) => line.item);
  const shownItems = [...byItem.keys()].sort((a, b) => items.indexOf(a) - items.indexOf(b));
  return shownItems.flatMap((item, position) => {
    const shade = items.length > ITEM_COLOURS.length ? position : items.indexOf(item);
    const own = byItem.get(item);
    const common = { name: plotText(clipped(item, 20)), legendgroup: `item ${position}`, showlegend: false };
    const color = ITEM_COLOURS[shade];
    const curves = new Map(own.map((line) => [line, arc(places.get(line.from), places.get(line.to), 0.04 + 0.01 * shade)]));
    const strokes = [...grouped(own, widthOf)].map(([width, alike], rank) => {
      const along = (axis) => alike.flatMap((line) => [...curves.get(line).map((point) => point[axis]), null]);
      return {
        ...common, x: along(0), y: along(1), mode: "lines", line: { color, width }, opacity: 0.7,
        hoverinfo: "skip", showlegend: rank === 0, legendrank: 2000,
      };
    });
    const heading = (curve) => (Math.atan2(curve[6][0] - curve[4][0], curve[6][1] - curve[4][1]) * 180) / Math.PI;
    const arrows = {
      ...common, mode: "markers", hoverinfo: "text", hovertext: own.map(lineLabel),
      x: own.map((line) => curves.get(line)[5][0]),
      y: own.map((line) => curves.get(line)[5][1]),
      marker: {
        color, symbol: "arrow", opacity: 0.9, line: { width: 0 },
        angle: own.map((line) => heading(curves.get(line))),
        size: own.map((line) => (arrowed.has(line) ? 5 + 1.8 * widthOf(line) : 0)),
      },
    };
    return [...strokes, arrows];
  });
}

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
    this.view = { schematic, period: null, scenario: null, item: null, mode: null, site: null };
  }

  async show(plan) {
    this.flows = rowsOf(plan, "flows");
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
    for (const key of ["item", "mode"]) {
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
      filter("Item", "item", this.items),
      filter("Mode", "mode", this.named("mode")),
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
      ...frame(), uirevision: String(schematic), dragmode: "pan", hovermode: "closest", showlegend: true,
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
      "Wider lines carry more, and hollow sites are closed. Point at a site or the middle of a line for its figures.",
      "Click a site to see only its flows.",
    ].filter(Boolean).join(" ");
  }
}
