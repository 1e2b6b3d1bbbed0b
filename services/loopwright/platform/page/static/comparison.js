// Two runs side by side.

import { questionOf, studyOf, when } from "./jobs.js";
import { element } from "./report.js";
import { get } from "./server.js";
import { attempt, heading, link, note, section, table } from "./widgets.js";

const SIDES = [["A", "first_plan"], ["B", "second_plan"]];

function lines({ title, lines: all, note: words }) {
  const changes = all.some(({ change }) => change);
  const rows = all.map(({ label, first, second, change }) => [label, first, second, ...(changes ? [change] : [])]);
  return section(title, all.length > 0 && table(["", "A", "B", ...(changes ? ["B against A"] : [])], rows), words && note(words));
}

export async function showComparison(view, signal, query, ...ids) {
  const place = element("div", { id: "comparison" });
  view.append(heading("Side by side"), place);
  const jobs = await Promise.all(ids.map(async (id) => (await get(`v1/jobs/${id}`, signal)).job));

  function side([letter, parameter], at, verdict, { names, chosen }) {
    const job = jobs[at];
    const list = element("select", { id: parameter }, ...names.map((name, position) => element("option", { value: position + 1, selected: position + 1 === chosen }, name)));
    list.onchange = () => attempt(element("span"), place, async () => {
      query.set(parameter, list.value);
      history.replaceState(null, "", `#/runs/${ids[0]}/beside/${ids[1]}?${query}`);
      await draw();
      document.getElementById(parameter)?.focus();
    });
    return section(`${letter}: ${studyOf(job)}`,
      element("p", {}, link(questionOf(job), `#/runs/${job.id}${chosen ? `?plan=${chosen}` : ""}`)),
      note([when(job), job.labels.choices].filter(Boolean).join(" · ")),
      element("p", {}, verdict),
      chosen > 0 && element("label", { className: "field" }, `Plan of ${letter}`, list),
      chosen > 0 && element("p", { className: "on-paper" }, `Plan: ${names[chosen - 1]}`),
    );
  }

  async function draw() {
    const asked = String(query);
    const { answers, inputs, plans } = (await get(`page/jobs/${ids[0]}/beside/${ids[1]}?${asked}`, signal)).view;
    if (asked !== String(query)) return;
    place.replaceChildren(
      answers.finding ? element("p", { className: "finding" }, answers.finding) : "",
      element("div", { className: "pair" }, ...SIDES.map((each, at) => side(each, at, answers.verdicts[at], plans[at]))),
      section("What was asked differently", element("ul", {}, ...inputs.map((line) => element("li", {}, line)))),
      ...answers.sections.map(lines),
    );
  }

  await draw();
}
