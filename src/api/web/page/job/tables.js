// Tables of a summary: a row for each group, or for each column's totals.

import { h, meter, table, td, th, tr } from "../lib/dom.js";
import { ABSENT, change, number } from "../lib/format.js";
import { keyLabel, shown } from "./result.js";

/**
 * @typedef {import("./result.js").Result} Result
 * @typedef {{ label: string, value: (group: Group) => number | null | undefined, text: (value: number) => string }} Figure
 */

/** A gap below this share of the value is rounding. */
export const TOLERANCE = 1e-7;

/**
 * @param {Field} field
 * @returns {Figure}
 */
export const meanOf = (field) => ({
  label: field.label,
  value: ({ means }) => means[field.name],
  text: (value) => shown(field, value),
});

/**
 * @param {Result} result
 * @returns {Figure}
 */
export const countOf = ({ noun, all }) => ({
  label: all.scored < all.count ? "Scored" : noun === "unit" ? "Units" : "Rows",
  value: ({ scored }) => scored,
  text: number,
});

/**
 * @param {string} by
 * @param {Group} group
 * @param {Figure[]} figures
 * @param {Child} [label] In place of the group's key.
 */
export function groupRow(by, group, figures, label) {
  const cells = figures.map(({ value, text }) => {
    const found = value(group);
    return td(found == null ? ABSENT : text(found), "number");
  });
  const key = h("th", { scope: "row", class: "key" }, label ?? keyLabel(by, group.key ?? null));
  return h("tr", { class: !("key" in group) && "total" }, key, cells);
}

/**
 * A few groups, with a last row for all of them.
 * @param {Field} by
 * @param {Summaries} summaries
 * @param {Figure[]} figures
 */
export function groupTable(by, { groups, all }, figures) {
  const headers = [th(by.label, "wrap"), figures.map(({ label }) => th(label, "number wrap"))];
  const rows = groups.filter(({ scored }) => scored > 0).map((group) => groupRow(by.name, group, figures));
  return table(`By ${by.label.toLowerCase()}`, headers, [rows, groupRow(by.name, all, figures, "All")]);
}

/**
 * What a column is to the job, and the class that gives it that role's colour.
 * @param {Spec} spec
 * @param {string} column
 */
function roleOf({ inputs, outputs, undesirable = [], fixed = [] }, column) {
  const [kind, noun] = undesirable.includes(column)
    ? ["undesirable", "bad output"]
    : inputs.includes(column)
      ? ["inputs", "input"]
      : outputs.includes(column)
        ? ["outputs", "output"]
        : ["", "intermediate"];
  return { kind, noun: fixed.includes(column) ? `fixed ${noun}` : noun };
}

/**
 * Each column's actual value beside its target, for one unit or in total.
 * @param {string} label
 * @param {Spec} spec
 * @param {Record<string, Cell> | undefined} actuals Unknown where the dataset is private.
 * @param {Record<string, number>} targets
 */
export function targetTable(label, spec, actuals, targets) {
  const rows = Object.entries(targets).map(([column, target]) => {
    const [actual, { kind, noun }] = [actuals?.[column], roleOf(spec, column)];
    return tr(
      td([column, h("small", {}, noun)], "name"),
      td(typeof actual === "number" ? number(actual) : ABSENT, "number"),
      td(h("strong", {}, number(target)), "number"),
      typeof actual === "number" ? gapCells(actual, target, kind) : [td(""), td("", "optional")],
    );
  });
  const numbers = ["Actual", "Target", "Change"].map((header) => th(header, "number"));
  return table(label, [th("Column"), numbers, th("", "optional")], rows);
}

/**
 * @param {number} actual
 * @param {number} target
 * @param {string} kind
 */
function gapCells(actual, target, kind) {
  const gap = target - actual;
  if (Math.abs(gap) <= TOLERANCE * Math.abs(actual)) return [td("On target", "number muted"), td("", "optional")];
  const amount = `${gap > 0 ? "+" : "−"}${number(Math.abs(gap) < 100 ? +Math.abs(gap).toPrecision(3) : Math.abs(gap))}`;
  const text = actual === 0 ? amount : [change(gap / Math.abs(actual)), h("small", {}, amount)];
  return [td(text, "number"), td(meter(Math.abs(gap / actual), kind), "optional tight")];
}
