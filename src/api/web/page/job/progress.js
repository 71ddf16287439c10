// The live state of a job that is queued or running.

import { fill, h } from "../lib/dom.js";
import { counted, number, words } from "../lib/format.js";

/** @type {Record<string, string>} The other steps belong to Phase 1. */
const STEPS = {
  starting: "Starting",
  preprocess: "Preparing",
  scoring: "Scoring the units",
  rating: "Rating the units",
  bootstrap: "Bootstrapping",
  regression_bias: "Correcting the scores for the regression",
  regression: "Fitting the regression",
};

export function progressCard() {
  const [stage, bar, counts] = [h("h2"), h("progress", { "aria-label": "Progress" }), h("p", { class: "muted" })];

  /** @param {Job} job */
  function update({ status, queue_position, progress }) {
    if (status === "queued" || !progress) {
      fill(stage, status === "queued" ? "Waiting for a worker" : STEPS.starting);
      fill(counts, queue_position != null && `Place in the queue: ${number(queue_position)}`);
      return bar.removeAttribute("value");
    }
    const { step, done, total, lps, frontier_size } = progress;
    fill(stage, STEPS[step || "starting"] ?? `Finding the frontier (${words(step)})`);
    if (total > 0) bar.value = done / total;
    else bar.removeAttribute("value");
    const share = total > 0 && `${number(done)} of ${number(total)} · `;
    fill(counts, share, `${counted(lps, "LP")} solved · ${counted(frontier_size, "unit")} on the frontier`);
  }

  return { element: h("section", { class: "card" }, stage, bar, counts), update };
}
