// One unit, over its job's page: its scores, its targets, its peers and its history. It prints as one page.

import { call, isAbort } from "../lib/api.js";
import { button, fill, h, remember, table, td, th, tiles, tr } from "../lib/dom.js";
import { amount, cell, number, percent, score, words } from "../lib/format.js";
import { badge, problemNotice } from "../lib/notices.js";
import { addressQuery, registerOverlay } from "../lib/places.js";
import { modelName } from "../lib/wording.js";
import { unitHistory } from "./history.js";
import { nameOf, shown } from "./result.js";
import { roleSummary } from "./roles.js";
import { targetTable, TOLERANCE } from "./targets.js";

/**
 * @typedef {import("./result.js").Result} Result
 * @typedef {{ row: number, id: string, window?: unknown }} Place In a window analysis a row has several results.
 * @typedef {Record<string, Cell>} Row
 */

/** CSS pixels that both A4 and Letter have within the margins. */
const PAPER = { width: 690, height: 940 };

/** @type {Record<string, string>} */
const STATUSES = {
  infeasible:
    "Under this job's assumptions, this unit cannot be compared with the reference units, so it has no score.",
  unbounded: "This unit has nothing to scale, or could be improved without end, so it has no score.",
  skipped: "This unit was left out, by name or because a value is missing.",
};

/**
 * @param {Result} result
 * @param {() => string} title The job's.
 */
export function unitDialog(result, title) {
  const { job, spec, signal } = result;
  const element = h("dialog", { "aria-labelledby": "unit-name", closedby: "any" });
  element.addEventListener("close", leaveAddress);
  registerOverlay(["unit", "window"], followAddress, signal);
  addEventListener("beforeprint", () => element.open && fitToPaper(element), { signal });
  let asked = 0;

  /** @param {URLSearchParams} query */
  function followAddress(query) {
    if (query.has("unit")) {
      open({ row: Number(query.get("unit")) }, query.get("window"));
    } else if (element.open) {
      asked++;
      element.close();
    }
  }

  /** Closing does what Back would, unless the user came straight to the unit and Back would leave the job. */
  function leaveAddress() {
    if (signal.aborted || element.open || !addressQuery().has("unit")) return;
    if (history.state?.isOverJob) history.back();
    else remember({ unit: null, window: null });
  }

  /**
   * @param {string} label
   * @param {Query} query Finds the unit among the results.
   * @param {Record<string, string>} search For its address, which serves when the link is opened elsewhere.
   */
  function anchor(label, query, search) {
    /** @param {MouseEvent} event */
    const click = (event) => {
      if (event.ctrlKey || event.metaKey || event.shiftKey) return;
      event.preventDefault();
      open(query, search.window);
    };
    return h("a", { href: `#/jobs/${job.id}?${new URLSearchParams(search)}`, click }, label);
  }

  /**
   * @param {Place} place
   * @param {string} [label]
   */
  const link = ({ row, id, window }, label = id) =>
    anchor(label, { row }, { unit: String(row), ...(window != null && { window: String(window) }) });

  /** @param {TableRow} row Without a period, the link opens the unit's last. A name that several units share has none. */
  function linkByName({ id, period, window }) {
    if (job.warnings.some(({ code }) => code === "repeated_names")) return undefined;
    const search = { search: String(id), ...(window != null && { window: String(window) }) };
    return anchor(String(id), { id, period, sort: "-row" }, search);
  }

  /**
   * A job may be shared while its dataset is not.
   * @param {string} dataset
   * @param {number} row
   * @returns {Promise<Row | undefined>}
   */
  const cellsOf = (dataset, row) =>
    call(`datasets/${dataset}/rows`, {
      query: { offset: row - 1, limit: 1, as_numbers: result.variables() },
      signal,
    }).then(
      (/** @type {RowsPage} */ { columns, rows }) => Object.fromEntries(columns.map((name, at) => [name, rows[0][at]])),
      () => undefined,
    );

  /**
   * @param {Query} query
   * @param {string | null} [window]
   */
  async function load(query, window) {
    const { units } = await result.units(query);
    const unit = units.find((candidate) => window != null && candidate.window === window) ?? units[0];
    if (!unit) throw new Error("This job has no result for that row.");
    const peers = (unit.peers ?? []).toSorted((one, other) => other.weight - one.weight);
    const [own, past, ...peerCells] = await Promise.all([
      cellsOf(spec.dataset, unit.row),
      result.has("period") && unitHistory(result, unit, link),
      ...peers.map((peer) => cellsOf(spec.reference ?? spec.dataset, peer.row)),
    ]);
    // The rows of a reference dataset have no results here.
    /** @param {Peer} peer */
    const peerName = (peer) => (spec.reference ? peer.id : link({ ...peer, window: unit.window }, nameOf(peer)));
    const content = [
      h("div", { class: "printed" }, h("p", { class: "muted" }, `${title()} · ${modelName(spec)}`), roleSummary(spec)),
      unit.status !== "ok" && h("p", { class: "notice" }, STATUSES[unit.status]),
      scoreTiles(result, unit),
      unit.targets && [h("h3", {}, "Targets"), targetTable("Targets", spec, own, unit.targets)],
      !unit.targets && own && [h("h3", {}, "Its values"), valueTable(result.variables(), own)],
      peers.length > 0 && [h("h3", {}, "Peers"), peerTable(unit, own, peers, peerCells, peerName)],
      past,
      unit.weights &&
        h("details", {}, h("summary", {}, unit.slacks ? "Slacks and weights" : "Weights"), weightTable(unit)),
    ];
    const state = (unit.class || unit.status !== "ok") && badge(unit.class ?? unit.status);
    const whatIf =
      own &&
      h("a", { class: "button small", href: `#/datasets/${spec.dataset}?from=${job.id}&row=${unit.row}` }, "What if…");
    return { unit, name: [nameOf(unit), " ", state], content, whatIf };
  }

  /**
   * @param {Query} query Finds the unit among the results.
   * @param {string | null} [window]
   */
  async function open(query, window) {
    const own = ++asked;
    const { unit, name, content, whatIf } = await load(query, window).catch((error) => ({
      unit: undefined,
      whatIf: undefined,
      name: "This unit cannot be shown",
      content: !isAbort(error) && problemNotice(error),
    }));
    if (signal.aborted || own !== asked) return;
    const close = button("Close", () => element.close(), "small");
    const actions = h(
      "div",
      { class: "actions" },
      whatIf,
      button("Print", () => print(), "small"),
      close,
    );
    fill(element, h("div", { class: "heading" }, h("h2", { id: "unit-name" }, name), actions), content);
    // One entry in the history serves every unit that is reached from this one, so one Back closes the view.
    if (unit && !addressQuery().has("unit")) history.pushState({ ...history.state, isOverJob: true }, "");
    if (unit) remember({ unit: unit.row, window });
    if (!element.open) element.showModal();
    close.focus();
  }

  return { element, link, linkByName, followAddress };
}

/**
 * Lays the dialog out as it will print, and finds the scale at which that fills one sheet at most.
 * @param {HTMLElement} dialog
 */
function fitToPaper(dialog) {
  dialog.classList.add("measuring");
  const zoom = Math.min(1, PAPER.width / dialog.scrollWidth, PAPER.height / dialog.scrollHeight);
  dialog.style.setProperty("--print-zoom", String(zoom));
  dialog.classList.remove("measuring");
}

/**
 * @param {Result} result
 * @param {Unit} unit
 */
function scoreTiles(result, unit) {
  const ownScore = result.main.name !== "score" && unit.score !== unit.efficiency ? [result.field("score")] : [];
  const fields = [...result.measures, ...ownScore, ...result.labels.filter(({ name }) => name !== "period")];
  /** @type {[string, string, string?][]} */
  const items = fields
    .filter(({ name }) => unit[name] != null)
    .map((field) => [field.label, shown(field, unit[field.name])]);
  const { actual_value: actual, optimal_value: optimal } = unit;
  const { money } = result.model;
  if (
    money &&
    typeof actual === "number" &&
    typeof optimal === "number" &&
    Math.abs(optimal - actual) > TOLERANCE * Math.abs(actual)
  ) {
    const gain = money.better === "larger" ? optimal - actual : actual - optimal;
    const share = actual > 0 ? percent(Math.abs(gain) / actual) : undefined;
    items.splice(1, 0, [gain < 0 ? "Beats the frontier by" : money.gain_label, amount(Math.abs(gain)), share]);
  }
  return tiles(items, "plain");
}

/**
 * The peers' own values, above the unit's.
 * @param {Unit} unit
 * @param {Row | undefined} own
 * @param {Peer[]} peers
 * @param {(Row | undefined)[]} peerCells
 * @param {(peer: Peer) => Child} name
 */
function peerTable(unit, own, peers, peerCells, name) {
  const columns = peerCells.some(Boolean) ? Object.keys(unit.targets ?? {}) : [];
  /** @param {Row | undefined} row */
  const values = (row) => columns.map((column) => td(cell(row?.[column]), "number"));
  const rows = peers.map((peer, at) => {
    // A network says in which of its parts, such as a division or a stage, this is a peer.
    const parts = Object.entries(peer).filter(([key]) => !["row", "id", "weight", "period"].includes(key));
    const part = parts.map(([key, value]) => h("small", {}, `${words(key)} ${value}`));
    return tr(td([name(peer), part], "name"), td(score(peer.weight), "number"), values(peerCells[at]));
  });
  const last = own && columns.length > 0 && h("tr", { class: "total" }, td("This unit"), td(""), values(own));
  const headers = [
    th("The target is a mix of", "wrap"),
    th("Weight", "number"),
    columns.map((column) => th(column, "number wrap")),
  ];
  return table("Peers", headers, [rows, last]);
}

/**
 * @param {string[]} columns
 * @param {Row} own
 */
function valueTable(columns, own) {
  return table(
    "Its values",
    columns.map((column) => th(column, "wrap")),
    tr(columns.map((column) => td(cell(own[column])))),
  );
}

/** @param {Unit} unit */
function weightTable({ slacks, weights, intercept }) {
  /** @type {[string, number | undefined, number | null | undefined][]} */
  const lines = Object.entries(weights ?? {}).map(([column, weight]) => [column, slacks?.[column], weight]);
  lines.push(["Intercept", undefined, intercept]);
  const rows = lines.map(([name, slack, weight]) =>
    tr(td(name, "name"), slacks && td(number(slack), "number"), td(number(weight), "number")),
  );
  return table("Slacks and weights", [th("Column"), slacks && th("Slack", "number"), th("Weight", "number")], rows);
}
