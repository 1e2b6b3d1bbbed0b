// The decision in words, and as a timeline: a row for each site, with a bar over the periods in which it is open.

const STEP_NAMES = { open: "opens", close: "closes", change: "changes option", add: "adds machines", remove: "removes machines" };
/** The widths, in letters, for which the stylesheet knows when a bar is too short for its label. */
const LABEL_WIDTHS = [4, 8, 12, 20, 32];

function spellBar({ start, length, options }, isNew, count) {
  const letters = sum([...options].map((letter) => (letter.codePointAt(0) > 0x2e7f ? 2 : 1)));
  const room = LABEL_WIDTHS.find((most) => letters <= most);
  // The row's words name every option too, so a label without room is no loss.
  const label = options && room ? element("span", { className: `within-${room}` }, options) : "";
  return placed(element("div", { className: isNew ? "spell new" : "spell", title: options }, label), start, length, count);
}

function timelineRow({ sites, words, isNew, spells, marks }, periods) {
  const count = periods.length;
  const mark = ([at, action]) => placed(element("div", { className: "step" }, element("span", { className: `mark ${action}` })), at, 1, count);
  const track = element("div", { className: "periods", ariaHidden: "true" }, ...spells.map((spell) => spellBar(spell, isNew, count)), ...marks.map(mark));
  const names = sites.flatMap((site, at) => [at ? ", " : "", element("bdi", {}, site)]);
  return element("tr", {},
    element("th", { scope: "row" }, ...names, " ", element("small", {}, sites.length > 1 ? `(${figure(sites.length)} sites) each ${words}` : words)),
    element("td", {}, track),
  );
}

function showTimeline({ timeline }, periods, planName) {
  byId("timeline").hidden = !timeline;
  if (!timeline) return;
  byId("timeline").querySelector("h2").textContent = (periods.length > 1 ? "Timeline of the sites" : "The sites") + (planName ? ` in plan ${planName}` : "");
  const axis = element("tr", {}, element("td"), element("td", {}, periodAxis(periods)));
  const table = element("table", { className: periods.length > 1 ? "" : "undated" },
    periods.length > 1 ? element("thead", {}, axis) : "",
    element("tbody", {}, ...timeline.rows.map((row) => timelineRow(row, periods))),
  );
  table.style.setProperty("--periods", periods.length);
  const actions = new Set(timeline.rows.flatMap(({ marks }) => marks.map(([, action]) => action)));
  const key = Object.entries(STEP_NAMES).filter(([action]) => actions.has(action)).map(([action, name]) => keyEntry(`mark ${action}`, name));
  byId("timeline-rows").replaceChildren(element("p", { className: "note key" }, ...key, timeline.note), table);
}

/** On a page of many plans. On paper, the recommended plan's sentences already head the page. */
function showDecision({ decision }, name, isRecommended) {
  byId("decision").classList.toggle("on-screen", isRecommended);
  byId("decision").querySelector("h2").textContent = `The decision in plan ${name}`;
  byId("decision-sentences").replaceChildren(...decision.map((sentence) => element("p", {}, ...withAmounts(sentence))));
}
