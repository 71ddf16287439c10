// A bound on weights: what the model takes of one, and its reading in words. Its numbers mean different things with and
// without `per`.

import { catalogue } from "../lib/catalogue.js";
import { number } from "../lib/format.js";

/**
 * Only a radial score fixes the scale of the weights, and so gives a single weight or a share a meaning.
 * @param {import("./draft.js").Draft} draft
 */
const takesOnlyRatios = (draft) => !catalogue.measureOf(draft.settings()).abilities.includes("radial");

/**
 * The schema and the hint of `weight_restrictions`, less what the model refuses.
 * @param {import("./objects.js").Terms} terms
 * @param {import("./draft.js").Draft} draft
 * @returns {import("./objects.js").Terms}
 */
export function termsOfBound(terms, draft) {
  if (!takesOnlyRatios(draft)) return terms;
  const { properties = {}, required = [] } = terms.schema;
  const min = { ...properties.min, description: "The least ratio." };
  const max = { ...properties.max, description: "The greatest ratio." };
  return {
    schema: { ...terms.schema, properties: { ...properties, min, max }, required: [...required, "per"] },
    hint: "Bounds on the ratio of two weights. This model takes none on one weight or on its share.",
  };
}

/**
 * @param {number | undefined} least
 * @param {number | undefined} most
 * @param {(value: number) => string} write
 */
function range(least, most, write) {
  if (least !== undefined && least === most) return `exactly ${write(least)}`;
  const ends = [least !== undefined && `at least ${write(least)}`, most !== undefined && `at most ${write(most)}`];
  return ends.filter(Boolean).join(" and ");
}

/**
 * What a record of `weight_restrictions` says so far, or else what it still needs.
 * @param {Settings} record
 * @param {import("./draft.js").Draft} draft
 * @returns {import("./objects.js").Gloss}
 */
export function glossOfBound({ column, per, min, max, min_share, max_share }, draft) {
  const size = range(min, max, number);
  const share = range(min_share, max_share, (value) => `${number(100 * value)}%`);
  const isRatio = per || takesOnlyRatios(draft);
  // A share that was given stays in sight, so that it can be emptied.
  const idle = isRatio && !share ? ["min_share", "max_share"] : [];
  if (!column) return { text: "Choose the column whose weight is bounded.", idle };
  /** @param {string} name */
  const isUnused = (name) => !draft.roleOf(name) || (draft.roleOf(name) === "inputs" && !draft.takesInputs());
  const unused = [column, per].find((name) => name && isUnused(name));
  if (unused) return { text: `This job does not use ${unused}, so it has no weight.`, idle };
  if (takesOnlyRatios(draft) && (share || !per)) {
    const steps = [share && "Empty the shares.", !per && "Choose a column under “Per”."].filter(Boolean);
    return { text: ["This model bounds only the ratio of two weights.", ...steps].join(" "), idle };
  }
  if (per) {
    const text = share
      ? "A share is of one column. Empty the shares, or choose no column under “Per”."
      : size
        ? `The weight of ${column} is ${size} times that of ${per}.`
        : `Give a “Min” or a “Max” for the weight of ${column} divided by that of ${per}.`;
    return { text, idle };
  }
  const side = draft.roleOf(column) === "inputs" ? "inputs" : "outputs";
  const total = draft.roleOf(column) === side ? `a unit's weighted ${side}` : "the weighted total of its side";
  const sentences = [
    size && `The weight of ${column} is ${size}.`,
    share && `The share of ${column} in ${total} is ${share}.`,
  ];
  const advice = "Bound the weight itself or its share, from 0 to 1. For a ratio of two weights, choose “Per”.";
  return { text: sentences.filter(Boolean).join(" ") || advice, idle };
}
