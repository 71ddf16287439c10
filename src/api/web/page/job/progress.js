// The live state of a job that is queued or running.

import { fill, h } from "../lib/dom.js";
import { counted, number, words } from "../lib/format.js";

/** @type {Record<string, string>} The steps that parts add go by their own names. */
const STEPS = { starting: "Starting", preprocess: "Preparing", scoring: "Scoring the units" };
const PHASE_ONE = /^(dominance|buildhull|step\d|level\d|rbe|standard|reference_search|lexicographic)/;

/** @param {string} step */
const stageOf = (step) => STEPS[step] ?? (PHASE_ONE.test(step) ? `Finding the frontier (${words(step)})` : words(step));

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
    fill(stage, stageOf(step || "starting"));
    if (total > 0) bar.value = done / total;
    else bar.removeAttribute("value");
    const share = total > 0 && `${number(done)} of ${number(total)} · `;
    fill(counts, share, `${counted(lps, "LP")} solved · ${counted(frontier_size, "unit")} on the frontier`);
  }

  return { element: h("section", { class: "card" }, stage, bar, counts), update };
}
