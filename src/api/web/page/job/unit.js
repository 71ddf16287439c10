// One unit, over its job's page: its score, its peers, and how far each column is from its target.

import { call, isAbort } from "../lib/api.js";
import { button, fill, h, meter, remember, table, td, th } from "../lib/dom.js";
import { ABSENT, change, number, score, words } from "../lib/format.js";
import { badge, problemNotice } from "../lib/notices.js";
import { tile } from "./summary.js";

const COMMON_FIELDS = [
  "row",
  "id",
  "status",
  "score",
  "efficiency",
  "class",
  "peers",
  "slacks",
  "targets",
  "weights",
  "intercept",
];
/** A gap below this share of the value is rounding. */
const TOLERANCE = 1e-7;

/** @type {Record<string, string>} */
const STATUSES = {
  infeasible: "No combination of the reference units can be compared with this one, so it has no score.",
  unbounded: "This unit has nothing to scale, or could be improved without end, so it has no score.",
  skipped: "This unit was left out because a value is missing.",
};

/**
 * The names of the fields that the job's model adds.
 * @param {Unit} unit
 */
export const extrasOf = (unit) => Object.keys(unit).filter((name) => !COMMON_FIELDS.includes(name));

/** @param {unknown} value */
export const extraText = (value) => (typeof value === "number" ? score(value) : String(value ?? ABSENT));

/**
 * @param {Job} job
 * @param {AbortSignal} signal
 */
export function unitDialog({ id, spec }, signal) {
  const element = h("dialog", { "aria-labelledby": "unit-name", closedby: "any" });
  element.addEventListener("close", () => signal.aborted || remember({ unit: null }));
  let wanted = 0;

  /** @param {{ row: number, id: string }} unit */
  function link({ row, id: name }) {
    /** @param {MouseEvent} event */
    const click = (event) => {
      if (event.ctrlKey || event.metaKey || event.shiftKey) return;
      event.preventDefault();
      open(row);
    };
    return h("a", { href: `#/jobs/${id}?unit=${row}`, click }, name);
  }

  /** @param {number} row */
  async function load(row) {
    /** @type {[ResultsPage, RowsPage | undefined]} */
    const [{ units }, data] = await Promise.all([
      call(`jobs/${id}/results`, { query: { row }, signal }),
      // A job may be shared while its dataset is not.
      call(`datasets/${spec.dataset}/rows`, { query: { offset: row - 1, limit: 1 }, signal }).catch(() => undefined),
    ]);
    const [unit] = units;
    if (!unit) throw new Error(`This job has no result for row ${row}.`);
    const own = new Map(data?.columns.map((column, index) => [column, data.rows[0][index]]));
    const content = [
      unit.status === "ok" ? scoreTiles(unit) : h("p", { class: "notice" }, STATUSES[unit.status]),
      unit.targets && [h("h3", {}, "Targets"), targetTable(unit, spec, own)],
      // The rows of a reference dataset have no results here.
      unit.peers && [h("h3", {}, "Peers"), peerTable(unit.peers, spec.reference ? (peer) => peer.id : link)],
      unit.weights && h("details", {}, h("summary", {}, "Slacks and weights"), weightTable(unit)),
    ];
    return { title: [unit.id, " ", badge(unit.class ?? unit.status)], content };
  }

  /** @param {number} row */
  async function open(row) {
    wanted = row;
    const { title, content } = await load(row).catch((error) => ({
      title: `Row ${row}`,
      content: !isAbort(error) && problemNotice(error),
    }));
    if (signal.aborted || wanted !== row) return;
    const close = button("Close", () => element.close(), "small");
    fill(element, h("div", { class: "heading" }, h("h2", { id: "unit-name" }, title), close), content);
    remember({ unit: row });
    if (!element.open) element.showModal();
    close.focus();
  }

  return { element, link, open };
}

/** @param {Unit} unit */
function scoreTiles(unit) {
  const names = [unit.efficiency != null && "efficiency", unit.score !== unit.efficiency && "score", ...extrasOf(unit)];
  return h(
    "dl",
    { class: "tiles plain" },
    names.map((name) => name && tile(words(name), extraText(unit[name]), "")),
  );
}

/**
 * @param {Unit} unit
 * @param {Spec} spec
 * @param {Map<string, Cell>} own The unit's values, by column.
 */
function targetTable({ targets }, { inputs, outputs, undesirable = [], fixed = [] }, own) {
  /** @type {[string, string[]][]} */
  const sides = [
    ["input", inputs],
    ["output", outputs.filter((name) => !undesirable.includes(name))],
    ["undesirable output", undesirable],
  ];
  const rows = sides.flatMap(([side, columns]) =>
    columns.map((column) => {
      const [actual, target] = [own.get(column), targets?.[column] ?? 0];
      return h(
        "tr",
        {},
        td([column, h("small", {}, fixed.includes(column) ? `fixed ${side}` : side)], "name"),
        td(typeof actual === "number" ? number(actual) : ABSENT, "number"),
        td(h("strong", {}, number(target)), "number"),
        typeof actual === "number"
          ? gapCells(actual, target, side === "output" ? "output" : "input")
          : [td(""), td("", "optional")],
      );
    }),
  );
  const headers = [
    th("Column"),
    th("Now", "number"),
    th("Target", "number"),
    th("Change", "number"),
    th("", "optional"),
  ];
  return table("Targets", headers, rows);
}

/**
 * @param {number} actual
 * @param {number} target
 * @param {string} side
 */
function gapCells(actual, target, side) {
  const gap = target - actual;
  if (Math.abs(gap) <= TOLERANCE * Math.abs(actual)) return [td("On target", "number muted"), td("", "optional")];
  const amount = `${gap > 0 ? "+" : "−"}${number(Math.abs(gap) < 100 ? +Math.abs(gap).toPrecision(3) : Math.abs(gap))}`;
  const text = actual === 0 ? amount : [change(gap / Math.abs(actual)), h("small", {}, amount)];
  return [td(text, "number"), td(meter(Math.abs(gap / actual), side), "optional")];
}

/**
 * @param {Peer[]} peers
 * @param {(peer: Peer) => Child} name
 */
function peerTable(peers, name) {
  const total = peers.reduce((sum, peer) => sum + peer.weight, 0);
  const rows = peers
    .toSorted((one, other) => other.weight - one.weight)
    .map((peer) =>
      h("tr", {}, td(name(peer), "name"), td([meter(peer.weight / total, "best"), score(peer.weight)], "number")),
    );
  return table("Peers", [th("The target is a mix of"), th("Weight", "number")], rows);
}

/** @param {Unit} unit */
function weightTable({ slacks, weights, intercept }) {
  /** @type {[string, number | undefined, number | null | undefined][]} */
  const lines = Object.entries(weights ?? {}).map(([column, weight]) => [column, slacks?.[column], weight]);
  lines.push(["Intercept", undefined, intercept]);
  const rows = lines.map(([name, slack, weight]) =>
    h("tr", {}, td(name, "name"), td(number(slack), "number"), td(number(weight), "number")),
  );
  return table("Slacks and weights", [th("Column"), th("Slack", "number"), th("Weight", "number")], rows);
}
