// A job in words. One that another program submitted has none of the page's labels.

import { menu } from "./server.js";

const WHEN = new Intl.DateTimeFormat(undefined, { dateStyle: "medium", timeStyle: "medium" });
const OUTCOMES = {
  STATUS_OPTIMAL: "Finished",
  STATUS_FEASIBLE: "Finished, without full proof",
  STATUS_INFEASIBLE: "No plan is possible",
  STATUS_UNBOUNDED: "The objective has no limit",
  STATUS_NO_SOLUTION: "Nothing found in the time",
  STATUS_INVALID: "The study cannot be used",
};

const found = ({ status }) => ["STATUS_OPTIMAL", "STATUS_FEASIBLE"].includes(status);
export const hasAnswer = ({ done, status }) => done && status !== "STATUS_UNSPECIFIED";
export const hasPlans = (job) => found(job) && menu.giving_plans.includes(job.workflow);
export const when = (job) => WHEN.format(new Date(job.create_time));
export const studyOf = (job) => job.labels.study ?? "Unnamed study";
export const questionOf = (job) => (menu.questions.find(({ id }) => id === job.labels.question) ?? menu.questions.find(({ id }) => id === job.workflow))?.words ?? job.workflow;
export const runName = (job) => `${when(job)} · ${studyOf(job)} · ${questionOf(job)}`;

export function stateOf(job) {
  if (job.state === "JOB_STATE_QUEUED") return "Waiting for its turn";
  if (job.state === "JOB_STATE_RUNNING") return job.cancel_requested ? "Stopping, and verifying what was found" : "Running";
  if (job.state === "JOB_STATE_FAILED") return "Failed";
  if (job.state === "JOB_STATE_CANCELLED") return found(job) ? "Stopped, with the best so far kept" : "Stopped before anything was found";
  // Today's network is never the proved best, and is not asked to be.
  if (job.workflow === "baseline" && found(job)) return "Finished";
  return OUTCOMES[job.status] ?? "Finished";
}
