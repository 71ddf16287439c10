// Numbers, times and the API's names, as people read them.

export const ABSENT = "–";

const whole = new Intl.NumberFormat("en", { maximumFractionDigits: 0 });
const significant = new Intl.NumberFormat("en", { maximumSignificantDigits: 5 });
const fixed = new Intl.NumberFormat("en", {
  minimumFractionDigits: 3,
  maximumFractionDigits: 3,
  signDisplay: "negative",
});
const signed = new Intl.NumberFormat("en", { style: "percent", minimumFractionDigits: 1, signDisplay: "exceptZero" });
const unsigned = new Intl.NumberFormat("en", { style: "percent", maximumFractionDigits: 1 });
const spoken = new Intl.NumberFormat("en", {
  notation: "compact",
  compactDisplay: "long",
  maximumSignificantDigits: 3,
});
const moment = new Intl.DateTimeFormat("en-GB", { dateStyle: "medium", timeStyle: "short" });

/** @param {number | null | undefined} value */
export function number(value) {
  if (value == null) return ABSENT;
  const size = Math.abs(value);
  if (size !== 0 && (size < 1e-5 || size >= 1e15)) return value.toExponential(2);
  return (size >= 1e4 ? whole : significant).format(value + 0);
}

/** @param {number | null | undefined} value */
export function score(value) {
  return value == null || Math.abs(value) >= 1000 ? number(value) : fixed.format(value);
}

/**
 * The place value of the last digit to which `number` rounds.
 * @param {number} value
 */
export function numberStep(value) {
  const size = Math.abs(value);
  if (size >= 1e4 && size < 1e15) return 1;
  return 10 ** (Math.floor(Math.log10(size)) - (size < 1e-5 || size >= 1e15 ? 2 : 4));
}

/**
 * The place value of the last digit to which `score` rounds.
 * @param {number} value
 */
export const scoreStep = (value) => (Math.abs(value) >= 1000 ? numberStep(value) : 0.001);

/** @param {number} share */
export const percent = (share) => unsigned.format(share);

/** @param {number} value A large amount of money is easier to take in as "1.23 billion". */
export const amount = (value) => (Math.abs(value) < 1e6 ? number(value) : spoken.format(value));

/** @param {Cell | undefined} value One of the user's own. A year reads badly with a comma. */
export function cell(value) {
  if (typeof value !== "number") return value ?? ABSENT;
  return Number.isInteger(value) && value >= 1900 && value <= 2100 ? String(value) : number(value);
}

/** @param {number} share */
export const change = (share) => signed.format(share).replace("-", "−");

/**
 * @param {number} count
 * @param {string} noun
 */
export const counted = (count, noun) => `${whole.format(count)} ${noun}${count === 1 ? "" : "s"}`;

/** @param {number} seconds */
export function duration(seconds) {
  if (seconds < 0.01) return `${+(seconds * 1000).toPrecision(2)} ms`;
  if (seconds < 1) return `${Math.round(seconds * 1000)} ms`;
  return seconds < 120 ? `${seconds.toFixed(1)} s` : `${(seconds / 60).toFixed(1)} min`;
}

/** @param {string} time In RFC 3339. */
export const when = (time) => moment.format(new Date(time));

/**
 * A name of the API in words: `weakly_efficient` becomes "Weakly efficient".
 * @param {string} name
 */
export const words = (name) =>
  sentence(name.replace("simar_wilson", "Simar-Wilson").replaceAll("_", " ")).replace(/^(Crs|Rts|Ok)\b/, (short) =>
    short.toUpperCase(),
  );

/** @param {string} text */
export const sentence = (text) => text.charAt(0).toUpperCase() + text.slice(1);

/** @param {string} text Without letter case and accents, so that "zurich" is Zürich. */
export const folded = (text) =>
  text
    .normalize("NFKD")
    .replace(/\p{Diacritic}/gu, "")
    .toLowerCase();

/** @param {Dataset} dataset */
export const datasetName = (dataset) => dataset.name || "Unnamed data";

/** @param {string[]} items */
export const listed = (items) => new Intl.ListFormat("en-GB").format(items);

/** @param {number} p A p-value. */
export const probability = (p) => (p < 0.001 ? "<0.001" : p.toFixed(3));
