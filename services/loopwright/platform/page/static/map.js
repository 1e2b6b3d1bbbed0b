// The sites before any solve, so that one in the wrong place is seen in time.

import { centralMeridian, drawn, element, grouped, largest, near, northing, outlines, smallest } from "./report.js";
import { get } from "./server.js";
import { counted, note, section } from "./widgets.js";

// Okabe and Ito's colours.
const COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000"];
const GREY = "#56626e";
const MANY = 20;
const MARGIN = 24;
const MOST_NAMED = 12;
const LINE = 15;

let borders = null;

/** Names the marks in order, and passes over one whose name would cover a mark or another name, or leave the map. */
function labels(marks, width, height, font) {
  const ruler = Object.assign(element("canvas").getContext("2d"), { font });
  const taken = marks.map(({ x, y, radius }) => [x - radius, y - radius, x + radius, y + radius]);
  const free = (box) => box[0] > 2 && box[1] > 2 && box[2] < width - 2 && box[3] < height - 2 &&
    !taken.some((other) => box[0] < other[2] && other[0] < box[2] && box[1] < other[3] && other[1] < box[3]);
  return marks.filter(({ outermost }) => outermost).slice(0, 300).flatMap(({ names: [name], x, y, radius }) => {
    const length = ruler.measureText(name).width + 4;
    const box = [x + radius + 1, x - radius - 1 - length].map((left) => [left, y - LINE / 2, left + length, y + LINE / 2]).find(free);
    if (!box) return [];
    taken.push(box);
    return [drawn("text", { x: box[0] + 2, y: box[3] - 4 }, name)];
  });
}

/** The groups in one place are rings around each other, so that a depot shows around the customers in its town. */
function marksOf(sites) {
  return [...grouped(sites, ({ x, y }) => `${Math.round(x)} ${Math.round(y)}`).values()].flatMap((here) =>
    [...grouped(here, ({ group }) => group).values()].map((alike, at, rings) => (
      { ...alike[0], names: alike.map(({ name }) => name), outermost: at === 0, radius: Math.min(3 + 2 * (rings.length - 1 - at) + (rings.at(-1)[0].few ? 2 : 0), 14) })));
}

function draw(picture, all, plane, land) {
  const { width, height } = picture.getBoundingClientRect();
  const [xs, ys] = [all.map(({ x }) => x), all.map(({ y }) => y)];
  const spans = [xs, ys].map((values) => Math.max(largest(values) - smallest(values), plane ? 1e-9 : 1));
  const scale = Math.min((width - 2 * MARGIN) / spans[0], (height - 2 * MARGIN) / spans[1]);
  const [left, top] = [width / 2 - (scale * (largest(xs) + smallest(xs))) / 2, height / 2 + (scale * (largest(ys) + smallest(ys))) / 2];
  const marks = marksOf(all.map((site) => ({ ...site, x: left + scale * site.x, y: top - scale * site.y })));
  const names = labels(marks, width, height, `12px ${getComputedStyle(picture).fontFamily}`);
  const dots = drawn("g");
  for (const { names: here, group, x, y, colour, radius } of marks) dots.append(drawn("circle", { cx: x, cy: y, r: radius, fill: colour }, drawn("title", {}, `${here.join(", ")} (${group})`)));
  const ground = land ? drawn("path", { class: "land", d: land, transform: `matrix(${scale} 0 0 ${-scale} ${left} ${top})` }) : "";
  picture.replaceChildren(ground, dots, ...names);
  return names.length;
}

function landPath(world, centre) {
  const { x, y } = outlines(world, "countries", centre);
  return x.map((_, at) => (x[at] === null ? "Z" : `${at === 0 || x[at - 1] === null ? "M" : "L"}${x[at].toFixed(3)} ${y[at].toFixed(3)}`)).join("");
}

function unplacedNote(names) {
  const more = names.length > MOST_NAMED ? ` and ${names.length - MOST_NAMED} more` : "";
  return note(`Without a place: ${names.slice(0, MOST_NAMED).join(", ")}${more}.`);
}

export function siteMap({ sites, plane, unplaced }, signal) {
  if (!sites.length) return section("Sites", note(`There is no map, since none of the ${counted(unplaced.length, "site")} has a city or coordinates.`));
  const centre = plane ? 0 : centralMeridian(sites.map(([, , longitude]) => longitude));
  const placed = sites.map(([name, group, x, y]) => (plane ? { name, group, x, y } : { name, group, x: near(x, centre), y: northing(y) }));
  // The smallest groups come first, and so are named first.
  const groups = [...grouped(placed, ({ group }) => group)].sort(([, a], [, b]) => a.length - b.length).map(([name, members], at) => (
    { name, sites: members, colour: members.length > Math.max(sites.length / 2, MANY) ? GREY : COLOURS[at % COLOURS.length] }));
  const coloured = groups.flatMap(({ sites: members, colour }) => members.map((site) => ({ ...site, colour, few: colour !== GREY })));
  const picture = drawn("svg", { id: "map", role: "img", "aria-label": `A map of ${counted(sites.length, "site")}` });
  const legend = groups.map(({ name, sites: members, colour }) =>
    element("li", {}, drawn("svg", { viewBox: "-1 -1 2 2" }, drawn("circle", { r: 1, fill: colour })), `${name} (${members.length})`));
  const caption = note();
  let land = null;
  const redraw = () => {
    if (picture.isConnected) caption.textContent = draw(picture, coloured, plane, land) < sites.length ? "Names that do not fit are left out. Point at a site for its name." : "";
  };
  const shown = section("Sites", picture, element("ul", { className: "legend" }, ...legend), caption, unplaced.length > 0 && unplacedNote(unplaced));
  const observer = new ResizeObserver(redraw);
  observer.observe(picture);
  signal.addEventListener("abort", () => observer.disconnect());
  if (!plane) {
    (borders ??= get("page/borders.json")).then((world) => {
      land = landPath(world, centre);
      redraw();
    });
  }
  return shown;
}
