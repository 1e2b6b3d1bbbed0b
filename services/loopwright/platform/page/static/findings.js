// Each problem under the row that it is about, with its cell marked.

import { element } from "./report.js";
import { counted, note, section } from "./widgets.js";

function shownCell({ heading, text, severity }) {
  const content = element(severity ? "mark" : "span", {}, text || element("em", {}, "blank"));
  return element("div", { className: `cell ${severity ?? ""}` }, heading ? element("small", {}, heading) : "", content);
}

function shownProblem({ severity, column, message, suggestion }) {
  const where = `${severity === "error" ? "Error" : "Warning"}${column ? ` in ${column}` : ""}: `;
  return element("p", { className: severity }, element("strong", {}, where), [message, suggestion].filter(Boolean).join(" "));
}

function shownPlace({ source, row, problems, cells, more_cells: more }) {
  const title = [source ?? "The study", row && `row ${row}`].filter(Boolean).join(", ");
  const rest = more ? [element("small", {}, `and ${counted(more, "more cell")}`)] : [];
  const line = cells.length ? element("div", { className: "cells" }, ...cells.map(shownCell), ...rest) : "";
  return element("li", {}, element("h3", {}, title), line, ...problems.map(shownProblem));
}

export function showFindings({ places, errors, warnings, omitted }) {
  if (!places.length) return null;
  const title = [errors && counted(errors, "error"), warnings && counted(warnings, "warning")].filter(Boolean).join(" and ");
  const parts = [
    element("ol", { className: "places" }, ...places.map(shownPlace)),
    omitted ? note(`${counted(omitted, "more problem")} will show once these are mended.`) : "",
  ];
  const folded = !errors && places.length > 3;
  const shown = section(title, ...(folded ? [element("details", {}, element("summary", {}, "Show them"), ...parts)] : parts));
  return Object.assign(shown, { id: "findings" });
}
