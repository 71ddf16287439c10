// The page's entry: shows the view that the address names, to the person who is signed in.
//
// A view is an async function from a Visit to a title and content. It talks to the service through
// lib/api.js alone, and builds its elements with lib/dom.js, which never parses text as markup.

import { compareView } from "./compare/view.js";
import { jobView } from "./job/view.js";
import { account } from "./lib/account.js";
import { call, isAbort, token } from "./lib/api.js";
import { catalogue } from "./lib/catalogue.js";
import { fill, h } from "./lib/dom.js";
import { problemNotice } from "./lib/notices.js";
import { currentPlace, forgetPlaces, notePlace, passToOverlay, returnTo } from "./lib/places.js";
import { forgetDrafts } from "./setup/memory.js";
import { setupView } from "./setup/view.js";
import { datasetsView, jobsView } from "./views/lists.js";
import { signInView } from "./views/sign-in.js";
import { startView } from "./views/start.js";

/** @type {[RegExp, (visit: Visit) => Promise<View>][]} */
const ROUTES = [
  [/^\/?$/, startView],
  [/^\/datasets$/, datasetsView],
  [/^\/datasets\/([\w-]+)$/, setupView],
  [/^\/jobs$/, jobsView],
  [/^\/jobs\/([\w-]+)$/, jobView],
  [/^\/compare\/([\w-]+(?:,[\w-]+)+)$/, compareView],
];
const AWAY =
  "The service is not answering, so what you see may be out of date. The page will carry on when it is back.";

const [main, signOut, away, otherTab] = ["main", "#sign-out", "#away", "#other-tab"].map(
  (selector) => /** @type {HTMLElement} */ (document.querySelector(selector)),
);
let visit = new AbortController();
/** @type {import("./lib/places.js").Place | undefined} That of the view on screen, until it is left. */
let showing;

/** Ends the requests of the view that is showing. */
function leave() {
  if (showing) notePlace(showing);
  showing = undefined;
  visit.abort();
  visit = new AbortController();
  return visit.signal;
}

/** @param {View} view */
function show({ title, content }) {
  document.title = `${title} · Hullmark`;
  fill(main, content);
  main.removeAttribute("aria-busy");
  showing = currentPlace();
  returnTo(showing, main);
}

async function route() {
  const signal = leave();
  const [path, query] = location.hash.slice(1).split("?");
  main.setAttribute("aria-busy", "true");
  for (const link of document.querySelectorAll("nav a")) {
    link.ariaCurrent = link.getAttribute("href") === `#${path || "/"}` ? "page" : null;
  }
  try {
    if (account.isKnown()) account.refresh(signal);
    else await account.load(signal);
    const [pattern, view] = ROUTES.find(([pattern]) => pattern.test(path)) ?? [];
    if (!pattern || !view) throw new Error("There is no page at this address.");
    if (catalogue.models.length === 0) Object.assign(catalogue, await call("models", { signal }));
    const id = pattern.exec(path)?.[1] ?? "";
    const shown = await view({ id, query: new URLSearchParams(query), memory: currentPlace().memory, signal });
    if (!signal.aborted) show(shown);
  } catch (error) {
    if (signal.aborted || isAbort(error)) return;
    const onward = h("p", {}, h("a", { href: "#/" }, "Start a new analysis"));
    show({ title: "Error", content: [h("h1", {}, "This page cannot be shown"), problemNotice(error), onward] });
  }
}

/** Takes one person's work off the screen at once, without waiting for the service to show the next person's. */
function clearScreen() {
  leave();
  account.forget();
  forgetPlaces();
  document.title = "Hullmark";
  fill(main);
}

function startAfresh() {
  clearScreen();
  fill(otherTab);
  return route();
}

token.followOtherTabs(() => {
  startAfresh();
  const news = token.get()
    ? "Someone signed in from another tab, and this tab now acts as them."
    : "You signed out in another tab.";
  fill(otherTab, h("p", { class: "notice offer" }, news));
});
signOut.addEventListener("click", () => {
  token.signOut();
  forgetDrafts();
  startAfresh();
});
addEventListener("unauthorized", () => {
  clearScreen();
  show(signInView(startAfresh));
});
addEventListener("hashchange", (change) => {
  if (passToOverlay(change)) return;
  fill(otherTab);
  route();
});
addEventListener("serviceaway", () => fill(away, h("p", { class: "notice" }, AWAY)));
addEventListener("serviceback", () => fill(away));
// A file dropped beside its target would otherwise replace the page.
addEventListener("dragover", (event) => event.preventDefault());
addEventListener("drop", (event) => event.preventDefault());
route();
