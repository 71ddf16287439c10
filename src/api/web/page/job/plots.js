// A job's plots. The service lays each out for the width that it has on the page.

import { download, request } from "../lib/api.js";
import { catalogue } from "../lib/catalogue.js";
import { checkbox, dropDown, h, select } from "../lib/dom.js";
import { words } from "../lib/format.js";
import { actionButton, attempt } from "../lib/notices.js";

export const SOLVER_PLOTS = ["steps", "growth"];
const [MIN_PLOT_WIDTH, MAX_PLOT_WIDTH] = [280, 2000];
const RESIZE_DELAY_MS = 200;

/** @param {string} name */
const described = (name) => catalogue.plots.find((plot) => plot.name === name);

/**
 * The names of the plots that fit a job and that the user may see.
 * @param {Job} job
 * @param {Dataset | undefined} dataset
 */
export const plotsOf = (job, dataset) =>
  Object.keys(job.plots).filter((name) => dataset || !described(name)?.shows_data);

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
  const title = described(name)?.title ?? words(name);
  const path = `jobs/${id}/plots/${name}`;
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
      const svg = await request(`${path}.svg`, {
        query: { ...axes, width },
        signal: AbortSignal.any([signal, own.signal]),
      });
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

  const menus = name === "frontier" && [axisMenu("input", spec.inputs ?? []), axisMenu("output", spec.outputs)];
  let hasTitle = true;
  const saves = ["png", "pdf", "svg"].map((format) =>
    actionButton(format.toUpperCase(), errors, () =>
      download(`${path}.${format}`, { ...axes, title: hasTitle }, `${name}.${format}`),
    ),
  );
  const titled = checkbox("With its title", hasTitle, (checked) => (hasTitle = checked));
  const save = dropDown("Save", [saves, titled], "small quiet", `Save the plot: ${title}`);
  return h("figure", { class: "figure" }, frame, h("div", { class: "actions" }, menus, save));
}
