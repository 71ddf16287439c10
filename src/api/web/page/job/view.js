// A job: its progress while it runs, then its results or the reason that it has none.

import { ApiError, call, download, follow, hasEnded, isAbort, request } from "../lib/api.js";
import { fill, h } from "../lib/dom.js";
import { datasetName, when } from "../lib/format.js";
import { actionButton, attempt, badge, problemNotice, warningNotice } from "../lib/notices.js";
import { modelName } from "../lib/wording.js";
import { curlCard } from "./curl.js";
import { plotGrid } from "./plots.js";
import { progressCard } from "./progress.js";
import { summaryTiles } from "./summary.js";
import { unitsCard } from "./units.js";

/**
 * @param {Visit} visit
 * @returns {Promise<View>}
 */
export async function jobView(visit) {
  const { id, signal } = visit;
  /** @type {Job} */
  const job = await call(`jobs/${id}`, { signal });
  /** @type {Dataset | undefined} A job may be shared while its dataset is not. */
  const dataset = await call(`datasets/${job.spec.dataset}`, { signal }).catch((error) => {
    if (isAbort(error)) throw error;
  });
  const title = job.spec.name ?? (dataset ? datasetName(dataset) : "Job");
  const [state, actions, errors, body] = [
    h("span", { role: "status" }),
    h("div", { class: "actions" }),
    h("div"),
    h("div"),
  ];

  /** @param {Job} ended */
  function showEnd(ended) {
    const again =
      dataset && h("a", { class: "button", href: `#/datasets/${dataset.id}?from=${id}` }, "Change and rerun");
    const succeeded = ended.status === "succeeded";
    fill(state, badge(ended.status));
    fill(actions, again, succeeded && downloads(ended, title, errors));
    fill(
      body,
      ended.status === "failed" && ended.error && problemNotice(new ApiError(ended.error)),
      ended.status === "cancelled" && h("p", { class: "card" }, "This job was cancelled before it had results."),
      ended.warnings.map((warning) => warningNotice(warning)),
      succeeded && [
        summaryTiles(ended),
        plotGrid(ended, dataset ? ["scores", "frontier"] : ["scores"], signal),
        ended.spec.detail !== "frontier" && unitsCard(ended, visit),
        plotGrid(ended, ["peers", "steps", "growth"], signal),
      ],
      curlCard(ended, dataset),
      h("div", { class: "actions" }, actionButton("Delete this job", errors, remove, "small danger")),
    );
  }

  async function remove() {
    if (!confirm("Delete this job and its results?")) return;
    await request(`jobs/${id}`, { method: "DELETE" });
    location.replace("#/jobs");
  }

  if (hasEnded(job)) {
    showEnd(job);
  } else {
    const progress = progressCard();
    /** @param {Job} latest */
    const showProgress = (latest) => {
      if (!state.querySelector(`.${latest.status}`)) fill(state, badge(latest.status));
      progress.update(latest);
    };
    showProgress(job);
    fill(
      actions,
      actionButton("Cancel", errors, () => call(`jobs/${id}/cancel`, { method: "POST" }), "danger"),
    );
    fill(
      body,
      job.warnings.map((warning) => warningNotice(warning)),
      progress.element,
    );
    attempt(errors, async () => showEnd(await follow(id, showProgress, signal)));
  }

  const about = h("p", { class: "muted" }, state, ` ${modelName(job.spec)} · ${when(job.created_at)}`);
  return {
    title,
    content: [h("div", { class: "heading" }, h("div", {}, h("h1", {}, title), about), actions), errors, body],
  };
}

/**
 * @param {Job} job
 * @param {string} title
 * @param {Element} errors
 */
function downloads({ id, spec }, title, errors) {
  const part = spec.detail === "frontier" ? "frontier" : "results";
  const stem = `${title.replace(/(\.\w{2,5})+$/, "")}-${part}`;
  /**
   * @param {string} label
   * @param {string} format
   * @param {string} [kind]
   */
  const offer = (label, format, kind) =>
    actionButton(label, errors, () => download(`jobs/${id}/${part}`, { format }, `${stem}.${format}`), kind);
  return [
    offer("JSON", "json"),
    offer("CSV", "csv"),
    part === "results" && offer("Download workbook", "xlsx", "primary"),
  ];
}
