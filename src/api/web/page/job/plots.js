// A job's plots. The service lays each out for the width that it has on the page.

import { download, request } from "../lib/api.js";
import { h, select } from "../lib/dom.js";
import { words } from "../lib/format.js";
import { actionButton, attempt } from "../lib/notices.js";

/** @type {Record<string, string>} */
const TITLES = {
  regression: "The regression's terms with their intervals",
  groups: "Scores by group",
  intervals: "Ranked scores with their intervals",
  trend: "The trend over time",
  savings: "Actual totals against targets",
  scores: "Distribution of scores",
  frontier: "The frontier",
  peers: "Most used peers",
  steps: "Time and LPs by step",
  growth: "LP size as Phase 1 proceeds",
};
export const SOLVER_PLOTS = ["steps", "growth"];
/** These show the dataset's own values, so they need the right to read it. */
const OF_THE_DATA = ["frontier", "savings", "regression"];
const [MIN_PLOT_WIDTH, MAX_PLOT_WIDTH] = [280, 2000];
const RESIZE_DELAY_MS = 200;

/**
 * The names of the plots that fit a job and that the user may see.
 * @param {Job} job
 * @param {Dataset | undefined} dataset
 */
export const plotsOf = (job, dataset) =>
  Object.keys(job.plots).filter((name) => dataset || !OF_THE_DATA.includes(name));

/**
 * @param {{ id: string, spec: Spec }} job
 * @param {string[]} names
 * @param {AbortSignal} signal
 */
export function plotGrid(job, names, signal) {
  const figures = names.map((name) => h("div", { class: "card" }, figure(job, name, signal)));
  return h("div", { class: "plots" }, figures);
}

/**
 * @param {{ id: string, spec: Spec }} job
 * @param {string} name
 * @param {AbortSignal} signal
 * @param {Query} [options] The plot's own.
 */
export function figure({ id, spec }, name, signal, options = {}) {
  const title = TITLES[name] ?? words(name);
  const path = `jobs/${id}/plots/${name}.svg`;
  const [image, errors] = [h("img", { alt: title, "data-plot": name, hidden: true }), h("div")];
  const frame = h("div", { class: "plot" }, image, errors);
  const axes = { ...options };
  let latest = new AbortController();
  let [width, timer] = [0, 0];

  async function draw() {
    latest.abort();
    const own = (latest = new AbortController());
    frame.ariaBusy = "true";
    await attempt(errors, async () => {
      const svg = await request(path, { query: { ...axes, width }, signal: AbortSignal.any([signal, own.signal]) });
      const url = URL.createObjectURL(await svg.blob());
      URL.revokeObjectURL(image.src);
      Object.assign(image, { src: url, hidden: false });
    });
    if (own === latest) frame.ariaBusy = null;
  }

  const observer = new ResizeObserver(() => {
    if (frame.clientWidth === 0) return;
    const available = Math.min(MAX_PLOT_WIDTH, Math.max(MIN_PLOT_WIDTH, frame.clientWidth));
    if (available === width) return;
    clearTimeout(timer);
    timer = setTimeout(draw, width ? RESIZE_DELAY_MS : 0);
    width = available;
  });
  observer.observe(frame);
  signal.addEventListener("abort", () => {
    observer.disconnect();
    URL.revokeObjectURL(image.src);
  });

  /**
   * @param {string} axis
   * @param {string[]} columns
   */
  function axisMenu(axis, columns) {
    const menu = select(
      columns.map((column) => [column, column]),
      columns[0],
      (column) => {
        axes[axis] = column;
        draw();
      },
    );
    menu.ariaLabel = `The ${axis} to plot`;
    return columns.length > 1 && h("label", {}, h("span", { class: "optional" }, words(axis)), menu);
  }

  const menus = name === "frontier" && [axisMenu("input", spec.inputs), axisMenu("output", spec.outputs)];
  const save = actionButton("Save SVG", errors, () => download(path, axes, `${name}.svg`), "small quiet");
  save.ariaLabel = `Save SVG: ${title}`;
  return h("figure", { class: "figure" }, frame, h("div", { class: "actions" }, menus, save));
}
