// What every part of a finished job's page works from, and how it writes the results' fields.

import { call } from "../lib/api.js";
import { catalogue } from "../lib/catalogue.js";
import { ABSENT, number, numberStep, score, scoreStep } from "../lib/format.js";
import { fieldOf } from "../lib/wording.js";

/** A unit's members that are not fields which a model adds. */
const COMMON =
  "row id status score efficiency class peers slacks targets weights intercept trade_offs distances data".split(" ");

export class Result {
  /**
   * @param {Job} job It has succeeded, with scores.
   * @param {Dataset | undefined} dataset A job may be shared while its dataset is not.
   * @param {AbortSignal} signal
   */
  static async load(job, dataset, signal) {
    /** @type {[ResultsPage, Summaries]} */
    const [{ units }, { all }] = await Promise.all([
      call(`jobs/${job.id}/results`, { query: { limit: 1 }, signal }),
      call(`jobs/${job.id}/summary`, { signal }),
    ]);
    return new Result(job, dataset, units[0] ?? {}, all, signal);
  }

  /** @type {Map<string, Promise<Summaries>>} */
  #summaries = new Map();

  /** @type {((row: TableRow) => Child) | undefined} Leads from a table's row to its unit, once there is a view to open. */
  linkTo;

  /**
   * @param {Job} job
   * @param {Dataset | undefined} dataset
   * @param {Unit} specimen Every unit has the same members.
   * @param {Group} all
   * @param {AbortSignal} signal
   */
  constructor(job, dataset, specimen, all, signal) {
    this.job = job;
    this.spec = job.spec;
    this.dataset = dataset;
    this.all = all;
    this.signal = signal;
    this.model = catalogue.modelOf(job.spec);
    this.hasPeers = "peers" in specimen;
    this.hasWeights = "weights" in specimen;
    /** The field by which units are ranked. */
    this.main = this.field(job.summary?.mean_efficiency == null ? "score" : "efficiency");
    const added = Object.keys(specimen).filter((name) => !COMMON.includes(name));
    /** The added fields that say which row this is, such as its period, or which kind of unit. */
    this.labels = added.map((name) => this.field(name)).filter(({ kind }) => kind === "text");
    /** The main field, then the added ones that are numbers. */
    this.measures = [this.main, ...added.map((name) => this.field(name)).filter(({ kind }) => kind !== "text")];
  }

  /** @param {string} name */
  field(name) {
    const field = fieldOf(name, this.spec);
    // "Cost efficiency" says more than "Efficiency", where they are the same number.
    const { label } = catalogue.modelOf(this.spec).score;
    return name === "efficiency" && label.endsWith("efficiency") ? { ...field, label } : field;
  }

  /** @param {string} name A field that the model adds. */
  has(name) {
    return [...this.labels, ...this.measures].some((field) => field.name === name);
  }

  /** @returns {string[]} The columns that have a role. */
  variables() {
    return catalogue.roles().flatMap(({ name }) => catalogue.columnsIn(name, this.spec));
  }

  /**
   * The dataset's columns, less those that a field shows already. `key` is the name under which the service takes one
   * for a column, even if a field has its name or the name starts with a sign.
   */
  ownColumns() {
    const shown = [this.spec.id, this.has("period") && this.spec.period, this.spec.group];
    const taken = [
      "Row",
      "Unit",
      "Class",
      "Status",
      "Peers",
      ...[...this.labels, ...this.measures].map((it) => it.label),
    ];
    return (this.dataset?.columns ?? [])
      .filter(({ name }) => !shown.includes(name))
      .map(({ name, kind }) => ({
        name,
        key: `data.${name}`,
        label: taken.includes(name) ? `${name} (your column)` : name,
        isText: kind === "text",
      }));
  }

  /**
   * @param {Query} query
   * @param {AbortSignal} [signal]
   * @returns {Promise<ResultsPage>}
   */
  units(query, signal = this.signal) {
    return call(`jobs/${this.job.id}/results`, { query, signal });
  }

  /**
   * The first groups, which are all of them unless `total` says otherwise.
   * @param {string} by
   */
  summary(by) {
    const query = { by, limit: MAX_GROUPS };
    const asked = this.#summaries.get(by) ?? call(`jobs/${this.job.id}/summary`, { query, signal: this.signal });
    this.#summaries.set(by, asked);
    asked.catch(() => this.#summaries.delete(by));
    return /** @type {Promise<Summaries>} */ (asked);
  }

  /** What its files' names start with. */
  get stem() {
    return fileStem(this.job, this.dataset);
  }
}

/** The page holds this many groups of a summary: a few megabytes. */
const MAX_GROUPS = 5000;

/**
 * @param {Job} job
 * @param {Dataset | undefined} dataset
 */
export const fileStem = ({ spec }, dataset) => (spec.name ?? dataset?.name ?? "job").replace(/(\.\w{2,7})+$/, "");

/**
 * A field's value as text.
 * @param {Field} field
 * @param {unknown} value
 */
export function shown({ kind }, value) {
  if (typeof value !== "number") return String(value ?? ABSENT);
  return kind === "money" || kind === "count" ? number(value) : score(value);
}

/**
 * How `shown` rounds a field, if it is a number.
 * @param {Field} field
 */
export function stepOf({ kind }) {
  if (kind === "text") return undefined;
  return kind === "money" || kind === "count" ? numberStep : scoreStep;
}

/**
 * A unit's name, with its period in a panel.
 * @param {{ id: string, period?: unknown }} unit
 */
export const nameOf = ({ id, period }) => (period == null ? id : `${id} (${period})`);
