// The list of runs, from which two are set side by side.

import { hasAnswer, questionOf, runName, stateOf, studyOf, when } from "./jobs.js";
import { go } from "./navigation.js";
import { element } from "./report.js";
import { get, remove, watch } from "./server.js";
import { ask, button, heading, link, note, row, table } from "./widgets.js";

const PAGE = 50;

export async function showRuns(view, signal, query) {
  view.append(heading("Runs"));
  let { jobs, next_page_token: token } = await get(`v1/jobs?page_size=${PAGE}`, signal);
  const chosen = new Set(query.getAll("with"));
  const list = element("section");
  const hint = note();
  const compare = button("Set side by side", () => {
    if (chosen.size !== 2) throw new Error("Tick two runs first.");
    // The earlier run is A. One that was ticked by the address may be older than all that are listed.
    const age = (id) => jobs.findIndex((job) => job.id === id) + 1 || Infinity;
    const [first, second] = [...chosen].sort((a, b) => age(b) - age(a));
    go(`#/runs/${first}/beside/${second}`);
  }, "primary");
  const older = button("Show older runs", async () => {
    const page = await get(`v1/jobs?page_size=${PAGE}&page_token=${token}`, signal);
    [jobs, token] = [[...jobs, ...page.jobs], page.next_page_token];
    draw();
  });

  async function forget(job) {
    if ((await ask("Delete this run?", [element("p", {}, runName(job)), note("Its answer cannot be brought back.")], ["Keep it", "Delete"])) !== "Delete") return;
    await remove(`v1/jobs/${job.id}`);
    jobs = jobs.filter(({ id }) => id !== job.id);
    chosen.delete(job.id);
    draw();
    view.parentElement.focus();
  }

  const count = () => (hint.textContent = `Tick any two to compare them. Ticked: ${chosen.size}.`);

  function cells(job) {
    const onchange = ({ target }) => {
      chosen[target.checked ? "add" : "delete"](job.id);
      count();
    };
    const tick = element("input", { type: "checkbox", id: `tick-${job.id}`, ariaLabel: `Compare ${runName(job)}`, checked: chosen.has(job.id), disabled: !hasAnswer(job), onchange });
    const name = Object.assign(link(questionOf(job), `#/runs/${job.id}`), { id: `open-${job.id}` });
    return [
      element("div", { className: "run" }, tick, element("div", {}, name, element("small", {}, job.labels.choices ?? ""))),
      studyOf(job),
      when(job),
      stateOf(job),
      Object.assign(button("Delete", () => forget(job)), { id: `delete-${job.id}`, ariaLabel: `Delete ${runName(job)}` }),
    ];
  }

  function draw() {
    const focused = document.activeElement.id;
    const none = element("p", {}, "There are none yet. ", link("Ask a question of a study.", "#/"));
    list.replaceChildren(...(jobs.length ? [row(compare, hint), table(["Question", "Study", "Asked", "State", ""], jobs.map(cells)), token ? older : ""] : [none]));
    count();
    document.getElementById(focused)?.focus();
  }

  view.append(list);
  draw();
  // Runs take turns, so the oldest unfinished one is the next to change.
  for (let next; (next = jobs.findLast(({ done }) => !done)); ) {
    const show = (news) => {
      const changed = stateOf(news) !== stateOf(next);
      Object.assign(next, news);
      if (changed) draw();
    };
    await watch(next.id, show, signal).catch((error) => {
      if (error.code !== "NOT_FOUND") throw error;
      jobs = jobs.filter((job) => job !== next);
      draw();
    });
  }
}
