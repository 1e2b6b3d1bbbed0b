// Each promise against what was reached, and delivered demand by distance.

function promiseRows({ name, what, promised, reached, where, verdict, missed, readings, rest }) {
  const reading = ([label, text, isMissed]) =>
    element("span", { className: isMissed ? "reading missed" : "reading" }, element("small", {}, `${label}:`), ` ${text}${isMissed ? " missed" : ""}`);
  return element("tbody", {},
    element("tr", {},
      element("th", { scope: "row" }, name, " ", element("small", {}, what)),
      element("td", {}, promised),
      element("td", {}, reached, " ", element("small", {}, where)),
      element("td", { className: missed ? "missed" : "kept" }, verdict),
    ),
    readings.length ? element("tr", {}, element("td", { colSpan: 4 }, element("div", { className: "readings" }, ...readings.map(reading), element("small", {}, rest)))) : "",
  );
}

function showPromises({ promises }) {
  byId("promises").hidden = promises.length === 0;
  const headings = ["promise", "promised", "reached", "verdict"].map((text) => element("th", { scope: "col" }, text));
  byId("promise-rows").replaceChildren(element("table", {}, element("thead", {}, element("tr", {}, ...headings)), ...promises.map(promiseRows)));
}

function distanceRow({ within, band, total, before, share, promises }) {
  const ticks = promises.filter((promise) => promise.share !== null).map((promise) => placed(element("div", { className: "promised" }), Math.min(promise.share, 1), 0, 1));
  const bar = element("div", { className: "shares" },
    placed(element("div", { className: "nearer" }), 0, before, 1), placed(element("div"), before, share - before, 1), ...ticks);
  return [within, element("div", {}, bar, ...promises.map(({ words }) => element("small", {}, words))), band, total];
}

function showDistances({ distances }) {
  byId("distances").hidden = !distances;
  if (!distances) return;
  const headings = [["within", true], [""], ["in this band", true], ["in all", true]];
  byId("distance-rows").replaceChildren(plainTable(headings, distances.bands.map(distanceRow)));
  byId("distance-note").textContent = distances.note;
}
