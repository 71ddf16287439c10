// The list of jobs, from which several can be compared, and the list of data.

import { DATASETS, JOBS } from "../items/kinds.js";
import { listView } from "../items/list.js";
import { datasetIfReadable } from "../lib/api.js";
import { button, fill, h } from "../lib/dom.js";
import { datasetName } from "../lib/format.js";

const MAX_COMPARED = 16;

/** @param {Visit} visit */
export const datasetsView = (visit) => listView(DATASETS, visit);

/** @param {Visit} visit */
export async function jobsView(visit) {
  const id = visit.query.get("dataset");
  const dataset = id ? await datasetIfReadable(id, visit.signal) : undefined;
  const datasetLabel = id && (dataset ? datasetName(dataset) : "private data");
  return listView(JOBS, visit, { datasetLabel, action: compareAction() });
}

function compareAction() {
  /** @type {string[]} */
  let ids = [];
  const compare = button("Compare", () => ids.length > 0 && (location.hash = `#/compare/${ids}`), "small primary");
  const hint = h("small", { id: "compare-hint" });
  compare.setAttribute("aria-describedby", hint.id);

  /** @param {Job[]} jobs */
  function update(jobs) {
    const obstacle = obstacleToComparing(jobs);
    // The others are judged against the first, which is to be the oldest.
    const inOrder = jobs.toSorted((one, other) => Date.parse(one.created_at) - Date.parse(other.created_at));
    ids = obstacle ? [] : inOrder.map(({ id }) => id);
    compare.ariaDisabled = String(ids.length === 0);
    fill(hint, obstacle);
  }
  return { element: [compare, hint], update };
}

/** @param {Job[]} jobs */
function obstacleToComparing(jobs) {
  if (jobs.some(({ status }) => status !== "succeeded")) return "Only jobs that have succeeded can be compared.";
  return (jobs.length < 2 || jobs.length > MAX_COMPARED) && `Tick 2 to ${MAX_COMPARED} jobs to compare them.`;
}
