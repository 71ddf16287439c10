// Noticing that a table follows its units over time, and offering its period.

import { catalogue } from "../lib/catalogue.js";
import { button, h } from "../lib/dom.js";

const PERIOD_HEADER =
  /(?<!\p{L})(period[oe]?|período|years?|yr|quarter|month|date|time|wave|año|ano|année|jahr)(?!\p{L})|^t$|^年[份度]?$|时期/iu;
/** A few repeated rows, such as a pasted duplicate, do not hide a panel. */
const MIN_DISTINCT_SHARE = 0.95;
/** In a panel most units are seen in many periods. A column that fills less of that grid tells rows apart by chance. */
const MIN_FILLED_SHARE = 0.4;

/**
 * The column that seems to be the period, judged by its header and the table's first rows.
 * @param {Dataset} dataset
 * @param {Cell[][]} rows
 * @returns {{ column: string, followsUnits: boolean } | undefined}
 */
export function likelyPeriod({ columns, id_column, inputs, outputs, rows: total }, rows) {
  /** @param {number} at */
  const cellsAt = (at) => rows.map((row) => row[at]);
  const names = id_column === null ? [] : cellsAt(columns.findIndex(({ name }) => name === id_column));
  const units = new Set(names).size;
  const isPartial = rows.length < total;

  const candidates = columns.flatMap(({ name, kind, min, max }, at) => {
    const cells = cellsAt(at);
    const isLabel = cells.every((cell) => typeof cell !== "number" || Number.isInteger(cell));
    if (!isLabel || [id_column, ...inputs, ...outputs].includes(name)) return [];
    const periods = new Set(cells).size;
    const varies = periods > 1 || (isPartial && (kind === "text" || min !== max));
    if (!varies || periods > rows.length / 2) return [];
    const pairs = new Set(names.map((unit, row) => JSON.stringify([unit, cells[row]]))).size;
    const followsUnits =
      units < MIN_DISTINCT_SHARE * names.length &&
      pairs >= MIN_DISTINCT_SHARE * names.length &&
      pairs >= MIN_FILLED_SHARE * units * periods;
    const isNamed = PERIOD_HEADER.test(name);
    if (!followsUnits && !isNamed) return [];
    // The first rows of a long panel may all be of one period.
    const mayFollow = followsUnits || (units > 0 && (isPartial || units < names.length));
    return { column: name, followsUnits: mayFollow, evidence: 2 * Number(followsUnits) + Number(isNamed) };
  });
  const [best] = candidates.sort((one, other) => other.evidence - one.evidence);
  return best && { column: best.column, followsUnits: best.followsUnits };
}

/**
 * @param {{ column: string, followsUnits: boolean }} period
 * @param {(changes: Settings) => void} choose
 */
export function periodOffer({ column, followsUnits }, choose) {
  const index = followsUnits && catalogue.models.find(({ score }) => score.kind === "index");
  const finding = followsUnits
    ? `This looks like a panel: the same units in several periods, given by the column “${column}”.`
    : `The column “${column}” looks like a period.`;
  return h(
    "div",
    { class: "notice offer" },
    h("p", {}, `${finding} Until you choose a period, every row counts as a unit of its own.`),
    h(
      "div",
      { class: "actions" },
      index && button("Measure productivity change", () => choose({ period: column, model: index.name }), "small"),
      button("Score each period", () => choose({ period: column }), "small"),
    ),
  );
}
