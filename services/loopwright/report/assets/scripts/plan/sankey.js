// The loop as a Sankey diagram, with the echelons in a row. A band to the next echelon runs straight, one that skips
// ahead passes above, and one that goes back passes below, so any cycle can be drawn. Where a row would be
// too tight, the same diagram is turned to run down the page.

const SANKEY = { leastStep: 100, tallest: 170, deepest: 520, post: 12, clearance: 6, lane: 18 };
const [POST_FONT, BAND_FONT] = [{ size: 13, bold: true }, { size: 12 }];
const COMPACT = new Intl.NumberFormat("en", { notation: "compact", maximumSignificantDigits: 3 });

/** Expected weight between echelons, by direction. `from` and `to` are positions in `names`. */
function bandsOf(report, flows) {
  const echelonOf = new Map(report.sites.map((site) => [site.name, site.echelon]));
  const chances = new Map(report.chances);
  const bands = [...grouped(flows, (flow) => `${echelonOf.get(flow.from)} ${echelonOf.get(flow.to)} ${flow.direction}`).values()]
    .map((parts) => ({
      ends: [echelonOf.get(parts[0].from), echelonOf.get(parts[0].to)],
      direction: parts[0].direction,
      items: distinct(parts.map((part) => part.item)),
      load: sum(parts.map((part) => part.load * (chances.get(part.scenario) ?? 1))),
    }))
    .filter(({ load, ends }) => load > 0 && !ends.includes(undefined));
  const used = distinct(bands.flatMap((band) => band.ends)).sort((a, b) => a - b);
  for (const band of bands) {
    [band.from, band.to] = band.ends.map((echelon) => used.indexOf(echelon));
    band.side = band.to === band.from + 1 ? 0 : band.to > band.from ? -1 : 1;
  }
  return { bands, names: used.map((echelon) => report.echelons[echelon].name) };
}

/** Gives each band its heights at both posts, and each that turns its lane. Short ones lie inside long ones. All fit within `depth`. */
function arrange(bands, names, step, depth) {
  const loadAt = (end, post, among) => sum(among.filter((band) => band[end] === post).map((band) => band.load));
  const posts = names.map((name, post) => ({ name, received: loadAt("to", post, bands), sent: loadAt("from", post, bands) }));
  const turning = bands.filter((band) => band.side !== 0).sort((a, b) => Math.abs(a.to - a.from) - Math.abs(b.to - b.from));
  const widestTurn = largest(names.flatMap((_, post) => ["from", "to"].map((end) => loadAt(end, post, turning))));
  const fullest = largest(posts.flatMap(({ received, sent }) => [received, sent]));
  const [lane, thinnest] = [Math.min(SANKEY.lane, (0.5 * depth) / turning.length), Math.min(1.5, (0.1 * depth) / bands.length)];
  const spare = depth - lane * turning.length - thinnest * (bands.length + turning.length);
  const scale = Math.min(SANKEY.tallest / fullest, (step / 2 - 2 * SANKEY.clearance) / widestTurn, spare / (fullest + sum(turning.map((band) => band.load))));
  for (const band of bands) band.width = Math.max(thinnest, band.load * scale);
  const [above, below] = [-1, 1].map((side) => turning.filter((band) => band.side === side));
  const downwards = [...above, ...bands.filter((band) => band.side === 0), ...[...below].reverse()];
  posts.forEach((post, position) => {
    post.height = 0;
    for (const end of ["from", "to"]) {
      let top = 0;
      for (const band of downwards.filter((band) => band[end] === position)) {
        band[`${end}Y`] = top + band.width / 2;
        top += band.width;
      }
      post.height = Math.max(post.height, top);
      for (const side of [above, below]) {
        let reach = SANKEY.clearance;
        for (const band of side.filter((band) => band[end] === position)) {
          band[`${end}Reach`] = reach + band.width / 2;
          reach += band.width;
        }
      }
    }
  });
  const stack = (side, edge) => {
    for (const band of side) {
      band.lane = edge + band.side * (lane + band.width / 2);
      band.room = lane + band.width;
      edge += band.side * (lane + band.width);
    }
    return edge;
  };
  return { posts, top: stack(above, 0), bottom: stack(below, largest(posts.map((post) => post.height))) };
}

function bandPath({ side, fromY, toY, fromReach, toReach, lane }, start, end) {
  if (side === 0) return `M${start},${fromY} C${(start + end) / 2},${fromY} ${(start + end) / 2},${toY} ${end},${toY}`;
  const corners = [[start, fromY], [start + fromReach, fromY], [start + fromReach, lane], [end - toReach, lane], [end - toReach, toY], [end, toY]];
  const rounded = corners.slice(1, -1).map(([x, y], at) => {
    const [before, after] = [corners[at], corners[at + 2]];
    const room = ([otherX, otherY], isPost) => Math.hypot(otherX - x, otherY - y) / (isPost ? 1 : 2);
    const radius = Math.min(at < 2 ? fromReach : toReach, room(before, at === 0), room(after, at === 3));
    const towards = ([otherX, otherY]) => [x + radius * Math.sign(otherX - x), y + radius * Math.sign(otherY - y)];
    const isClockwise = (x - before[0]) * (after[1] - y) > (y - before[1]) * (after[0] - x);
    return `L${towards(before)} A${radius},${radius} 0 0 ${Number(isClockwise)} ${towards(after)}`;
  });
  return `M${corners[0]} ${rounded.join(" ")} L${corners.at(-1)}`;
}

/** Lines of text that start at `top`. */
function sankeyText({ lines }, font, x, top, anchor) {
  const style = { "font-size": font.size, "font-weight": font.bold ? 700 : 400, "text-anchor": anchor };
  return lines.map((line, at) => drawn("text", { x, y: top + font.size * (1 + LEADING * at), ...style }, line));
}

/** A band's figure, somewhere along it. Wider bands choose first, and a band with no room left gets none. */
function bandLabels(bands, room, upright, centre, spot) {
  // On lanes closer together than a line of text is high, a figure could be any band's.
  return bands.filter((band) => !band.side || band.room >= BAND_FONT.size).sort((a, b) => b.load - a.load).flatMap((band) => {
    const [load, isTurned] = [COMPACT.format(band.load), upright && band.side !== 0];
    const onward = upright && !isTurned ? "↓" : "→";
    const texts = [band.direction === "forward" ? load : `${load} ${band.direction}`, load].map((text) => (band.side > 0 ? `← ${text}` : `${text} ${onward}`));
    const [start, end] = [centre(band.from), centre(band.to)];
    const boxes = texts.flatMap((text) => (band.side ? [0.5, 0.3, 0.7, 0.15, 0.85] : [0.5]).flatMap((along) => {
      const [length, [x, y]] = [textWidth(text, BAND_FONT), spot(start + along * (end - start), band.lane ?? (band.fromY + band.toY) / 2)];
      if (!upright && !band.side && length > end - start - SANKEY.post) return [];
      return { text, x, y, width: isTurned ? 10 : length, height: isTurned ? length + 6 : 15 };
    }));
    const box = room.take(boxes);
    const transform = box && `translate(${box.x} ${box.y}) rotate(${isTurned ? 90 : 0})`;
    return box ? drawn("text", { transform, y: 4, "font-size": BAND_FONT.size, "text-anchor": "middle" }, box.text) : [];
  });
}

/** Returns how many bands have no figure. */
function drawSankey(bands, names, amount) {
  const room = widthFor("sankey");
  const upright = room / names.length < SANKEY.leastStep || room < 500;
  const nameWidth = upright ? Math.min(0.36 * room, 260) : Math.min(room / names.length, 280) - 6;
  const totalOf = (word, end, post) => {
    const load = sum(bands.filter((band) => band[end] === post).map((band) => band.load));
    return load ? [`${word}\u00a0${COMPACT.format(load)}`] : [];
  };
  const heads = names.map((name, post) => {
    const totals = [...totalOf("in", "to", post), ...totalOf("out", "from", post)];
    const lines = textWidth(totals.join(", "), BAND_FONT) > nameWidth ? totals : [totals.join(", ")];
    const label = wrappedLabel(name, nameWidth, POST_FONT);
    return { label, totals: { lines }, height: label.height + lines.length * LEADING * BAND_FONT.size };
  });
  const headHeight = largest(heads.map(({ height }) => height)) + 8;
  const step = upright ? Math.max(headHeight, Math.min(110, (isOnPaper ? 760 : 1000) / names.length), 64) : nameWidth + 6;
  const before = (upright ? nameWidth : headHeight) + 10;
  const { posts, top, bottom } = arrange(bands, names, step, upright ? room - before - 10 : SANKEY.deepest);
  const centre = (post) => (post + 0.5) * step;
  const spot = (along, across) => (upright ? [before + across - top, along] : [along, before + across - top]);
  const [width, height] = spot(step * names.length, bottom + 10).map(Math.ceil);

  const shapes = bands.map((band) => drawn("path",
    { d: bandPath(band, centre(band.from) + SANKEY.post / 2, centre(band.to) - SANKEY.post / 2), stroke: DIRECTIONS[band.direction].colour, "stroke-width": band.width },
    drawn("title", {}, `${names[band.from]} → ${names[band.to]}, ${band.direction}: ${amount(band.load)} (${clipped(band.items.join(", "), 120)})`),
  ));
  const marks = posts.flatMap(({ name, received, sent, height }, post) => [
    drawn("line", { x1: centre(post), x2: centre(post), y1: top - 8, y2: 0, stroke: "#c5ced6" }),
    drawn("rect", { x: centre(post) - SANKEY.post / 2, y: 0, width: SANKEY.post, height }, drawn("title", {}, `${name}: receives ${amount(received)}, sends ${amount(sent)}`)),
  ]);
  const headings = heads.flatMap(({ label, totals, height }, post) => {
    const [x, y, anchor] = upright ? [nameWidth, centre(post) - height / 2, "end"] : [centre(post), headHeight - height - 4, "middle"];
    return [...sankeyText(label, POST_FONT, x, y, anchor), ...sankeyText(totals, BAND_FONT, x, y + label.height, anchor)];
  });
  const labelRoom = new LabelRoom(upright ? room : width, height);
  if (upright) labelRoom.take([{ x: nameWidth / 2, y: height / 2, width: nameWidth, height }]);
  const labels = bandLabels(bands, labelRoom, upright, centre, spot);
  const transform = upright ? `matrix(0 1 1 0 ${before - top} 0)` : `translate(0 ${before - top})`;
  byId("sankey").replaceChildren(drawn("svg",
    { viewBox: `0 0 ${labelRoom.width} ${height}`, width: labelRoom.width, role: "img", "aria-label": "What moves between groups of sites" },
    drawn("g", { transform }, ...shapes, ...marks), ...headings, ...labels,
  ));
  return bands.length - labels.length;
}

let redrawSankey = null;
whenWidthChanges(() => redrawSankey?.());

function showSankey(report, flows) {
  const { bands, names } = bandsOf(report, flows);
  byId("loop").hidden = bands.length === 0;
  redrawSankey = null;
  if (bands.length === 0) return;
  const weighed = report.weights.some(([, weight]) => weight !== 1 && weight > 0);
  const amount = (load) => `${figure(load)} ${weighed ? "by weight" : "units"}`;
  redrawSankey = () => {
    const unlabelled = drawSankey(bands, names, amount);
    if (!unlabelled) return;
    const textOf = figuresOf(bands.map((band) => band.load));
    const rows = [...bands].sort((a, b) => a.from - b.from || a.to - b.to).map((band) => [names[band.from], names[band.to], band.direction, textOf(band.load)]);
    const table = plainTable([["from"], ["to"], ["direction"], [weighed ? "weight" : "units", true]], rows);
    const summary = element("summary", {}, `There is no room for the figures of ${unlabelled} of the ${bands.length} bands, so here are all`);
    byId("sankey").append(element("details", { className: "plain", open: isOnPaper }, summary, element("div", {}, table)));
    fitTable(table);
  };
  redrawSankey();
  const directions = Object.entries(DIRECTIONS).filter(([name]) => bands.some((band) => band.direction === name));
  byId("sankey-legend").className = "legend-list";
  byId("sankey-legend").replaceChildren(...directions.map(([name, { colour, meaning }]) => legendEntry({ name: `${name}: ${meaning}`, colour, width: 10 })));
  byId("sankey-note").textContent = [
    `${weighed ? "Weight, in the unit of the study's items," : "Units"} shipped over all periods${report.chances.length > 1 ? ", as expected over the scenarios" : ""}.`,
    "What a group receives and does not send on is kept by customers, stocked, used up, or leaves through an outlet.",
  ].join(" ");
}
