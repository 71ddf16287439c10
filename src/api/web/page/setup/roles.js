// Giving each column its role, and saying so when the model cannot use a role or another choice.

import { catalogue } from "../lib/catalogue.js";
import { button, fill, h } from "../lib/dom.js";
import { cell, listed, number } from "../lib/format.js";
import { brief, roleNoun, valueLabel } from "../lib/wording.js";
import { canUse } from "./questions.js";

/** @typedef {import("./draft.js").Draft} Draft */

/** It is a fact about the data, so it can be marked under any model. */
const BAD_OUTPUTS = "undesirable";
const ADVICE =
  "Inputs are what a unit uses up, and outputs what it delivers. Bad outputs, such as emissions, come with them, " +
  "and less is better.";
const ADVICE_WITHOUT_INPUTS = "This model takes outputs alone: mark each indicator of which more is better.";

/**
 * @param {Draft} draft
 * @param {() => void} changed
 */
export function roleList(draft, changed) {
  const { columns, id_column } = draft.dataset;
  // The column of names is no candidate, unless it holds numbers or has kept a role from another table.
  const candidates = columns.filter(({ name, min }) => name !== id_column || min != null || draft.roleOf(name));
  const rows = candidates.map((column, index) => {
    const choices = [...catalogue.roles(), { name: "", label: "None" }].map(({ name: role, label }) => {
      const change = () => {
        draft.setRole(column.name, role);
        // A bad output leads to its own question, if the model answers that too.
        if (role === BAD_OUTPUTS) draft.ask(undefined);
        changed();
      };
      const radio = h("input", { type: "radio", name: `role-${index}`, change });
      return { role, radio, element: h("label", { class: role }, radio, label.replace(/s$/, "")) };
    });
    const about = h("small", {}, describe(column));
    const segments = choices.map(({ element }) => element);
    const element = h(
      "li",
      {},
      h("div", { class: "name" }, column.name, about),
      h("div", { class: "segments", role: "radiogroup", "aria-label": column.name }, segments),
    );
    return { column, choices, element };
  });

  const advice = h("p", { class: "muted" });
  const list = h(
    "ul",
    { class: "roles" },
    rows.map(({ element }) => element),
  );

  function refresh() {
    const [settings, records] = [draft.settings(), draft.recordsWithRoles()];
    const usual = draft.takesInputs() ? ADVICE : ADVICE_WITHOUT_INPUTS;
    fill(advice, records ? `With this model you choose them under “${records.label}”.` : usual);
    list.hidden = Boolean(records);
    const inUse = catalogue.roles().filter(({ name }) => name in settings || draft.marked(name).length > 0);
    const shown = ["", BAD_OUTPUTS, ...inUse.map(({ name }) => name)];
    for (const { column, choices } of rows) {
      for (const { role, radio, element } of choices) {
        radio.checked = draft.roleOf(column.name) === role;
        element.hidden = !shown.includes(role);
      }
    }
  }

  return { element: [advice, list], refresh };
}

/** @param {Column} column */
function describe({ kind, min, max, missing }) {
  const range = min == null ? kind : `${kind === "text" ? "labels for " : ""}${cell(min)} to ${cell(max)}`;
  return missing > 0 ? `${range}, ${number(missing)} missing` : range;
}

/** @param {Settings} settings An index leaves it to its measure which roles there are. */
const modelInWords = ({ model, measure }) =>
  measure ? `measure “${valueLabel("measure", measure)}”` : `model “${valueLabel("model", model)}”`;

/**
 * For each role that the model cannot use, a notice with the ways on.
 * @param {Draft} draft
 * @param {(change: () => void) => void} apply
 */
export function strandedNotices(draft, apply) {
  const model = modelInWords(draft.settings());
  return draft.strandedRoles().map(({ role, columns, holder, remedies }) => {
    const them = columns.length > 1 ? "them" : "it";
    /** @param {string} other */
    const recast = (other) => () => apply(() => columns.forEach((column) => draft.setRole(column, other)));
    const ways = [
      remedies.map(({ name, to }) =>
        button(`Use ${brief(to.label)}`, () => apply(() => draft.enter(name, to.value)), "small"),
      ),
      role.name === BAD_OUTPUTS && !draft.recordsWithRoles()
        ? button(`Count ${columns.length > 1 ? "them as inputs" : "it as an input"}`, recast("inputs"), "small")
        : button(`Unmark ${them}`, recast(""), "small"),
    ];
    const text = holder
      ? `You have marked ${listed(columns)} under “${role.label}”, and no ${roleNoun(holder.name)} has ${them} there.`
      : `The ${model} cannot use ${role.label.toLowerCase()}, and you have marked ${listed(columns)}.`;
    return h("div", { class: "notice", role: "status" }, h("p", {}, text), h("div", { class: "actions" }, ways));
  });
}

/**
 * Names the inputs that a model of outputs alone leaves out, or offers such a model where only outputs are marked.
 * @param {Draft} draft
 * @param {(change: () => void) => void} apply
 */
export function inputsNotice(draft, apply) {
  const inputs = draft.marked("inputs");
  if (!draft.takesInputs()) {
    const verb = inputs.length > 1 ? "are" : "is";
    const text = `The ${modelInWords(draft.settings())} takes no inputs, so ${listed(inputs)} ${verb} not used.`;
    return inputs.length > 0 && h("p", { class: "notice", role: "status" }, text);
  }
  if (String(draft.markedRoles()) !== "outputs" || draft.recordsWithRoles()) return undefined;
  // A measure keeps the productivity index that it is under.
  const option = "measure" in draft.settings() ? "measure" : "model";
  const ways = catalogue.models
    .filter((model) => !canUse(model, ["inputs"]) && catalogue.choice(option, model.name))
    .map(({ name, label }) => button(`Use ${label}`, () => apply(() => draft.enter(option, name)), "small"));
  const text = h("p", {}, "Only outputs are marked. Mark an input, or combine the outputs alone.");
  return (
    ways.length > 0 && h("div", { class: "notice offer", role: "status" }, text, h("div", { class: "actions" }, ways))
  );
}

/**
 * Names the choices that the job would run without.
 * @param {Draft} draft
 */
export function setAsideNotice(draft) {
  const labels = draft.setAside().map(({ label }) => `“${brief(label)}”`);
  if (labels.length === 0) return undefined;
  const [choices, they] = labels.length > 1 ? ["choices", "They are"] : ["choice", "It is"];
  const text = `This model runs without your ${choices} under ${listed(labels)}. ${they} kept in case you change back.`;
  return h("p", { class: "notice", role: "status" }, text);
}
