// The page's entry: shows the view that the address names.
//
// A view is an async function from a Visit to a title and content. It talks to the service through
// lib/api.js alone, and builds its elements with lib/dom.js, which never parses text as markup.

import { jobView } from "./job/view.js";
import { call, isAbort, token } from "./lib/api.js";
import { catalogue } from "./lib/catalogue.js";
import { fill, h } from "./lib/dom.js";
import { problemNotice } from "./lib/notices.js";
import { setupView } from "./setup/view.js";
import { compareView } from "./views/compare.js";
import { jobsView } from "./views/jobs.js";
import { signInView } from "./views/sign-in.js";
import { startView } from "./views/start.js";

/** @type {[RegExp, (visit: Visit) => Promise<View>][]} */
const ROUTES = [
  [/^\/?$/, startView],
  [/^\/datasets\/([\w-]+)$/, setupView],
  [/^\/jobs$/, jobsView],
  [/^\/jobs\/([\w-]+)$/, jobView],
  [/^\/compare\/([\w-]+,[\w-]+)$/, compareView],
];

const main = /** @type {HTMLElement} */ (document.querySelector("main"));
const signOut = /** @type {HTMLElement} */ (document.querySelector("#sign-out"));
let visit = new AbortController();

/** Ends the requests of the view that is showing. */
function leave() {
  visit.abort();
  visit = new AbortController();
  return visit.signal;
}

/** @param {View} view */
function show({ title, content }) {
  document.title = `${title} · Hullmark`;
  signOut.hidden = !token.get();
  fill(main, content);
  main.removeAttribute("aria-busy");
  scrollTo(0, 0);
  (main.querySelector("input[autofocus]") ?? /** @type {any} */ (main)).focus({ preventScroll: true });
}

async function route() {
  const signal = leave();
  const [path, query] = location.hash.slice(1).split("?");
  main.setAttribute("aria-busy", "true");
  try {
    const [pattern, view] = ROUTES.find(([pattern]) => pattern.test(path)) ?? [];
    if (!pattern || !view) throw new Error("There is no page at this address.");
    if (catalogue.models.length === 0) Object.assign(catalogue, await call("models", { signal }));
    const shown = await view({ id: pattern.exec(path)?.[1] ?? "", query: new URLSearchParams(query), signal });
    if (!signal.aborted) show(shown);
  } catch (error) {
    if (signal.aborted || isAbort(error)) return;
    const onward = h("p", {}, h("a", { href: "#/" }, "Start a new analysis"));
    show({ title: "Error", content: [h("h1", {}, "This page cannot be shown"), problemNotice(error), onward] });
  }
}

addEventListener("hashchange", route);
addEventListener("unauthorized", () => {
  leave();
  show(signInView(route));
});
// A file dropped beside its target would otherwise replace the page.
addEventListener("dragover", (event) => event.preventDefault());
addEventListener("drop", (event) => event.preventDefault());
signOut.addEventListener("click", () => {
  token.clear();
  route();
});
route();
