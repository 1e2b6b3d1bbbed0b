// The map of greenfield: each site with its customers, in a colour of its own.

const CATCHMENT_COLOURS = ["#0072b2", "#d55e00", "#009e73", "#8e44ad", "#b8860b", "#c2185b", "#17324d", "#56a0c9", "#6b8e23", "#8c564b"];
const MOST_SPOKES = 3000;
const MOST_NAMED = 100;
const NAME_FONT = { size: 12, bold: true };
const ALL_CATCHMENTS = { zoom: 1, centre: [0.5, 0.5] };

function catchmentTraces({ sites, catchments, within }, at) {
  const customersOf = grouped(catchments, (row) => row.site);
  const heaviest = largest(catchments.map((row) => row.demand)) || 1;
  const isBeyond = (row) => within !== null && row.km > within + 0.001;
  const colour = (position) => CATCHMENT_COLOURS[position % CATCHMENT_COLOURS.length];
  const axes = (places) => ({ x: places.map(([x]) => x), y: places.map(([, y]) => y) });
  const [spokes, dots] = [[], []];
  sites.forEach((site, position) => {
    const own = customersOf.get(site.site) ?? [];
    if (catchments.length <= MOST_SPOKES) {
      spokes.push({
        ...axes(own.flatMap((row) => [at(site), at(row), [null, null]])),
        mode: "lines", line: { color: colour(position), width: 0.8 }, opacity: 0.35, hoverinfo: "skip",
      });
    }
    dots.push({
      ...axes(own.map(at)), mode: "markers", hoverinfo: "text",
      hovertext: own.map((row) => `<b>${plotText(row.customer)}</b><br>demand ${figure(row.demand)}<br>${figure(row.km)} km from ${plotText(row.site)}`),
      marker: {
        color: colour(position), opacity: 0.8, symbol: own.map((row) => (isBeyond(row) ? "circle-open" : "circle")),
        size: own.map((row) => 5 + 15 * Math.sqrt(row.demand / heaviest)),
        line: { color: "#fff", width: own.map((row) => (isBeyond(row) ? 1.5 : 0.5)) },
      },
    });
  });
  const centres = {
    ...axes(sites.map(at)), mode: "markers", hoverinfo: "text",
    hovertext: sites.map((site) => `<b>${plotText(site.site)}</b><br>demand ${figure(site.demand)}<br>customers ${figure(site.customers)}`),
    marker: {
      symbol: sites.map((site) => (site.held ? "square" : "star")), size: sites.map((site) => (site.held ? 13 : 19)),
      color: sites.map((_, position) => colour(position)), opacity: 1, line: { color: "#1c2733", width: 1.2 },
    },
  };
  return [...spokes, ...dots, centres];
}

/** The world, or without one a plane, and where a row stands on it. */
function groundFor(rows, world) {
  if (world === null) {
    const ranges = ["x", "y"].map((axis) => rows.map((row) => row[axis])).map((values) => paddedRange(values, distinct(values).length > 1 ? 0 : 1));
    const axis = { tickangle: 0, zeroline: false };
    return { at: (row) => [row.x, row.y], ranges, backdrop: [], axis, style: { margin: { l: 56, r: 24, t: 10, b: 28 } } };
  }
  const centre = centralMeridian(rows.map((row) => row.longitude));
  const at = (row) => [near(row.longitude, centre), northing(row.latitude)];
  const { backdrop, frame } = worldAround(rows.map(at), world, centre);
  const { plot_bgcolor, xaxis, yaxis } = frame();
  return { at, ranges: [xaxis.range, yaxis.range], backdrop, axis: HIDDEN_AXIS, style: { plot_bgcolor, margin: { l: 0, r: 0, t: 0, b: 0 } } };
}

/** Each site in view gets its name, or else its number in the table, where that covers no other label or site. */
function siteLabels(sites, pixels, room) {
  const marks = pixels.map(([x, y]) => ({ x, y, width: 16, height: 16 }));
  const inView = [...marks.keys()].filter((position) => room.holds({ ...marks[position], width: 0, height: 0 }));
  return inView.slice(0, MOST_NAMED).flatMap((position) => {
    const labels = [sites[position].site, String(position + 1)].map((text) => wrappedLabel(text, 180, NAME_FONT));
    const placed = room.take(labels.filter(({ lines }) => lines.length === 1).flatMap((label) => room.around(marks[position], label)), marks);
    return placed ? [{ ...placed, size: NAME_FONT.size, colour: "#1c2733" }] : [];
  });
}

async function showCatchments(found, world) {
  const { at, ranges, backdrop, axis, style } = groundFor([...found.sites, ...found.catchments], world);
  const traces = catchmentTraces(found, at);
  let [lens, camera] = [ALL_CATCHMENTS, null];

  function draw() {
    const [width, height] = [widthFor("map"), Math.max(240, byId("map").clientHeight)];
    const room = new LabelRoom(width - style.margin.l - style.margin.r, height - style.margin.t - style.margin.b);
    camera = new Camera({ ranges, width: room.width, height: room.height }, lens);
    const labels = siteLabels(found.sites, found.sites.map((site) => camera.pixel(at(site))), room);
    const [xaxis, yaxis] = camera.ranges.map((range) => ({ ...axis, range: [...range] }));
    // A finger scrolls the page, until there is more of the map to see.
    const dragmode = matchMedia("(pointer: coarse)").matches && lens.zoom <= 1 ? false : "pan";
    const data = [...backdrop.map((outline) => ringsNear(outline, camera.ranges)), ...traces, labelTrace(labels, camera)];
    return Plotly.react("map", data, { ...PLOT_STYLE, ...style, width, height, xaxis, yaxis, dragmode }, { displayModeBar: false, doubleClick: false, showTips: false });
  }

  function lookThrough(change) {
    lens = { ...lens, ...change };
    draw();
  }

  const button = (text, ariaLabel, change) => element("button", { ariaLabel, onclick: () => lookThrough(change()) }, text);
  byId("map").before(element("div", { className: "tools on-screen" },
    button("+", "Zoom in", () => ({ zoom: Math.min(lens.zoom * 2, 4096) })),
    button("−", "Zoom out", () => ({ zoom: Math.max(lens.zoom / 2, 1 / 8) })),
    button("Show all", null, () => ALL_CATCHMENTS),
    pictureButton("map")));
  whenWidthChanges(draw);
  const plot = await draw();
  plot.on("plotly_relayout", (moved) => {
    if ("xaxis.range[0]" in moved) lookThrough({ centre: camera.shares(["xaxis", "yaxis"].map((name) => sum(plot.layout[name].range) / 2)) });
  });
}

showCatchments(...["catchments", "borders"].map((id) => JSON.parse(byId(id).textContent)));
