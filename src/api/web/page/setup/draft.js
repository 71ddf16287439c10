// The user's choices so far, and the spec that they amount to.

import { catalogue, isSame, isSet } from "../lib/catalogue.js";
import { JOB_LABELS } from "../lib/wording.js";
import { fitted } from "./fitting.js";
import { ALL_MODELS, canUse, modelFor, modelsFor, questionFor } from "./questions.js";

/**
 * @typedef {object} Choices All that a draft holds, as plain data.
 * @property {[column: string, role: string][]} roles
 * @property {[option: string, value: unknown][]} entered
 * @property {string[]} columns Those of the table that they were last seen with.
 * @property {string} [question]
 */

/**
 * The options by column that take a number for exactly one column, each with the role that the column must have.
 * The catalogue does not say this.
 * @type {Record<string, string | undefined>}
 */
export const ROLE_OF_SOLE_COLUMN = { shadow_prices: "outputs" };

export class Draft {
  /** @type {Map<string, string>} By column, the option that gives it its role. */
  #roles = new Map();
  /**
   * By option. An entry outlives the absence of its option or its columns, in case the user comes back.
   * @type {Map<string, any>}
   */
  #entered = new Map();
  /** @type {Set<string> | undefined} The columns of the table that the choices were resumed from. */
  #formerColumns;
  /** @type {string | undefined} The question that the user last chose. */
  #question;
  #columns;

  /**
   * @param {Dataset} dataset
   * @param {Spec} [earlier] A job's spec to start from.
   */
  constructor(dataset, earlier) {
    this.dataset = dataset;
    this.#columns = new Set(dataset.columns.map(({ name }) => name));
    this.startFrom(earlier);
  }

  /** @param {Spec} [earlier] Replaces every choice. Without it, the columns have the roles that the dataset marks. */
  startFrom(earlier) {
    this.#roles.clear();
    this.#entered.clear();
    this.#formerColumns = undefined;
    this.#question = undefined;
    for (const { name } of catalogue.roles()) {
      for (const column of catalogue.columnsIn(name, earlier ?? this.dataset)) this.setRole(column, name);
    }
    if (earlier) this.#restore(earlier);
  }

  /** @returns {Choices} */
  choices() {
    const columns = [...this.#columns];
    const roles = new Map([...columns.map((name) => /** @type {const} */ ([name, ""])), ...this.#roles]);
    return { roles: [...roles], entered: [...this.#entered], columns, question: this.#question };
  }

  /** @param {Choices} choices Made for this table or another. A column that is new keeps the dataset's mark. */
  resume({ roles, entered, columns, question }) {
    for (const [column, role] of roles) this.setRole(column, role);
    this.#entered = new Map(entered);
    this.#formerColumns = new Set(columns);
    this.#question = question;
  }

  /** @returns {Map<string, string[]>} By column that this table lacks, the options that named it until now. */
  lostColumns() {
    const lost = new Map();
    /** @param {string} option */
    const noting = (option) => (/** @type {string} */ column) => {
      const isLost = !this.#columns.has(column) && (this.#formerColumns?.has(column) ?? true);
      if (isLost) lost.set(column, [...new Set(lost.get(column)).add(option)]);
      return !isLost;
    };
    for (const [column, role] of this.#roles) if (role) noting(role)(column);
    for (const option of catalogue.options) fitted(option, this.#entered.get(option.name), noting(option.name));
    return lost;
  }

  /** @param {string} column */
  roleOf(column) {
    return this.#roles.get(column) ?? "";
  }

  /**
   * @param {string} column
   * @param {string} role An option such as `inputs`, or empty for none.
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

  /** The roles that some column has. */
  markedRoles() {
    return catalogue.roles().flatMap(({ name }) => (this.marked(name).length > 0 ? name : []));
  }

  /** @param {string | undefined} question Without one, the model and the roles decide. */
  ask(question) {
    this.#question = question;
  }

  /** One that the model answers, however that was chosen: the user's own if it can be, or else that of the roles. */
  question() {
    const { questions } = catalogue.modelOf(this.settings());
    const preferred = [this.#question, questionFor(this.markedRoles())];
    const fitting = preferred.find((it) => it === ALL_MODELS.value || questions.includes(it ?? ""));
    return fitting ?? questions[0] ?? ALL_MODELS.value;
  }

  hasChosenModel() {
    return this.#entered.has("model");
  }

  variables() {
    return catalogue.roles().flatMap(({ name }) => this.marked(name));
  }

  /**
   * @param {string} name
   * @param {unknown} value As a spec has it.
   */
  enter(name, value) {
    this.#entered.set(name, value);
  }

  /** @returns {Settings} The job's tags and note, where it has them. */
  labels() {
    const entries = Object.keys(JOB_LABELS).map((name) => [name, this.#entered.get(name)]);
    return Object.fromEntries(entries.filter(([, value]) => isSet(value)));
  }

  /**
   * The options that apply, with their values or defaults.
   * @param {Settings} [changes] To see what they would lead to.
   */
  settings(changes = {}) {
    return catalogue.complete((option) => changes[option.name] ?? this.#given(option));
  }

  /**
   * The columns for which a control has an entry each.
   * @param {Option} option
   */
  columnsOf({ name, control }) {
    const role = ROLE_OF_SOLE_COLUMN[name];
    if (role) return this.marked(role);
    if (control === "input_prices") return this.marked("inputs");
    return control === "output_prices" ? this.marked("outputs") : this.variables();
  }

  /** The option, if the model needs one, whose records name the inputs and outputs in place of the marks. */
  recordsWithRoles() {
    const settings = this.settings();
    return catalogue.options.find(
      (option) => option.schema.items?.properties?.inputs && catalogue.offer(option, settings)?.required,
    );
  }

  /** Whether the model measures outputs against inputs, and not outputs alone. */
  takesInputs() {
    return "inputs" in this.settings();
  }

  /**
   * The roles that columns have and the model cannot use, each with the choices under which it could.
   * To run without those columns would answer another question. Inputs are no such role: whoever chooses a model of
   * outputs alone asks to do without them.
   */
  strandedRoles() {
    const [settings, records] = [this.settings(), this.recordsWithRoles()];
    const roles = catalogue.roles().filter(({ name }) => name !== "inputs" && !(name in settings));
    return roles.flatMap((role) => {
      // Where records can give the role, only the columns that none of them gives it are stranded.
      const holder = records?.schema.items?.properties?.[role.name] && records;
      const given = catalogue.columnsIn(role.name, settings);
      const columns = this.marked(role.name).filter((name) => !given.includes(name));
      if (columns.length === 0) return [];
      return { role, columns, holder, remedies: holder ? [] : this.#choicesThatUse(role.name) };
    });
  }

  /** @param {string} role Of the models, only those that answer its question, or the present model's, count. */
  #choicesThatUse(role) {
    const own = catalogue.modelOf(this.settings()).questions;
    const answering = [questionFor([role]), ...own].flatMap(modelsFor).map(({ name }) => name);
    const remedies = choosersIn(this.settings()).map(({ name, choices }) =>
      choices
        .filter(({ value }) => name !== "model" || answering.includes(value))
        .filter(({ value }) => role in this.settings({ [name]: value }))
        .map((to) => ({ name, to })),
    );
    // A later option is the smaller change: another measure keeps the productivity index.
    return remedies.findLast(isSet) ?? [];
  }

  /** The options whose entries this model has no use for, though another model has. */
  setAside() {
    const settings = this.settings();
    const unused = catalogue.options.filter((option) => {
      // A job that is rerun has the service's own number of threads.
      if (!this.#entered.has(option.name) || option.name === "threads") return false;
      const given = this.#given(option);
      return isSet(given) && !isSame(given, settings[option.name]);
    });
    if (unused.length === 0) return [];
    const others = choosersIn(settings).flatMap(({ name, choices }) =>
      choices.map(({ value }) => this.settings({ [name]: value })),
    );
    return unused.filter((option) => {
      const given = this.#given(option);
      const using = others.filter((other) => isSame(other[option.name], given));
      const isUsual = using.some((other) => isSame(given, catalogue.offer(option, other)?.default));
      return using.length > 0 && (option.name in settings || !isUsual);
    });
  }

  /** @returns {Spec} Without what the service would fill in. */
  spec() {
    const settings = this.settings();
    const namedInRecords = this.recordsWithRoles()?.schema.items?.properties ?? {};
    const sent = catalogue.options.filter((option) => {
      if (catalogue.roles().includes(option) && option.name in namedInRecords) return false;
      const value = settings[option.name];
      // An empty list turns down the role that the dataset would give a column.
      const overrides = option.name in settings && catalogue.roles().includes(option) && this.#hasRole(option.name);
      return overrides || (isSet(value) && !isSame(value, catalogue.offer(option, settings)?.default));
    });
    return /** @type {Spec} */ (Object.fromEntries(sent.map(({ name }) => [name, settings[name]])));
  }

  /** @param {string} role */
  #hasRole(role) {
    return isSet(/** @type {Settings} */ (this.dataset)[role]);
  }

  /**
   * What was entered for an option, less the columns that have since gone or lost their role.
   * @param {Option} option
   */
  #given(option) {
    if (option.name === "dataset") return this.dataset.id;
    if (catalogue.roles().includes(option)) return this.marked(option.name);
    if (option.name === "model" && !this.hasChosenModel()) return this.#modelForRoles();
    const entered = fitted(option, this.#entered.get(option.name), (column) => this.#columns.has(column));
    /** @param {(column: string) => unknown} entry */
    const byColumn = (entry) => {
      const entries = this.columnsOf(option).map((column) => [column, entry(column)]);
      return Object.fromEntries(entries.filter(([, value]) => (value ?? "") !== ""));
    };
    /** @param {string} column */
    const own = (column) => (Object.hasOwn(entered ?? {}, column) ? entered[column] : undefined);
    switch (option.control) {
      case "variables":
        return this.variables().filter((column) => entered?.includes(column));
      case "input_prices":
      case "output_prices":
        return byColumn((column) => own(column) ?? this.#likelyPrice(column));
      case "steps":
        return typeof entered === "object" ? byColumn(own) : entered;
      case "by_variable":
        return Object.keys(byColumn(own)).length > 0 ? byColumn(own) : undefined;
      default:
        return entered;
    }
  }

  /** Until the user chooses a model, a role that the usual one cannot use leads to a model that can. */
  #modelForRoles() {
    const roles = this.markedRoles();
    return canUse(catalogue.models[0], roles) ? undefined : modelFor(questionFor(roles), roles)?.name;
  }

  /**
   * The column headed like `labour_price` or `Price of labour`, for `labour`.
   * @param {string} column
   */
  #likelyPrice(column) {
    /** @param {string} header */
    const bare = (header) => header.toLowerCase().replace(/[^\p{L}\p{N}]/gu, "");
    const headers = [`${column} price`, `price ${column}`, `price of ${column}`].map(bare);
    return this.marked("").find((name) => headers.includes(bare(name)));
  }

  /**
   * A default is not taken for a choice, so that another model starts from its own.
   * @param {Spec} spec
   */
  #restore(spec) {
    for (const option of catalogue.options) {
      const value = spec[option.name];
      if (value == null || isSame(value, catalogue.offer(option, spec)?.default)) continue;
      if (option.name === "id" && value === this.dataset.id_column) continue;
      const priced = { input_prices: spec.inputs, output_prices: spec.outputs }[/** @type {string} */ (option.control)];
      const byName = priced && Array.isArray(value) && Object.fromEntries(priced.map((name, at) => [name, value[at]]));
      this.enter(option.name, byName || value);
    }
    // A rerun keeps its model whatever roles change, even if that is the usual one.
    if (spec.model) this.enter("model", spec.model);
    for (const name of Object.keys(JOB_LABELS)) this.enter(name, spec[name]);
  }
}

/**
 * The options that make up the choice of a model.
 * @param {Settings} settings
 */
const choosersIn = (settings) =>
  catalogue.options.filter(({ name, section }) => section === "model" && name in settings);
