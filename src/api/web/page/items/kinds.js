// What tells jobs from datasets, for the list, the details and the deleting that they share.

import { hasEnded } from "../lib/api.js";
import { h, td, th } from "../lib/dom.js";
import { counted, datasetName, number, score } from "../lib/format.js";
import { badge } from "../lib/notices.js";
import { modelName } from "../lib/wording.js";

/** @type {Kind<Job>} */
export const JOBS = {
  path: "jobs",
  title: "Jobs",
  noun: "job",
  searched: "Name, note or data",
  statuses: ["queued", "running", "succeeded", "failed", "cancelled"],
  sharing:
    "Everyone with a token can read a shared job, and can work out from its results the values of its inputs and " +
    "outputs, even if the data is private.",
  nameOf: (job) => job.name ?? job.dataset_name ?? "Unnamed job",
  about: (job) => [job.name && job.dataset_name, modelName(job.spec)].filter(Boolean).join(" · "),
  isChanging: (job) => !hasEnded(job),
  headers: () => [th("Status"), th("Units", "number optional"), th("Mean", "number optional")],
  cells: ({ status, summary }) => [
    td(badge(status)),
    td(number(summary?.units), "number optional"),
    td(score(summary?.mean_efficiency ?? summary?.geometric_mean_score ?? summary?.mean_score), "number optional"),
  ],
};

/** @type {Kind<Dataset>} */
export const DATASETS = {
  path: "datasets",
  title: "Data",
  noun: "dataset",
  searched: "Name or note",
  statuses: [],
  sharing:
    "Everyone with a token can read all of a shared dataset, and run jobs on it. If you stop sharing it, they keep " +
    "the jobs that they have run.",
  nameOf: datasetName,
  // Those that were prepared from one file have its name, and differ in their steps.
  about: ({ rows, columns, prepared }) =>
    [`${counted(rows, "row")}, ${counted(columns.length, "column")}`, prepared.at(-1)?.description]
      .filter(Boolean)
      .join(" · "),
  isChanging: () => false,
  headers: () => [th("Used by")],
  cells: (dataset) => [
    td(h("a", { href: `#/jobs?dataset=${dataset.id}`, "aria-label": `Its jobs: ${datasetName(dataset)}` }, "Its jobs")),
  ],
};
