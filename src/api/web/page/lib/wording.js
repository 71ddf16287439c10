// The service's names and messages, in the words of the page's own controls.

import { catalogue, isSet } from "./catalogue.js";
import { ABSENT, number, sentence, words } from "./format.js";
import { forThePage } from "./rewording.js";

/** @type {Record<string, string>} The labels of the options that read and prepare a table, which are no part of a spec. */
export const READING_LABELS = {
  sheet: "Sheet",
  layout: "Layout",
  periods: "Number of periods",
  encoding: "Encoding",
  separator: "Separator",
  decimal: "Decimal mark",
  header_row: "Header line",
  first_row: "First line of data",
  last_row: "Last line of data",
  missing_words: "Words for no value",
  combine: "Several files",
  key: "Match rows by",
  set: "Correct a cell",
  where: "Keep some rows",
  compute: "Add a column",
  average_by: "Average or add up",
  total_by: "Average or add up",
};

/** @type {Record<string, string>} What a job is given beside its spec. */
export const JOB_LABELS = { tags: "Tags", note: "Note" };

/** @type {Record<string, string>} */
export const LAYOUTS = {
  rows: "A row for each unit",
  columns: "A column for each unit",
  wide: "A column for each variable and period",
  blocks: "A block or a sheet for each period",
  stacked: "Periods stacked with no names (DEAP)",
  long: "A row for each unit and variable",
  sheets: "A sheet for each variable",
};

/** @type {[string, string][]} The longer signs come first, so that a condition is split at the whole of one. */
export const TESTS = [
  ["<=", "is at most"],
  [">=", "is at least"],
  ["!=", "is not"],
  ["=", "is"],
  ["<", "is below"],
  [">", "is above"],
];

/**
 * A label without the explanation after its colon.
 * @param {string} label
 */
export const brief = (label) => label.split(": ")[0];

/** @param {string} name An option of a spec, or of reading a file. */
export function optionLabel(name) {
  const option = catalogue.option(name);
  return option ? brief(option.label) : Object.hasOwn(READING_LABELS, name) ? READING_LABELS[name] : undefined;
}

/** @param {string} name An option that lists columns or records. One of its items is called, say, a "bad output". */
export const roleNoun = (name) => (optionLabel(name) ?? name).toLowerCase().replace(/s$/, "");

/** @param {string} name A member of a record or of settings. One that gives columns a role has that role's label. */
export const memberLabel = (name) => catalogue.roles().find((role) => role.name === name)?.label ?? words(name);

/**
 * An option's value as the form shows it.
 * @param {string} name
 * @param {unknown} value
 * @returns {string}
 */
export function valueLabel(name, value) {
  if (!isSet(value)) return value === false ? "No" : ABSENT;
  if (value === true) return "Yes";
  if (typeof value === "number") return number(value);
  if (Array.isArray(value)) {
    return value.map((item) => valueLabel("", item)).join(typeof value[0] === "object" ? "; " : ", ");
  }
  if (typeof value === "object") {
    const members = Object.entries(value ?? {}).filter(([, member]) => isSet(member));
    // Elsewhere the keys are the user's columns.
    const isSettings = catalogue.option(name)?.control === "settings";
    const texts = members.map(
      ([key, member]) =>
        `${isSettings ? key.replaceAll("_", " ") : key}: ${[member]
          .flat()
          .map((item) => valueLabel(isSettings ? name : "", item))
          .join(" & ")}`,
    );
    return texts.join(", ");
  }
  if (catalogue.option(name)?.control === "settings") return words(String(value));
  const label = name === "layout" ? LAYOUTS[String(value)] : catalogue.choice(name, value)?.label;
  return label ? brief(label) : String(value);
}

/** @param {Option} option The names of its settings, or of the members of its records. */
const membersOf = ({ schema }) => Object.keys((schema.items ?? schema).properties ?? {});

/**
 * Whether a name stands for a member of what a message is about, as a division's `name` does, and not for an option.
 * @param {string} name
 * @param {string} message
 */
function isMember(name, message) {
  const owners = catalogue.options.filter((option) => membersOf(option).includes(name));
  if (!optionLabel(name)) return owners.length > 0;
  // A message may speak of one record, in the singular.
  return owners.some((owner) => message.toLowerCase().includes(owner.name.replace(/s$/, "")));
}

/**
 * Whether a name is that of a statistical test. `scale` is also an option, and `mean` a direction.
 * @param {string} before The text of a message up to a name.
 */
const followsTest = (before) => /\btest $/.test(before);

/**
 * What the page calls a name that the service wrote in backticks, such as `rts`, `rts: vrs`, `vrs` or `bootstrap.seed`.
 * @param {string} name
 * @param {string} message
 * @returns {string}
 */
function labelOf(name, message) {
  const [path, value] = name.split(": ");
  const [option, member] = path.split(".");
  if (isMember(path, message)) return value === undefined ? memberLabel(path) : `${words(path)}: ${words(value)}`;
  const label = optionLabel(option) ?? (Object.hasOwn(JOB_LABELS, option) && JOB_LABELS[option]);
  if (label && member) return `${label}: ${words(member)}`;
  if (label) return value === undefined || value === "true" ? label : `${label}: ${valueLabel(option, value)}`;
  // The procedures' choices include plain words, such as `row`, which messages use in another sense.
  const owner = catalogue.options.find((it) => it.section !== "procedure" && catalogue.choice(it.name, name));
  if (owner) return valueLabel(owner.name, name);
  return catalogue.field(name)?.label ?? (/^[a-z]+(_[a-z]+)+$/.test(name) ? words(name) : name);
}

/**
 * A message of the service, naming controls in place of the API's fields. Text in double quotes is the
 * user's own, and stays as it is.
 * @param {string} message
 */
export function inPageWords(message) {
  const text = forThePage(message);
  const translated = text.replace(/"[^"]*"|`([^`]*)`|(?<=\b[Tt]he )(\w+)(?= model\b)/g, (whole, name, model, at) => {
    if (name) return `“${followsTest(text.slice(0, at)) ? valueLabel("tests", name) : labelOf(name, text)}”`;
    return model && catalogue.choice("model", model) ? `“${valueLabel("model", model)}”` : whole;
  });
  return sentence(translated);
}

/**
 * The service's help for a control, less any example of how to write a request. It is empty if the label says as much.
 * @param {string} label
 * @param {string} help
 */
export function hintFor(label, help) {
  const text = help.replace(/, as in `[^`]*`/, "").replace(/: `[^:]*settings such as `.*/, ".");
  /** @param {string} phrase */
  const terms = (phrase) =>
    phrase
      .toLowerCase()
      .split(/\P{L}+/u)
      .filter((word) => word.length > 4);
  return terms(text).every((term) => terms(label).includes(term)) ? "" : inPageWords(text);
}

/**
 * The options that a message names.
 * @param {string} message
 */
export const optionsNamedIn = (message) =>
  [...message.matchAll(/`(\w+)[`:.]/g)]
    .filter(({ 1: name, index }) => !isMember(name, message) && !followsTest(message.slice(0, index)))
    .map(([, name]) => name);

/**
 * A field of a job's results.
 * @param {string} name
 * @param {Settings} spec
 * @returns {Field}
 */
export function fieldOf(name, spec) {
  if (name === "score") return catalogue.modelOf(spec).score;
  if (name === "efficiency") return { name, label: "Efficiency", kind: "ratio", help: "1 is on the frontier." };
  const field = catalogue.field(name) ?? { name, label: name === "id" ? "Unit" : words(name), kind: "text", help: "" };
  return field.name === name ? field : { ...field, name, label: `${field.label}: ${name.slice(field.name.length)}` };
}

/**
 * The model in a few words: its main choices, and whatever else is not as usual.
 * @param {Settings} spec
 */
export function modelName(spec) {
  const parts = catalogue.options.map((option) => {
    const { name, label, section, control } = option;
    const value = spec[name];
    if (!isSet(value) || section === "columns" || section === "job") return false;
    if (control === "choices") return `${words(name)}: ${valueLabel(name, value)}`;
    // These only tune another option, which is named already.
    if (name.endsWith("_settings")) return false;
    if (control === "switch" || control === "settings") return words(name);
    if (control === "number") return section !== "procedure" && `${brief(label)} ${number(value)}`;
    if (control !== "choice") return false;
    if (name === "rts") return value.toUpperCase();
    if (name === "orientation") return value !== "none" && `${value}-oriented`;
    if (section === "model") return valueLabel(name, value);
    return value !== catalogue.offer(option, spec)?.default && `${brief(label)}: ${valueLabel(name, value)}`;
  });
  return parts.filter(Boolean).join(" · ");
}
