// Means and totals by period, unit, group or any column.

import { card, fill, h, labelled, remember, select } from "../lib/dom.js";
import { figure } from "./plots.js";
import { resultTable } from "./tables.js";

const PAGE = 12;

/**
 * @param {import("./result.js").Result} result
 * @param {URLSearchParams} query
 */
export function summariesCard(result, query) {
  const { job, signal } = result;
  const fields = [
    ...(result.has("period") ? ["id"] : []),
    ...[...result.labels, ...result.measures.filter(({ kind }) => kind === "count")].map(({ name }) => name),
    ...(result.hasPeers ? ["class"] : []),
  ];
  /** @type {Map<string, string>} */
  const keys = new Map([
    ...fields.map((name) => /** @type {const} */ ([name, result.field(name).label])),
    ...result.ownColumns().map(({ key, label }) => /** @type {const} */ ([key, label])),
  ]);
  if (keys.size === 0) return undefined;
  const asked = query.get("by") ?? "";
  let by = [asked, `data.${asked}`].find((key) => keys.has(key)) ?? "";
  let shown = "means";
  const [body, plot] = [h("div"), h("div")];

  /** @param {TablePage} page A few of the user's own groups are worth a plot. */
  function plotGroups({ total }) {
    const isPlotted = total > 1 && total <= PAGE && !fields.includes(by);
    if (plot.dataset.by !== by) fill(plot, isPlotted && figure(job, "groups", signal, { by }));
    plot.dataset.by = by;
  }

  /** @type {[string, string][]} */
  const kinds = [
    ["means", "Means"],
    ["totals", "Totals against targets"],
  ];
  const kindMenu = select(kinds, shown, (chosen) => {
    shown = chosen;
    update();
  });
  const view = result.dataset && "totals" in job.tables && labelled("Show", kindMenu);

  function update() {
    if (view) view.hidden = !by;
    fill(body, by && [resultTable(result, shown, { size: PAGE, by, loaded: plotGroups }), plot]);
  }
  const menu = select([["", "Choose a column"], ...keys], by, (chosen) => {
    remember({ by: (by = chosen) });
    update();
  });
  update();
  const element = card("Summaries", h("div", { class: "actions" }, labelled("Summarise by", menu), view), body);
  element.classList.add("toolbar");
  return element;
}
