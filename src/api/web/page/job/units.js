// The table of results. The service sorts, filters and pages it; the address remembers how.

import { call } from "../lib/api.js";
import { card, h, meter, remember, select, table, td, th } from "../lib/dom.js";
import { number, score, words } from "../lib/format.js";
import { badge } from "../lib/notices.js";
import { paged } from "../lib/paging.js";
import { extraText, extrasOf, unitDialog } from "./unit.js";

const PAGE = 15;
const TYPING_DELAY_MS = 200;
const NAMED_PEERS = 3;
const CLASSES = ["efficient", "weakly_efficient", "inefficient"];
const STATUSES = /** @type {const} */ (["infeasible", "unbounded", "skipped"]);

/**
 * @param {Job} job
 * @param {Visit} visit
 */
export function unitsCard(job, { query, signal }) {
  const state = { sort: query.get("sort") ?? "", search: query.get("search") ?? "", only: query.get("only") ?? "" };
  const measure = job.summary?.mean_efficiency == null ? "score" : "efficiency";
  const dialog = unitDialog(job, signal);

  const pages = paged(
    PAGE,
    async (offset, signal) => {
      const { sort, search, only } = state;
      const filter = { [CLASSES.includes(only) ? "class" : "status"]: only };
      /** @type {ResultsPage} */
      const page = await call(`jobs/${job.id}/results`, {
        query: { offset, limit: PAGE, sort, search, ...filter },
        signal,
      });
      return { total: page.total, content: page.units.length > 0 && unitTable(page.units) };
    },
    signal,
  );

  /** @param {Partial<typeof state>} changes */
  function update(changes) {
    remember(Object.assign(state, changes));
    return pages.show(0);
  }

  /**
   * @param {string} label
   * @param {string[]} orders The values of `sort` that a click goes through; the empty one is row order.
   * @param {string} kind
   */
  function sortable(label, orders, kind) {
    const index = orders.indexOf(state.sort);
    const click = async () => {
      await update({ sort: orders[(index + 1) % orders.length] });
      /** @type {HTMLElement | null} */ (pages.element.querySelector(`button[value="${label}"]`))?.focus();
    };
    const header = th(h("button", { type: "button", class: "sort", value: label, click }, label), kind);
    if (index >= 0) header.ariaSort = state.sort.startsWith("-") ? "descending" : "ascending";
    return header;
  }

  /** @param {Unit[]} units */
  function unitTable(units) {
    const extras = extrasOf(units[0]);
    const hasPeers = "peers" in units[0];
    const headers = [
      sortable("Row", ["", "-row"], "number tight optional"),
      sortable("Unit", ["id", "-id"], ""),
      sortable(words(measure), [`-${measure}`, measure], "number"),
      extras.map((name) => th(words(name), "number wrap")),
      th(hasPeers ? "Class" : "Status"),
      hasPeers && th("Peers", "optional"),
    ];
    const rows = units.map((unit) => {
      const value = unit[measure];
      const bar =
        measure === "efficiency" && value != null && meter(value, value > 1 - 1e-6 ? "best optional" : "optional");
      return h(
        "tr",
        {},
        td(number(unit.row), "number tight muted optional"),
        td(dialog.link(unit), "name"),
        td([bar, score(value)], "number"),
        extras.map((name) => td(extraText(unit[name]), "number")),
        td(badge(unit.class ?? unit.status)),
        hasPeers && td(peerNames(unit.peers ?? []), "muted peers optional"),
      );
    });
    return table("Results", headers, rows);
  }

  let timer = 0;
  const search = h("input", {
    type: "search",
    value: state.search,
    placeholder: "Find a unit",
    "aria-label": "Find a unit",
  });
  search.addEventListener("input", () => {
    clearTimeout(timer);
    timer = setTimeout(() => signal.aborted || update({ search: search.value }), TYPING_DELAY_MS);
  });
  const kinds = [
    ...(job.summary?.efficient == null ? [] : CLASSES),
    ...STATUSES.filter((status) => job.summary?.[status]),
  ];
  /** @type {[string, string][]} */
  const choices = kinds.map((kind) => [kind, words(kind)]);
  const only = select([["", "All units"], ...choices], state.only, (kind) => update({ only: kind }));
  only.ariaLabel = "Show only";

  pages.show(0);
  if (query.has("unit")) dialog.open(Number(query.get("unit")));
  const element = card(
    "Units",
    h("div", { class: "actions" }, search, kinds.length > 0 && only),
    pages.element,
    dialog.element,
  );
  element.classList.add("units");
  return element;
}

/** @param {Peer[]} peers */
function peerNames(peers) {
  const names = peers.toSorted((one, other) => other.weight - one.weight).map((peer) => peer.id);
  const more = names.length - NAMED_PEERS;
  return names.slice(0, NAMED_PEERS).join(", ") + (more > 0 ? ` +${more}` : "");
}
