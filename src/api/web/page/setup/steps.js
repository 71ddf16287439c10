// The forms of the steps that prepare a table. Each turns what is chosen into options of `datasets/derive`.

import { field, h, select, suggest } from "../lib/dom.js";
import { typedNumber } from "../lib/numbers.js";
import { READING_LABELS, TESTS } from "../lib/wording.js";

/**
 * @typedef {import("./draft.js").Draft} Draft
 * @typedef {(column: string) => string[]} ValuesIn Some of a column's values, to pick from.
 * @typedef {{ fields: Child, action: string, options: () => Settings }} StepForm
 * @typedef {{ label: string, form: (draft: Draft, valuesIn: ValuesIn) => StepForm }} Step
 */

/** @type {Step[]} */
export const STEPS = [
  { label: READING_LABELS.where, form: keepRows },
  { label: READING_LABELS.compute, form: addColumn },
  { label: READING_LABELS.average_by, form: aggregate },
  { label: READING_LABELS.missing_words, form: missingWords },
];

/**
 * How a new column is made of a first one and perhaps a second: its label, its formula and its name.
 * @type {{ label: string, takesSecond: boolean, write: (a: string, b: string) => string, name: (a: string, b: string) => string }[]}
 */
const OPERATIONS = [
  { label: "divided by", takesSecond: true, write: (a, b) => `${a} / ${b}`, name: (a, b) => `${a} per ${b}` },
  { label: "times", takesSecond: true, write: (a, b) => `${a} * ${b}`, name: (a, b) => `${a} times ${b}` },
  { label: "plus", takesSecond: true, write: (a, b) => `${a} + ${b}`, name: (a, b) => `${a} plus ${b}` },
  { label: "minus", takesSecond: true, write: (a, b) => `${a} - ${b}`, name: (a, b) => `${a} less ${b}` },
  { label: "over its mean", takesSecond: false, write: (a) => `${a} / mean(${a})`, name: (a) => `relative ${a}` },
  { label: "as its logarithm", takesSecond: false, write: (a) => `log(${a})`, name: (a) => `log ${a}` },
  { label: "as its inverse", takesSecond: false, write: (a) => `1 / ${a}`, name: (a) => `inverse ${a}` },
];

/** @param {string} name As a formula or a test has it. */
const inFormula = (name) => (/^[\p{L}_][\p{L}\p{N}_]*$/u.test(name) ? name : `\`${name}\``);

/**
 * @param {Column[]} columns
 * @param {string | null | undefined} chosen
 * @param {() => unknown} [changed]
 */
function columnMenu(columns, chosen, changed = () => {}) {
  /** @type {[string, string][]} */
  const choices = columns.map(({ name }) => [name, name]);
  return select(choices, chosen ?? undefined, changed);
}

/**
 * @param {Draft} draft
 * @param {ValuesIn} valuesIn
 * @returns {StepForm}
 */
function keepRows({ dataset: { columns, id_column } }, valuesIn) {
  const column = columnMenu(columns, columns.find(({ name }) => name !== id_column)?.name);
  const [test, value] = [select(TESTS, "=", () => {}), h("input")];
  const valueField = field("Value", value, "For any of several, put semicolons between them. Empty is no value");
  suggest(value, () => valuesIn(column.value));
  /** @param {string} text The service takes a number only with a decimal point and no separators. */
  const operand = (text) => {
    const isNumeric = columns.some(({ name, kind }) => name === column.value && kind === "number");
    const typed = isNumeric ? typedNumber(text) : undefined;
    return typed === undefined || typed === Number(text) ? text.trim() : typed;
  };
  return {
    fields: [field("Keep the rows whose", column), field("Test", test), valueField],
    action: "Keep these rows",
    options: () => ({
      where: value.value.split(";").map((one) => inFormula(column.value) + test.value + operand(one)),
    }),
  };
}

/**
 * @param {Draft} draft
 * @returns {StepForm}
 */
function addColumn(draft) {
  const { columns, id_column } = draft.dataset;
  const numbers = columns.filter(({ name, min }) => min != null && name !== id_column);
  // The likeliest wish is an output per input.
  const first = columnMenu(numbers, draft.marked("outputs")[0] ?? numbers[1]?.name, write);
  const second = columnMenu(numbers, draft.marked("inputs")[0], write);
  const operation = select(
    OPERATIONS.map(({ label }, at) => [String(at), label]),
    "0",
    write,
  );
  const [name, formula] = [h("input", { required: true }), h("input", { required: true })];
  const secondField = field("Second column", second);
  let proposed = "";

  function write() {
    const chosen = OPERATIONS[Number(operation.value)];
    secondField.hidden = !chosen.takesSecond;
    formula.value = chosen.write(inFormula(first.value), inFormula(second.value));
    const isOwnName = name.value !== proposed;
    proposed = chosen.name(first.value, second.value);
    if (!isOwnName) name.value = proposed;
  }

  write();
  return {
    fields: [
      field("First column", first),
      field("Operation", operation),
      secondField,
      field("Name of the new column", name, "The name of a column that is there replaces it"),
      field("Formula", formula, "The menus write it. You may change it, with + - * / ^ and numbers"),
    ],
    action: "Add this column",
    options: () => ({ compute: [`${inFormula(name.value.trim())}=${formula.value}`] }),
  };
}

/**
 * @param {Draft} draft
 * @returns {StepForm}
 */
function aggregate({ dataset: { columns, id_column } }) {
  const by = columnMenu(columns, id_column);
  const and = select(
    [["", "Nothing else"], ...columns.map(({ name }) => /** @type {[string, string]} */ ([name, name]))],
    "",
    () => {},
  );
  const statistic = select(
    [
      ["average_by", "Their averages"],
      ["total_by", "Their totals"],
    ],
    "average_by",
    () => {},
  );
  return {
    fields: [field("Make one row for each", by), field("And for each", and), field("Of the numbers, keep", statistic)],
    action: "Make these rows",
    options: () => ({ [statistic.value]: [...new Set([by.value, and.value])].filter(Boolean) }),
  };
}

/** @returns {StepForm} */
function missingWords() {
  const words = h("input", { required: true, placeholder: "closed, k.A., -999" });
  return {
    fields: field("Words or numbers that mean no value", words, "With commas between them"),
    action: "Empty those cells",
    options: () => ({ missing_words: words.value }),
  };
}
