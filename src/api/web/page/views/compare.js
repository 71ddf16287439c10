// Two jobs side by side: how alike they rank the units, how they were set up and what they cost.

import { roleSummary } from "../job/roles.js";
import { plotGrid, SOLVER_PLOTS } from "../job/plots.js";
import { nameOf } from "../job/result.js";
import { call } from "../lib/api.js";
import { catalogue, isSame } from "../lib/catalogue.js";
import { scatterChart } from "../lib/chart.js";
import { fold, h, table, td, th, tiles, tr } from "../lib/dom.js";
import { ABSENT, counted, datasetName, duration, number, score } from "../lib/format.js";
import { modelName, optionLabel, valueLabel } from "../lib/wording.js";

/** @typedef {[label: string, value: (job: ComparedJob) => string][]} Lines */

const MAX_MOVERS = 6;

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
export async function compareView({ id, signal }) {
  /** @type {Comparison} */
  const { jobs, frontiers_agree } = await call("comparison", { query: { jobs: id }, signal });
  const [first, second] = jobs;
  const { frontier, scores, matched_by } = second;
  const titles = jobs.map((job, index) => `Job ${"AB"[index]}${job.spec.name ? `: ${job.spec.name}` : ""}`);

  /**
   * @param {string} title
   * @param {Lines} lines
   */
  function section(title, lines) {
    const known = lines.filter(([, value]) => jobs.some((job) => value(job) !== ABSENT));
    const rows = known.map(([label, value]) => {
      const cells = jobs.map((job) => td(value(job)));
      return h("tr", { class: value(first) !== value(second) && "differs" }, h("th", { scope: "row" }, label), cells);
    });
    const headers = [th(h("h2", {}, title)), titles.map((text) => th(text))];
    return rows.length > 0 && h("section", { class: "card comparison" }, table(title, headers, rows));
  }

  const differing = catalogue.options.filter(
    ({ name }) => name !== "name" && !isSame(first.spec[name], second.spec[name]),
  );
  const isOfProcedures =
    differing.some(({ section }) => section === "procedure") &&
    differing.every(({ section, name }) => section === "procedure" || (section === "job" && name !== "dataset"));

  const frontierNote = `${counted(frontier.missing, "unit")} only in A, ${number(frontier.extra)} only in B`;
  const scoreNote = scores?.differing
    ? `${counted(scores.differing, "unit")}, by up to ${number(scores.max_difference)}`
    : "to within 0.000001";
  const agreement = tiles([
    ["Frontiers", frontiers_agree ? "Agree" : "Differ", frontierNote],
    scores && ["Scores", scores.differing ? "Differ" : "Agree", scoreNote],
  ]);
  const solving = () => [
    matched_by === "row" && agreement,
    section("Work", WORK),
    jobs.map((job, index) => [h("h3", {}, titles[index]), plotGrid(job, SOLVER_PLOTS, signal)]),
  ];

  // A job may be shared while its dataset is not.
  const sources = await Promise.all(
    jobs.map(({ spec }) => call(`datasets/${spec.dataset}`, { signal }).then(datasetName, () => "Private data")),
  );
  const cards = jobs.map((job, index) => {
    const title = h("h2", {}, h("a", { href: `#/jobs/${job.id}` }, titles[index]));
    return h(
      "section",
      { class: "card" },
      title,
      h("p", { class: "muted" }, `${sources[index]} · ${modelName(job.spec)}`),
      roleSummary(job.spec),
    );
  });
  const content = [
    h("div", { class: "heading" }, h("h1", {}, "Two jobs compared")),
    h("div", { class: "columns even" }, cards),
    isOfProcedures ? solving() : scores && ranking(scores, matched_by),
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
 * @param {ComparedScores} scores
 * @param {string} matchedBy
 */
function ranking({ matched, rank_correlation, scatter }, matchedBy) {
  if (matched === 0) return h("p", { class: "notice" }, "No unit has a score under the same name in both jobs.");
  const points = scatter.points.map((point) => ({ ...point, name: nameOf(point) }));
  const isOneScale = scatter.x_label === scatter.y_label;
  const isWhole = points.length === matched;
  const notes = [
    `${counted(matched, "unit")} with a score in both jobs, matched by ${matchedBy}.`,
    "Spearman's correlation is 1 where the two rankings are the same, and near 0 where they are unrelated.",
    !isWhole && `The chart shows ${number(points.length)} of them.`,
  ];
  const movers = points
    .filter(({ x, y }) => score(x) !== score(y))
    .sort((one, other) => Math.abs(other.y - other.x) - Math.abs(one.y - one.x))
    .slice(0, MAX_MOVERS)
    .map(({ name, x, y }) => tr(td(name, "name"), td(score(x), "number"), td(score(y), "number")));
  const headers = [th("The largest changes"), th("Job A", "number"), th("Job B", "number")];
  return h(
    "section",
    { class: "card finding", "aria-label": "Rankings" },
    h(
      "div",
      {},
      h("small", {}, "Rankings"),
      h(
        "h2",
        {},
        rank_correlation === null
          ? "One job gives these units no order"
          : `The rank correlation is ${score(rank_correlation)}`,
      ),
      h("p", { class: "muted" }, notes.filter(Boolean).join(" ")),
      isOneScale && isWhole && movers.length > 0 && table("The largest changes", headers, movers),
    ),
    scatterChart(`Job A: ${scatter.x_label}`, `Job B: ${scatter.y_label}`, points, isOneScale),
  );
}
