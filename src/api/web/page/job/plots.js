// A job's plots. The service lays each out for the width that it has on the page.

import { download, request } from "../lib/api.js";
import { h, select } from "../lib/dom.js";
import { words } from "../lib/format.js";
import { actionButton, attempt } from "../lib/notices.js";

/** @type {Record<string, string>} */
const TITLES = {
  scores: "Distribution of scores",
  frontier: "The frontier",
  peers: "Most used peers",
  steps: "Time and LPs by step",
  growth: "LP size as Phase 1 proceeds",
};
const [LEAST_WIDTH, GREATEST_WIDTH] = [280, 2000];
const RESIZE_DELAY_MS = 200;

/**
 * Those of the named plots that the job has.
 * @param {Job} job
 * @param {string[]} names
 * @param {AbortSignal} signal
 */
export function plotGrid(job, names, signal) {
  const lacking = [job.spec.detail === "frontier" && "scores", job.summary?.efficient == null && "peers"];
  const shown = names.filter((name) => !lacking.includes(name));
  return h(
    "div",
    { class: "plots" },
    shown.map((name) => figure(job, name, signal)),
  );
}

/**
 * @param {Job} job
 * @param {string} name
 * @param {AbortSignal} signal
 */
function figure({ id, spec }, name, signal) {
  const path = `jobs/${id}/plots/${name}.svg`;
  const [image, errors] = [h("img", { alt: TITLES[name], hidden: true }), h("div")];
  const frame = h("div", { class: "plot" }, image, errors);
  /** @type {Query} */
  const axes = {};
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
    const available = Math.min(GREATEST_WIDTH, Math.max(LEAST_WIDTH, frame.clientWidth));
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
  save.ariaLabel = `Save SVG: ${TITLES[name]}`;
  return h("figure", { class: "card" }, frame, h("div", { class: "actions" }, menus, save));
}
