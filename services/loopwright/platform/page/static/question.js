// Asking a question of a study, which starts a run.

import { Form } from "./fields.js";
import { postOrder } from "./held.js";
import { hasPlans, runName } from "./jobs.js";
import { go } from "./navigation.js";
import { element } from "./report.js";
import { get, menu } from "./server.js";
import { attempt, note, section } from "./widgets.js";

const NOT_FOR_TRADING = ["cvar", "service_level"];
const ALWAYS_SHOWN = 6;

const label = (text) => [...text.replace(/[\p{C}\p{Z}]/gu, " ")].slice(0, 200).join("");
const requestId = () => crypto.getRandomValues(new Uint32Array(4)).join("-");

/** The field, with the choices that only the study and the earlier runs can give. */
function completed(field, { objectives, declared, digest }, runs) {
  if (field.name === "objective") return { ...field, choices: objectives, help: "What to make best.", usual: field.usual === "its first" ? objectives[0] : field.usual };
  if (field.name === "objectives") {
    const ticked = field.expert ? [] : declared > 1 ? objectives.slice(0, declared) : [objectives[0], objectives[0] === "co2" ? "cost" : "co2"];
    return { ...field, ticked, choices: objectives.filter((name, at) => at < declared || !NOT_FOR_TRADING.includes(name)) };
  }
  if (field.form !== "run") return field;
  const [own, others] = [true, false].map((same) => runs.filter((job) => (job.labels.tables === digest) === same));
  const choices = [...own.map((job) => [job.id, runName(job)]), ...others.map((job) => [job.id, `${runName(job)} (other tables)`])];
  return { ...field, choices: field.name === "baseline" ? [["today", "Today's network"], ...choices] : choices };
}

export function questionForm(study, found, signal) {
  const offered = menu.questions.filter(({ id }) => found.questions.includes(id));
  const kept = JSON.parse(sessionStorage.asked ?? "{}");
  const [place, submit] = [element("div"), element("button", { className: "primary" }, "Run")];
  let question = offered.find(({ id }) => id === kept.question) ?? offered[0];
  let [runs, form] = [[], null];

  function remember() {
    sessionStorage.asked = JSON.stringify(Object.assign(kept, { question: question.id, [question.id]: form.typed() }));
  }

  function show() {
    const fields = question.fields.map((field) => completed(field, found, runs));
    form = new Form(fields, kept[question.id]);
    submit.hidden = fields.some((field) => field.form === "run" && field.required && !field.choices.length);
    place.replaceChildren(note(question.help), submit.hidden ? element("p", {}, "This asks about a plan. Find the best plan first.") : form.shown);
    whole.querySelector(":scope > .trouble")?.remove();
  }

  async function run() {
    const order = form.fill({ [question.workflow]: {}, ...structuredClone(question.preset) });
    const labels = { study: label(study.name), question: question.id, tables: found.digest, choices: label(form.words()) };
    const { job } = await postOrder("v1/jobs", study, { order, labels, request_id: requestId() }, signal);
    go(`#/runs/${job.id}`);
  }

  const radios = offered.map((each) => {
    const onchange = () => {
      question = each;
      show();
    };
    return element("label", {}, element("input", { type: "radio", name: "question", checked: each === question, onchange }), ` ${each.words}`);
  });
  const rarer = radios.splice(ALWAYS_SHOWN);
  const more = rarer.length ? element("details", { open: offered.indexOf(question) >= ALWAYS_SHOWN }, element("summary", {}, "More questions"), ...rarer) : "";
  const whole = element("form", { onchange: remember }, element("fieldset", { className: "questions", ariaLabel: "Question" }, ...radios, more), place, submit);
  whole.onsubmit = (event) => {
    event.preventDefault();
    if (!submit.hidden) attempt(submit, whole, run, form.reword);
  };
  return get("v1/jobs?page_size=100", signal).then(({ jobs }) => {
    runs = jobs.filter(hasPlans);
    show();
    return Object.assign(section("Ask a question", whole), { id: "ask" });
  });
}
