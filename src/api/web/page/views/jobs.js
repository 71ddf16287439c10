// The list of jobs, from which two can be compared.

import { call, hasEnded } from "../lib/api.js";
import { button, fill, h, select, table, td, th } from "../lib/dom.js";
import { datasetName, number, score, when, words } from "../lib/format.js";
import { actionButton, attempt, badge } from "../lib/notices.js";
import { modelName } from "../lib/wording.js";

const PAGE = 25;
const REFRESH_MS = 2000;
const STATUSES = ["queued", "running", "succeeded", "failed", "cancelled"];

/**
 * @param {Visit} visit
 * @returns {Promise<View>}
 */
export async function jobsView({ query, signal }) {
  const status = query.get("status") ?? "";
  const [rows, errors] = [h("tbody"), h("div")];
  /** @type {Map<string, Promise<string>>} */
  const datasetNames = new Map();
  /** @type {string | null} */
  let next = null;

  const chosen = () => [...rows.querySelectorAll("input")].filter((box) => box.checked).map((box) => box.value);
  const compare = button("Compare two", () => (location.hash = `#/compare/${chosen().reverse()}`));
  compare.disabled = true;
  rows.addEventListener("change", () => (compare.disabled = chosen().length !== 2));

  /** @param {Spec} spec */
  async function titleOf({ name, dataset }) {
    if (name) return name;
    // A job may be shared while its dataset is not.
    const fetchName = () => call(`datasets/${dataset}`, { signal }).then(datasetName, () => "Private data");
    if (!datasetNames.has(dataset)) datasetNames.set(dataset, fetchName());
    return datasetNames.get(dataset);
  }

  /** @param {Job} job */
  async function liveRow(job) {
    const title = await titleOf(job.spec);
    const row = h("tr", {}, cells(job, title));
    const refresh = async () => {
      /** @type {Job} */
      const latest = await call(`jobs/${job.id}`, { signal });
      if (latest.status !== job.status) fill(row, cells((job = latest), title));
      watch();
    };
    const watch = () => hasEnded(job) || setTimeout(() => signal.aborted || attempt(errors, refresh), REFRESH_MS);
    watch();
    return row;
  }

  async function loadMore() {
    /** @type {List<Job>} */
    const page = await call("jobs", { query: { status, limit: PAGE, after: next }, signal });
    rows.append(...(await Promise.all(page.items.map(liveRow))));
    next = page.next;
    more.hidden = !next;
  }
  const more = actionButton("Show more", errors, loadMore);
  await loadMore();

  /** @type {[string, string][]} */
  const statuses = STATUSES.map((name) => [name, words(name)]);
  const filter = select([["", "Any status"], ...statuses], status, (name) => (location.hash = `#/jobs?status=${name}`));
  filter.ariaLabel = "Status";
  const numbers = ["Units", "Mean", "Created"].map((label) => th(label, "number optional"));
  const list = table("Jobs", [th(h("span", { class: "unseen" }, "Compare")), th("Job"), th("Status"), numbers], []);
  list.querySelector("tbody")?.replaceWith(rows);
  const empty = h("p", { class: "muted" }, "No jobs here yet. ", h("a", { href: "#/" }, "Start an analysis"), ".");
  const content = [
    h("div", { class: "heading" }, h("h1", {}, "Jobs"), h("div", { class: "actions" }, filter, compare)),
    errors,
    h("div", { class: "card" }, rows.childElementCount > 0 ? list : empty, more),
  ];
  return { title: "Jobs", content };
}

/**
 * @param {Job} job
 * @param {string | undefined} title
 */
function cells({ id, spec, status, summary, created_at }, title) {
  const box = h("input", { type: "checkbox", value: id, "aria-label": `Compare ${title}` });
  return [
    td(status === "succeeded" && box, "tight"),
    td([h("a", { href: `#/jobs/${id}` }, title), h("small", {}, modelName(spec))], "name"),
    td(badge(status)),
    td(number(summary?.units), "number optional"),
    td(score(summary?.mean_efficiency ?? summary?.geometric_mean_score ?? summary?.mean_score), "number optional"),
    td(when(created_at), "number optional"),
  ];
}
