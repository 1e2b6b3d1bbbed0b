// The map's sites: their state, their marks, and their names.

const SITE_COLOURS = ["#17324d", "#8f2d14", "#14573a", "#54278f", "#7a5c00", "#8a1c55"];
const SITE_SHAPES = ["square", "diamond", "triangle-up", "hexagon", "star", "triangle-down", "cross"];
const SITE_FONT = { size: 11 };
const CROWD_OF_SITES = 40;
const MOST_SITE_NAMES = 120;
const MOST_NAME_LINES = 5;
const MOST_PARTED = 1000;
/** Where a mark may go to get clear of others, in pixels from its true place, the nearest first. */
const SIDESTEPS = [[0, 0], ...[4, 8, 12, 16, 20].flatMap((reach) =>
  [0, 4, 2, 6, 1, 5, 3, 7].map((eighth) => [Math.cos, Math.sin].map((part) => reach * part((eighth * Math.PI) / 4))))];

/** Each site that the layout can place, with its state over the chosen periods. */
function siteStates(report, siteRows, view, places) {
  const rows = grouped(siteRows.filter((row) => view.period === null || row.period === view.period), (row) => row.site);
  return report.sites.filter((site) => places.has(site.name)).map((site) => {
    const own = rows.get(site.name) ?? [];
    const periodsOpen = own.filter((row) => row.open).length;
    const partly = `open in ${periodsOpen} of ${own.length} periods`;
    return {
      ...site,
      customer: report.echelons[site.echelon].customers,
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

function siteFacts(report, site, details, { scenario }) {
  return [
    `${report.echelons[site.echelon].name}, ${site.state}`,
    site.open && `${scenario === null ? "throughput" : "expected throughput"} ${figure(site.throughput)}`,
    site.options,
    ...(details.get(site.name) ?? []),
  ].filter(Boolean);
}

/** Makes each site a box in pixels. Marks are smaller on a small map. */
function siteMarks(sites, places, camera, shrink) {
  const busiest = largest(sites.map((site) => site.throughput)) || 1;
  const byEchelon = grouped(sites, (site) => site.echelon);
  return sites.map((site) => {
    const least = site.customer ? (byEchelon.get(site.echelon).length > 60 ? 4 : 7) : 10;
    const size = shrink * (site.open ? least + 9 * Math.sqrt(site.throughput / busiest) : 7);
    const [x, y] = camera.pixel(places.get(site.name));
    return { ...site, x, y, width: size, height: size, ink: site.customer ? "#1c2733" : SITE_COLOURS[site.echelon % SITE_COLOURS.length] };
  });
}

/** Moves marks that would hide each other, in pixels, so that it holds at any zoom. Customers have the first choice. */
function partMarks(marks) {
  const CELL = 24;
  const cells = new Map();
  const cellAt = (x, y) => `${Math.floor(x / CELL)} ${Math.floor(y / CELL)}`;
  const customers = marks.filter((mark) => mark.customer);
  const others = marks.filter((mark) => !mark.customer).sort((a, b) => b.width - a.width);
  const movable = new Set([...others, ...customers].slice(0, MOST_PARTED));
  for (const mark of [...customers, ...others]) {
    if (movable.has(mark)) {
      const steps = [-2, -1, 0, 1, 2].map((step) => step * CELL);
      const neighbours = steps.flatMap((across) => steps.flatMap((down) => cells.get(cellAt(mark.x + across, mark.y + down)) ?? []));
      // Customers are round and alike, so they may overlap as long as each shows.
      const needed = (other) => (mark.width + other.width) * (mark.customer ? 0.25 : 0.55);
      let best = { clearance: -1 };
      for (const [x, y] of SIDESTEPS.map(([across, down]) => [mark.x + across, mark.y + down])) {
        const clearance = smallest(neighbours.map((other) => Math.hypot(other.x - x, other.y - y) / needed(other)));
        if (clearance > best.clearance) best = { x, y, clearance };
        if (clearance >= 1) break;
      }
      [mark.x, mark.y] = [best.x, best.y];
    }
    const cell = cellAt(mark.x, mark.y);
    if (!cells.has(cell)) cells.set(cell, []);
    cells.get(cell).push(mark);
  }
}

/**
 * Names the chosen site, then open sites by size, then closed ones and customers unless they are a crowd.
 * A name has its mark's colour, and keeps away from other marks if it can, so that it is not taken for theirs.
 * Only an open site's name may lie over customers. `widths` are those to wrap a name to, the best first.
 */
function siteNames(marks, room, widths, chosen, crowdOf) {
  const rank = (mark) => (mark.name === chosen ? 0 : mark.open && !mark.customer ? 1 : 2);
  const wanted = marks.filter((mark) => rank(mark) < 2 || crowdOf(mark) <= CROWD_OF_SITES).sort((a, b) => rank(a) - rank(b) || b.width - a.width);
  const facilities = marks.filter((mark) => !mark.customer);
  return wanted.slice(0, MOST_SITE_NAMES).flatMap((mark) => {
    const boxes = widths.map((width) => wrappedLabel(mark.name, width, SITE_FONT))
      .filter(({ lines }) => lines.length <= MOST_NAME_LINES).flatMap((label) => room.around(mark, label));
    const aloof = facilities.filter((other) => other !== mark).map((other) => ({ ...other, width: other.width + 10, height: other.height + 16 }));
    const obstacles = [[...marks, ...aloof], rank(mark) < 2 && aloof, marks, rank(mark) < 2 && facilities, rank(mark) === 0 && []];
    const placed = obstacles.reduce((box, these) => box || (these && room.take(boxes, these)), null);
    return placed ? [{ ...placed, size: SITE_FONT.size, colour: mark.open ? mark.ink : "#66737f" }] : [];
  });
}

function echelonLegend(report, position) {
  const { name, customers } = report.echelons[position];
  const [colour, symbol] = [SITE_COLOURS[position % SITE_COLOURS.length], SITE_SHAPES[position % SITE_SHAPES.length]];
  return { key: `echelon ${position}`, name, ...(customers ? { colour: "#66737f", symbol: "circle" } : { colour, symbol }) };
}

/** Customers are drawn first, and so lie beneath. */
function siteTraces(report, marks, places, factsOf) {
  return [...grouped(marks, (mark) => mark.echelon).values()].sort(([a], [b]) => b.customer - a.customer).map((all) => {
    const own = [...all].sort((a, b) => b.open - a.open);
    const meta = echelonLegend(report, own[0].echelon);
    return {
      meta, mode: "markers", hoverinfo: "text",
      x: own.map((site) => places.get(site.name)[0]),
      y: own.map((site) => places.get(site.name)[1]),
      customdata: own.map((site) => site.name),
      hovertext: own.map((site) => [`<b>${plotText(site.name)}</b>`, ...factsOf(site).map(plotText)].join("<br>")),
      marker: {
        symbol: meta.symbol,
        size: own.map((site) => site.width),
        color: own.map((site) => (site.open ? meta.colour : "rgba(255,255,255,0.5)")),
        line: { width: own.length > 60 ? 0.4 : 1, color: own.map((site) => (site.open ? "#fff" : meta.colour)) },
        opacity: own.map((site) => (site.open ? 1 : 0.55)),
      },
    };
  });
}
