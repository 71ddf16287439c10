// A job: its progress while it runs, then its results or the reason that it has none.
// `?before=JOB` names the job that it was changed from.

import { ApiError, call, follow, hasEnded, isAbort, request, submitJob } from "../lib/api.js";
import { fill, fold, h, tiles } from "../lib/dom.js";
import { counted, datasetName, duration, number, when } from "../lib/format.js";
import { actionButton, attempt, badge, problemNotice, warningNotice } from "../lib/notices.js";
import { modelName } from "../lib/wording.js";
import { curlCard } from "./curl.js";
import { downloads } from "./downloads.js";
import { findingCards } from "./findings.js";
import { plotGrid, plotsOf, SOLVER_PLOTS } from "./plots.js";
import { progressCard } from "./progress.js";
import { fileStem, Result } from "./result.js";
import { roleSummary } from "./roles.js";
import { summariesCard } from "./summaries.js";
import { furtherTables } from "./tables.js";
import { unitDialog } from "./unit.js";
import { unitsCard } from "./units.js";

/**
 * @param {Visit} visit
 * @returns {Promise<View>}
 */
export async function jobView({ id, query, signal }) {
  /** @type {Job} */
  const job = await call(`jobs/${id}`, { signal });
  /** @type {Dataset | undefined} A job may be shared while its dataset is not. */
  const dataset = await call(`datasets/${job.spec.dataset}`, { signal }).catch((error) => {
    if (isAbort(error)) throw error;
  });
  const title = job.spec.name ?? (dataset ? datasetName(dataset) : "Job");
  const [state, actions] = [h("span", { role: "status" }), h("div", { class: "actions" })];
  const [errors, body, overlay] = [h("div"), h("div"), h("div", { class: "overlay" })];

  /** @type {Finding[]} */
  let findings = [];

  /** @param {Suggestion} suggestion */
  function rerunButton({ label, spec }) {
    const rerun = async () => {
      const { id: next } = await submitJob(spec, signal);
      location.hash = `#/jobs/${next}?before=${id}`;
    };
    return actionButton(label, errors, rerun, "small");
  }

  /** @param {Warning} warning */
  function notice(warning) {
    const remedy = findings.flatMap(({ suggestions }) => suggestions).find((it) => it.warning === warning.code);
    return warningNotice(warning, remedy && rerunButton(remedy));
  }

  /**
   * @param {Job} ended
   * @returns {Promise<Child>}
   */
  async function scoredParts(ended) {
    const [result, found] = await Promise.all([
      Result.load(ended, dataset, signal),
      call(`jobs/${id}/findings`, { signal }),
    ]);
    const dialog = unitDialog(result, title);
    findings = found.findings;
    result.linkTo = dialog.linkByName;
    fill(overlay, dialog.element);
    if (query.has("unit")) dialog.open({ row: Number(query.get("unit")) }, query.get("window"));
    const placed = [...findings.map(({ plot }) => plot), ...SOLVER_PLOTS];
    return [
      findingCards(result, findings, rerunButton),
      summariesCard(result, query),
      unitsCard(result, query, dialog.link),
      plotGrid(
        ended,
        plotsOf(ended, dataset).filter((name) => !placed.includes(name)),
        signal,
      ),
      furtherTables(
        result,
        findings.flatMap(({ tables }) => tables),
      ),
    ];
  }

  /** @param {Job} ended */
  async function showEnd(ended) {
    const succeeded = ended.status === "succeeded";
    const parts =
      succeeded &&
      (ended.spec.detail === "frontier"
        ? frontierParts(ended, dataset, signal)
        : await scoredParts(ended).catch((error) => {
            if (isAbort(error)) throw error;
            return problemNotice(error);
          }));
    const before = query.get("before");
    fill(state, badge(ended.status));
    fill(
      actions,
      succeeded &&
        before &&
        h("a", { class: "button", href: `#/compare/${before},${id}` }, "Compare with the last run"),
      dataset && h("a", { class: "button", href: `#/datasets/${dataset.id}?from=${id}` }, "Change and rerun"),
      succeeded && downloads(ended, fileStem(ended, dataset), errors),
    );
    fill(
      body,
      ended.status === "failed" && ended.error && problemNotice(new ApiError(ended.error)),
      ended.status === "cancelled" && h("p", { class: "card" }, "This job was cancelled before it had results."),
      ended.warnings.map(notice),
      parts,
      succeeded && fold("How it was solved", () => [effortTiles(ended), plotGrid(ended, SOLVER_PLOTS, signal)]),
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
    await showEnd(job);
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
    fill(body, job.warnings.map(notice), progress.element);
    attempt(errors, async () => showEnd(await follow(id, showProgress, signal)));
  }

  const about = h("p", { class: "muted" }, state, ` ${modelName(job.spec)} · ${when(job.created_at)}`);
  const heading = h("div", { class: "heading" }, h("div", {}, h("h1", {}, title), about), actions);
  return { title, content: [heading, roleSummary(job.spec), errors, body, overlay] };
}

/**
 * For a job that found the frontier and scored no unit.
 * @param {Job} job
 * @param {Dataset | undefined} dataset
 * @param {AbortSignal} signal
 */
function frontierParts(job, dataset, signal) {
  const figures = tiles([
    ["Rows", number(job.summary?.units)],
    ["On the frontier", number(job.summary?.frontier_size)],
  ]);
  return [
    figures,
    plotGrid(
      job,
      plotsOf(job, dataset).filter((name) => !SOLVER_PLOTS.includes(name)),
      signal,
    ),
  ];
}

/** @param {Job} job */
function effortTiles({ summary, progress, started_at, finished_at }) {
  const seconds = started_at && finished_at ? (Date.parse(finished_at) - Date.parse(started_at)) / 1000 : 0;
  return tiles(
    [
      ["Time", seconds > 0 ? duration(seconds) : "< 1 ms"],
      ["Linear programs", number(progress?.lps)],
      ["On the frontier", counted(summary?.frontier_size ?? 0, "row")],
    ],
    "plain",
  );
}
