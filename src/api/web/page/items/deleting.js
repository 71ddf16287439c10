// Deleting jobs and datasets. Each way first finds out what would go, and says so.

import { account } from "../lib/account.js";
import { ApiError, call, request } from "../lib/api.js";
import { h } from "../lib/dom.js";
import { counted, number } from "../lib/format.js";
import { modal } from "../lib/modal.js";
import { actionButton } from "../lib/notices.js";
import { DATASETS } from "./kinds.js";

/**
 * What the service says that a delete would do.
 * @typedef {object} Forecast
 * @property {number} deleted
 * @property {number} jobs Those that would go with the datasets.
 * @property {string} [whose] Whose those jobs are, where they may be other people's.
 * @property {string} [obstacle] Why the delete would be refused.
 */

const MAX_NAMED = 8;

/**
 * @param {unknown} error
 * @param {string} code
 * @returns {error is ApiError}
 */
const hasCode = (error, code) => error instanceof ApiError && error.problem.code === code;

/** @param {ApiError} refusal Its last sentence tells a script how to insist. */
const jobsInTheWay = ({ problem }) => problem.detail.replace(/(?<=\.) (?:(?!\. ).)*`\??cascade=true`.*$/, "");

/**
 * @param {string} path
 * @param {Query} query
 * @param {AbortSignal} signal
 * @returns {Promise<Forecast>}
 */
async function dryRun(path, query, signal) {
  try {
    return { jobs: 0, ...(await call(path, { method: "DELETE", query: { ...query, dry_run: true }, signal })) };
  } catch (error) {
    if (hasCode(error, "dataset_in_use")) return { deleted: 0, jobs: 0, obstacle: jobsInTheWay(error) };
    if (hasCode(error, "not_found")) return { deleted: 0, jobs: 0 };
    throw error;
  }
}

/**
 * @param {string} path Of one dataset, or of all.
 * @param {Query} filters
 * @param {AbortSignal} signal
 * @returns {Promise<Forecast>}
 */
async function forecastWithJobs(path, filters, signal) {
  const forecast = await dryRun(path, { ...filters, cascade: true }, signal);
  // An admin's delete takes other people's jobs too, and only the refusal names them.
  const mayTakeOthers = forecast.jobs > 0 && account.isAdmin() && account.name() !== null;
  return { ...forecast, whose: mayTakeOthers ? (await dryRun(path, filters, signal)).obstacle : undefined };
}

/**
 * Jobs go with a dataset only if the user was told of some.
 * @param {string} path
 * @param {Query} filters
 * @param {Forecast} forecast
 * @param {AbortSignal} signal
 */
const remove = (path, filters, { jobs }, signal) =>
  request(path, { method: "DELETE", query: { ...filters, cascade: jobs > 0 || null }, signal }).catch((error) => {
    if (hasCode(error, "dataset_in_use")) throw new Error(jobsInTheWay(error));
    if (!hasCode(error, "not_found")) throw error;
  });

/**
 * @param {Kind<any>} kind
 * @param {number} count
 * @param {Forecast[]} forecasts
 */
function consequences(kind, count, forecasts) {
  const [its, it] = count === 1 ? ["Its", "it"] : ["Their", "them"];
  const jobs = forecasts.reduce((sum, { jobs }) => sum + jobs, 0);
  const whose = new Set(forecasts.flatMap(({ whose }) => whose ?? []));
  const along =
    kind !== DATASETS
      ? [`${its} results go with ${it}, and the data stays. A job that has not ended is cancelled.`]
      : jobs === 0
        ? [`No job has used ${it}.`]
        : [`${counted(jobs, "job")} and ${jobs === 1 ? "its" : "their"} results will go with ${it}.`, ...whose];
  return h("p", {}, [...along, "This cannot be undone."].join(" "));
}

/** @param {string[]} lines */
function shortList(lines) {
  const more = lines.length - MAX_NAMED;
  const shown = more > 1 ? [...lines.slice(0, MAX_NAMED), `and ${number(more)} more`] : lines;
  const items = shown.map((line) => h("li", {}, line));
  return h("ul", {}, items);
}

/**
 * Deletes those of some items that can go, if the user agrees.
 * @param {Kind<any>} kind
 * @param {Item[]} items
 * @param {AbortSignal} signal
 * @returns {Promise<Item[]>} Those that are gone.
 */
export async function deleteItems(kind, items, signal) {
  /** @param {Item} item */
  const pathOf = ({ id }) => `${kind.path}/${id}`;
  /** @type {(Forecast & { item: Item })[]} */
  const plans = [];
  for (const item of items) {
    if (!account.mayChange(item)) plans.push({ item, deleted: 0, jobs: 0, obstacle: `It belongs to ${item.owner}.` });
    else if (kind === DATASETS) plans.push({ item, ...(await forecastWithJobs(pathOf(item), {}, signal)) });
    else plans.push({ item, deleted: 1, jobs: 0 });
  }
  const going = plans.filter(({ obstacle }) => !obstacle);
  const staying = plans.flatMap(({ item, obstacle }) => (obstacle ? `${kind.nameOf(item)}: ${obstacle}` : []));
  if (going.length === 0) {
    const title = items.length === 1 ? `This ${kind.noun} cannot be deleted` : "None of these can be deleted";
    await modal(title, shortList(staying), undefined, signal);
    return [];
  }

  /** @type {Item[]} */
  const gone = [];
  async function work() {
    // A second try goes on from where the first failed.
    for (const plan of going.slice(gone.length)) {
      await remove(pathOf(plan.item), {}, plan, signal);
      gone.push(plan.item);
    }
  }
  /** @param {Item} item */
  const aside = (item) => (!account.owns(item) && item.owner ? ` (by ${item.owner})` : item.shared ? " (shared)" : "");
  const content = [
    shortList(going.map(({ item }) => kind.nameOf(item) + aside(item))),
    consequences(kind, going.length, going),
    staying.length > 0 &&
      h("div", { class: "notice" }, `${counted(staying.length, kind.noun)} will stay:`, shortList(staying)),
  ];
  await confirmDelete(counted(going.length, kind.noun), content, work, signal);
  return gone;
}

/**
 * Deletes all of the user's own that pass some filters, on every page, if they agree.
 * @param {Kind<any>} kind
 * @param {Query} filters
 * @param {AbortSignal} signal
 * @returns {Promise<number>} How many went.
 */
export async function deleteMatching(kind, filters, signal) {
  const own = { ...filters, owner: account.name() };
  /** @type {List<Item>} */
  const { items } = await call(kind.path, { query: { ...own, limit: 1 }, signal });
  if (items.length === 0) {
    await modal("Nothing to delete", h("p", {}, `None of these ${kind.noun}s is yours.`), undefined, signal);
    return 0;
  }
  // What a script adds while the question is open was not counted, so it must not go.
  const counting = { ...own, before: new Date(Date.parse(items[0].created_at) + 1).toISOString() };
  const forecast = await (kind === DATASETS ? forecastWithJobs : dryRun)(kind.path, counting, signal);
  if (forecast.obstacle) {
    const advice = "Narrow the filters, or tick the ones to delete.";
    await modal("These cannot all be deleted", h("p", {}, `${forecast.obstacle} ${advice}`), undefined, signal);
    return 0;
  }

  let deleted = 0;
  async function work() {
    const answer = await remove(kind.path, counting, forecast, signal);
    if (answer) deleted = (await answer.json()).deleted;
  }
  const isFiltered = Object.values(filters).some((value) => String(value ?? "") !== "");
  const scope = `That is every ${kind.noun} of yours${isFiltered ? " that matches the filters" : ""}, on all pages.`;
  const content = [h("p", {}, scope), consequences(kind, forecast.deleted, [forecast])];
  await confirmDelete(counted(forecast.deleted, kind.noun), content, work, signal);
  return deleted;
}

/**
 * @param {string} what
 * @param {Child} content
 * @param {() => Promise<unknown>} work
 * @param {AbortSignal} signal
 */
async function confirmDelete(what, content, work, signal) {
  await modal(`Delete ${what}?`, content, { label: "Delete", kind: "danger", work }, signal);
  account.refresh(signal);
}

/**
 * For an item's own page, which then gives way to the list. Someone who may not delete it gets no button.
 * @param {Kind<any>} kind
 * @param {Item} item
 * @param {AbortSignal} signal
 */
export function deleteButton(kind, item, signal) {
  const errors = h("div");
  async function work() {
    const gone = await deleteItems(kind, [item], signal);
    if (gone.length > 0 && !signal.aborted) location.replace(`#/${kind.path}`);
  }
  const label = `Delete this ${kind === DATASETS ? "data" : kind.noun}`;
  return account.mayChange(item) && h("div", {}, errors, actionButton(label, errors, work, "small danger"));
}
