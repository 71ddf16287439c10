// A bound on weights, read back in words: its numbers mean different things with and without `per`.

import { number } from "../lib/format.js";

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
  const idle = per && !share ? ["min_share", "max_share"] : [];
  if (!column) return { text: "Choose the column whose weight is bounded.", idle };
  /** @param {string} name */
  const isUnused = (name) => !draft.roleOf(name) || (draft.roleOf(name) === "inputs" && !draft.takesInputs());
  const unused = [column, per].find((name) => name && isUnused(name));
  if (unused) return { text: `This job does not use ${unused}, so it has no weight.`, idle };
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
