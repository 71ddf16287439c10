// The table of units by jobs. The service sorts, searches and pages it; the address remembers how.

import { nameOf } from "../job/result.js";
import { call, download } from "../lib/api.js";
import { card, fill, h, remember, sortHeader, table, td, tr, whenTyped } from "../lib/dom.js";
import { number, score } from "../lib/format.js";
import { actionButton } from "../lib/notices.js";
import { paged } from "../lib/paging.js";

const PAGE = 20;
const MOVED_MOST = "-rank_spread";
/** @type {[field: string, label: string][]} Only jobs whose numbers are of one kind have these. */
const ACROSS = [
  ["best", "Best"],
  ["worst", "Worst"],
  ["mean", "Mean"],
  ["spread", "Range"],
];

/**
 * @param {ComparedJob[]} jobs
 * @param {URLSearchParams} query
 * @param {AbortSignal} signal
 */
export async function comparedUnits(jobs, query, signal) {
  const state = { sort: query.get("sort") ?? MOVED_MOST, search: query.get("search") ?? "" };
  const selection = () => ({ jobs: String(jobs.map(({ id }) => id)), ...state });
  const [errors, caption] = [h("div"), h("p", { class: "muted" })];

  /** @param {Partial<typeof state>} changes */
  function update(changes) {
    Object.assign(state, changes);
    return pages.show(0);
  }

  /**
   * Numbers descend first, and names ascend.
   * @param {string} name
   * @param {string} label
   * @param {string} [kind]
   */
  function sortable(name, label, kind = "number") {
    const sign = state.sort === name ? 1 : state.sort === `-${name}` ? -1 : 0;
    const descends = sign === 0 ? name !== "id" : sign > 0;
    return sortHeader(label, sign, () => update({ sort: descends ? `-${name}` : name }), kind);
  }

  /** @param {ComparedUnits} page */
  function unitTable({ units, jobs: described }) {
    const labels = new Set(described.map(({ label }) => label));
    const across = units.some(({ best }) => best !== null) ? ACROSS : [];
    const what = labels.size === 1 ? described[0].label.toLowerCase() : "result";
    const order = state.sort === MOVED_MOST ? " Those that moved most come first." : "";
    fill(caption, `Each unit's ${what} in each job, with its rank in brackets.${order}`);

    const jobHeaders = jobs.map(({ spec }, at) => {
      const header = sortable(`efficiency_${at + 1}`, `Job ${at + 1}`);
      const asides = [spec.name, labels.size > 1 && described[at].label];
      header.prepend(...asides.flatMap((text) => (text ? h("small", { title: text }, text) : [])));
      return header;
    });
    const headers = [
      sortable("id", "Unit", ""),
      sortable("rank_spread", "Places moved", "number wrap"),
      jobHeaders,
      across.map(([name, label]) => sortable(name, label)),
    ];
    const rows = units.map((unit) =>
      tr(
        h("th", { scope: "row", class: "key" }, nameOf(unit)),
        td(number(unit.rank_spread), "number"),
        jobs.map((_, at) => resultCell(unit[`efficiency_${at + 1}`], unit[`rank_${at + 1}`])),
        across.map(([name]) => td(score(unit[name]), "number")),
      ),
    );
    const element = table("Units by jobs", headers, rows);
    const ranks = units.flatMap((unit) => jobs.map((_, at) => number(unit[`rank_${at + 1}`]).length));
    element.style.setProperty("--digits", String(Math.max(...ranks)));
    return element;
  }

  const pages = paged(
    PAGE,
    async (offset, signal) => {
      /** @type {ComparedUnits} */
      const page = await call("comparison/units", { query: { ...selection(), offset, limit: PAGE }, signal });
      remember({ ...state, sort: state.sort !== MOVED_MOST && state.sort, offset });
      return { total: page.total, content: page.units.length > 0 && unitTable(page) };
    },
    signal,
  );

  const label = "Find a unit";
  const search = h("input", { type: "search", value: state.search, placeholder: label, "aria-label": label });
  whenTyped(search, () => update({ search: search.value }), signal);
  // Without the mark, Excel takes UTF-8 for a legacy code page.
  const saveAll = () => download("comparison/units", { ...selection(), format: "csv", bom: true }, "comparison.csv");
  const actions = h("div", { class: "actions" }, search, actionButton("Save CSV", errors, saveAll, "small"));

  await pages.show(Math.max(0, Math.trunc(Number(query.get("offset"))) || 0));
  const element = card("Units", actions, h("div", {}, caption, errors, pages.element));
  element.classList.add("toolbar", "compared-units");
  return element;
}

/**
 * @param {number | null} value
 * @param {number | null} rank
 */
const resultCell = (value, rank) =>
  td([score(value), h("span", { class: "rank" }, rank !== null && ` (${number(rank)})`)], "number");
