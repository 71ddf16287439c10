// The user's choices so far, and the spec that they amount to.

import { datasetName, when } from "../lib/format.js";
import { FIELDS } from "./fields.js";

/** @typedef {import("./fields.js").Field} Field */

export class Draft {
  /** @type {Map<string, string>} "input" or "output", by column. */
  #roles = new Map();
  /** @type {Map<string, any>} By field. An entry outlives its field's absence, in case the user comes back. */
  #entered = new Map();

  /**
   * @param {Dataset} dataset
   * @param {Dataset[]} datasets Those that could be its reference.
   * @param {Spec} [earlier] A job's spec to start from.
   */
  constructor(dataset, datasets, earlier) {
    this.dataset = dataset;
    /** @type {[string, string][]} */
    this.references = datasets
      .filter((other) => other.id !== dataset.id)
      .map((other) => [other.id, `${datasetName(other)} (${when(other.created_at)})`]);
    if (earlier?.reference && !this.references.some(([id]) => id === earlier.reference)) {
      this.references.push([earlier.reference, "The same reference as before"]);
    }
    const { inputs, outputs } = earlier ?? dataset;
    for (const column of inputs) this.setRole(column, "input");
    for (const column of [...outputs, ...(earlier?.undesirable ?? [])]) this.setRole(column, "output");
    if (earlier) this.#restore(earlier);
  }

  /** @param {string} column */
  roleOf(column) {
    return this.#roles.get(column) ?? "";
  }

  /**
   * @param {string} column
   * @param {string} role
   */
  setRole(column, role) {
    this.#roles.set(column, role);
  }

  /**
   * The columns with a role, in the order of the file.
   * @param {string} role
   */
  marked(role) {
    return this.dataset.columns.map((column) => column.name).filter((name) => this.roleOf(name) === role);
  }

  variables() {
    return [...this.marked("input"), ...this.marked("output")];
  }

  /**
   * @param {string} name
   * @param {unknown} value For the kinds with an entry per column, a Map by column.
   */
  enter(name, value) {
    this.#entered.set(name, value);
  }

  /** The fields that apply to what has been chosen. */
  fields() {
    return FIELDS.filter((field) => field.applies?.(this) ?? true);
  }

  /**
   * What a field holds, or undefined if it does not apply.
   * @param {string} name
   * @returns {any}
   */
  value(name) {
    const field = this.#applying(name);
    if (!field) return undefined;
    const entered = this.#entered.get(name);
    if (field.kind !== "choice") return entered;
    const values = (field.choices?.(this) ?? []).map(([value]) => value);
    return values.includes(entered) ? entered : values[0];
  }

  /**
   * Whether a field applies and is not at its default.
   * @param {string} name
   */
  isSet(name) {
    const field = this.#applying(name);
    return field !== undefined && this.#sent(field) !== undefined;
  }

  /** @param {string} name */
  #applying(name) {
    return FIELDS.find((field) => field.name === name && (field.applies?.(this) ?? true));
  }

  /** @returns {Spec} */
  spec() {
    /** @type {Record<string, any>} */
    const spec = {};
    for (const field of this.fields()) {
      const value = this.#sent(field);
      if (value === undefined) continue;
      const [name, member] = field.name.split(".");
      if (member === undefined || member === "*") spec[name] = name === "bootstrap" ? {} : value;
      else spec[name][member] = value;
    }
    const outputs = this.marked("output").filter((column) => !spec.undesirable?.includes(column));
    return { dataset: this.dataset.id, inputs: this.marked("input"), outputs, ...spec };
  }

  /**
   * A field's value in the spec, or undefined to leave it to the service's default.
   * @param {Field} field
   */
  #sent(field) {
    const value = this.value(field.name);
    const choices = (field.choices?.(this) ?? []).map(([choice]) => choice);
    switch (field.kind) {
      case "choice":
        return value === choices[0] ? undefined : value;
      case "number":
        return (value ?? "") === "" ? undefined : Number(value);
      case "columns": {
        const ticked = choices.filter((column) => value?.get(column));
        return ticked.length > 0 ? ticked : undefined;
      }
      case "prices":
        return choices.map((column) => value?.get(column));
      case "steps":
        return Object.fromEntries(choices.map((column) => [column, Number(value?.get(column) ?? 0)]));
      default:
        return value || undefined;
    }
  }

  /** @param {Spec} spec */
  #restore(spec) {
    for (const { name, kind } of FIELDS) {
      const [outer, member] = name.split(".");
      /** @type {any} */
      const value = spec[outer];
      if (value == null) continue;
      const priced = name === "input_prices" ? spec.inputs : spec.outputs;
      if (kind === "flag") this.enter(name, Boolean(value));
      else if (kind === "columns") this.enter(name, new Map([...value].map((column) => [column, true])));
      else if (kind === "prices") this.enter(name, new Map(priced.map((column, index) => [column, value[index]])));
      else if (kind === "steps") this.enter(name, new Map(typeof value === "object" ? Object.entries(value) : []));
      else if (member) this.enter(name, value[member]);
      else this.enter(name, typeof value === "object" ? "steps" : value);
    }
  }
}
