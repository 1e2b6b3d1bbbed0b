// The view of one run: its progress, and then its report and files.

import { hold, keptAs } from "./held.js";
import { hasAnswer, questionOf, stateOf, studyOf, when } from "./jobs.js";
import { go } from "./navigation.js";
import { Progress } from "./progress.js";
import { element } from "./report.js";
import { get, getFile, post, watch } from "./server.js";
import { button, heading, link, note, row, save, section, trouble } from "./widgets.js";

async function askMore(job) {
  const tables = async () => ({ name: studyOf(job), tables: (await get(`page/jobs/${job.id}/study`)).study });
  await hold((await keptAs(job.labels.tables)) ?? (await tables()));
  go("#/");
}

async function follow(job, view, state, signal) {
  const progress = new Progress(job.id);
  const stop = button("Stop and keep the best so far", () => post(`v1/jobs/${job.id}:cancel`), "primary");
  const shown = view.appendChild(section("Progress", progress.shown, row(stop), note("The run goes on if you close this page. You will find it under Runs.")));
  // The clock stands still while nothing is known of the run.
  const clock = setInterval(() => document.getElementById("away").hidden && progress.draw(), 1000);
  const show = (news) => {
    if (state.textContent !== stateOf(news)) state.textContent = stateOf(news);
    progress.update(news);
  };
  try {
    return await watch(job.id, show, signal);
  } finally {
    clearInterval(clock);
    if (shown.contains(document.activeElement)) view.parentElement.focus();
    shown.remove();
  }
}

/** The plan that is chosen in the report stands in this page's address too. */
function reportFrame(job, report, plan, signal) {
  const frame = element("iframe", { title: "Report", src: `page/frame.html${/^\d+$/.test(plan) ? `#plan=${plan}` : ""}` });
  frame.sandbox = "allow-scripts allow-downloads allow-modals";
  frame.addEventListener("load", () => frame.contentWindow.postMessage({ report }, "*"), { once: true });
  addEventListener("message", ({ source, data }) => {
    const [, chosen] = /^#plan=(\d+)$/.exec(data?.plan) ?? [];
    if (source === frame.contentWindow) history.replaceState(null, "", `#/runs/${job.id}${chosen ? `?plan=${chosen}` : ""}`);
  }, { signal });
  return frame;
}

export async function showRun(view, signal, query, id) {
  let { job } = await get(`v1/jobs/${id}`, signal);
  const state = element("p", { id: "state", role: "status" }, stateOf(job));
  view.append(heading(questionOf(job)), note([studyOf(job), when(job), job.labels.choices].filter(Boolean).join(" · ")), state);
  if (!job.done) job = await follow(job, view, state, signal);
  const more = button("Ask more of this study", () => askMore(job));
  if (!hasAnswer(job)) {
    view.append(job.error ? trouble({ message: job.error, problems: job.problems }) : "", row(more));
    return;
  }
  const stem = `${studyOf(job).replace(/\.\w{3,4}$/, "")}-${job.workflow}`;
  const download = (text, path, suffix) => button(text, async () => save({ name: stem + suffix, blob: await getFile(path, signal) }));
  const actions = row(
    download("Download the report", `v1/jobs/${id}/report`, ".html"),
    download("Download the workbook", `v1/jobs/${id}/workbook`, ".xlsx"),
    download("Download all files", `page/jobs/${id}/archive`, ".zip"),
    link("Compare", `#/runs?with=${id}`, "button"),
    more,
  );
  const waiting = note("Drawing the report…");
  view.append(actions, waiting);
  const report = await getFile(`v1/jobs/${id}/report`, signal).then((file) => file.text()).finally(() => waiting.remove());
  const frame = view.appendChild(reportFrame(job, report, query.get("plan"), signal));
  const print = () => frame.contentWindow.postMessage({ print: true }, "*");
  actions.children[2].after(button("Print", print));
  view.append(element("p", { className: "on-paper" }, "To print the report, use this page's button “Print”, or download the report and print that."));
  addEventListener("keydown", (event) => {
    if (event.key !== "p" || !(event.ctrlKey || event.metaKey)) return;
    event.preventDefault();
    print();
  }, { signal });
}
