// The map's lines: flows summed between sites, and drawn by direction or by item.

// Okabe and Ito's colours, which colour-blind readers can tell apart.
const ITEM_COLOURS = ["#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#222222", "#b8a800"];
const LINE_WIDTHS = [0.9, 1.6, 2.6, 4, 6];
const CROWD_OF_LINES = 1200;
const MOST_ARROWS = 300;
const MOST_ITEMS_IN_LABEL = 6;

/** The flows that pass the filters, summed by pair of sites, direction and colour, largest first. */
function linesOf(flows, view, places) {
  const passes = (flow) =>
    ["period", "scenario", "item", "mode", "direction"].every((key) => view[key] === null || flow[key] === view[key]) &&
    (view.site === null || flow.from === view.site || flow.to === view.site) &&
    places.has(flow.from) && places.has(flow.to);
  const shown = flows.filter(passes);
  const byItem = view.colour === "item" && distinct(shown.map((flow) => flow.item)).length <= ITEM_COLOURS.length;
  return [...grouped(shown, (flow) => JSON.stringify([flow.from, flow.to, flow.direction, byItem && flow.item])).values()]
    .map((parts) => {
      const [{ from, to, direction, item }] = parts;
      return { from, to, direction, item: byItem ? item : null, parts, load: sum(parts.map((part) => part.load)) };
    })
    .sort((a, b) => b.load - a.load);
}

/** Points along a curve that keeps to the right, so that a flow and its return do not hide each other. */
function arc([x0, y0], [x1, y1], bend) {
  return Array.from({ length: 11 }, (_, step) => {
    const along = step / 10;
    const aside = bend * 4 * along * (1 - along);
    return [x0 + (x1 - x0) * along + (y1 - y0) * aside, y0 + (y1 - y0) * along - (x1 - x0) * aside];
  });
}

function lineLabel({ from, to, parts }) {
  const items = [...grouped(parts, (part) => part.item)].map(([item, own]) => {
    const modes = distinct(own.map((part) => part.mode)).filter((mode) => mode !== null);
    return `${figure(sum(own.map((part) => part.quantity)))} units of ${item}${modes.length ? ` by ${modes.join(", ")}` : ""}`;
  });
  const rest = items.length > MOST_ITEMS_IN_LABEL ? [`and ${items.length - MOST_ITEMS_IN_LABEL} more`] : [];
  return [`<b>${plotText(from)} → ${plotText(to)}</b>`, ...items.slice(0, MOST_ITEMS_IN_LABEL).map(plotText), ...rest].join("<br>");
}

/** A trace has one colour, dash and width, so lines are gathered by all three. `isClear` tells where no site is. */
function flowTraces(lines, places, items, isClear) {
  const thinning = lines.length > CROWD_OF_LINES ? 0.5 : 1;
  const widthOf = ({ load }) => thinning * LINE_WIDTHS[Math.round(Math.sqrt(load / lines[0].load || 0) * 4)];
  const arrowed = new Set(lines.slice(0, MOST_ARROWS));
  const byColour = grouped(lines, (line) => line.item ?? line.direction);
  const byItem = lines.some((line) => line.item !== null);
  const order = byItem ? items : Object.keys(DIRECTIONS);
  return order.filter((key) => byColour.has(key)).flatMap((key, position) => {
    const shade = order.length > ITEM_COLOURS.length ? position : order.indexOf(key);
    const own = byColour.get(key);
    const color = byItem ? ITEM_COLOURS[shade] : DIRECTIONS[key].colour;
    const meta = { key: `${byItem ? "item" : "direction"} ${key}`, name: key, colour: color, dash: byItem ? "solid" : DIRECTIONS[key].dash };
    const curves = new Map(own.map((line) => [line, arc(places.get(line.from), places.get(line.to), 0.05 + 0.01 * shade)]));
    const strokes = [...grouped(own, (line) => `${line.direction} ${widthOf(line)}`).values()].map((alike) => {
      const along = (axis) => alike.flatMap((line) => [...curves.get(line).map((point) => point[axis]), null]);
      return {
        meta, x: along(0), y: along(1), mode: "lines", opacity: 0.75, hoverinfo: "skip",
        line: { color, width: widthOf(alike[0]), dash: DIRECTIONS[alike[0].direction].dash },
      };
    });
    // An arrow on a site would take the site's clicks, so it slides along its line, or is left out.
    const steps = own.map((line) => [5, 4, 6, 3, 7, 2, 8].find((step) => isClear(curves.get(line)[step])));
    const point = (at, shift = 0) => curves.get(own[at])[(steps[at] ?? 5) + shift];
    const heading = ([x0, y0], [x1, y1]) => (Math.atan2(x1 - x0, y1 - y0) * 180) / Math.PI;
    const arrows = {
      meta, mode: "markers", hoverinfo: "text", hovertext: own.map(lineLabel),
      x: steps.map((step, at) => (step ? point(at)[0] : null)),
      y: steps.map((step, at) => (step ? point(at)[1] : null)),
      marker: {
        color, symbol: "arrow", opacity: 0.9, line: { width: 0 },
        angle: own.map((_, at) => heading(point(at, -1), point(at, 1))),
        size: own.map((line) => (arrowed.has(line) ? 5 + 1.8 * widthOf(line) : 0)),
      },
    };
    return [...strokes, arrows];
  });
}
