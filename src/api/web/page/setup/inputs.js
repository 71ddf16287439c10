// The plain inputs from which the form's controls are made. Each reports a value as a spec has it.

import { checkbox, h, select } from "../lib/dom.js";

/** @typedef {(value: any) => void} Report It gets undefined when the input is emptied. */

/**
 * @param {Schema} schema For the limits.
 * @param {unknown} value
 * @param {Report} report
 */
export function numberInput({ type, minimum, maximum, default: usual }, value, report) {
  return h("input", {
    type: "number",
    value: typeof value === "number" && value,
    placeholder: usual,
    step: [type].flat().includes("integer") ? 1 : "any",
    min: minimum,
    max: maximum,
    input: ({ target }) => report(target.value === "" ? undefined : Number(target.value)),
  });
}

/**
 * @param {Schema} schema
 * @param {string | undefined} value
 * @param {Report} report
 */
export function textInput({ maxLength }, value, report) {
  return h("input", { value, maxlength: maxLength, input: ({ target }) => report(target.value || undefined) });
}

/**
 * One of some names.
 * @param {string[]} names
 * @param {string} none What choosing no name is called.
 * @param {string | undefined} value
 * @param {Report} report
 */
export function nameMenu(names, none, value, report) {
  /** @type {[string, string][]} */
  const choices = names.map((name) => [name, name]);
  return select([["", none], ...choices], value, (name) => report(name || undefined));
}

/**
 * Any number of some columns.
 * @param {string} label
 * @param {string[]} columns
 * @param {string[] | undefined} value
 * @param {Report} report
 * @param {string} [hint]
 */
export function columnChecks(label, columns, value, report, hint) {
  const ticked = new Set(value);
  const boxes = columns.map((column) =>
    checkbox(column, ticked.has(column), (isOn) => {
      if (isOn) ticked.add(column);
      else ticked.delete(column);
      report(columns.filter((name) => ticked.has(name)));
    }),
  );
  return group(label, hint, h("div", { class: "checks" }, orAdvice(boxes)));
}

/**
 * Some inputs under one label.
 * @param {string} label
 * @param {string | undefined} hint
 * @param {Child[]} children
 */
export const group = (label, hint, ...children) =>
  h("fieldset", { class: "whole" }, h("legend", {}, label), hint && h("small", {}, hint), children);

/** @param {Node[]} controls One for each input or output. */
export const orAdvice = (controls) =>
  controls.length > 0 ? controls : h("small", {}, "Mark the inputs and outputs first.");
