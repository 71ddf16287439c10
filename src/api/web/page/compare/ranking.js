// How alike some jobs rank their units: a scatter for two, and the matrix of rank correlations for more.

import { nameOf } from "../job/result.js";
import { call } from "../lib/api.js";
import { scatterChart } from "../lib/chart.js";
import { h, table, td, th, tr } from "../lib/dom.js";
import { counted, number, score } from "../lib/format.js";

const MAX_MOVERS = 6;
const SPEARMAN = "Spearman's correlation is 1 where two rankings are the same, and near 0 where they are unrelated.";

/**
 * @param {Comparison} comparison Every job has scores.
 * @param {boolean} shareUnits Whether any two jobs have scored the same unit.
 * @param {AbortSignal} signal
 */
export async function rankingCard({ jobs, rank_correlations }, shareUnits, signal) {
  if (!shareUnits) {
    const why = "No unit has a score under the same name in two of them, so their rankings cannot be compared.";
    return card("These jobs have no unit in common", [why]);
  }
  return jobs.length === 2 ? pairCard(jobs, signal) : matrixCard(jobs, rank_correlations);
}

/**
 * @param {string} headline
 * @param {(string | false)[]} sentences
 * @param {Child} [below]
 * @param {Child} [chart]
 */
function card(headline, sentences, below, chart) {
  const text = h("p", { class: "muted" }, sentences.filter(Boolean).join(" "));
  const lead = h("div", {}, h("small", {}, "Rankings"), h("h2", {}, headline), text);
  return h("section", { class: "card finding", "aria-label": "Rankings" }, lead, below, chart);
}

/** @param {ComparedJob[]} jobs */
function sameness([, ...others]) {
  const what = others.some(({ scores }) => scores?.compared === "efficiency") ? "efficiency" : "score";
  const inAll = others.length === 1 ? "both jobs" : "all the jobs";
  return others.every(({ scores }) => scores?.differing === 0) && `Every unit has the same ${what} in ${inAll}.`;
}

/**
 * @param {ComparedJob[]} jobs
 * @param {AbortSignal} signal
 */
async function pairCard(jobs, signal) {
  const { matched, rank_correlation, scatter } = /** @type {ComparedScores} */ (jobs[1].scores);
  const points = scatter.points.map((point) => ({ ...point, name: nameOf(point) }));
  const isOneScale = scatter.x_label === scatter.y_label;
  const headline =
    rank_correlation === null
      ? "One job gives these units no order"
      : `The rank correlation is ${score(rank_correlation)}`;
  const sentences = [
    sameness(jobs),
    `${counted(matched, "unit")} with a score in both jobs, matched by ${jobs[1].matched_by}.`,
    SPEARMAN,
    points.length < matched && `The chart shows ${number(points.length)} of them.`,
  ];
  const chart = scatterChart(`Job 1: ${scatter.x_label}`, `Job 2: ${scatter.y_label}`, points, isOneScale);
  chart.classList.add("figure");
  return card(headline, sentences, isOneScale && (await largestChanges(jobs, signal)), chart);
}

/**
 * The service finds these among all units, of which the scatter may have only a sample.
 * @param {ComparedJob[]} jobs
 * @param {AbortSignal} signal
 */
async function largestChanges(jobs, signal) {
  const query = { jobs: String(jobs.map(({ id }) => id)), sort: "-spread", limit: MAX_MOVERS };
  /** @type {Pick<ComparedUnits, "units">} The table of all units makes the same request, and says why it fails. */
  const { units } = await call("comparison/units", { query, signal }).catch(() => ({ units: [] }));
  const rows = units
    .filter((unit) => unit.spread && score(unit.efficiency_1) !== score(unit.efficiency_2))
    .map((unit) =>
      tr(td(nameOf(unit), "name"), td(score(unit.efficiency_1), "number"), td(score(unit.efficiency_2), "number")),
    );
  const headers = [th("The largest changes"), th("Job 1", "number"), th("Job 2", "number")];
  return rows.length > 0 && table("The largest changes", headers, rows);
}

/**
 * @param {ComparedJob[]} jobs
 * @param {(number | null)[][]} matrix
 */
function matrixCard(jobs, matrix) {
  const pairs = matrix
    .flatMap((row, one) => row.flatMap((value, other) => (other > one && value !== null ? { one, other, value } : [])))
    .sort((first, second) => first.value - second.value);
  const [least, most] = [pairs[0], pairs[pairs.length - 1]];
  const isRange = pairs.length > 0 && score(least.value) !== score(most.value);
  const hasGaps = pairs.length < (jobs.length * (jobs.length - 1)) / 2;
  const headline = isRange
    ? `The rank correlations run from ${score(least.value)} to ${score(most.value)}`
    : pairs.length > 0
      ? `The rank correlation is ${score(least.value)}${hasGaps ? " where there is one" : " for every pair"}`
      : "These jobs give their units no order to compare";
  const sentences = [
    sameness(jobs),
    isRange && `Jobs ${least.one + 1} and ${least.other + 1} agree least.`,
    SPEARMAN,
    hasGaps && "A dash marks two jobs with too few units in common, or one in which they all tie.",
  ];

  /** @param {number | null} value */
  function shaded(value) {
    const cell = td(score(value), (value ?? 0) < 0 ? "number opposed" : "number");
    cell.style.setProperty("--strength", String((value ?? 0) ** 2));
    return cell;
  }
  const headers = [td(""), jobs.map((_, at) => th(`Job ${at + 1}`, "number"))];
  const rows = matrix.map((row, at) =>
    tr(h("th", { scope: "row", class: "key" }, `Job\u00a0${at + 1}`), row.map(shaded)),
  );
  return card(headline, sentences, h("div", { class: "correlations" }, table("Rank correlations", headers, rows)));
}
