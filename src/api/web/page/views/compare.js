// Two jobs side by side: whether they agree, how they were set up and what they cost.

import { call } from "../lib/api.js";
import { h, table, td, th } from "../lib/dom.js";
import { ABSENT, counted, duration, number, score, words } from "../lib/format.js";
import { modelName } from "../lib/wording.js";
import { tile } from "../job/summary.js";

/** @type {[string, (job: ComparedJob) => string][]} */
const RESULTS = [
  ["Units", ({ summary }) => number(summary.units)],
  ["On the frontier", ({ summary, frontier }) => `${number(summary.frontier_size)} (${frontier.kind})`],
  ["Efficient", ({ summary }) => number(summary.efficient)],
  ["Mean efficiency", ({ summary }) => score(summary.mean_efficiency)],
  ["Mean score", ({ summary }) => score(summary.mean_score)],
];

/** @type {[string, (job: ComparedJob) => string][]} */
const WORK = /** @type {const} */ (["phase1", "phase2"]).flatMap((phase, index) => [
  [`Phase ${index + 1} time`, ({ metrics }) => duration(metrics[phase].seconds)],
  [`Phase ${index + 1} LPs`, ({ metrics }) => number(metrics[phase].lps)],
  [`Phase ${index + 1} mean LP size`, ({ metrics }) => number(Math.round(metrics[phase].lp_size_avg))],
]);

/**
 * @param {Visit} visit
 * @returns {Promise<View>}
 */
export async function compareView({ id, signal }) {
  /** @type {Comparison} */
  const { jobs, frontiers_agree } = await call("comparison", { query: { jobs: id }, signal });
  const [first, second] = jobs;
  const { frontier, scores } = second;

  /**
   * @param {string} title
   * @param {[string, (job: ComparedJob) => string][]} lines
   */
  function section(title, lines) {
    const headers = jobs.map((job, index) =>
      th(h("a", { href: `#/jobs/${job.id}` }, `Job ${"AB"[index]}`, job.spec.name && `: ${job.spec.name}`)),
    );
    const rows = lines.map(([label, value]) => {
      const cells = jobs.map((job) => td(value(job)));
      return h("tr", { class: value(first) !== value(second) && "differs" }, h("th", { scope: "row" }, label), cells);
    });
    return h("section", { class: "card comparison" }, table(title, [th(h("h2", {}, title)), headers], rows));
  }

  const fields = [...new Set(jobs.flatMap((job) => Object.keys(job.spec)))].filter((field) => field !== "name");
  const differing = fields.filter((field) => plain(first.spec[field]) !== plain(second.spec[field]));
  const frontierNote = `${counted(frontier.missing, "unit")} only in A, ${number(frontier.extra)} only in B`;
  const scoreNote = scores?.differing
    ? `${counted(scores.differing, "unit")}, by up to ${number(scores.max_difference)}`
    : "to within 0.000001";
  const content = [
    h(
      "div",
      { class: "heading" },
      h(
        "div",
        {},
        h("h1", {}, "Two jobs compared"),
        h("p", { class: "muted" }, [...new Set(jobs.map((job) => modelName(job.spec)))].join(" against ")),
      ),
    ),
    first.spec.dataset !== second.spec.dataset &&
      h("p", { class: "notice" }, "These jobs used different datasets. Units are matched by row."),
    h(
      "dl",
      { class: "tiles" },
      tile("Frontiers", frontiers_agree ? "Agree" : "Differ", frontierNote),
      scores && tile("Scores", scores.differing ? "Differ" : "Agree", scoreNote),
    ),
    differing.length > 0 &&
      section(
        "Options that differ",
        differing.map((field) => [words(field), (job) => plain(job.spec[field])]),
      ),
    section("Results", RESULTS),
    section("Work", WORK),
  ];
  return { title: "Comparison", content };
}

/**
 * @param {unknown} value
 * @returns {string}
 */
function plain(value) {
  if (Array.isArray(value)) return value.join(", ");
  if (value && typeof value === "object") return plain(Object.entries(value).map((entry) => entry.join("=")));
  return String(value ?? ABSENT);
}
