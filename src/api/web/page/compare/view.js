// Several jobs side by side: how alike they rank the units, how they were set up and what they cost.

import { plotGrid, SOLVER_PLOTS } from "../job/plots.js";
import { roleSummary } from "../job/roles.js";
import { call, datasetIfReadable } from "../lib/api.js";
import { catalogue, isSame } from "../lib/catalogue.js";
import { fold, h, table, td, th, tiles } from "../lib/dom.js";
import { ABSENT, counted, datasetName, duration, number, score } from "../lib/format.js";
import { modelName, optionLabel, valueLabel } from "../lib/wording.js";
import { rankingCard } from "./ranking.js";
import { comparedUnits } from "./units.js";

/** @typedef {[label: string, value: (job: ComparedJob) => string][]} Lines */

/** These say how a job is filed, not how it was run. */
const FILING = ["name", "shared"];

/** @type {Lines} */
const RESULTS = [
  ["Rows with a score", ({ summary }) => number(summary.scored)],
  ["On the frontier", ({ summary, frontier }) => `${number(summary.frontier_size)} (${frontier.kind})`],
  ["Efficient", ({ summary }) => number(summary.efficient)],
  ["Mean efficiency", ({ summary }) => score(summary.mean_efficiency)],
  [
    "Mean score",
    ({ summary }) =>
      score(summary.mean_efficiency == null && summary.geometric_mean_score == null ? summary.mean_score : null),
  ],
  ["Geometric mean index", ({ summary }) => score(summary.geometric_mean_score)],
];

/** @type {Lines} */
const WORK = /** @type {const} */ (["phase1", "phase2"]).flatMap((phase, index) => [
  [`Phase ${index + 1} time`, ({ metrics }) => duration(metrics[phase].seconds)],
  [`Phase ${index + 1} LPs`, ({ metrics }) => number(metrics[phase].lps)],
  [`Phase ${index + 1} mean LP size`, ({ metrics }) => number(Math.round(metrics[phase].lp_size_avg))],
]);

/**
 * @param {Visit} visit
 * @returns {Promise<View>}
 */
export async function compareView({ id, query, signal }) {
  /** @type {Comparison} */
  const comparison = await call("comparison", { query: { jobs: id }, signal });
  const { jobs, notes, rank_correlations } = comparison;
  const [first, ...others] = jobs;
  const titles = jobs.map(({ spec }, index) => `Job ${index + 1}${spec.name ? `: ${spec.name}` : ""}`);

  /**
   * @param {string} title
   * @param {Lines} lines
   */
  function section(title, lines) {
    const known = lines.filter(([, value]) => jobs.some((job) => value(job) !== ABSENT));
    const rows = known.map(([label, value]) => {
      const differs = others.some((job) => value(job) !== value(first));
      const cells = jobs.map((job) => td(value(job)));
      return h("tr", { class: differs && "differs" }, h("th", { scope: "row" }, label), cells);
    });
    const headers = [th(h("h2", {}, title)), titles.map((text) => th(text))];
    const element = h("section", { class: "card comparison" }, table(title, headers, rows));
    element.style.setProperty("--columns", String(jobs.length + 1));
    return rows.length > 0 && element;
  }

  const differing = catalogue.options.filter(
    ({ name }) => !FILING.includes(name) && others.some(({ spec }) => !isSame(first.spec[name], spec[name])),
  );
  const isOfProcedures =
    differing.some(({ section }) => section === "procedure") &&
    differing.every(({ section, name }) => section === "procedure" || (section === "job" && name !== "dataset"));
  const solving = () => [
    others.every(({ matched_by }) => matched_by === "row") && agreement(comparison),
    section("Work", WORK),
    jobs.map((job, index) => [h("h3", {}, titles[index]), plotGrid(job, SOLVER_PLOTS, signal)]),
  ];

  const haveScores = others.every(({ scores }) => scores);
  const shareUnits =
    others.some(({ scores }) => scores?.matched) ||
    rank_correlations?.some((row, at) => row.some((value, other) => other !== at && value !== null));
  const [cards, ranking, units] = await Promise.all([
    jobCards(jobs, titles, signal),
    haveScores && !isOfProcedures && rankingCard(comparison, shareUnits, signal),
    haveScores && shareUnits && comparedUnits(jobs, query, signal),
  ]);
  const content = [
    h("div", { class: "heading" }, h("h1", {}, `${jobs.length} jobs compared`)),
    cards,
    notes.map((note) => h("p", { class: "notice" }, note)),
    isOfProcedures ? solving() : ranking,
    units,
    section(
      "Options that differ",
      differing
        .filter(({ name }) => name !== "dataset")
        .map(({ name }) => [optionLabel(name) ?? name, ({ spec }) => valueLabel(name, spec[name])]),
    ),
    section("Results", RESULTS),
    !isOfProcedures && fold("How they were solved", solving),
  ];
  return { title: "Comparison", content };
}

/**
 * Says which job is which. Beyond two, their roles are left to the options that differ.
 * @param {ComparedJob[]} jobs
 * @param {string[]} titles
 * @param {AbortSignal} signal
 */
async function jobCards(jobs, titles, signal) {
  const ids = [...new Set(jobs.map(({ spec }) => spec.dataset))];
  const datasets = await Promise.all(ids.map((id) => datasetIfReadable(id, signal)));
  const cards = jobs.map(({ id, spec }, index) => {
    const dataset = datasets[ids.indexOf(spec.dataset)];
    return h(
      "section",
      { class: "card" },
      h("h2", {}, h("a", { href: `#/jobs/${id}` }, titles[index])),
      h("p", { class: "muted" }, `${dataset ? datasetName(dataset) : "Private data"} · ${modelName(spec)}`),
      jobs.length === 2 && roleSummary(spec),
    );
  });
  return h("div", { class: jobs.length === 2 ? "columns even" : "job-cards" }, cards);
}

/**
 * Whether the jobs came to the same answer.
 * @param {Comparison} comparison
 */
function agreement({ jobs, frontiers_agree }) {
  const [, ...others] = jobs;
  const { missing, extra } = others[0].frontier;
  const frontierNote = `${counted(missing, "unit")} only in job 1, ${number(extra)} only in job 2`;
  const scores = others.flatMap(({ scores }) => scores ?? []);
  const differing = Math.max(...scores.map(({ differing }) => differing));
  const largest = Math.max(...scores.map(({ max_difference }) => max_difference));
  const scoreNote = `${others.length > 1 ? "up to " : ""}${counted(differing, "unit")}, by up to ${number(largest)}`;
  const label = scores.some(({ compared }) => compared === "efficiency") ? "Efficiencies" : "Scores";
  return tiles([
    ["Frontiers", frontiers_agree ? "Agree" : "Differ", others.length === 1 ? frontierNote : undefined],
    scores.length < others.length
      ? null
      : [label, differing ? "Differ" : "Agree", differing ? scoreNote : "to within 0.000001"],
  ]);
}
