// The table of results. The service sorts, filters and pages it; the address remembers how.

import { download } from "../lib/api.js";
import {
  button,
  card,
  fill,
  h,
  meter,
  remember,
  select,
  sortHeader,
  table,
  td,
  th,
  tr,
  whenTyped,
} from "../lib/dom.js";
import { cell, number, numberStep, words } from "../lib/format.js";
import { actionButton, attempt, badge } from "../lib/notices.js";
import { paged } from "../lib/paging.js";
import { parsed, testsFor } from "./conditions.js";
import { filterControls } from "./filters.js";
import { nameOf, shown, stepOf } from "./result.js";

/**
 * @typedef {import("./result.js").Result} Result
 * @typedef {import("./conditions.js").Filterable} Filterable
 *
 * @typedef {object} Addable
 * @property {string} label
 * @property {(unit: Unit) => Cell | undefined} read
 * @property {string} [own] The name of the dataset's column, if it is one.
 * @property {boolean} [isText]
 */

const PAGE = 15;
const NAMED_PEERS = 3;
const CLASSES = ["efficient", "weakly_efficient", "inefficient"];
const STATUSES = /** @type {const} */ (["infeasible", "unbounded", "skipped"]);

/** @param {string} name On a narrow screen an index's later period has to stand for both. */
const labelKind = (name) => (name === "period_from" ? "wrap optional" : "wrap");

/**
 * The columns that the table can show besides its usual ones, by the name under which the service sorts them.
 * @param {Result} result
 */
function addableColumns(result) {
  /** @type {Map<string, Addable>} */
  const columns = new Map();
  for (const { name, key, label, isText } of result.ownColumns()) {
    columns.set(key, { label, read: ({ data }) => data?.[name], own: name, isText });
  }
  if (result.main.name !== "score")
    columns.set("score", { label: "The model's own score", read: (unit) => unit.score });
  for (const part of /** @type {const} */ (["target", "slack", "weight"])) {
    if (!(part === "weight" ? result.hasWeights : result.hasPeers)) continue;
    for (const name of result.variables()) {
      columns.set(`${part}_${name}`, { label: `${words(part)}: ${name}`, read: (unit) => unit[`${part}s`]?.[name] });
    }
  }
  return columns;
}

/**
 * @param {Result} result
 * @param {Map<string, Addable>} addable
 */
function filterableColumns(result, addable) {
  /** @type {Map<string, Filterable>} */
  const columns = new Map();
  for (const field of [...result.measures, ...result.labels, result.field("id")]) {
    columns.set(field.name, { label: field.label, step: stepOf(field), isComputed: true });
  }
  for (const [name, { label, own, isText }] of addable) {
    columns.set(name, { label, step: isText ? undefined : numberStep, isComputed: own === undefined });
  }
  return columns;
}

/**
 * @param {Result} result
 * @param {URLSearchParams} query
 * @param {(unit: Unit) => Child} link To a unit's own view.
 */
export function unitsCard(result, query, link) {
  const { job, main, measures, labels, hasPeers, signal } = result;
  const addable = addableColumns(result);
  const filterable = filterableColumns(result, addable);
  const state = {
    sort: query.get("sort") ?? "",
    search: query.get("search") ?? "",
    only: query.get("only") ?? "",
    period: query.get("period") ?? "",
    where: query.getAll("where"),
    with: query.getAll("with").flatMap((name) => [name, `data.${name}`].find((key) => addable.has(key)) ?? []),
  };
  const hasGaps = result.all.scored < result.all.count;
  const added = () => [...addable].filter(([name]) => state.with.includes(name));
  const [errors, columnChips] = [h("div"), h("div", { class: "actions" })];

  function selection() {
    const { only, ...others } = state;
    const own = added().flatMap(([, column]) => column.own ?? []);
    const conditions = state.where.flatMap((text) => parsed(text) ?? []);
    return {
      ...others,
      where: conditions.flatMap((condition) => testsFor(condition, filterable.get(condition.name))),
      with: own.length > 0 ? JSON.stringify(own) : null,
      [CLASSES.includes(only) ? "class" : "status"]: only,
    };
  }

  const pages = paged(
    PAGE,
    async (offset, signal) => {
      const page = await result.units({ offset, limit: PAGE, ...selection() }, signal);
      return { total: page.total, content: page.units.length > 0 && table("Results", headers(), page.units.map(row)) };
    },
    signal,
  );

  /** @param {Partial<typeof state>} changes */
  function update(changes) {
    remember(Object.assign(state, changes));
    const chips = added().map(([name, { label }]) => {
      const remove = () => [update({ with: state.with.filter((other) => other !== name) }), adder.focus()];
      return Object.assign(button(label, remove, "small chip"), { ariaLabel: `Remove the column ${label}` });
    });
    fill(columnChips, chips);
    return pages.show(0);
  }

  /**
   * Numbers descend first, and text ascends.
   * @param {string} name
   * @param {string} label
   * @param {string} kind
   */
  function sortable(name, label, kind) {
    const current = state.sort || "row";
    const sign = current === name ? 1 : current === `-${name}` ? -1 : 0;
    const descends = sign === 0 ? kind.includes("number") && name !== "row" : sign > 0;
    return sortHeader(label, sign, () => update({ sort: descends ? `-${name}` : name }), kind);
  }

  const headers = () => [
    sortable("row", "Row", "number tight optional"),
    sortable("id", "Unit", ""),
    labels.map(({ name, label }) => sortable(name, label, labelKind(name))),
    added().map(([name, { label, isText }]) => sortable(name, label, isText ? "wrap" : "number wrap")),
    measures.map(({ name, label }) => sortable(name, label, "number wrap")),
    hasPeers ? sortable("class", "Class", "") : hasGaps && sortable("status", "Status", ""),
    hasPeers && th("Peers", "optional"),
  ];

  /** @param {Unit} unit */
  function row(unit) {
    const { efficiency } = unit;
    const hasRoom = measures.length + labels.length + state.with.length <= 4;
    const bar =
      hasRoom && efficiency != null && meter(efficiency, efficiency > 1 - 1e-6 ? "best optional" : "optional");
    return tr(
      td(number(unit.row), "number tight muted optional"),
      td(link(unit), "name"),
      labels.map((field) => td(shown(field, unit[field.name]), labelKind(field.name))),
      added().map(([, { read, isText }]) => td(cell(read(unit)), isText ? "" : "number")),
      measures.map((field) => td([field === main && bar, shown(field, unit[field.name])], "number")),
      (hasPeers || hasGaps) && td(badge(unit.class ?? unit.status)),
      hasPeers && td(peerNames(unit.peers ?? []), "muted peers optional"),
    );
  }

  const search = h("input", {
    type: "search",
    value: state.search,
    placeholder: "Find a unit",
    "aria-label": "Find a unit",
  });
  whenTyped(search, () => update({ search: search.value }), signal);

  const kinds = [...(hasPeers ? CLASSES : []), ...STATUSES.filter((status) => job.summary?.[status])];
  const only = menu(
    "Show only",
    "All units",
    kinds.map((kind) => [kind, words(kind)]),
    state.only,
    (only) => update({ only }),
  );

  const periods = h("span", { hidden: !result.has("period") });
  if (result.has("period")) {
    attempt(errors, async () => {
      const keys = (await result.summary("period")).groups.flatMap(({ key }) => key ?? []);
      fill(
        periods,
        menu(
          "Period",
          "All periods",
          keys.map((key) => [key, key]),
          state.period,
          (period) => update({ period }),
        ),
      );
    });
  }

  /** @type {[string, string][]} */
  const addableLabels = [...addable].map(([name, { label }]) => [name, label]);
  const adder = menu("Add a column", "Add a column", addableLabels, "", (name) => {
    adder.value = "";
    update({ with: [...new Set([...state.with, name])] });
  });

  const filters = filterControls(filterable, state.where, (where) => update({ where }));

  const save = actionButton(
    "Save CSV",
    errors,
    () => {
      return download(
        `jobs/${job.id}/results`,
        { ...selection(), format: "csv", bom: true },
        `${result.stem}-selection.csv`,
      );
    },
    "small",
  );
  save.ariaLabel = "Save CSV: these units";

  update({});
  const element = card(
    "Units",
    h(
      "div",
      { class: "actions" },
      search,
      periods,
      kinds.length > 0 && only,
      addable.size > 0 && adder,
      filters.opener,
      save,
    ),
    h("div", {}, filters.form, h("div", { class: "actions chips" }, filters.chips, columnChips), errors, pages.element),
  );
  element.classList.add("toolbar");
  return element;
}

/**
 * @param {string} name
 * @param {string} none What choosing nothing is called.
 * @param {[string, string][]} choices
 * @param {string} chosen
 * @param {(value: string) => unknown} choose
 */
const menu = (name, none, choices, chosen, choose) =>
  Object.assign(select([["", none], ...choices], chosen, choose), { ariaLabel: name });

/** @param {Peer[]} peers A unit may be a peer in several divisions. */
function peerNames(peers) {
  const names = [...new Set(peers.toSorted((one, other) => other.weight - one.weight).map(nameOf))];
  const more = names.length - NAMED_PEERS;
  return names.slice(0, NAMED_PEERS).join(", ") + (more > 0 ? ` +${more}` : "");
}
