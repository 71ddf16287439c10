// What a job found, in words. Each finding is told by the fields of the results, and not by the model's name,
// so a new model that has an efficiency, an index or money is reported like the others.

import { call } from "../lib/api.js";
import { h, table, td, th, tiles, tr } from "../lib/dom.js";
import { amount, change, counted, listed, number, percent, score, words } from "../lib/format.js";
import { inPageWords, optionLabel } from "../lib/wording.js";
import { moneyGap, nameOf, shown } from "./result.js";
import { countOf, groupTable, meanOf, targetTable, TOLERANCE } from "./tables.js";

/**
 * @typedef {import("./result.js").Result} Result
 * @typedef {(unit: Unit, label: string) => Child} Link To a unit's own view.
 *
 * @typedef {object} Finding
 * @property {string} topic
 * @property {string} headline
 * @property {(string | false | undefined)[]} notes Sentences that say how to read it.
 * @property {Child} [evidence]
 * @property {string} [plot]
 */

/** A finding's table has at most this many groups. The summaries have the rest. */
const MAX_GROUP_ROWS = 12;
const LISTED_UNITS = 5;
const BOOTSTRAP_FIELDS = ["bias", "efficiency_corrected", "efficiency_low", "efficiency_high"];
const GROUP_FIELDS = ["group_efficiency", "technology_gap_ratio"];
const SCALE_FIELDS = ["crs_efficiency", "scale_efficiency"];

/**
 * What the user had to ask for comes first, since the job was run for it.
 * @param {Result} result
 * @param {Link} link
 * @returns {Promise<Finding[]>}
 */
export async function findingsOf(result, link) {
  if (result.all.scored === 0) return [];
  const found = await Promise.all([
    result.spec.covariates && result.dataset && regression(result),
    result.has("technology_gap_ratio") && groups(result),
    result.has("efficiency_corrected") && intervals(result, link),
    result.has("returns_to_scale") && scale(result),
    result.has("tier") && tiers(result),
    result.all.money && money(result, result.all.money),
    result.main.kind === "index" ? productivity(result) : scores(result, link),
    !result.all.money && result.all.target && result.all.actual && targets(result, result.all.target),
  ]);
  return found.filter(Boolean);
}

/**
 * @param {Result} result
 * @param {string} by
 * @param {Field[]} fields
 */
async function meansBy(result, by, fields) {
  const summaries = await result.summary(by);
  const figures = [countOf(result), ...fields.map(meanOf)];
  return summaries.total <= MAX_GROUP_ROWS && groupTable(result.field(by), summaries, figures);
}

/**
 * The groups that have a mean of a field, from the best to the worst; none if the page holds only some.
 * @param {Summaries} summaries
 * @param {Field} field
 */
function ranked({ groups, total }, { name, kind }) {
  const means = groups.flatMap(({ key, means }) => (means[name] == null ? [] : { key, mean: means[name] }));
  const sign = kind === "distance" ? -1 : 1;
  return total > groups.length ? [] : means.sort((one, other) => sign * (other.mean - one.mean));
}

/**
 * @param {Result} result
 * @returns {Promise<Finding>}
 */
async function regression({ job, dataset, signal }) {
  /** @type {Regression} */
  const fit = await call(`jobs/${job.id}/regression`, { signal });
  const level = percent(1 - fit.alpha);
  const isReversed = fit.dependent !== "efficiency";
  /** @param {Term} term */
  const effectOf = ({ name, low, high }) => {
    if (name === "intercept" || (low <= 0 && high >= 0)) return undefined;
    return low > 0 === isReversed ? "lower" : "higher";
  };
  /** @param {Term} term What it is to have more of it. */
  const rise = ({ name }) => {
    const column = dataset?.columns.find((candidate) => candidate.name === name);
    return column ? `a larger ${name}` : name;
  };
  const clauses = ["higher", "lower"].flatMap((effect) => {
    const names = fit.terms.filter((term) => effectOf(term) === effect).map(rise);
    return names.length > 0 ? `${effect} efficiency goes with ${listed(names)}` : [];
  });
  const terms = fit.terms.slice(1).map(({ name }) => name);
  const unclear = terms.length === 1 ? `${terms[0]} has no clear link` : "No term has a clear link";
  /** @param {number} value */
  const text = (value) => number(+value.toPrecision(3));
  const rows = fit.terms.map((term) => {
    const effect = effectOf(term);
    const reading = effect ? `${words(effect)} efficiency` : term.name !== "intercept" && "No clear link";
    return tr(
      td([term.name, reading && h("small", {}, reading)], "name"),
      td(effect ? h("strong", {}, text(term.estimate)) : text(term.estimate), "number"),
      td(text(term.std_error), "number optional"),
      td(`${text(term.low)} to ${text(term.high)}`, "number"),
    );
  });
  const headers = [
    th("Term"),
    th("Estimate", "number"),
    th("Std. error", "number optional"),
    th(`${level} interval`, "number"),
  ];
  return {
    topic: "What explains the scores",
    headline: clauses.length > 0 ? inPageWords(clauses.join("; ")) : `${unclear} with efficiency`,
    notes: [
      inPageWords(fit.interpretation),
      "A link is clear where its interval leaves out 0, and it need not be a cause.",
      fit.baselines.length > 0 && `Categories are compared with ${listed(fit.baselines)}.`,
      `${words(fit.method)} regression on ${counted(fit.observations, "row")}.`,
    ],
    evidence: table("Regression", headers, rows),
    plot: "regression",
  };
}

/**
 * @param {Result} result
 * @returns {Promise<Finding>}
 */
async function groups(result) {
  const { main, spec } = result;
  const order = ranked(await result.summary("group"), main);
  const [first, last] = [order[0], order.at(-1)];
  const isLevel = !first || !last || score(first.mean) === score(last.mean);
  const fields = [main, ...GROUP_FIELDS.map((name) => result.field(name))];
  return {
    topic: `Groups by ${spec.group}`,
    headline: isLevel
      ? `The groups' mean ${main.label.toLowerCase()} is ${score(result.all.means[main.name])}`
      : `Group ${first.key} does best, with a mean of ${score(first.mean)} against ${score(last.mean)} for group ${last.key}`,
    notes: [
      "Each unit is held against all units, and then against its own group alone.",
      "A technology gap ratio of 1 means that the group's best practice is the best there is.",
      !isLevel &&
        !spec.covariates &&
        `To test the difference, rerun with ${spec.group} under “${optionLabel("covariates")}”.`,
    ],
    evidence: await meansBy(result, "group", fields),
    plot: "groups",
  };
}

/**
 * @param {Result} result
 * @param {Link} link
 * @returns {Promise<Finding>}
 */
async function intervals(result, link) {
  const { means } = result.all;
  const level = percent(1 - result.spec.bootstrap.alpha);
  const { units } = await result.units({ sort: "-efficiency_corrected", limit: LISTED_UNITS });
  const [corrected, low, high] = BOOTSTRAP_FIELDS.slice(1).map((name) => result.field(name));
  const rows = units.map((unit) =>
    tr(
      td(link(unit, nameOf(unit)), "name"),
      td(shown(corrected, unit[corrected.name]), "number"),
      td(`${shown(low, unit[low.name])} to ${shown(high, unit[high.name])}`, "number"),
    ),
  );
  const headers = [th("The highest ranked"), th(corrected.label, "number wrap"), th(`${level} interval`, "number")];
  return {
    topic: "How sure the scores are",
    headline: `Corrected for bias, mean efficiency is ${score(means.efficiency_corrected)}, not ${score(means.efficiency)}`,
    notes: [
      "A sample misses some of the best practice there is, so plain scores are too high.",
      `Each unit has a ${level} interval. Where two intervals overlap widely, the order of those units is in doubt.`,
    ],
    evidence: table("The highest ranked", headers, rows),
    plot: "intervals",
  };
}

/**
 * @param {Result} result
 * @returns {Promise<Finding>}
 */
async function scale(result) {
  const { groups } = await result.summary("returns_to_scale");
  const kinds = groups.filter(({ key }) => key !== null).toSorted((one, other) => other.count - one.count);
  const counts = kinds.map(({ key, count }) => `${key} for ${number(count)}`);
  return {
    topic: "Returns to scale",
    headline: `Returns to scale are ${listed(counts)} of the ${counted(result.all.scored, result.noun)}`,
    notes: ["With increasing returns a unit would gain by growing, and with decreasing returns by shrinking."],
    evidence: await meansBy(result, "returns_to_scale", [result.main, result.field("scale_efficiency")]),
  };
}

/**
 * @param {Result} result
 * @returns {Promise<Finding>}
 */
async function tiers(result) {
  const found = (await result.summary("tier")).groups.filter(({ key }) => key !== null);
  return {
    topic: "Tiers",
    headline: `The ${result.noun}s fall into ${counted(found.length, "tier")}, with ${number(found[0]?.count)} in the first`,
    notes: ["Tier 1 is the frontier. Each later tier is the frontier of the units that are left."],
    evidence: await meansBy(result, "tier", [result.main]),
  };
}

/**
 * @param {Result} result
 * @param {{ actual: number, optimal: number }} totals
 * @returns {Finding}
 */
function money({ all, spec, noun }, totals) {
  const { verb, gap, share } = moneyGap(spec, totals);
  const outcome = gap < 0 ? `beat the frontier by ${amount(-gap)}` : `could ${verb} ${amount(gap)}`;
  return {
    topic: "Money",
    headline: `Together the ${counted(all.scored, noun)} ${outcome}${share ? `, or ${share}` : ""}`,
    notes: [
      `At their own prices their total is ${number(totals.actual)}, and on the frontier it would be ${number(totals.optimal)}.`,
      "Amounts are in the units of the prices.",
    ],
    evidence: all.target && targetTable("Totals", spec, all.actual, all.target),
    plot: "savings",
  };
}

/**
 * @param {Result} result
 * @param {Record<string, number>} target
 * @returns {Finding}
 */
function targets({ all, job, spec, noun }, target) {
  return {
    topic: "Totals against targets",
    headline: "If every unit met its targets",
    notes: [
      `These are sums over the ${counted(all.scored, noun)} with a score.`,
      (job.summary?.max_efficiency ?? 0) > 1 + TOLERANCE &&
        "A unit beyond the frontier has a target that is worse than what it does now.",
    ],
    evidence: targetTable("Totals", spec, all.actual, target),
    plot: "savings",
  };
}

/**
 * @param {Result} result
 * @returns {Promise<Finding>}
 */
async function productivity(result) {
  const { means } = result.all;
  const index = means.score ?? 1;
  const movement =
    score(index) === score(1)
      ? "did not change"
      : `${index > 1 ? "rose" : "fell"} by ${percent(Math.abs(index - 1))} a period`;
  const order = ranked(await result.summary("id"), result.main);
  const [best, worst] = [order[0], order.at(-1)];
  /** @param {string} name */
  const part = (name) => change((means[name] ?? 1) - 1);
  return {
    topic: "Productivity",
    headline: `On average, productivity ${movement}`,
    notes: [
      result.has("technical_change") &&
        `The frontier moved by ${part("technical_change")} (technical change), and the units' efficiency against it by ${part("efficiency_change")}.`,
      worst &&
        best !== worst &&
        `${best.key} did best, with ${change(best.mean - 1)} a period, and ${worst.key} worst, with ${change(worst.mean - 1)}.`,
      result.all.scored < result.all.count &&
        "Some parts exist where the index does not, so their means need not multiply to its mean.",
      "An index above 1 is growth since the period before. All means of indices are geometric.",
    ],
    evidence: await meansBy(result, "period", result.measures.slice(0, 3)),
    plot: "trend",
  };
}

/**
 * @param {Result} result
 * @param {Link} link
 * @returns {Promise<Finding>}
 */
async function scores(result, link) {
  const { main, all, noun, model } = result;
  const isDistance = main.kind === "distance";
  const sorts = isDistance ? [main.name, `-${main.name}`] : [`-${main.name}`, main.name];
  const limit = Math.min(LISTED_UNITS, all.scored);
  const [best, worst] = await Promise.all(sorts.map(async (sort) => (await result.units({ sort, limit })).units));
  /** @param {Unit} unit */
  const text = (unit) => shown(main, unit[main.name]);
  // Units on the frontier tie, unless the model ranks them.
  const hasWinner = !isDistance && text(best[0]) !== score(1);
  const [title, units] = hasWinner
    ? ["The highest ranked", best]
    : ["The furthest behind", worst.filter((unit) => text(unit) !== text(best[0]))];
  const rows = units.map((unit) => tr(td(link(unit, nameOf(unit)), "name"), td(text(unit), "number")));

  const mean = `${main.label.charAt(0).toLowerCase()}${main.label.slice(1)} is ${shown(main, all.means[main.name])}`;
  const efficient = `${number(all.efficient)} of ${counted(all.scored, noun)} ${all.efficient === 1 ? "is" : "are"} efficient`;
  const isAlone = hasWinner && best.slice(1, 2).every((next) => text(next) !== text(best[0]));
  const lead = isAlone ? `${nameOf(best[0])} ranks first` : all.efficient != null && efficient;
  const weakly = result.job.summary?.weakly_efficient;
  const told = [...BOOTSTRAP_FIELDS, ...GROUP_FIELDS, ...SCALE_FIELDS, "tier", main.name];
  const parts = result.measures.filter(({ name, kind }) => !told.includes(name) && kind !== "money");
  const hasPeriods = result.has("period");
  return {
    topic: model.label,
    headline: lead ? `${lead}, and mean ${mean}` : `Mean ${mean}`,
    notes: [
      isDistance
        ? "Smaller is better, and 0 is on the frontier."
        : `Larger is better${all.efficient == null ? "" : ", and 1 is on the frontier"}.`,
      all.efficient == null && inPageWords(model.help),
      isAlone && all.efficient != null && `${efficient}.`,
      Boolean(weakly) &&
        `Another ${number(weakly)} ${weakly === 1 ? "has" : "have"} that score, but could still improve in some column.`,
    ],
    evidence: [
      parts.length > 0 &&
        tiles(
          parts.map((field) => [field.label, shown(field, all.means[field.name]), "mean"]),
          "plain",
        ),
      (hasPeriods && (await meansBy(result, "period", [main]))) ||
        (rows.length > 0 && table(title, [th(title), th(main.label, "number")], rows)),
    ],
    plot: hasPeriods ? "trend" : "scores",
  };
}
