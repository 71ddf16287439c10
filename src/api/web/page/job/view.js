// A job: its progress while it runs, then its results or the reason that it has none.
// `?before=JOB` names the job that it was changed from.

import { deleteButton } from "../items/deleting.js";
import { itemDetails } from "../items/details.js";
import { JOBS } from "../items/kinds.js";
import { account } from "../lib/account.js";
import { ApiError, call, datasetIfReadable, follow, hasEnded, isAbort, submitJob } from "../lib/api.js";
import { fill, fold, h, tiles } from "../lib/dom.js";
import { counted, duration, number, when } from "../lib/format.js";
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
  const dataset = await datasetIfReadable(job.spec.dataset, signal);
  job.dataset_name = dataset?.name ?? undefined;
  const title = () => JOBS.nameOf(job);
  const [state, actions] = [h("span", { role: "status" }), h("div", { class: "actions" })];
  const [errors, body, overlay] = [h("div"), h("div"), h("div", { class: "overlay" })];

  /** @type {Finding[]} */
  let findings = [];

  /** @param {Suggestion} suggestion */
  function rerunButton({ label, spec }) {
    const rerun = async () => {
      // Sharing is a choice made for each job, and a colleague's title is theirs.
      const name = account.owns(job) ? job.spec.name : undefined;
      const { id: next } = await submitJob({ ...spec, name, shared: false }, signal);
      location.hash = `#/jobs/${next}?before=${id}`;
    };
    return actionButton(label, errors, rerun, "small");
  }

  /** @param {Warning} warning */
  function notice(warning) {
    const remedy = findings.flatMap(({ suggestions }) => suggestions).find((it) => it.warning === warning.code);
    return warningNotice(warning, remedy && rerunButton(remedy));
  }

  /** @returns {Promise<Child>} */
  async function scoredParts() {
    const [result, found] = await Promise.all([
      Result.load(job, dataset, signal),
      call(`jobs/${id}/findings`, { signal }),
    ]);
    const dialog = unitDialog(result, title);
    findings = found.findings;
    result.linkTo = dialog.linkByName;
    fill(overlay, dialog.element);
    dialog.followAddress(query);
    const placed = [...findings.map(({ plot }) => plot), ...SOLVER_PLOTS];
    return [
      findingCards(result, findings, rerunButton),
      summariesCard(result, query),
      unitsCard(result, query, dialog.link),
      plotGrid(
        job,
        plotsOf(job, dataset).filter((name) => !placed.includes(name)),
        signal,
      ),
      furtherTables(
        result,
        findings.flatMap(({ tables }) => tables),
      ),
    ];
  }

  async function showEnd() {
    const succeeded = job.status === "succeeded";
    const parts =
      succeeded &&
      (job.spec.detail === "frontier"
        ? frontierParts(job, dataset, signal)
        : await scoredParts().catch((error) => {
            if (isAbort(error)) throw error;
            return problemNotice(error);
          }));
    const before = query.get("before");
    fill(state, badge(job.status));
    fill(
      actions,
      succeeded &&
        before &&
        h("a", { class: "button", href: `#/compare/${before},${id}` }, "Compare with the last run"),
      dataset && h("a", { class: "button", href: `#/datasets/${dataset.id}?from=${id}` }, "Change and rerun"),
      succeeded && downloads(job, () => fileStem(job, dataset), errors),
    );
    fill(
      body,
      job.status === "failed" && job.error && problemNotice(new ApiError(job.error)),
      job.status === "cancelled" && h("p", { class: "card" }, "This job was cancelled before it had results."),
      job.warnings.map(notice),
      parts,
      succeeded && fold("How it was solved", () => [effortTiles(job), plotGrid(job, SOLVER_PLOTS, signal)]),
      curlCard(job, dataset),
      deleteButton(JOBS, job, signal),
    );
  }

  if (hasEnded(job)) {
    await showEnd();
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
      account.mayChange(job) &&
        actionButton("Cancel", errors, () => call(`jobs/${id}/cancel`, { method: "POST" }), "danger"),
    );
    fill(body, job.warnings.map(notice), progress.element);
    attempt(errors, async () => {
      Object.assign(job, await follow(id, showProgress, signal));
      account.refresh(signal);
      await showEnd();
    });
  }

  const about = h("p", { class: "muted" }, state, ` ${modelName(job.spec)} · ${when(job.created_at)}`);
  const details = itemDetails(JOBS, job, signal);
  const heading = h("div", { class: "heading" }, h("div", {}, details.title, about), actions);
  return { title: title(), content: [heading, details.element, roleSummary(job.spec), errors, body, overlay] };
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
