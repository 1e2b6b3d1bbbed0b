// Where sites stand on a map. A layout, here or in the schematic, is made for a width in pixels. It has a `height`,
// `places` (site name to [x, y]) within its `ranges`, `headings`, the widths to wrap names to, and what lies behind.

const HIDDEN_AXIS = { visible: false };

const isLocated = (site) => site.latitude !== null;

function paddedRange(values, least) {
  const [low, high] = [smallest(values), largest(values)];
  const margin = Math.max((high - low) * 0.08, least);
  return [low - margin, high + margin];
}

/** The rings of an outline that reach near a view. Drawing the whole world is slow, and swells a PDF. */
function ringsNear(outline, ranges) {
  const reach = ranges.map(([low, high]) => [2 * low - high, 2 * high - low]);
  const kept = { ...outline, x: [], y: [] };
  for (let start = 0, end; start < outline.x.length; start = end + 1) {
    end = outline.x.indexOf(null, start);
    const [xs, ys] = [outline.x.slice(start, end), outline.y.slice(start, end)];
    if (![xs, ys].every((values, axis) => largest(values) >= reach[axis][0] && smallest(values) <= reach[axis][1])) continue;
    kept.x.push(...xs, null);
    kept.y.push(...ys, null);
  }
  return kept;
}

/** Returns what makes the layout for a width. */
function geographicLayout(report, world) {
  const sites = report.sites.filter(isLocated);
  const centre = centralMeridian(sites.map((site) => site.longitude));
  const places = new Map(sites.map((site) => [site.name, [near(site.longitude, centre), northing(site.latitude)]]));
  const { backdrop, frame } = worldAround([...places.values()], world, centre);
  const { plot_bgcolor, xaxis: { range: across }, yaxis: { range: up } } = frame();
  return (width) => ({
    width, places, ranges: [across, up], headings: [], nameWidths: [170, 110], ground: { plot_bgcolor },
    height: Math.round(Math.min(Math.max((width * (up[1] - up[0])) / (across[1] - across[0]), 360), isOnPaper ? 470 : 660)),
    backdrop: (ranges) => backdrop.map((outline) => ringsNear(outline, ranges)),
  });
}

function worldAround(points, world, centre) {
  const [xs, ys] = [0, 1].map((axis) => points.map((point) => point[axis]));
  const span = Math.max(largest(xs) - smallest(xs), largest(ys) - smallest(ys));
  const area = (layer, fillcolor, color) => ({
    ...outlines(world, layer, centre),
    mode: "lines", fill: "toself", fillcolor, line: { color, width: 0.6 }, hoverinfo: "skip", showlegend: false,
  });
  return {
    backdrop: [area("countries", "#fbfaf7", "#c9cdd1"), area("lakes", "#e3edf4", "#d3dde4")],
    frame: () => ({
      plot_bgcolor: "#e3edf4",
      xaxis: { ...HIDDEN_AXIS, range: paddedRange(xs, span ? span / 20 : 2) },
      yaxis: { ...HIDDEN_AXIS, range: paddedRange(ys, span ? span / 20 : 2), scaleanchor: "x" },
    }),
  };
}
