// Asking how several files make one table.

import { button, field, h } from "../lib/dom.js";

/**
 * @param {string} subject The files, as a sentence names them.
 * @param {(options: Query) => unknown} choose
 * @param {Query} [current]
 */
export function combineChoice(subject, choose, current = {}) {
  const key = h("input", { value: String(current.key ?? ""), placeholder: "The units' names" });
  const stacked = h(
    "div",
    { class: "inset" },
    h("p", {}, "They have the same columns, such as a file for each year. A new column, “source”, tells them apart."),
    button("Stack their rows", () => choose({ combine: "rows", key: null }), "primary"),
  );
  const joined = h(
    "div",
    { class: "inset" },
    h("p", {}, "They have other columns for the same units, such as inputs in one and outputs in another."),
    field("Match rows by", key, "Headers, with commas between them"),
    button("Set them side by side", () => choose({ combine: "columns", key: key.value.trim() || null }), "primary"),
  );
  return h("div", {}, h("p", {}, `How do ${subject} make one table?`), h("div", { class: "ways" }, stacked, joined));
}
