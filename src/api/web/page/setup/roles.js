// Marking each column as an input, an output or neither.

import { h } from "../lib/dom.js";
import { number } from "../lib/format.js";

const ROLES = [
  ["input", "Input"],
  ["output", "Output"],
  ["", "Unused"],
];

/** @typedef {import("./draft.js").Draft} Draft */

/**
 * @param {Draft} draft
 * @param {() => void} changed
 */
export function roleList(draft, changed) {
  const rows = draft.dataset.columns.map((column, index) => {
    const choices = ROLES.map(([role, label]) => {
      const change = () => {
        draft.setRole(column.name, role);
        changed();
      };
      const radio = h("input", {
        type: "radio",
        name: `role-${index}`,
        checked: draft.roleOf(column.name) === role,
        change,
      });
      return h("label", { class: role }, radio, label);
    });
    return h(
      "li",
      {},
      h("div", { class: "name" }, column.name, h("small", {}, describe(column))),
      h("div", { class: "segments", role: "radiogroup", "aria-label": column.name }, choices),
    );
  });
  // The column of names is no candidate, unless it holds numbers.
  const { columns, id_column } = draft.dataset;
  const candidates = rows.filter((_, index) => columns[index].name !== id_column || columns[index].kind === "number");
  return h("ul", { class: "roles" }, candidates);
}

/** @param {Column} column */
function describe({ kind, min, max, missing }) {
  const range = kind === "number" && min != null ? `${number(min)} to ${number(max)}` : kind;
  return missing > 0 ? `${range}, ${number(missing)} missing` : range;
}
