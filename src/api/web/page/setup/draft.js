// The user's choices so far, and the spec that they amount to.

import { catalogue, isSame, isSet } from "../lib/catalogue.js";

export class Draft {
  /** @type {Map<string, string>} By column, the option that gives it its role. */
  #roles = new Map();
  /** @type {Map<string, any>} By option. An entry outlives its option's absence, in case the user comes back. */
  #entered = new Map();

  /**
   * @param {Dataset} dataset
   * @param {Spec} [earlier] A job's spec to start from.
   */
  constructor(dataset, earlier) {
    this.dataset = dataset;
    /** @type {Settings} */
    const marks = earlier ?? dataset;
    for (const { name } of catalogue.roles()) {
      for (const column of marks[name] ?? []) this.setRole(column, name);
    }
    if (earlier) this.#restore(earlier);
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
  columnsOf({ control }) {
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

  /**
   * The roles that columns have and the model cannot use, each with the choices under which it could.
   * To run without those columns would answer another question.
   */
  strandedRoles() {
    const settings = this.settings();
    const choosers = catalogue.options.filter(({ name, section }) => section === "model" && name in settings);
    const stranded = catalogue.roles().filter(({ name }) => !(name in settings) && this.marked(name).length > 0);
    return stranded.map((role) => {
      const remedies = choosers.map(({ name, choices }) =>
        choices.filter(({ value }) => role.name in this.settings({ [name]: value })).map((to) => ({ name, to })),
      );
      // A later option is the smaller change: another measure keeps the productivity index.
      return { role, columns: this.marked(role.name), remedies: remedies.findLast(isSet) ?? [] };
    });
  }

  /** @returns {Spec} All that has been chosen, for a draft on another dataset to start from. */
  snapshot() {
    const marks = catalogue.roles().map(({ name }) => [name, this.marked(name)]);
    return /** @type {Spec} */ ({ ...this.settings(), ...Object.fromEntries(marks) });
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
   * What was entered for an option, less the columns that have since lost their role.
   * @param {Option} option
   */
  #given(option) {
    if (option.name === "dataset") return this.dataset.id;
    if (catalogue.roles().includes(option)) return this.marked(option.name);
    const entered = this.#entered.get(option.name);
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
      default:
        return entered;
    }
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
  }
}
