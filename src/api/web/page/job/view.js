// A job: its progress while it runs, then its results or the reason that it has none.
// `?before=JOB` names the job that it was changed from.

import { ApiError, call, follow, hasEnded, isAbort, request, submitJob } from "../lib/api.js";
import { fill, fold, h, tiles } from "../lib/dom.js";
import { counted, datasetName, duration, number, when } from "../lib/format.js";
import { actionButton, attempt, badge, problemNotice, warningNotice } from "../lib/notices.js";
import { modelName } from "../lib/wording.js";
import { findingCards, roleSummary, unscoredNote } from "./answer.js";
import { curlCard } from "./curl.js";
import { downloads } from "./downloads.js";
import { findingsOf } from "./findings.js";
import { plotGrid, plotsOf, SOLVER_PLOTS } from "./plots.js";
import { progressCard } from "./progress.js";
import { fileStem, Result } from "./result.js";
import { summariesCard } from "./summaries.js";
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

  /** @param {Warning} warning */
  function notice(warning) {
    const remedy = dataset && remedyFor(warning, job.spec);
    if (!remedy) return warningNotice(warning);
    const rerun = async () => {
      const { id: next } = await submitJob({ ...job.spec, ...remedy.changes }, signal);
      location.hash = `#/jobs/${next}?before=${id}`;
    };
    return warningNotice(warning, actionButton(remedy.label, errors, rerun, "small"));
  }

  /**
   * @param {Job} ended
   * @returns {Promise<Child>}
   */
  async function scoredParts(ended) {
    const result = await Result.load(ended, dataset, signal);
    const dialog = unitDialog(result, title);
    const findings = await findingsOf(result, dialog.link);
    fill(overlay, dialog.element);
    if (query.has("unit")) dialog.open({ row: Number(query.get("unit")) }, query.get("window"));
    const placed = [...findings.map(({ plot }) => plot), ...SOLVER_PLOTS];
    return [
      findingCards(result, findings),
      ended.summary && unscoredNote(ended.summary),
      summariesCard(result, query, dialog.linkByName),
      unitsCard(result, query, dialog.link),
      plotGrid(
        ended,
        plotsOf(ended, dataset).filter((name) => !placed.includes(name)),
        signal,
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
 * The change that a warning advises, where one click can make it.
 * @param {Warning} warning
 * @param {Spec} spec
 */
function remedyFor({ code, units = [] }, spec) {
  if (code === "extreme_units" && units.length > 0) {
    const label = `Rerun without ${units.length === 1 ? "this unit" : `these ${number(units.length)} units`}`;
    return { label, changes: { exclude: [...(spec.exclude ?? []), ...units] } };
  }
  // Only an index between the periods' own frontiers has a decomposition.
  const global = { label: "Rerun against all periods", changes: { pool: "global", decomposition: undefined } };
  return code === "infeasible_index" && global;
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
