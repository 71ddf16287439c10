// The list of jobs or of datasets, from the newest to the oldest. It keeps itself up to date.
//
// The service pages forwards only, so `?after=` is repeated: it has the end of each page before the one that shows.

import { account } from "../lib/account.js";
import { call, isAbort } from "../lib/api.js";
import { pause } from "../lib/connection.js";
import { button, fill, h, remember } from "../lib/dom.js";
import { counted, number } from "../lib/format.js";
import { actionButton, problemNotice } from "../lib/notices.js";
import { addressQuery } from "../lib/places.js";
import { deleteItems, deleteMatching } from "./deleting.js";
import { editDetails } from "./details.js";
import { filterBar, filterQuery, isFiltered } from "./filters.js";
import { itemTable } from "./rows.js";

const PAGE = 25;
const REFRESH_MS = { changing: 2000, settled: 5000 };

const earlierPages = () => addressQuery().getAll("after");

/**
 * @template {Item} Listed
 * @param {Kind<Listed>} kind
 * @param {Visit} visit
 * @param {{ datasetLabel?: Child, action?: { element: Child, update: (ticked: Listed[]) => void } }} [extras]
 *   `action` is one more thing to do with the ticked items.
 * @returns {Promise<View>}
 */
export async function listView(kind, { memory, signal }, { datasetLabel, action } = {}) {
  const ticked = /** @type {Map<string, Listed>} */ (memory.ticked ??= new Map());
  const [errors, failure, empty] = [h("div"), h("div"), h("p", { class: "muted empty" })];
  const [outcome, position] = [h("span", { class: "muted", role: "status" }), h("span", { role: "status" })];
  /** @type {List<Listed>} */
  let page = { items: [], next: null };
  let latest = new AbortController();

  /** @returns {Promise<void>} */
  async function load() {
    latest.abort();
    const own = (latest = new AbortController());
    const earlier = earlierPages();
    try {
      const query = { ...filterQuery(kind), limit: PAGE, after: earlier.at(-1) };
      page = await call(kind.path, { query, signal: AbortSignal.any([signal, own.signal]) });
      fill(failure);
    } catch (error) {
      if (isAbort(error)) return;
      page = { items: [], next: null };
      const notice = problemNotice(error);
      if (!notice.isEqualNode(failure.firstChild)) fill(failure, notice);
    }
    if (page.items.length === 0 && earlier.length > 0 && !failure.firstChild) {
      remember({ after: earlier.slice(0, -1) });
      return load();
    }
    show(earlier.length);
    rows.element.ariaBusy = null;
  }

  /** Loads what the user has asked for, which takes the place of the rows on screen. */
  function reload() {
    rows.element.ariaBusy = "true";
    return load();
  }

  async function keepFresh() {
    while (!signal.aborted) {
      await pause(page.items.some(kind.isChanging) ? REFRESH_MS.changing : REFRESH_MS.settled);
      if (!signal.aborted && !document.hidden && !rows.element.ariaBusy) await load();
    }
  }

  /** @param {number} pagesBefore */
  function show(pagesBefore) {
    const { items, next } = page;
    rows.show(items);
    empty.hidden = items.length > 0 || failure.firstChild !== null;
    fill(nothing, isFiltered() ? `No ${kind.noun} matches these filters.` : `There are no ${kind.noun}s yet. `);
    start.hidden = isFiltered();
    const isAll = pagesBefore === 0 && !next;
    const text = isAll ? counted(items.length, kind.noun) : `Page ${number(pagesBefore + 1)}`;
    if (position.textContent !== text) fill(position, text);
    pager.hidden = items.length === 0;
    turners.hidden = isAll;
    newest.ariaDisabled = newer.ariaDisabled = String(pagesBefore === 0);
    older.ariaDisabled = String(!next);
    const { owner } = filterQuery(kind);
    deleteMine.hidden = items.length === 0 || (owner ? owner !== account.name() : isAll && !items.some(account.owns));
    fill(deleteMine, `Delete all${account.name() ? " of mine" : ""}${isFiltered() ? " that match" : ""}`);
    showActions();
  }

  function showActions() {
    const items = [...ticked.values()];
    untick.hidden = items.length === 0;
    fill(untick, `Untick ${number(items.length)}`);
    deleteTicked.ariaDisabled = String(!items.some(account.mayChange));
    action?.update(items);
  }

  /**
   * @param {string} label
   * @param {(earlier: string[]) => string[]} move
   */
  function turner(label, move) {
    async function turn() {
      if (element.ariaDisabled === "true" || rows.element.ariaBusy) return;
      remember({ after: move(earlierPages()) });
      await reload();
      if (card.getBoundingClientRect().top < 0) card.scrollIntoView();
    }
    const element = button(label, turn, "small");
    return element;
  }

  /** @param {number} count */
  async function afterDeleting(count) {
    if (count === 0) return;
    fill(outcome, `Deleted ${counted(count, kind.noun)}.`);
    await reload();
  }

  async function removeTicked() {
    if (deleteTicked.ariaDisabled === "true") return;
    const gone = await deleteItems(kind, [...ticked.values()], signal);
    for (const { id } of gone) ticked.delete(id);
    await afterDeleting(gone.length);
  }

  async function removeMatching() {
    const count = await deleteMatching(kind, filterQuery(kind), signal);
    if (count > 0) ticked.clear();
    await afterDeleting(count);
  }

  function clearTicks() {
    ticked.clear();
    rows.showTicks();
    showActions();
    deleteTicked.focus();
  }

  function refilter() {
    fill(outcome);
    reload();
  }

  const rows = itemTable(kind, ticked, { tick: showActions, edit: (it) => editDetails(kind, it, signal).then(load) });
  const filters = filterBar(kind, () => page.items, refilter, datasetLabel, signal);
  const deleteTicked = actionButton("Delete the ticked", errors, removeTicked, "small danger");
  const deleteMine = actionButton("", errors, removeMatching, "small danger");
  const untick = button("", clearTicks, "small quiet");
  const newest = turner("Newest", () => []);
  const newer = turner("Newer", (earlier) => earlier.slice(0, -1));
  const older = turner("Older", (earlier) => [...earlier, page.next ?? ""]);
  const turners = h("div", { class: "actions" }, newest, newer, older);
  const pager = h("div", { class: "pager" }, position, turners);
  const [nothing, start] = [h("span"), h("a", { href: "#/" }, "Start an analysis")];
  fill(empty, nothing, start);
  const bar = h(
    "div",
    { class: "list-actions" },
    h("div", { class: "actions" }, action?.element, deleteTicked, untick, outcome),
    h("div", { class: "actions" }, filters.inUse, deleteMine),
  );
  const card = h("div", { class: "card list" }, filters.element, bar, errors, failure, rows.element, empty, pager);

  await load();
  keepFresh();
  return { title: kind.title, content: [h("div", { class: "heading" }, h("h1", {}, kind.title)), card] };
}
