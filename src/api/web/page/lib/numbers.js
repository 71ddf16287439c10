// Numbers as people type them, with either decimal mark and with separators between thousands.

/**
 * @typedef {object} Numeral
 * @property {number} value
 * @property {number} step The place value of the last digit: 0.01 for 2.50.
 */

const NUMERAL = /^([+-]?)([\d.,'’\s]+?)(?:e([+-]?\d+))?$/i;

/**
 * The digits before and after the decimal mark, if the others stand in groups of three.
 * @param {string} digits
 * @param {string} mark
 */
function splitAt(digits, mark) {
  const [whole, fraction = "", ...others] = digits.split(mark);
  const isWhole = /^\d*$|^[1-9]\d{0,2}(\D)\d{3}(\1\d{3})*$/.test(whole);
  if (!isWhole || !/^\d*$/.test(fraction) || others.length > 0 || whole + fraction === "") return undefined;
  return [whole.replace(/\D/g, ""), fraction];
}

/**
 * The ways to read a text as a number: none, one, or two, as for 1,234. The one with a decimal point comes first.
 * @param {string} text
 * @returns {Numeral[]}
 */
export function readings(text) {
  const [, sign, digits, exponent = "0"] = NUMERAL.exec(text.normalize("NFKC").replace(/[−–]/g, "-").trim()) ?? [];
  if (!digits) return [];
  return (/[.,]/.test(digits) ? [".", ","] : ["."]).flatMap((mark) => {
    const [whole, fraction] = splitAt(digits.trim(), mark) ?? [];
    if (fraction === undefined) return [];
    const value = Number(`${sign}${whole}.${fraction}e${exponent}`);
    return Number.isFinite(value) ? { value, step: 10 ** (Number(exponent) - fraction.length) } : [];
  });
}

/**
 * Why a text could be taken for two numbers, if it could. The page itself writes a decimal point, so 1.234 is in doubt
 * only for someone whose language does not.
 * @param {string} text
 */
export function doubtAbout(text) {
  const values = readings(text).map(({ value }) => value);
  const writesComma = (0.5).toLocaleString(navigator.language).includes(",");
  if (values.length < 2 || !(writesComma || text.includes(","))) return undefined;
  const [small, large] = values.sort((one, other) => Math.abs(one) - Math.abs(other));
  const decimals = writesComma ? small.toFixed(4) : small;
  return `“${text.trim()}” can be read in two ways. Write ${large} or ${decimals}.`;
}

/**
 * The number that a text stands for, if any. A text in doubt is refused.
 * @param {string} text
 * @returns {number | undefined}
 */
export function typedNumber(text) {
  const doubt = doubtAbout(text);
  if (doubt) throw new Error(doubt);
  return readings(text)[0]?.value;
}
