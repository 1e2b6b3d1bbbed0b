// A run under way: its best plan and its proved bound, as figures and as two lines that close in on each other.

import { drawn, element, figure, largest, smallest } from "./report.js";
import { note } from "./widgets.js";

const MOST_POINTS = 400;
const known = (value) => typeof value === "number";
const gapText = (gap) => (gap < 1e-9 ? "0%" : gap < 1e-4 ? "< 0.01%" : `${(100 * gap).toFixed(2)}%`);

export class Progress {
  /** The server keeps only the latest figures, so the tab keeps their history. */
  constructor(id) {
    const kept = JSON.parse(sessionStorage.progress ?? "{}");
    Object.assign(this, { id, points: kept.id === id ? kept.points : [], job: null });
    this.shown = element("div", { id: "progress" });
  }

  get seconds() {
    return this.job.start_time ? Math.max((Date.now() - new Date(this.job.start_time)) / 1000, 0) : 0;
  }

  update(job) {
    this.job = job;
    const { value = null, bound = null } = job.progress ?? {};
    const last = this.points.at(-1);
    // A run that was resumed counts its time anew.
    if (last?.seconds > this.seconds) this.points = [];
    if ((known(value) || known(bound)) && (value !== last?.value || bound !== last?.bound)) {
      if (this.points.length >= MOST_POINTS) this.points = this.points.filter((_, at) => at % 2 === 0);
      this.points.push({ seconds: this.seconds, value, bound });
      sessionStorage.progress = JSON.stringify({ id: this.id, points: this.points });
    }
    this.draw();
  }

  draw() {
    if (!this.job?.start_time) return;
    const { value, bound, gap, step } = this.job.progress ?? {};
    const cards = [["time", "Time", `${Math.floor(this.seconds)} s`]];
    if (this.job.workflow === "solve" || this.points.length) {
      cards.push(
        ["value", "Best plan", known(value) ? figure(value) : "none yet"],
        ["bound", "Proved bound", known(bound) ? figure(bound) : "none yet"],
        ["gap", "Gap", known(gap) ? gapText(gap) : "unknown"],
      );
    }
    const figures = cards.map(([className, name, text]) => element("div", { className }, element("dt", {}, name), element("dd", {}, text)));
    const meaning = this.points.length ? [this.chart(), note("No plan can pass the bound. The gap says how much better than this one the best could still be.")] : [];
    this.shown.replaceChildren(element("dl", { className: "figures" }, ...figures), step ? element("p", {}, step) : "", ...meaning);
  }

  chart() {
    const figures = this.points.flatMap(({ value, bound }) => [value, bound]).filter(known);
    const [low, high, end] = [smallest(figures), largest(figures), Math.max(this.seconds, 1)];
    const line = (name) => {
      const steps = this.points.filter((point) => known(point[name])).map((point) => [(100 * point.seconds) / end, high > low ? 97 - (94 * (point[name] - low)) / (high - low) : 50]);
      return drawn("path", { class: name, d: steps.length ? `M${steps[0].join(" ")}${steps.map(([x, y]) => `H${x}V${y}`).join("")}H100` : "" });
    };
    const picture = drawn("svg", { viewBox: "0 0 100 100", preserveAspectRatio: "none", role: "img", "aria-label": "The best plan and the bound over time" }, line("bound"), line("value"));
    return element("div", { className: "chart" }, element("small", {}, figure(high)), picture, element("small", {}, figure(low)));
  }
}
