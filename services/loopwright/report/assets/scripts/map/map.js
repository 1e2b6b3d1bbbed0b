// The panel of sites and flows, with its filters.

const MOST_LINES = 2500;
const MOST_ZOOM = 4096;
const WHOLE_VIEW = { zoom: 1, centre: [0.5, 0.5] };

class MapPanel {
  constructor(report, world) {
    this.report = report;
    this.geographic = world && geographicLayout(report, world);
    this.unlocated = report.sites.filter((site) => !isLocated(site)).length;
    const schematic = this.unlocated > report.sites.length / 2;
    this.view = { schematic, period: null, scenario: null, item: null, mode: null, direction: null, site: null, colour: "direction" };
    this.lens = WHOLE_VIEW;
    this.hidden = new Set();
    this.addParts();
    whenWidthChanges(() => this.flows && this.draw());
  }

  addParts() {
    const button = (text, ariaLabel, onclick) => element("button", { ariaLabel, onclick }, text);
    byId("map").before(
      element("p", { id: "map-scope", className: "note on-paper" }),
      element("div", { className: "tools on-screen" },
        button("+", "Zoom in", () => this.zoomBy(2)),
        button("−", "Zoom out", () => this.zoomBy(0.5)),
        button("Show all", null, () => this.lookThrough(WHOLE_VIEW)),
        pictureButton("map")),
    );
    byId("map").after(element("p", { id: "map-site", role: "status" }), element("div", { id: "map-legend", className: "legend-list" }));
  }

  async show(plan, flows) {
    this.flows = flows;
    this.siteRows = rowsOf(plan, "sites");
    this.machineRows = rowsOf(plan, "machines");
    this.buybackRows = rowsOf(plan, "buyback");
    // A scenario in which nothing is shipped can be chosen too.
    this.scenarios = distinct([...rowsOf(plan, "scenarios").map((row) => row.scenario), ...this.named("scenario")]);
    this.items = this.named("item").sort();
    // Flows of different scenarios are alternatives, and must not be added up.
    if (!this.scenarios.includes(this.view.scenario)) this.view.scenario = this.scenarios[0] ?? null;
    // A filter outlasts a change of plan only while its control is there to undo it.
    for (const key of ["item", "mode", "direction"]) {
      const names = this.named(key);
      if (names.length < 2 || !names.includes(this.view[key])) this.view[key] = null;
    }
    this.drawControls();
    const plot = await this.draw();
    for (const name of ["plotly_click", "plotly_relayout"]) plot.removeAllListeners(name);
    plot.on("plotly_click", ({ points: [{ customdata: site }], event }) => site !== undefined && this.clickOn(site, event));
    plot.on("plotly_relayout", (moved) => {
      if (!("xaxis.range[0]" in moved)) return;
      const middle = ["xaxis", "yaxis"].map((axis) => sum(plot.layout[axis].range) / 2);
      this.lookThrough({ ...this.lens, centre: this.camera.shares(middle) });
    });
  }

  named(key) {
    return distinct(this.flows.map((flow) => flow[key])).filter((name) => name !== null);
  }

  /** Where marks still overlap, the nearest is chosen, and each further click on the spot takes the next. */
  clickOn(site, event) {
    // A browser follows a tap with a mouse's events, and plotly reports both.
    if (event?.type === "touchstart") this.tappedAt = event.timeStamp;
    else if (event?.timeStamp - this.tappedAt < 1000) return;
    const [corner, hit] = [byId("map").querySelector(".main-svg").getBoundingClientRect(), this.marks.find(({ name }) => name === site)];
    const [x, y] = event?.clientX === undefined ? [hit.x, hit.y] : [event.clientX - corner.x, event.clientY - corner.y];
    const distance = (mark) => Math.hypot(mark.x - x, mark.y - y);
    const under = this.marks.filter((mark) => mark === hit || distance(mark) <= mark.width / 2)
      .sort((a, b) => distance(a) - distance(b)).map(({ name }) => name);
    const isAgain = under[0] === this.view.site || (this.clicked && distance(this.clicked) < 3);
    this.clicked = { x, y };
    this.focusOn(under[isAgain ? under.indexOf(this.view.site) + 1 : 0] ?? null);
  }

  focusOn(site) {
    this.view.site = site;
    this.drawControls();
    this.draw();
  }

  lookThrough(lens) {
    this.lens = lens;
    this.draw();
  }

  /** Closes in on the chosen site, if there is one, which is how a keyboard moves about the map. */
  zoomBy(factor) {
    const chosen = this.layout.places.get(this.view.site);
    const zoom = Math.min(this.lens.zoom * factor, MOST_ZOOM);
    this.lookThrough({ zoom: Math.max(zoom, this.view.schematic ? 1 : 1 / 8), centre: zoom === 1 ? WHOLE_VIEW.centre : chosen ? this.camera.shares(chosen) : this.lens.centre });
  }

  drawControls() {
    const list = (label, key, choices) => chooser(label, choices, this.view[key], (value) => {
      this.view[key] = value;
      if (key === "schematic") this.lens = WHOLE_VIEW;
      if (key === "site" && this.lens.zoom > 1) this.zoomBy(1);
      else this.draw();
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
      filter("Site", "site", this.report.sites.map(({ name }) => name).sort(NATURAL_ORDER.compare)),
    ];
    byId("map-controls").replaceChildren(...controls.filter(Boolean));
  }

  draw() {
    const { report, view } = this;
    const width = widthFor("map");
    const layout = (this.layout = view.schematic ? schematicLayout(report, this.flows, width) : this.geographic(width));
    const camera = (this.camera = new Camera(layout, this.lens));
    const room = new LabelRoom(width, layout.height);
    const sites = siteStates(report, this.siteRows, view, layout.places);
    const all = siteMarks(sites, layout.places, camera, width < 500 && sites.length > CROWD_OF_SITES ? 0.7 : 1);
    this.marks = all.filter((mark) => !this.hidden.has(echelonLegend(report, mark.echelon).key));
    const inView = this.marks.filter(({ x, y }) => room.holds({ x, y, width: 0, height: 0 }));
    if (!view.schematic) partMarks(inView);
    const places = new Map(all.map((mark) => [mark.name, camera.place(mark)]));

    const lines = linesOf(this.flows, view, places);
    const isClear = clearOf(inView, camera);
    const flows = flowTraces(lines.slice(0, MOST_LINES), places, this.items, isClear);
    const details = siteDetails(this.machineRows, this.buybackRows, view);
    const factsOf = (site) => siteFacts(report, site, details, view);
    const headings = layout.headings.flatMap(({ at, ...label }) => {
      const [x, y] = camera.pixel(at);
      return room.take([{ ...label, x, y }]) ?? [];
    });
    const byEchelon = grouped(inView, (mark) => mark.echelon);
    const names = siteNames(inView, room, layout.nameWidths, view.site, (mark) => (view.schematic ? byEchelon.get(mark.echelon) : inView).length);

    this.showLegend([...distinct(sites.map((site) => site.echelon)).map((position) => echelonLegend(report, position)), ...legendOf(flows)]);
    this.showChosen(sites.find(({ name }) => name === view.site), factsOf);
    this.showNotes(lines.length, names.length, inView.length);
    byId("map").style.height = `${layout.height + 2}px`;
    const traces = [
      ...layout.backdrop(camera.ranges),
      ...flows.filter(({ meta }) => !this.hidden.has(meta.key)),
      ...siteTraces(report, this.marks, places, factsOf),
      labelTrace([...headings, ...names], camera),
    ];
    // A finger scrolls the page, until there is more of the map to see.
    const dragmode = matchMedia("(pointer: coarse)").matches && this.lens.zoom <= 1 ? false : "pan";
    const [xaxis, yaxis] = camera.ranges.map((range) => ({ ...HIDDEN_AXIS, range: [...range] }));
    const frame = { ...PLOT_STYLE, ...layout.ground, width, height: layout.height, xaxis, yaxis, dragmode, margin: { l: 0, r: 0, t: 0, b: 0 } };
    return Plotly.react("map", traces, frame, { displayModeBar: false, doubleClick: false, showTips: false });
  }

  /** Left as it is while its entries are the same, so that the keyboard keeps its place. */
  showLegend(entries) {
    if (this.legend === JSON.stringify(entries)) return;
    this.legend = JSON.stringify(entries);
    const toggle = (key) => element("input", {
      type: "checkbox", checked: !this.hidden.has(key),
      onchange: () => {
        if (!this.hidden.delete(key)) this.hidden.add(key);
        this.draw();
      },
    });
    byId("map-legend").replaceChildren(...entries.map((entry) => legendEntry(entry, toggle(entry.key))));
  }

  showChosen(site, factsOf) {
    const name = this.view.site;
    byId("map-site").replaceChildren(...(name === null ? [] : [
      element("strong", {}, name), `: ${site ? factsOf(site).join("; ") : "it has no coordinates, and appears only in the schematic"}. `,
      element("button", { onclick: () => this.focusOn(null) }, "Show all flows"),
    ]));
  }

  showNotes(lineCount, named, inView) {
    const { schematic, period, scenario, site } = this.view;
    const only = ["direction", "item", "mode"].filter((key) => this.view[key] !== null).map((key) => `${key} ${this.view[key]}`);
    const sentences = (...all) => all.filter(Boolean).join(" ");
    byId("map-scope").textContent = sentences(
      `Shown: ${[
        byId("plan") && (/^\d/.test(byId("plan").value) ? `plan ${byId("plan").value}` : `plan “${byId("plan").value}”`),
        period === null && this.report.periods.length > 1 ? "all periods together" : `period ${period ?? this.report.periods[0]}`,
        this.scenarios.length > 1 && `scenario ${scenario}`,
        only.length || site !== null ? `only the flows of ${[...only, ...(site === null ? [] : [`site ${site}`])].join(" and ")}` : "all flows",
      ].filter(Boolean).join(", ")}.`,
      this.hidden.size > 0 && "What the legend does not list is left out.",
      inView < this.marks.length && `${figure(this.marks.length - inView)} of the sites lie outside this view.`,
    );
    byId("map-note").replaceChildren(
      sentences(
        lineCount === 0 && "Nothing is shipped in this view.",
        lineCount > MOST_LINES && `Only the ${figure(MOST_LINES)} largest of ${figure(lineCount)} flows are drawn.`,
        !schematic && this.unlocated > 0 && `Sites without coordinates (${this.unlocated}) and their flows appear only in the schematic.`,
        named < inView && `Names stand where there is room, open sites first: ${figure(named)} of ${figure(inView)} have one.`,
        "Wider lines carry more weight, return flows are dashed, and hollow sites are closed.",
        !schematic && "Sites that would hide each other are drawn a little apart.",
      ),
      element("span", { className: "on-screen" }, " Zoom or filter to see more. Point at a site or the middle of a line for its figures. Click a site, or choose it above, to see only its flows."),
    );
  }
}
