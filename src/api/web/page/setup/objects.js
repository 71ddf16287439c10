// Controls for objects and lists of them, built from their JSON Schema.

import { catalogue, isSet } from "../lib/catalogue.js";
import { button, checkbox, field, fill, h, select, suggest } from "../lib/dom.js";
import { words } from "../lib/format.js";
import { inPageWords, memberLabel } from "../lib/wording.js";
import { glossOfBound, termsOfBound } from "./bounds.js";
import { columnChecks, group, nameMenu, numberInput, textInput } from "./inputs.js";
import { bare, isAskedBy, recordSchema } from "./schema.js";

/**
 * @typedef {import("./controls.js").Asking} Asking
 * @typedef {{ text: string, idle: string[] }} Gloss What a record says, and the members that it now has no use for.
 * @typedef {{ schema: Schema, hint: string }} Terms What a record may hold, and the hint that says so.
 */

/**
 * For the options whose records do not explain themselves.
 * @type {Record<string, { gloss: typeof glossOfBound, terms: typeof termsOfBound } | undefined>}
 */
const GUIDES = { weight_restrictions: { gloss: glossOfBound, terms: termsOfBound } };

/**
 * A member with no description of its own has its type's, which says how to write a request.
 * @param {Schema} schema
 */
function hintOf({ description }) {
  const isOfType = catalogue.options.some(
    ({ control, schema }) => control.startsWith("column") && schema.description === description,
  );
  return description && !isOfType ? inPageWords(description) : undefined;
}

/**
 * The names that the user has given to records, such as divisions, which other records may refer to.
 * @param {Settings} settings
 * @returns {string[]}
 */
function recordNames(settings) {
  const lists = catalogue.options.filter(({ control }) => control === "records");
  return lists.flatMap(({ name }) => settings[name] ?? []).flatMap((record) => record.name ?? []);
}

/**
 * A control for each member of an object, which they change in place.
 * @param {Schema} schema
 * @param {Settings} object
 * @param {Asking} asking
 * @param {() => void} changed
 */
function members({ properties = {}, required = [] }, object, { draft }, changed) {
  const columns = draft.dataset.columns.filter(({ min }) => min != null).map(({ name }) => name);
  const controls = Object.entries(properties).map(([name, whole]) => {
    const [schema, label, value] = [bare(whole), memberLabel(name), object[name]];
    const types = [schema.type].flat();
    /** @param {unknown} entered */
    const report = (entered) => {
      if (entered === undefined) delete object[name];
      else object[name] = entered;
      changed();
    };
    if (isAskedBy(schema, "columns")) return columnChecks(label, columns, value, report, hintOf(schema));
    if (types.includes("boolean")) return checkbox(label, value ?? schema.default, report, hintOf(schema));
    const none = required.includes(name) ? "Choose…" : "None";
    let input;
    if (isAskedBy(schema, "column")) input = nameMenu(columns, none, value, report);
    else if (schema.enum) input = wordMenu(schema, none, value, report);
    else if (types.includes("string")) input = textInput(schema, value, report);
    else input = numberInput(schema, value, report);
    input.required = required.includes(name) && schema.default === undefined;
    const element = field(label, input, hintOf(schema));
    element.dataset.member = name;
    if (types.includes("string") && !schema.enum && name !== "name") {
      suggest(input, () => recordNames(draft.settings()));
    }
    return element;
  });
  // Lists take a line each, so the others stand together before them.
  controls.sort((one, other) => Number(one.matches("fieldset")) - Number(other.matches("fieldset")));
  return h("div", { class: "members" }, controls);
}

/**
 * One of a schema's words. Without a default it starts empty, or it would show a word that the record does not have.
 * @param {Schema} schema
 * @param {string} none
 * @param {string | undefined} value
 * @param {import("./inputs.js").Report} report
 */
function wordMenu({ enum: names = [], default: usual }, none, value, report) {
  /** @type {[string, string][]} */
  const choices = names.map((name) => [name, words(name)]);
  if (usual == null) choices.unshift(["", none]);
  return select(choices, value ?? usual, (name) => report(name || undefined));
}

/** @type {Settings} Where the best choice is not the service's default, which earlier programs rely on. */
const ADVISED = { bootstrap: { method: "subsampling" } };

/**
 * What an option starts from when it is switched on, unless the model forbids that.
 * @param {Asking} asking
 */
function advisedSettings({ option, draft }) {
  const advised = ADVISED[option.name];
  const { model } = draft.settings();
  return advised && !catalogue.conflictIn({ model, [option.name]: advised }) ? advised : {};
}

/**
 * An object's members, all of which have defaults. A switch opens them, unless the job always has the object.
 * @param {Asking} asking
 */
export function settingsControl(asking) {
  const { option, value, report } = asking;
  const object = { ...(isSet(value) ? value : advisedSettings(asking)) };
  const details = members(bare(option.schema), object, asking, () => report({ ...object }));
  if (isSet(asking.offer.default)) return group(option.label, undefined, h("div", { class: "inset" }, details));
  const inset = h("fieldset", { class: "inset", hidden: !isSet(value), disabled: !isSet(value) }, details);
  /** @param {boolean} isOn */
  const toggle = (isOn) => {
    inset.hidden = inset.disabled = !isOn;
    report(isOn ? { ...object } : undefined);
  };
  return h("div", { class: "whole" }, checkbox(option.label, isSet(value), toggle, asking.hint), inset);
}

/**
 * A list of objects, to add to and remove from.
 * @param {Asking} asking
 */
export function recordsControl(asking) {
  const { option, value, report } = asking;
  const guide = GUIDES[option.name];
  const whole = recordSchema(option);
  const { schema, hint } = guide?.terms({ schema: whole, hint: asking.hint }, asking.draft) ?? {
    schema: whole,
    hint: hintOf(whole),
  };
  /** @type {Settings[]} */
  const records = structuredClone(value ?? []);
  const list = h("div");
  const changed = () => report(structuredClone(records));

  /** @param {Settings} record */
  function controlsOf(record) {
    if (!guide) return members(schema, record, asking, changed);
    const reading = h("p", { class: "gloss", "aria-live": "polite" });
    const explain = () => {
      const { text, idle } = guide.gloss(record, asking.draft);
      fill(reading, text);
      for (const member of /** @type {Iterable<HTMLElement>} */ (controls.children)) {
        // The form cannot be sent while a number is unfit, so that one must stay in sight.
        member.hidden = idle.includes(member.dataset.member ?? "") && !member.querySelector(":invalid");
      }
    };
    const controls = members(schema, record, asking, () => [explain(), changed()]);
    controls.classList.add("paired");
    explain();
    return [controls, reading];
  }

  function draw() {
    const rows = records.map((record, index) => {
      const remove = () => {
        records.splice(index, 1);
        draw();
        changed();
        add.focus();
      };
      const attributes = { class: "inset record", role: "group", "aria-label": `${option.label} ${index + 1}` };
      return h("div", attributes, controlsOf(record), button("Remove", remove, "small quiet"));
    });
    fill(list, rows);
  }

  function append() {
    // A list that a record must have may be empty, as when none of its boxes is ticked.
    const lists = (schema.required ?? []).filter((name) => isAskedBy(bare(schema.properties?.[name] ?? {}), "columns"));
    records.push(Object.fromEntries(lists.map((name) => [name, []])));
    draw();
    changed();
    /** @type {HTMLElement | null | undefined} */ (list.lastElementChild?.querySelector("input, select"))?.focus();
  }

  const add = button("Add", append, "small");
  add.ariaLabel = `Add to ${option.label}`;
  draw();
  return group(option.label, hint, list, add);
}
