// The choices with which the form opens, and keeping them as they change.
//
// It takes the first of these that there is:
// 1. The draft that `?draft=` names. The first change puts that in the address, for a reload and for Back.
// 2. The options of the job that `?from=` names.
// 3. Choices that were made for this dataset and not run.
// 4. The roles of the last job on this dataset.
// 5. The choices made for an earlier version of the file, or else the roles of the last job on one.

import { account } from "../lib/account.js";
import { ApiError, call } from "../lib/api.js";
import { catalogue, isSame } from "../lib/catalogue.js";
import { button, fill, h, remember } from "../lib/dom.js";
import { datasetName, listed, when } from "../lib/format.js";
import { optionLabel } from "../lib/wording.js";
import { Draft } from "./draft.js";
import { memorise, recall } from "./memory.js";

/**
 * @typedef {{ text: string, job?: Job }} Origin Where choices came from that the user did not ask for.
 * @typedef {Awaited<ReturnType<typeof openDraft>>} Opened
 */

/** Earlier uploads of a file are searched for a job only this far back. */
const MAX_VERSIONS = 3;

/** @param {unknown} error */
function unlessGone(error) {
  if (!(error instanceof ApiError && error.problem.code === "not_found")) throw error;
  return undefined;
}

/**
 * What a rerun starts from. A colleague's title, labels and sharing are about their job, and stay with it.
 * @param {Job} job
 * @returns {Spec}
 */
function rerunOf(job) {
  const { spec, tags, note } = job;
  return account.owns(job) ? { ...spec, tags, note } : { ...spec, name: undefined, shared: undefined };
}

/**
 * @param {Spec} spec
 * @returns {Spec} Only what it says of the columns.
 */
function rolesOf(spec) {
  const names = catalogue.options.filter(({ section }) => section === "columns").map(({ name }) => name);
  return /** @type {Spec} */ (Object.fromEntries(names.map((name) => [name, spec[name]])));
}

/**
 * The user's own last job on a dataset, or else the last that a colleague has shared.
 * @param {string} dataset
 * @param {AbortSignal} signal
 * @returns {Promise<Job | undefined>}
 */
async function lastJob(dataset, signal) {
  /** @param {string | null} owner */
  const latest = async (owner) => {
    /** @type {List<Job>} */
    const { items } = await call("jobs", { query: { dataset, owner, limit: 10 }, signal });
    return items.find(({ spec }) => spec.dataset === dataset);
  };
  const job = await latest(null);
  return !job || account.owns(job) ? job : ((await latest(account.name())) ?? job);
}

/**
 * Whether a table is probably another version of this dataset's file: it has the same headers, or the same name and
 * some of them.
 * @param {Dataset} dataset
 * @param {string | null} name
 * @param {string[]} headers
 */
function isVersionOf(dataset, name, headers) {
  const own = dataset.columns.map((column) => column.name);
  return isSame(own, headers) || (name !== null && name === dataset.name && own.some((one) => headers.includes(one)));
}

/**
 * For an address that names neither a draft nor a job.
 * @param {Draft} draft
 * @param {Dataset[]} recent
 * @param {AbortSignal} signal
 * @returns {Promise<Origin | undefined>}
 */
async function pickUp(draft, recent, signal) {
  const { dataset } = draft;
  const entries = recall(account.name());
  const left = entries.find((entry) => entry.dataset === dataset.id);
  if (left && !left.isRun) {
    draft.resume(left.choices);
    return { text: "The form is as you left it." };
  }

  /** @type {(job: Job, data: string) => Origin} */
  const takeRoles = (job, data) => {
    draft.startFrom(rolesOf(job.spec));
    const whose = account.owns(job) || !job.owner ? "the" : `${job.owner}'s`;
    return { text: `The columns have their roles from ${whose} last job on ${data}, of ${when(job.created_at)}.`, job };
  };
  const last = await lastJob(dataset.id, signal);
  if (last) return takeRoles(last, "this data");

  const alike = entries.find(({ name, choices }) => isVersionOf(dataset, name, choices.columns));
  if (alike) {
    draft.resume(alike.choices);
    // That this is the same data is only a guess, which is no ground for publishing it.
    const sharing = draft.settings().shared ? ", except that this job is not shared" : "";
    draft.enter("shared", undefined);
    return { text: `The form has the choices that you made for ${alike.name ?? "a table like this"}${sharing}.` };
  }
  const versions = recent.filter((other) => {
    const headers = other.columns.map(({ name }) => name);
    return other.id !== dataset.id && account.owns(other) && isVersionOf(dataset, other.name, headers);
  });
  for (const version of versions.slice(0, MAX_VERSIONS)) {
    const job = await lastJob(version.id, signal);
    if (job) return takeRoles(job, `an earlier upload, ${datasetName(version)}`);
  }
  return undefined;
}

/**
 * @param {Dataset} dataset
 * @param {Dataset[]} recent
 * @param {Visit} visit
 */
export async function openDraft(dataset, recent, { query, signal }) {
  const draft = new Draft(dataset);
  const kept = recall(account.name()).find(({ key }) => key === query.get("draft"));
  const key = kept?.key ?? Math.random().toString(36).slice(2, 10);
  const from = query.get("from");
  /** @type {Job | undefined} */
  const earlier = from ? await call(`jobs/${encodeURIComponent(from)}`, { signal }).catch(unlessGone) : undefined;

  /** @type {Origin | undefined} */
  let origin;
  if (kept) draft.resume(kept.choices);
  else if (earlier) draft.startFrom(rerunOf(earlier));
  else origin = await pickUp(draft, recent, signal);

  /** @returns {Promise<string[]>} A sentence for each choice that no longer fits. */
  async function dropUnfit() {
    const dropped = [...draft.lostColumns()].map(([column, options]) => {
      const labels = listed(options.map((name) => `“${optionLabel(name)}”`));
      return `This table has no column “${column}”, so it is dropped from ${labels}.`;
    });
    const { reference } = draft.settings();
    if (reference && !(await call(`datasets/${reference}`, { signal }).catch(unlessGone))) {
      draft.enter("reference", undefined);
      dropped.push(`The data under “${optionLabel("reference")}” is deleted or not shared with you, so it is dropped.`);
    }
    return dropped;
  }

  const losses = await dropUnfit();
  if (from && !earlier && !kept) losses.unshift("The job to start from is deleted or no longer shared with you.");

  /**
   * @param {boolean} [isRun]
   * @param {string} [target] The dataset that the form is moving on to.
   */
  function keep(isRun = false, target = dataset.id) {
    if (signal.aborted) return;
    memorise(account.name(), { key, dataset: target, name: dataset.name, choices: draft.choices(), isRun });
    // Browsers limit how often an address may be rewritten, and this runs at every keystroke.
    if (!location.hash.includes(`draft=${key}`)) remember({ draft: key });
  }

  /**
   * The address of another dataset's form, to which these choices go along.
   * @param {string} id
   * @param {string[][]} [more] For its query.
   */
  function carryTo(id, more = []) {
    keep(false, id);
    return `#/datasets/${id}?${new URLSearchParams([...more, ...(earlier ? [["from", earlier.id]] : []), ["draft", key]])}`;
  }

  /** @param {(change: () => void) => void} apply Changes the draft, and shows that in the form. */
  function notices(apply) {
    const element = h("div");
    /** @param {string[]} sentences */
    const lossNotice = (sentences) =>
      sentences.length > 0 &&
      h("div", { class: "notice", role: "status" }, ...sentences.map((sentence) => h("p", {}, sentence)));
    /** @param {Spec} [spec] */
    async function restart(spec) {
      draft.startFrom(spec);
      fill(element, lossNotice(await dropUnfit().catch(() => [])));
      apply(() => {});
    }
    const job = origin?.job;
    const actions = [
      job && button("Use its other choices too", () => restart(rerunOf(job)), "small"),
      button("Start afresh", () => restart(), "small"),
    ];
    const offer =
      origin && h("div", { class: "notice offer" }, h("p", {}, origin.text), h("div", { class: "actions" }, actions));
    fill(element, offer, lossNotice(losses));
    return element;
  }

  return { draft, earlier, keep, carryTo, notices };
}
