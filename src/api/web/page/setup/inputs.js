// The plain inputs from which the form's controls are made. Each reports a value as a spec has it.

import { checkbox, h, select } from "../lib/dom.js";
import { number } from "../lib/format.js";
import { doubtAbout, readings } from "../lib/numbers.js";

/** @typedef {(value: any) => void} Report It gets undefined when the input is emptied. */

/** @typedef {Schema & { exclusiveMinimum?: number, exclusiveMaximum?: number }} Limits */

/**
 * Why a number cannot be taken, if it cannot.
 * @param {number | undefined} value
 * @param {Limits} limits
 */
function faultOf(value, { type, minimum, maximum, exclusiveMinimum, exclusiveMaximum }) {
  const isWhole = [type].flat().includes("integer");
  if (isWhole && !Number.isInteger(value)) return "Give a whole number.";
  if (value === undefined) return "Give a number, such as 2.5.";
  if (value < (minimum ?? -Infinity)) return `Give at least ${number(minimum)}.`;
  if (value > (maximum ?? Infinity)) return `Give at most ${number(maximum)}.`;
  if (value <= (exclusiveMinimum ?? -Infinity)) return `Give more than ${number(exclusiveMinimum)}.`;
  if (value >= (exclusiveMaximum ?? Infinity)) return `Give less than ${number(exclusiveMaximum)}.`;
  return undefined;
}

/**
 * It takes text, because a browser's own input for numbers swallows a decimal comma, and so makes 25 of 2,5.
 * While the text is no fit number, its form cannot be submitted.
 * @param {Limits} limits
 * @param {unknown} value
 * @param {Report} report
 */
export function numberInput(limits, value, report) {
  const input = h("input", {
    role: "spinbutton",
    inputmode: "decimal",
    autocomplete: "off",
    value: typeof value === "number" && value,
    placeholder: limits.default,
    "aria-valuemin": limits.minimum,
    "aria-valuemax": limits.maximum,
    input: read,
    keydown: stepByArrows,
  });

  function read() {
    const text = input.value.trim();
    const typed = readings(text)[0]?.value;
    const fault = text && (doubtAbout(text) ?? faultOf(typed, limits));
    input.setCustomValidity(fault ?? "");
    report(fault ? undefined : typed);
  }

  /** @param {KeyboardEvent} event */
  function stepByArrows(event) {
    const step = { ArrowUp: 1, ArrowDown: -1 }[event.key];
    if (!step || input.validity.customError) return;
    event.preventDefault();
    const next = +((readings(input.value)[0]?.value ?? limits.default ?? 0) + step).toPrecision(15);
    if (faultOf(next, limits)) return;
    input.value = String(next);
    read();
  }

  return input;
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
