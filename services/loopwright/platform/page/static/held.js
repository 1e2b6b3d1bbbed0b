// The study that this tab works on: its name, and its files or else the tables of an earlier run.
// The browser keeps it, so that it outlasts a reload. A new tab starts with the latest.

import { post } from "./server.js";

const KEPT = 10;
const inspections = new WeakMap();

const outcome = (request) =>
  new Promise((done, failed) => Object.assign(request, { onsuccess: () => done(request.result), onerror: () => failed(request.error) }));

async function studies(mode) {
  const opening = indexedDB.open("loopwright");
  opening.onupgradeneeded = () => opening.result.createObjectStore("studies");
  return (await outcome(opening)).transaction("studies", mode).objectStore("studies");
}

async function restored() {
  const store = await studies("readonly");
  const key = Number(sessionStorage.study) || (await outcome(store.getAllKeys())).at(-1);
  if (!key) return null;
  sessionStorage.study = key;
  return (await outcome(store.get(key))) ?? null;
}

async function keep(study) {
  const store = await studies("readwrite");
  // A tab's earlier study stays for a while, since another tab may have started from it.
  for (const key of (await outcome(store.getAllKeys())).slice(0, -KEPT)) store.delete(key);
  await outcome(store.put(study, Number(sessionStorage.study)));
}

// Where the browser keeps nothing, as in some private windows, the study lasts until a reload.
export let held = await restored().catch(() => null);

export async function hold(study) {
  held = study;
  sessionStorage.study = Date.now();
  await keep(study).catch(() => {});
}

/** The files from which a run was made, if the browser still has them. */
export async function keptAs(digest) {
  const all = await studies("readonly").then((store) => outcome(store.getAll())).catch(() => []);
  return [...all, held].findLast((study) => digest && study?.files && study.digest === digest);
}

export const fileFrom = ({ name, content }) => ({ name, blob: new Blob([Uint8Array.from(atob(content), (each) => each.charCodeAt(0))]) });

/** Posts the study as an order. A file in a subfolder, such as the importer's notes, is no table. */
export function postOrder(path, study, { order = {}, ...request }, signal) {
  const files = (study.files ?? []).filter(({ name }) => !name.includes("/"));
  return post(path, { ...request, order: { ...order, study: study.tables, study_name: study.name } }, files, signal);
}

export async function inspected(study, signal) {
  if (!inspections.has(study)) {
    inspections.set(study, (await postOrder("page/study:inspect", study, {}, signal)).view);
    study.digest = inspections.get(study).digest;
    if (study === held) await keep(study).catch(() => {});
  }
  return inspections.get(study);
}
