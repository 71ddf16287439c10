// A control for each way in which the catalogue asks for an option.

import { button, checkbox, field, fill, h, select, suggest } from "../lib/dom.js";
import { folded } from "../lib/format.js";
import { hintFor, roleNoun } from "../lib/wording.js";
import { ROLE_OF_SOLE_COLUMN } from "./draft.js";
import { columnChecks, group, nameMenu, numberInput, orAdvice, textInput } from "./inputs.js";
import { recordsControl, settingsControl } from "./objects.js";

/**
 * @typedef {object} Sources What the controls offer besides the dataset's columns.
 * @property {[id: string, label: string][]} datasets
 * @property {(column: string | null) => string[]} namesIn Some of the units' names.
 *
 * @typedef {object} Asking
 * @property {Option} option
 * @property {Offer} offer
 * @property {Choice[]} choices Those that the model allows.
 * @property {any} value
 * @property {string} hint
 * @property {(value: unknown) => void} report
 * @property {import("./draft.js").Draft} draft
 * @property {Sources} sources
 */

/** A menu's value for "I will type the numbers". No column or choice has this name. */
const TYPED = "\0";

/** @type {Record<string, string>} */
const UNIT_HINTS = {
  exclude: "They get no score and are nobody's peer.",
  not_peers: "They shape no frontier, so their efficiency can be above 1.",
};

/** @param {Asking} asking */
const allColumns = ({ draft }) => draft.dataset.columns.map(({ name }) => name);

/**
 * A menu that explains whatever is chosen in it.
 * @param {Asking} asking
 */
function choiceControl({ option, offer, choices, value, report }) {
  /** @type {[string, string][]} */
  const items = choices.map((choice) => [choice.value, choice.label]);
  if (offer.default == null) items.unshift(["", "None"]);
  const help = () => choices.filter(({ value }) => value === menu.value).map(({ label, help }) => hintFor(label, help));
  const menu = select(items, value, (chosen) => {
    fill(hint, help());
    report(chosen || undefined);
  });
  const hint = h("span", {}, help());
  return field(option.label, menu, hint);
}

/**
 * A box to tick for each choice.
 * @param {Asking} asking
 */
function choicesControl({ option, choices, value, report }) {
  const ticked = new Set(value);
  const boxes = choices.map(({ value: name, label, help }) => {
    /** @param {boolean} isOn */
    const toggle = (isOn) => {
      if (isOn) ticked.add(name);
      else ticked.delete(name);
      report(choices.map(({ value }) => value).filter((one) => ticked.has(one)));
    };
    return checkbox(label, ticked.has(name), toggle, hintFor(label, help));
  });
  return group(option.label, undefined, h("div", { class: "fields" }, boxes));
}

/**
 * One of some rules, or a number for each column.
 * @param {Asking} asking
 */
function stepsControl(asking) {
  const { option, choices, value, report, draft } = asking;
  const isTyped = typeof value === "object";
  const steps = isTyped ? { ...value } : {};
  const inputs = draft.columnsOf(option).map((column) => {
    const input = numberInput({ minimum: 0, default: 0 }, steps[column], (step) => {
      steps[column] = step;
      report({ ...steps });
    });
    return field(column, input);
  });
  const typed = h(
    "fieldset",
    { class: "fields compact inset", hidden: !isTyped, disabled: !isTyped },
    orAdvice(inputs),
  );
  const menu = choiceControl({
    ...asking,
    choices: [...choices, { value: TYPED, label: "My own steps", help: "Inputs fall by their steps; outputs rise." }],
    value: isTyped ? TYPED : value,
    report: (rule) => {
      typed.hidden = typed.disabled = rule !== TYPED;
      report(rule === TYPED ? { ...steps } : rule);
    },
  });
  return h("div", { class: "whole" }, menu, typed);
}

/**
 * A number for any of the columns that take one. Few jobs need one, so they are folded away until one is given.
 * @param {Asking} asking
 */
function byVariableControl({ option, offer, value, report, hint, draft }) {
  const numbers = new Map(Object.entries(value ?? {}));
  const fields = draft.columnsOf(option).map((column) => {
    const input = numberInput({ minimum: 0 }, numbers.get(column), (number) => {
      if (number === undefined) numbers.delete(column);
      else numbers.set(column, number);
      report(Object.fromEntries(numbers));
      showUse();
    });
    return field(column, input, roleNoun(draft.roleOf(column)));
  });
  const howMany = ROLE_OF_SOLE_COLUMN[option.name] && fields.length > 1 && " Fill in only one of these boxes.";
  const use = h("small", { class: "in-use" });
  const showUse = () => fill(use, numbers.size > 0 && `In use: ${[...numbers.keys()].join(" · ")}`);
  showUse();
  return h(
    "details",
    { class: "whole", open: offer.required || numbers.size > 0 },
    h("summary", {}, option.label, use),
    h(
      "fieldset",
      { "aria-label": option.label },
      h("small", {}, hint, howMany),
      h("div", { class: "fields compact" }, orAdvice(fields)),
    ),
  );
}

/**
 * For each priced column, a column of prices or one price for all units.
 * @param {Asking} asking
 */
function pricesControl({ option, value, report, draft }) {
  const prices = { ...value };
  const priced = draft.columnsOf(option);
  /** @type {[string, string][]} */
  const columns = draft.dataset.columns.filter(({ min }) => min != null).map(({ name }) => [name, name]);
  const fields = priced.map((column) => {
    /** @param {unknown} price */
    const set = (price) => {
      prices[column] = price;
      report({ ...prices });
    };
    // Empty text, unlike no entry, turns down the column that the page would guess.
    let typed = typeof prices[column] === "number" ? prices[column] : "";
    const amount = numberInput({ minimum: 0 }, typed, (price) => set((typed = price ?? "")));
    /** @param {boolean} isTyped */
    const showAmount = (isTyped) => Object.assign(amount, { hidden: !isTyped, disabled: !isTyped });
    Object.assign(amount, { required: true, placeholder: "Price", ariaLabel: `Price of ${column}` });
    const chosen = typeof prices[column] === "number" ? TYPED : prices[column];
    showAmount(chosen === TYPED);
    const menu = select([["", "Choose…"], [TYPED, "One price for all units"], ...columns], chosen, (source) => {
      showAmount(source === TYPED);
      set(source === TYPED ? typed : source);
    });
    const element = field(column, menu);
    element.append(amount);
    return element;
  });
  return group(option.label, "A column of the data, or a number.", h("div", { class: "fields" }, orAdvice(fields)));
}

/**
 * Names of units: type or pick one to add it, and press it to take it off.
 * @param {Asking} asking
 */
function unitsControl({ option, value, report, draft, sources }) {
  /** @type {Set<string>} */
  const names = new Set(value?.map(String));
  const known = () => sources.namesIn(draft.settings().id ?? draft.dataset.id_column);
  const chips = h("div", { class: "actions" });

  function draw() {
    const buttons = [...names].map((name) => {
      const chip = button(name, () => [names.delete(name), changed(), input.focus()], "small chip");
      chip.ariaLabel = `Take ${name} off the list`;
      return chip;
    });
    fill(chips, buttons);
  }

  function changed() {
    draw();
    report([...names]);
  }

  function add() {
    const text = input.value.trim();
    if (!text) return;
    const units = known();
    /** @param {string} typed It stands for the one unit that has this name but for letter case and accents. */
    const unitFor = (typed) => {
      const alike = units.includes(typed) ? [typed] : units.filter((unit) => folded(unit) === folded(typed));
      return alike.length === 1 ? alike[0] : undefined;
    };
    // A name may itself hold a comma, so text is a list only if each part is a name.
    const parts = text.split(/\s*[,;]\s*/);
    const isList = !unitFor(text) && parts.every(unitFor);
    for (const name of isList ? parts : [text]) names.add(unitFor(name) ?? name);
    input.value = "";
    changed();
  }

  /** @param {KeyboardEvent} event */
  function keydown(event) {
    if (event.key !== "Enter") return;
    event.preventDefault();
    add();
  }

  const input = h("input", { placeholder: "A unit's name", autocomplete: "off", change: add, keydown });
  const element = field(option.label, input, UNIT_HINTS[option.name]);
  suggest(input, known);
  draw();
  return h("div", { class: "whole" }, element, chips);
}

/** @param {Asking} asking */
function columnControl(asking) {
  const { option, offer, value, report, hint, draft } = asking;
  const usual = option.name === "id" && (draft.dataset.id_column ?? "Row numbers");
  const others = allColumns(asking).filter((name) => name !== usual);
  const menu = nameMenu(others, usual || (offer.required ? "Choose a column" : "None"), value, report);
  return field(option.label, menu, usual ? undefined : hint);
}

/** @type {Record<Option["control"], (asking: Asking) => HTMLElement>} */
export const CONTROLS = {
  choice: choiceControl,
  choices: choicesControl,
  switch: ({ option, value, report, hint }) => checkbox(option.label, value, report, hint),
  number: ({ option, offer, value, report, hint }) => {
    const schema = { ...option.schema, default: offer.default };
    return field(option.label, numberInput(schema, value === offer.default ? null : value, report), hint);
  },
  text: ({ option, value, report, hint }) => field(option.label, textInput(option.schema, value, report), hint),
  column: columnControl,
  columns: (asking) => {
    const { option, value, report, hint, draft } = asking;
    const columns = allColumns(asking).filter((name) => name !== draft.dataset.id_column || value?.includes(name));
    return columnChecks(option.label, columns, value, report, hint);
  },
  variables: ({ option, value, report, draft }) => columnChecks(option.label, draft.variables(), value, report),
  dataset: ({ option, value, report, sources }) =>
    field(
      option.label,
      select([["", "This data"], ...sources.datasets], value, (id) => report(id || undefined)),
    ),
  units: unitsControl,
  input_prices: pricesControl,
  output_prices: pricesControl,
  steps: stepsControl,
  by_variable: byVariableControl,
  settings: settingsControl,
  records: recordsControl,
};
