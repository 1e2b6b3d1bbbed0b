// Small parts that several views use. Users' text enters the page only as text nodes.

import { element } from "./report.js";

export const note = (...words) => element("p", { className: "note" }, ...words);
export const row = (...parts) => element("div", { className: "row" }, ...parts.filter(Boolean));
export const section = (title, ...parts) => element("section", {}, element("h2", {}, title), ...parts.filter(Boolean));
export const link = (text, href, className = "") => element("a", { href, className }, text);
export const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

export function heading(text) {
  document.title = `${text} · Loopwright`;
  return element("h1", {}, text);
}

/** A problem as the command writes it. `reword` puts the page's words for the command's. */
export function problemText({ source, table, row: number, column, message, suggestion }, reword = (text) => text) {
  const place = [source ?? table, number && `row ${number}`, column && `column ${column}`].filter(Boolean).join(", ");
  return `${place ? `${place}: ` : ""}${reword([message, suggestion].filter(Boolean).join(" "))}`;
}

export function trouble(error, reword) {
  const errors = (error.problems ?? []).filter(({ severity }) => severity !== "SEVERITY_WARNING");
  const lines = errors.length ? errors.map((problem) => problemText(problem, reword)) : [error.message];
  if (error.omitted) lines.push(`And ${error.omitted} more.`);
  return element("div", { className: "trouble", role: "alert" }, ...lines.map((line) => element("p", {}, line)));
}

/** Runs one thing at a time for a control, and puts what goes wrong in `place`. The control keeps the focus. */
export async function attempt(control, place, work, reword) {
  if (control.ariaDisabled === "true") return;
  control.ariaDisabled = "true";
  place.querySelector(":scope > .trouble")?.remove();
  try {
    await work();
  } catch (error) {
    if (error.name === "AbortError") return;
    place.append(trouble(error, reword));
    place.lastChild.scrollIntoView({ block: "nearest" });
  } finally {
    control.ariaDisabled = null;
  }
}

export function button(text, work, className = "") {
  const made = element("button", { type: "button", className }, text);
  made.onclick = () => attempt(made, made.closest("section, main"), work);
  return made;
}

/** Resolves to the answer that was chosen, or to "" after Escape. */
export function ask(title, parts, answers) {
  const buttons = answers.map((text, at) => element("button", { value: text, className: at ? "" : "primary" }, text));
  const form = element("form", { method: "dialog" }, element("h2", {}, title), ...parts, row(...buttons));
  const dialog = document.body.appendChild(element("dialog", { ariaLabel: title }, form));
  dialog.showModal();
  return new Promise((answer) => {
    dialog.onclose = () => {
      dialog.remove();
      answer(dialog.returnValue);
    };
  });
}

export function save({ name, blob }) {
  const href = URL.createObjectURL(blob);
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** Each cell carries its heading, for a narrow window to show beside it. */
export function table(headings, rows) {
  const cell = (content, at) => {
    const made = element(at ? "td" : "th", at ? {} : { scope: "row" }, content);
    made.dataset.heading = headings[at];
    return made;
  };
  return element("table", {},
    element("thead", {}, element("tr", {}, ...headings.map((text) => element("th", { scope: "col" }, text)))),
    element("tbody", {}, ...rows.map((cells) => element("tr", {}, ...cells.map(cell)))),
  );
}
