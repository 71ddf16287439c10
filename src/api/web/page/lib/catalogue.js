// What `GET /v1/models` says: the models, their options, what goes with what, and the fields of results.
//
// The page applies these rules as the service does, so a new model or option needs no change here.

/** The options that say which model a job runs. */
const MODEL_OPTIONS = ["model", "measure"];

/**
 * A switch that is off, or a list that is empty, asks for nothing.
 * @param {unknown} value
 */
export const isSet = (value) => value != null && value !== false && !(Array.isArray(value) && value.length === 0);

/**
 * @param {unknown} one An option's value.
 * @param {unknown} other
 */
export const isSame = (one, other) => JSON.stringify(one ?? null) === JSON.stringify(other ?? null);

/**
 * @param {Settings} settings
 * @param {string} path An option, or after a dot one of its members, which has the default of its schema.
 */
function valueIn(settings, path) {
  const [name, member] = path.split(".");
  if (member === undefined || settings[name] == null) return settings[name];
  return settings[name][member] ?? catalogue.option(name)?.schema.properties?.[member].default;
}

/**
 * @param {When} when
 * @param {Settings} settings
 * @returns {boolean}
 */
function holds(when, settings) {
  if ("is" in when) return [valueIn(settings, when.is.option)].flat().some((one) => when.is.values.includes(one));
  if ("set" in when) return isSet(valueIn(settings, when.set));
  if ("all" in when) return when.all.every((part) => holds(part, settings));
  if ("any" in when) return when.any.some((part) => holds(part, settings));
  return !holds(when.not, settings);
}

/**
 * The options that a condition tests.
 * @param {When} when
 * @returns {string[]}
 */
function tested(when) {
  if ("is" in when) return [when.is.option];
  if ("set" in when) return [when.set];
  return "not" in when ? tested(when.not) : ("all" in when ? when.all : when.any).flatMap(tested);
}

class Catalogue {
  /** @type {Choice[]} What a user may want to know. */
  questions = [];
  /** @type {Model[]} */
  models = [];
  /** @type {Option[]} Whether one applies hangs only on those before it. */
  options = [];
  /** @type {Conflict[]} */
  conflicts = [];
  /** @type {Field[]} */
  fields = [];
  /** @type {ExhibitName[]} */
  tables = [];
  /** @type {ExhibitName[]} */
  plots = [];

  /** @param {string} name */
  option(name) {
    return this.options.find((option) => option.name === name);
  }

  /**
   * @param {string} name An option.
   * @param {unknown} value
   */
  choice(name, value) {
    return this.option(name)?.choices.find((choice) => choice.value === value);
  }

  /** @param {Settings} spec */
  modelOf(spec) {
    return this.models.find((model) => model.name === spec.model) ?? this.models[0];
  }

  /**
   * The measure that a productivity index is built on, or else the model itself.
   * @param {Settings} settings
   */
  measureOf(settings) {
    return this.modelOf({ model: settings.measure ?? settings.model });
  }

  /**
   * A field that ends in `_` is the start of several, such as one for each division.
   * @param {string} name
   */
  field(name) {
    const exact = this.fields.find((field) => field.name === name);
    return exact ?? this.fields.find((field) => field.name.endsWith("_") && name.startsWith(field.name));
  }

  /** The options that give columns their roles: inputs, outputs and the like. */
  roles() {
    return this.options.filter(({ section, control }) => section === "columns" && control === "columns");
  }

  /**
   * The columns that have a role in a job, whether the job gives it or one of its records, such as a division.
   * @param {string} role
   * @param {Settings} spec
   * @returns {string[]}
   */
  columnsIn(role, spec) {
    const records = this.options.flatMap(({ name, control }) => (control === "records" && spec[name]) || []);
    return [...new Set([spec, ...records].flatMap((giver) => giver[role] ?? []))];
  }

  /**
   * The terms on which a job takes an option, if it does.
   * @param {Option} option
   * @param {Settings} settings
   */
  offer(option, settings) {
    const offer = option.offers.find(({ when }) => holds(when, settings));
    return option.choices.length === 0 && this.rulesOut(option, true, settings) ? undefined : offer;
  }

  /**
   * Whether the model alone forbids a value, whatever else is chosen.
   * @param {Option} option
   * @param {unknown} value
   * @param {Settings} settings
   */
  rulesOut({ name }, value, settings) {
    return this.conflicts.some(
      ({ option, when }) =>
        option === name &&
        tested(when).every((other) => other === name || MODEL_OPTIONS.includes(other)) &&
        holds(when, { ...settings, [name]: value }),
    );
  }

  /**
   * The options that apply, each with the value given for it or else its default.
   * @param {(option: Option) => unknown} given
   */
  complete(given) {
    /** @type {Settings} */
    const settings = {};
    for (const option of this.options) {
      const offer = this.offer(option, settings);
      if (!offer) continue;
      const value = given(option);
      settings[option.name] = value == null || this.rulesOut(option, value, settings) ? offer.default : value;
    }
    return settings;
  }

  /**
   * The first reason for which the service would refuse these settings, whatever the data.
   * @param {Settings} settings
   */
  conflictIn(settings) {
    return this.conflicts.find(({ when }) => holds(when, settings));
  }
}

/** Empty until main.js fills it, which it does before it shows a view. */
export const catalogue = new Catalogue();
