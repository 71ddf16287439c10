// A filter as the user gave it, and the tests that the service is asked for.
//
// The table rounds, and the service does not. So a figure stands for every value that the table prints as that figure.

import { readings } from "../lib/numbers.js";
import { TESTS } from "../lib/wording.js";

/**
 * @typedef {object} Filterable
 * @property {string} label
 * @property {(value: number) => number} [step] For numbers: the place value of the last digit that the table prints.
 * @property {boolean} [isComputed] Whether its numbers seldom equal their printed figures.
 *
 * @typedef {{ name: string, sign: string, operand: string }} Condition
 */

/**
 * As `where` takes it, and as the address keeps it.
 * @param {Condition} condition
 */
export const written = ({ name, sign, operand }) => (/[<>=!]|\s$/.test(name) ? `\`${name}\`` : name) + sign + operand;

/**
 * @param {string} text As `written` gives it.
 * @returns {Condition | undefined}
 */
export function parsed(text) {
  const signs = TESTS.map(([sign]) => sign).join("|");
  const [, quoted, plain, sign, operand] = new RegExp(`^(?:\`([^\`]*)\`|(.+?))(${signs})(.*)$`, "s").exec(text) ?? [];
  return sign ? { name: quoted ?? plain, sign, operand } : undefined;
}

/**
 * The table writes a decimal point, so here 1,234 is over a thousand.
 * @param {string} operand
 */
function figureIn(operand) {
  const scale = operand.endsWith("%") ? 0.01 : 1;
  const numeral = readings(operand.replace(/%$/, "")).at(0);
  return numeral && { value: tidy(numeral.value * scale), step: numeral.step * scale };
}

/** @param {number} value Loses the rounding error of a product or a sum. */
const tidy = (value) => (Math.abs(value) < 1e14 ? +value.toPrecision(15) : value);

/**
 * Why a condition cannot be applied as the user means it, if it cannot.
 * @param {Condition} condition
 * @param {Filterable} field
 */
export function objectionTo({ sign, operand }, { step, isComputed }) {
  if (!operand) return sign === "=" || sign === "!=" ? undefined : "Give a value.";
  if (!step || !isComputed) return undefined;
  const figure = figureIn(operand);
  if (!figure) return "Give a number, such as 0.8 or 80%.";
  // The service's tests must all hold, so none can ask for either side of a range.
  const isRounded = sign === "!=" && !Number.isInteger(figure.value);
  return isRounded ? "This figure is rounded. Use “is below” or “is above”." : undefined;
}

/**
 * @param {Condition} condition
 * @param {Filterable | undefined} field
 * @returns {string[]} For `where`.
 */
export function testsFor({ name, sign, operand }, field) {
  /** @type {(sign: string, operand: string | number) => string} */
  const test = (sign, operand) => written({ name, sign, operand: String(operand) });
  const [step, figure] = [field?.step, figureIn(operand)];
  if (!step || !figure) return [test(sign, operand)];
  const { value } = figure;
  // Just below a power of ten, the table prints one more decimal than at it.
  const [low, high] = [-1, 1].map((side) => {
    const printed = step(value + side * Math.abs(value) * 1e-9);
    return tidy(value + (side * Math.min(printed, figure.step)) / 2);
  });
  if (low === high || sign === "!=") return [test(sign, value)];
  // A half is rounded away from zero.
  const [below, from] = value > 0 ? ["<", ">="] : ["<=", ">"];
  if (sign === "=") return [test(from, low), test(below, high)];
  return [test(sign.startsWith("<") ? below : from, sign === "<" || sign === ">=" ? low : high)];
}
