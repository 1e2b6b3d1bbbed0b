// A form from the server's list of fields. Each field is entered by its form, and knows its place in the request.

import { element } from "./report.js";

function number(text, { label }) {
  const [, digits, percent] = /^([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)\s*(%?)$/i.exec(text.trim()) ?? [];
  if (!Number.isFinite(Number(digits))) throw new Error(`${label}: "${text}" is not a plain number, such as 30, 0.5 or 10%.`);
  return percent ? Number((digits / 100).toPrecision(15)) : Number(digits);
}

function whole(text, { label }) {
  if (!/^\d{1,10}$/.test(text) || text >= 2 ** 31) throw new Error(`${label}: "${text}" is not a whole number from 0 to ${(2 ** 31 - 1).toLocaleString("en")}.`);
  return Number(text);
}

function numbersByName(text, field) {
  const pairs = text.split(",").map((pair) => pair.split("=").map((part) => part.trim()));
  if (pairs.some((pair) => pair.length !== 2) || new Map(pairs).size < pairs.length) {
    throw new Error(`${field.label}: "${text}" is not of the form cost=0.7, co2=0.3, with each name once.`);
  }
  return Object.fromEntries(pairs.map(([name, value]) => [name, number(value, field)]));
}

const parts = (separator) => (text) => text.split(separator).map((part) => part.trim()).filter(Boolean);
const READERS = { number, whole, numbers: numbersByName, names: parts(","), texts: parts("\n"), points: (text, field) => (/^all$/i.test(text) ? "all" : whole(text, field)) };

function ticks(field, kept) {
  const boxes = field.choices.map(([value]) => element("input", { type: "checkbox", name: field.name, value, checked: (kept ?? field.ticked ?? []).includes(value) }));
  const typed = () => boxes.filter(({ checked }) => checked).map(({ value }) => value);
  const shown = element("fieldset", { className: "field" }, element("legend", {}, field.label),
    element("div", { className: "row" }, ...boxes.map((box) => element("label", {}, box, ` ${box.value}`))));
  return { shown, typed, value: () => (typed().length ? typed() : undefined) };
}

function input(field, kept) {
  const { form, choices, usual, required, name } = field;
  if (form === "switch") return element("input", { type: "checkbox", name, checked: Boolean(kept) });
  if (!choices.length && form !== "run") {
    const properties = { name, required, value: kept ?? "", placeholder: usual, autocomplete: "off", spellcheck: false };
    return form === "texts" ? element("textarea", { ...properties, rows: 2 }) : element("input", properties);
  }
  const blank = required && form === "run" ? [] : [["", usual ? `${usual} (default)` : "–"]];
  const list = element("select", { name, required }, ...[...blank, ...choices].map(([value, text]) => element("option", { value }, text)));
  if (choices.some(([value]) => value === kept)) list.value = kept;
  return list;
}

function control(field, kept) {
  if (field.form === "names" && field.choices.length) return ticks(field, kept);
  const entry = Object.assign(input(field, kept), { id: `field-${field.name}` });
  const help = element("small", { id: `help-${field.name}` }, field.help, field.form === "texts" ? " Give one to a line." : "");
  entry.setAttribute("aria-describedby", help.id);
  const label = element("label", { htmlFor: entry.id }, field.label);
  const typed = () => (field.form === "switch" ? entry.checked : entry.value.trim());
  return {
    shown: element("div", { className: "field" }, ...(field.form === "switch" ? [element("div", {}, entry, " ", label)] : [label, entry]), help),
    typed,
    value: () => (typed() ? (READERS[field.form] ?? ((same) => same))(typed(), field) : undefined),
  };
}

function place(request, { path, form }, value) {
  const parent = path.slice(0, -1).reduce((part, name) => (part[name] ??= {}), request);
  if (form === "points" && value === "all") parent.all_points = true;
  // An order against today names no job.
  else if (form !== "run" || value !== "today") parent[path.at(-1)] = value;
}

export class Form {
  /** A choice is a text, or a value and its text. `kept` is what `typed` once gave. */
  constructor(fields, kept = {}) {
    this.controls = fields.map((field) => {
      const paired = { ...field, choices: field.choices.map((choice) => (Array.isArray(choice) ? choice : [choice, choice])) };
      return { field, ...control(paired, kept[field.name]) };
    });
    // What is filled in stays in sight.
    const folded = ({ field, typed }) => field.expert && ![typed()].flat().some(Boolean);
    const [usual, expert] = [false, true].map((wanted) => this.controls.filter((each) => folded(each) === wanted));
    const grid = (controls) => element("div", { className: "fields" }, ...controls.map(({ shown }) => shown));
    this.shown = element("div", {}, grid(usual), expert.length ? element("details", {}, element("summary", {}, "More options"), grid(expert)) : "");
  }

  typed = () => Object.fromEntries(this.controls.map(({ field, typed }) => [field.name, typed()]));

  /** Adds what is filled in to the request. Throws an error for text that cannot be read. */
  fill(request) {
    for (const { field, value } of this.controls) if (value() !== undefined) place(request, field, value());
    return request;
  }

  /** What is filled in, in a few words. */
  words() {
    const given = this.controls.filter(({ value }) => value() !== undefined);
    const shown = ({ form }, typed) => (form === "switch" ? "yes" : form === "run" && typed !== "today" ? "an earlier run" : [typed].flat().join(", ").replaceAll("\n", "; "));
    return given.map(({ field, typed }) => `${field.label}: ${shown(field, typed())}`).join(" · ");
  }

  /** The server's messages speak of the command's flags. */
  reword = (text) => text.replace(/--[a-z-]*[a-z]/g, (flag) => {
    const { field } = this.controls.find((each) => each.field.flag === flag) ?? {};
    return field ? `“${field.label}”` : flag;
  });
}
