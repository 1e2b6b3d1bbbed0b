// The loop as a Sankey diagram, with the echelons in a row. A band to the next echelon runs straight, one that skips
// ahead passes above, and one that goes back passes below, so any cycle can be drawn.

const SANKEY = { width: 1160, leastStep: 150, tallest: 170, post: 12, clearance: 10, lane: 18, heading: 52 };
const COMPACT = new Intl.NumberFormat("en", { notation: "compact", maximumSignificantDigits: 3 });

function drawn(tag, attributes, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}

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

/** Gives each band its heights at both posts, and each that turns its lane. Short ones lie inside long ones. */
function arrange(bands, names, step) {
  const loadAt = (end, post, among) => sum(among.filter((band) => band[end] === post).map((band) => band.load));
  const posts = names.map((name, post) => ({ name, received: loadAt("to", post, bands), sent: loadAt("from", post, bands) }));
  const turning = bands.filter((band) => band.side !== 0).sort((a, b) => Math.abs(a.to - a.from) - Math.abs(b.to - b.from));
  const widestTurn = largest(names.flatMap((_, post) => ["from", "to"].map((end) => loadAt(end, post, turning))));
  const fullest = largest(posts.flatMap(({ received, sent }) => [received, sent]));
  const scale = Math.min(SANKEY.tallest / fullest, (step / 2 - 2 * SANKEY.clearance) / widestTurn);
  for (const band of bands) band.width = Math.max(1.5, band.load * scale);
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
      band.lane = edge + band.side * (SANKEY.lane + band.width / 2);
      edge += band.side * (SANKEY.lane + band.width);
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

function showSankey(report, flows) {
  const { bands, names } = bandsOf(report, flows);
  byId("loop").hidden = bands.length === 0;
  if (bands.length === 0) return;
  const step = Math.max(SANKEY.leastStep, Math.min(SANKEY.width / names.length, 280));
  const { posts, top, bottom } = arrange(bands, names, step);
  const weighed = report.weights.some(([, weight]) => weight !== 1 && weight > 0);
  const amount = (load) => `${figure(load)} ${weighed ? "by weight" : "units"}`;
  const centre = (post) => (post + 0.5) * step;
  const shapes = bands.map((band) => drawn("path",
    { d: bandPath(band, centre(band.from) + SANKEY.post / 2, centre(band.to) - SANKEY.post / 2), stroke: DIRECTIONS[band.direction].colour, "stroke-width": band.width },
    drawn("title", {}, `${names[band.from]} → ${names[band.to]}, ${band.direction}: ${amount(band.load)} (${clipped(band.items.join(", "), 120)})`),
  ));
  const isAlone = (band) => bands.every((other) => other === band || other.side !== 0 || other.from !== band.from);
  const labels = bands.filter((band) => band.side !== 0 || band.width > 14 || isAlone(band)).map((band) => drawn("text",
    { x: (centre(band.from) + centre(band.to)) / 2, y: (band.lane ?? (band.fromY + band.toY) / 2) + 5 },
    band.side > 0 ? `← ${COMPACT.format(band.load)} ${band.direction}` : `${COMPACT.format(band.load)} ${band.direction === "forward" ? "" : `${band.direction} `}→`,
  ));
  const marks = posts.flatMap(({ name, received, sent, height }, post) => [
    drawn("line", { x1: centre(post), x2: centre(post), y1: top - 8, y2: 0, stroke: "#c5ced6" }),
    drawn("rect", { x: centre(post) - SANKEY.post / 2, y: 0, width: SANKEY.post, height }, drawn("title", {}, `${name}: receives ${amount(received)}, sends ${amount(sent)}`)),
    drawn("text", { x: centre(post), y: top - 32, class: "name" }, clipped(name, Math.floor(step / 9))),
    drawn("text", { x: centre(post), y: top - 14 }, [received && `in ${COMPACT.format(received)}`, sent && `out ${COMPACT.format(sent)}`].filter(Boolean).join(", ")),
  ]);
  const width = step * names.length;
  const picture = drawn("svg",
    { viewBox: `0 ${top - SANKEY.heading} ${width} ${bottom - top + SANKEY.heading + 14}`, role: "img", "aria-label": "What moves between groups of sites" },
    ...shapes, ...marks, ...labels,
  );
  picture.style.setProperty("--width", `${width}px`);
  byId("sankey").replaceChildren(picture);
  const key = ([name, { colour, meaning }]) => element("small", {}, element("span", { className: "swatch", style: `background: ${colour}` }), `${name}: ${meaning}`);
  byId("sankey-legend").replaceChildren(...Object.entries(DIRECTIONS).filter(([name]) => bands.some((band) => band.direction === name)).map(key));
  byId("sankey-note").textContent = [
    `${weighed ? "Weight, in the unit of the study's items," : "Units"} shipped over all periods${report.chances.length > 1 ? ", as expected over the scenarios" : ""}.`,
    "What a group receives and does not send on is kept by customers, stocked, used up, or leaves through an outlet.",
  ].join(" ");
}
