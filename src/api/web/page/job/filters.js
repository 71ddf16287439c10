// Conditions on any field of the results, such as an efficiency below 0.8.

import { button, field, fill, h, select } from "../lib/dom.js";
import { TESTS } from "../lib/wording.js";
import { objectionTo, parsed, written } from "./conditions.js";

/** Each may take two of the service's 32 tests. */
const MAX_CONDITIONS = 16;

/**
 * @param {Map<string, import("./conditions.js").Filterable>} fields By the name of a field or column.
 * @param {string[]} start Conditions as `written` gives them.
 * @param {(conditions: string[]) => unknown} changed
 */
export function filterControls(fields, start, changed) {
  let conditions = start;
  const chips = h("div", { class: "actions" });

  /** @param {string} text */
  function inWords(text) {
    const condition = parsed(text);
    if (!condition) return text;
    const { name, sign, operand } = condition;
    return `${fields.get(name)?.label ?? name} ${new Map(TESTS).get(sign)} ${operand || "empty"}`;
  }

  function draw() {
    const buttons = conditions.map((condition) => {
      const remove = () => [set(conditions.filter((other) => other !== condition)), opener.focus()];
      const chip = button(inWords(condition), remove, "small chip");
      chip.ariaLabel = `Remove the filter: ${inWords(condition)}`;
      return chip;
    });
    fill(chips, buttons);
  }

  /** @param {string[]} wanted */
  function set(wanted) {
    conditions = [...new Set(wanted)];
    draw();
    changed(conditions);
  }

  /** @type {[string, string][]} */
  const labels = [...fields].map(([name, { label }]) => [name, label]);
  const [name, test, value] = [select(labels, undefined, () => {}), select(TESTS, "=", () => {}), h("input")];
  /** @param {SubmitEvent} event */
  function submit(event) {
    event.preventDefault();
    const condition = { name: name.value, sign: test.value, operand: value.value.trim() };
    const objection =
      conditions.length >= MAX_CONDITIONS
        ? `A table takes at most ${MAX_CONDITIONS} filters. Remove one first.`
        : objectionTo(condition, fields.get(name.value) ?? { label: "" });
    fill(refusal, objection && h("p", { class: "notice error", role: "alert" }, objection));
    if (objection) return;
    set([...conditions, written(condition)]);
    value.value = "";
  }
  const refusal = h("div", { class: "refusal" });
  const form = h(
    "form",
    { class: "filter inset", hidden: true, submit },
    field("Field", name),
    field("Test", test),
    field("Value", value),
    h("button", { class: "button" }, "Apply"),
    h("small", {}, "Numbers count as the table prints them. Give more digits to be more exact."),
    refusal,
  );
  const opener = button("Filter", () => {
    form.hidden = !form.hidden;
    opener.ariaExpanded = String(!form.hidden);
    name.focus();
  });
  opener.ariaExpanded = "false";
  draw();
  return { opener, form, chips };
}
