// Calls to the server. Each is safe to repeat, so one that gets no answer waits until the server is back.

import { ask } from "./widgets.js";
import { element } from "./report.js";

export class Refused extends Error {
  constructor({ message, code = "", problems = [], omitted = 0 }) {
    super(message);
    Object.assign(this, { code, problems, omitted });
  }
}

const pause = (seconds) => new Promise((done) => setTimeout(done, seconds * 1000));
const answers = () => fetch("healthz", { signal: AbortSignal.timeout(10_000) }).then((response) => response.ok, () => false);

let returning = null;
let signingIn = null;

/** Resolves to whether the server was away. */
function untilBack() {
  return (returning ??= (async () => {
    let away = false;
    while (!(await answers())) {
      document.getElementById("away").hidden = !(away = true);
      await pause(1);
    }
    document.getElementById("away").hidden = true;
    returning = null;
    return away;
  })());
}

function signIn() {
  return (signingIn ??= (async () => {
    const input = element("input", { type: "password", required: true, pattern: "\\s*[!-~]+\\s*", autocomplete: "off" });
    const words = sessionStorage.token ? "That token was not accepted." : "This platform needs your token. It is kept in this tab alone.";
    await ask("Sign in", [element("p", {}, words), element("label", { className: "field" }, "Token", input)], ["Sign in"]);
    sessionStorage.token = input.value.trim();
    signingIn = null;
  })());
}

async function refusalIn(response) {
  const { error } = await response.json().catch(() => ({}));
  return new Refused(error ?? { message: `The server answered with the status ${response.status}.` });
}

async function call(method, path, { body, signal, read = (response) => response.json() }) {
  for (let unexplained = 0; ; ) {
    const headers = sessionStorage.token ? { Authorization: `Bearer ${sessionStorage.token}` } : {};
    let failure = new Refused({ message: "The connection broke off, though the server is there." });
    try {
      const response = await fetch(path, { method, headers, body, signal });
      if (response.ok) return await read(response);
      if (response.status === 401) {
        await signIn();
        continue;
      }
      failure = await refusalIn(response);
      if (![502, 503, 504].includes(response.status)) throw failure;
    } catch (error) {
      if (!(error instanceof TypeError)) throw error;
    }
    unexplained = (await untilBack()) ? 0 : unexplained + 1;
    if (unexplained > 3) throw failure;
    await pause(unexplained / 2);
  }
}

export const get = (path, signal) => call("GET", path, { signal });
export const getFile = (path, signal) => call("GET", path, { signal, read: (response) => response.blob() });
export const remove = (path) => call("DELETE", path, {});

export function post(path, request = {}, files = [], signal = undefined) {
  const body = new FormData();
  body.append("request", JSON.stringify(request));
  for (const { name, blob } of files) body.append("file", blob, name);
  return call("POST", path, { body, signal });
}

/** Shows the job at each change, and resolves to it once it is done. */
export async function watch(id, show, signal) {
  let job = null;
  async function read(response) {
    const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
    for (let rest = "", part; !job?.done && !(part = await reader.read().catch(() => ({ done: true }))).done; ) {
      const lines = (rest + part.value).split("\n");
      rest = lines.pop();
      for (const news of lines.map((line) => JSON.parse(line))) if (news.job) show((job = news.job));
      // A browser has only six connections to a server, so a tab that nobody sees gives its own up.
      if (document.hidden) return reader.cancel();
    }
  }
  for (;;) {
    await call("GET", `v1/jobs/${id}:watch`, { signal, read });
    signal.throwIfAborted();
    if (job?.done) return job;
    await pause(document.hidden ? 2 : 0.3);
  }
}

/** The questions, the examples and the limits. */
export const menu = (await get("page/menu")).view;
