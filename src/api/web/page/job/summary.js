// A finished job's headline figures.

import { h } from "../lib/dom.js";
import { counted, duration, number, score } from "../lib/format.js";

/** @param {Job} job */
export function summaryTiles({ spec, summary, progress, started_at, finished_at }) {
  if (!summary) return undefined;
  const { units, scored, efficient, weakly_efficient, frontier_size, mean_efficiency, min_efficiency, mean_score } =
    summary;
  const outputs = spec.outputs.length + (spec.undesirable?.length ?? 0);
  const unscored = /** @type {const} */ (["infeasible", "unbounded", "skipped"])
    .filter((status) => summary[status] > 0)
    .map((status) => `${number(summary[status])} ${status}`);
  const share = `${number(+((100 * (efficient ?? 0)) / (scored || 1)).toPrecision(2))}% of those scored`;
  const seconds = started_at && finished_at ? (Date.parse(finished_at) - Date.parse(started_at)) / 1000 : 0;

  const tiles = [
    tile(
      spec.period ? "Observations" : "Units",
      number(units),
      unscored.join(", ") || `${counted(spec.inputs.length, "input")}, ${counted(outputs, "output")}`,
    ),
    efficient == null
      ? tile("On the frontier", number(frontier_size), "")
      : tile("Efficient", number(efficient), weakly_efficient ? `and ${number(weakly_efficient)} weakly` : share),
    mean_efficiency != null
      ? tile("Mean efficiency", score(mean_efficiency), `lowest ${score(min_efficiency)}`)
      : mean_score != null &&
        tile("Mean score", score(mean_score), spec.model === "malmquist" ? "above 1 is growth" : "0 is best"),
    tile("Time", seconds > 0 ? duration(seconds) : "< 1 ms", progress ? counted(progress.lps, "LP") : ""),
  ];
  return h("dl", { class: "tiles" }, tiles);
}

/**
 * @param {string} label
 * @param {string} figure
 * @param {string} note
 */
export function tile(label, figure, note) {
  return h("div", {}, h("dt", {}, label), h("dd", {}, figure, note && h("small", {}, note)));
}
