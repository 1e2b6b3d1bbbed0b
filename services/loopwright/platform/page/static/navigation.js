// The address's fragment says which view is shown, so that a reload, a bookmark and the back button all work.

import { trouble } from "./widgets.js";

let routes = [];
let leaving = new AbortController();

async function show() {
  leaving.abort();
  const { signal } = (leaving = new AbortController());
  const [path, query] = location.hash.slice(1).split("?");
  const [pattern, part, draw] = routes.find(([pattern]) => pattern.test(path));
  for (const each of document.querySelectorAll("nav a")) each.ariaCurrent = each.hash === part ? "page" : null;
  // Each view has an element of its own, so a late answer to one that was left lands nowhere.
  const [main, view] = [document.getElementById("view"), document.createElement("div")];
  main.replaceChildren(view);
  main.focus({ preventScroll: true });
  scrollTo(0, 0);
  try {
    await draw(view, signal, new URLSearchParams(query), ...pattern.exec(path).slice(1));
  } catch (error) {
    if (error.name !== "AbortError") view.append(trouble(error));
  }
}

/** Each route is a pattern, the link that it belongs under, and what draws it. */
export function navigate(among) {
  routes = among;
  addEventListener("hashchange", show);
  show();
}

/** Draws the view anew, even if it is the one shown. */
export function go(address) {
  if ((location.hash || "#/") === address) show();
  else location.hash = address;
}
