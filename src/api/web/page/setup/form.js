// The controls for the fields that apply, with the rarer ones folded away.

import { field, fill, h, select } from "../lib/dom.js";

/**
 * @typedef {import("./draft.js").Draft} Draft
 * @typedef {import("./fields.js").Field} Field
 */

const FOLDS = { options: "More options", procedure: "Procedure and solver", job: "Name, time limit and sharing" };

/** @param {Draft} draft */
export function modelForm(draft) {
  const groups = Object.fromEntries(
    ["main", ...Object.keys(FOLDS)].map((group) => [group, h("div", { class: "fields" })]),
  );
  const folds = Object.entries(FOLDS).map(([group, title]) => h("details", {}, h("summary", {}, title), groups[group]));
  const element = h("div", {}, groups.main, folds);

  /** @param {string} [focused] The field whose control had the keyboard, and gets it back. */
  function refresh(focused) {
    const fields = draft.fields();
    for (const [group, container] of Object.entries(groups)) {
      fill(
        container,
        fields.filter((field) => field.group === group).map((field) => control(draft, field, refresh)),
      );
    }
    /** @type {HTMLElement | null} */
    const successor = element.querySelector(`[name="${focused}"]`);
    successor?.focus();
  }

  refresh();
  return { element, refresh };
}

/**
 * @param {Draft} draft
 * @param {Field} definition
 * @param {(focused: string) => void} refresh
 */
function control(draft, definition, refresh) {
  const { name, label, kind, placeholder } = definition;
  const value = draft.value(name);
  /** @param {unknown} chosen It may change which other fields apply. */
  const choose = (chosen) => {
    draft.enter(name, chosen);
    refresh(name);
  };
  switch (kind) {
    case "choice": {
      const menu = Object.assign(select(definition.choices?.(draft) ?? [], value, choose), { name });
      const element = field(label, menu, definition.hint?.(draft));
      element.classList.toggle("whole", Boolean(definition.hint));
      return element;
    }
    case "flag": {
      const box = h("input", {
        type: "checkbox",
        name,
        checked: value,
        change: (event) => choose(event.target.checked),
      });
      const check = h("label", { class: "check whole" }, box, label);
      const hint = definition.hint?.(draft);
      if (!hint) return check;
      box.setAttribute("aria-describedby", `${name}-hint`);
      return h("div", { class: "whole" }, check, h("small", { id: `${name}-hint` }, hint));
    }
    case "number":
    case "text": {
      const input = h("input", { type: kind, name, value, placeholder, step: kind === "number" && "any" });
      input.addEventListener("input", () => draft.enter(name, input.value));
      return field(label, input);
    }
    default:
      return byColumn(draft, definition, refresh);
  }
}

/**
 * A field with a control for each of some columns.
 * @param {Draft} draft
 * @param {Field} definition
 * @param {(focused: string) => void} refresh
 */
function byColumn(draft, { name, label, kind, choices }, refresh) {
  /** @type {Map<string, any>} */
  const entries = draft.value(name) ?? new Map();
  draft.enter(name, entries);
  /** @type {[string, string][]} */
  const priceColumns = draft.dataset.columns.map((column) => [column.name, column.name]);

  const controls = (choices?.(draft) ?? []).map(([column], index) => {
    const value = entries.get(column);
    if (kind === "columns") {
      const box = h("input", { type: "checkbox", name: `${name}.${index}`, checked: value });
      box.addEventListener("change", () => {
        entries.set(column, box.checked);
        refresh(box.name);
      });
      return h("label", { class: "check" }, box, column);
    }
    if (kind === "prices") {
      const menu = select([["", "Choose a column"], ...priceColumns], value, (price) => entries.set(column, price));
      return field(column, Object.assign(menu, { required: true }));
    }
    const step = h("input", { type: "number", min: 0, step: "any", placeholder: "0", value });
    step.addEventListener("input", () => entries.set(column, step.value));
    return field(column, step);
  });
  const content = controls.length > 0 ? controls : h("small", {}, "Mark inputs and outputs first.");
  const list = h("div", { class: kind === "columns" ? "checks" : "fields" }, content);
  return h("fieldset", { class: "whole", name }, h("legend", {}, label), list);
}
