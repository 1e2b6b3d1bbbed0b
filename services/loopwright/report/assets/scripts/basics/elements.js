// Builds page elements and words figures. Users' text enters the page only as text nodes, or through `plotText`.

const byId = (id) => document.getElementById(id);

function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

/** An element of an SVG drawing. */
function drawn(tag, attributes = {}, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}

/** A labelled list of [value, text] pairs. Values may be of any type, so no name can be mistaken for "all". */
function chooser(label, choices, chosen, onChoice) {
  const list = element("select", { ariaLabel: label });
  for (const [, text] of choices) list.append(element("option", {}, text));
  list.selectedIndex = choices.findIndex(([value]) => value === chosen);
  list.onchange = () => onChoice(choices[list.selectedIndex][0]);
  return element("label", {}, `${label} `, list);
}

/** Plotly reads tags and entities in its labels. */
function plotText(text) {
  return text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
}

function clipped(text, length) {
  const characters = [...text];
  return characters.length > length ? `${characters.slice(0, length - 1).join("")}…` : text;
}

const WHOLE = new Intl.NumberFormat("en", { maximumFractionDigits: 0 });
const DECIMAL = new Intl.NumberFormat("en", { maximumFractionDigits: 2 });
const CENTS = new Intl.NumberFormat("en", { minimumFractionDigits: 2, maximumFractionDigits: 2 });
const SMALL = new Intl.NumberFormat("en", { maximumSignificantDigits: 3 });

/** Rounds as the terminal summary does. */
function figure(value) {
  const size = Math.abs(value);
  if (size < 1e-9) return "0";
  return (size >= 1e5 ? WHOLE : size >= 1 ? DECIMAL : SMALL).format(value);
}

const PERCENT = new Intl.NumberFormat("en", { style: "percent", minimumFractionDigits: 1, maximumFractionDigits: 1 });
const percent = (share) => (share === null ? "" : PERCENT.format(share));

/** Words the figures of one column with the same decimals, so that they line up. Fractions of one keep their digits. */
function columnFigures(values) {
  const format = values.every((value) => value === null || Number.isInteger(value)) ? WHOLE : CENTS;
  return (value) => (value === null ? "" : value !== 0 && Math.abs(value) < 0.1 ? figure(value) : format.format(value));
}

const distinct = (values) => [...new Set(values)];
const sum = (values) => values.reduce((a, b) => a + b, 0);
const largest = (values) => values.reduce((a, b) => Math.max(a, b), -Infinity);
const smallest = (values) => values.reduce((a, b) => Math.min(a, b), Infinity);

function grouped(values, keyOf) {
  const groups = new Map();
  for (const value of values) {
    const key = keyOf(value);
    if (!groups.has(key)) groups.set(key, []);
    groups.get(key).push(value);
  }
  return groups;
}

/** A small table. Each heading is its text and whether the column holds numbers. */
function plainTable(headings, rows) {
  const cell = (tag, content, at) => element(tag, { className: headings[at][1] ? "number" : "" }, content);
  return element("table", {},
    element("thead", {}, element("tr", {}, ...headings.map(([text], at) => cell("th", text, at)))),
    element("tbody", {}, ...rows.map((cells) => element("tr", {}, ...cells.map((content, at) => cell("td", content, at))))),
  );
}

/** One of a plan's tables, as an object for each row. */
function rowsOf(plan, name) {
  const { length, columns } = plan.tables.find((table) => table.name === name);
  return Array.from({ length }, (_, row) => Object.fromEntries(columns.map(({ name, cells }) => [name, cells[row]])));
}
