// One unit's values beside its targets.

import { catalogue } from "../lib/catalogue.js";
import { h, meter, table, td, th, tr } from "../lib/dom.js";
import { ABSENT, change, number } from "../lib/format.js";
import { roleNoun } from "../lib/wording.js";

/** A gap below this share of the value is rounding. */
export const TOLERANCE = 1e-7;

/**
 * What a column is to the job, and the class that gives it that role's colour.
 * @param {Spec} spec
 * @param {string} column
 */
function roleOf(spec, column) {
  const role = catalogue.roles().find(({ name }) => catalogue.columnsIn(name, spec).includes(column));
  // Any other column is the subject of a record, such as a link.
  const list = catalogue.options.find(
    ({ name, control }) =>
      control === "records" && spec[name]?.some((/** @type {Settings} */ it) => it.column === column),
  );
  const noun = roleNoun((role ?? list)?.name ?? "");
  return { kind: role?.name ?? "", noun: spec.fixed?.includes(column) ? `fixed ${noun}` : noun };
}

/**
 * Each column's actual value beside its target.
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
  // A share of nothing, or of a loss, means nothing.
  if (actual <= 0) return [td(amount, "number"), td("", "optional")];
  const text = [change(gap / actual), h("small", {}, amount)];
  return [td(text, "number"), td(meter(Math.abs(gap / actual), kind), "optional tight")];
}
