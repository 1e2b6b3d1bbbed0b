// The schematic: a column for each echelon, or a row where columns would be too narrow. Its coordinates are pixels, with y upwards.

const SCHEMATIC = { leastColumn: 100, leastSlot: 110, pitch: 16, mark: 24, mostNamedInRow: 15, tallestOnPaper: 820 };
const ECHELON_FONT = { size: 12, bold: true };

/** Sites stand near the partners that are already placed, which untangles most lines (Sugiyama et al., 1981). */
function untangled(sites, flows, places, along) {
  const pulls = new Map(sites.map((site) => [site.name, { sum: 0, weight: 0 }]));
  for (const { from, to, quantity } of flows) {
    for (const [site, partner] of [[from, to], [to, from]]) {
      if (!pulls.has(site) || !places.has(partner)) continue;
      pulls.get(site).sum += along(places.get(partner)) * quantity;
      pulls.get(site).weight += quantity;
    }
  }
  const pull = ({ name }) => (pulls.get(name).weight ? pulls.get(name).sum / pulls.get(name).weight : Number.MAX_VALUE);
  return [...sites].sort((a, b) => pull(a) - pull(b));
}

const nameHeight = (sites, width) =>
  Math.min(largest(sites.map(({ name }) => wrappedLabel(name, width, SITE_FONT).height)), MOST_NAME_LINES * LEADING * SITE_FONT.size);

const echelonHeading = (name, width) => ({ ...wrappedLabel(name, width, ECHELON_FONT), size: ECHELON_FONT.size, colour: "#1c2733" });

/** Each echelon has its `heading`, its `band` as [left, top, right, bottom], and `spot`, which places its nth site. */
function echelonColumns(echelons, width) {
  const step = width / echelons.length;
  const headings = echelons.map(({ name }) => echelonHeading(name, step - 6));
  const top = largest(headings.map(({ height }) => height)) + 14;
  const wanted = largest(echelons.map(({ sites }) => sites.length * (SCHEMATIC.mark + 8 + nameHeight(sites.slice(0, CROWD_OF_SITES), Math.min(step - 8, 170)))));
  const length = Math.min(Math.max(wanted, 340), isOnPaper ? 520 : 660);
  const parts = echelons.map(({ sites }, column) => {
    const abreast = Math.ceil((sites.length * SCHEMATIC.pitch) / length);
    const pitch = Math.min(SCHEMATIC.pitch, (0.8 * step) / abreast);
    return {
      heading: { ...headings[column], at: [(column + 0.5) * step, -top / 2] },
      band: [column * step, 0, (column + 1) * step, top + length + 20],
      spot: (row) => [(column + 0.5) * step + ((row % abreast) - (abreast - 1) / 2) * pitch, top + (length * (row + 0.4)) / sites.length],
    };
  });
  return { parts, height: top + length + 20, nameWidths: [Math.min(step - 8, 170), 110], across: false };
}

function echelonRows(echelons, width) {
  const rows = echelons.map(({ name, sites }) => {
    const named = sites.length <= SCHEMATIC.mostNamedInRow;
    const slot = named ? Math.min(SCHEMATIC.leastSlot, 8 + largest(sites.map((site) => textWidth(site.name, SITE_FONT)))) : SCHEMATIC.pitch;
    const deep = Math.min(Math.ceil(sites.length / Math.floor(width / Math.max(slot, SCHEMATIC.mark * named))), 12);
    const abreast = Math.ceil(sites.length / deep);
    const nameWidth = Math.min(width / abreast - 7, 300);
    const pitch = named ? SCHEMATIC.mark + nameHeight(sites, nameWidth) : SCHEMATIC.pitch;
    return { heading: echelonHeading(name, width - 16), deep, abreast, pitch, named, nameWidth };
  });
  const [fixed, flexible] = [sum(rows.map(({ heading }) => heading.height + 24)), sum(rows.map(({ deep, pitch }) => deep * pitch))];
  const squeeze = isOnPaper ? Math.min(1, Math.max(0.3, (SCHEMATIC.tallestOnPaper - fixed) / flexible)) : 1;
  let height = 0;
  const parts = rows.map(({ heading, deep, abreast, pitch }) => {
    const top = height;
    height += heading.height + 24 + squeeze * deep * pitch;
    return {
      heading: { ...heading, flushLeft: true, at: [6 + heading.width / 2, -(top + 4 + heading.height / 2)] },
      band: [0, top, width, height],
      spot: (nth) => {
        // Idle sites come last. A few are read line by line, and a crowd keeps its order across, which untangles it.
        const [column, line] = deep * abreast > CROWD_OF_SITES ? [Math.floor(nth / deep), nth % deep] : [nth % abreast, Math.floor(nth / abreast)];
        return [(width * (column + 0.5)) / abreast, top + heading.height + 18 + squeeze * line * pitch];
      },
    };
  });
  const nameWidths = distinct([...rows.filter(({ named }) => named).map(({ nameWidth }) => nameWidth), 110]).sort((a, b) => b - a);
  return { parts, height, nameWidths, across: true };
}

/** Sites of one echelon ship to each other, and their lines would all coincide in a column. */
function echelonCircle([{ name, sites }], width) {
  const [heading, radius] = [echelonHeading(name, width - 16), Math.min(0.38 * width, 230)];
  const top = heading.height + 40;
  const turn = (nth) => (2 * Math.PI * nth) / sites.length;
  const part = {
    heading: { ...heading, at: [width / 2, -6 - heading.height / 2] },
    spot: (nth) => [width / 2 + radius * Math.sin(turn(nth)), top + radius * (1 - Math.cos(turn(nth)))],
  };
  return { parts: [part], height: top + 2 * radius + 60, nameWidths: [170, 110], across: false };
}

function schematicLayout(report, flows, width) {
  const echelons = [...grouped(report.sites, (site) => site.echelon)].map(([position, sites]) => ({ name: report.echelons[position].name, sites }));
  const arranged = echelons.length === 1 ? echelonCircle : width / echelons.length >= SCHEMATIC.leastColumn && width > 500 ? echelonColumns : echelonRows;
  const { parts, height, nameWidths, across } = arranged(echelons, width);
  const places = new Map();
  echelons.forEach(({ sites }, position) => {
    untangled(sites, flows, places, ([x, y]) => (across ? x : -y)).forEach(({ name }, nth) => {
      const [x, y] = parts[position].spot(nth);
      places.set(name, [x, -y]);
    });
  });
  const shapes = parts.filter((_, position) => position % 2).map(({ band: [x0, top, x1, bottom] }) =>
    ({ type: "rect", layer: "below", x0, x1, y0: -top, y1: -bottom, fillcolor: "#f4f6f8", line: { width: 0 } }));
  return {
    width, height: Math.ceil(height), places, nameWidths, ranges: [[0, width], [-Math.ceil(height), 0]],
    headings: parts.map(({ heading }) => heading), ground: { plot_bgcolor: "#fff", shapes }, backdrop: () => [],
  };
}
